package datafile_test

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

const geoJSON = `{"type": "FeatureCollection", "features": [
	{"type": "Feature", "properties": {"name": "gate"}, "geometry": {"type": "Point", "coordinates": [11.0, 45.0]}},
	{"type": "Feature", "properties": null, "geometry": {"type": "LineString", "coordinates": [[11, 45], [12, 45]]}},
	{"type": "Feature", "id": 7, "geometry": {"type": "Point", "coordinates": [11.001, 45.0]}}]}`

// On the WGS 84 ellipsoid a degree is 78,847 m east and 111,132 m north at 45°, and 111,319 m east at the equator.
func TestDegreesBecomeMetres(t *testing.T) {
	for content, wantM := range map[string]float64{
		geoJSON: 78.847,
		"name;Latitude;Longitude\na;45,0;11,0\nb;45,001;11,0\n":                    111.132,
		"id,lon,lat\na,179.9995,0\nb,-179.9995,0\n":                                111.319,
		`[{"id": 1, "lat": -45, "lng": 0}, {"id": 2, "lat": -45, "lng": -0.0010}]`: 78.847,
	} {
		got := testkit.Must(parse(content))
		testkit.Near(t, content, got.Positions[0].Distance(got.Positions[1]), wantM, 2e-5)
	}
	if got := testkit.Must(parse(geoJSON)); fmt.Sprint(got.IDs) != "[gate 7]" ||
		!testkit.Warns(got.Warnings, "only points become nodes") {
		t.Errorf("%+v", got)
	}
}

// workbook has a sheet of notes, and link tables whose deliveries are shown as whole percentages.
func workbook(t testing.TB, sheets ...string) []byte {
	t.Helper()
	book := excelize.NewFile()
	const wholePercent = 9
	style := testkit.Must(book.NewStyle(&excelize.Style{NumFmt: wholePercent}))
	testkit.Must(0, book.SetCellStr("Sheet1", "A1", "Surveyed in May"))
	for i, sheet := range sheets {
		testkit.Must(book.NewSheet(sheet))
		testkit.Must(0, book.SetSheetRow(sheet, "B3", &[]string{"From", "To", "PRR (%)"}))
		testkit.Must(0, book.SetSheetRow(sheet, "B4", &[]float64{1, float64(2 + i), 0.996}))
		testkit.Must(0, book.SetCellStyle(sheet, "D4", "D4", style))
	}
	return testkit.Must(book.WriteToBuffer()).Bytes()
}

func TestAWorkbookKeepsItsDigits(t *testing.T) {
	if got := understood(string(workbook(t, "Links"))); got != "1>2 0.996" {
		t.Error(got)
	}
	two := workbook(t, "May", "June")
	if got := understood(string(two)); !strings.Contains(got, "pick one") {
		t.Error(got)
	}
	june := testkit.Must(datafile.Open(testkit.Write(t, t.TempDir(), "site.xlsx", string(two)) + "#June"))
	if got := describe(datafile.ParseTopology(june, bare)); got != "1>3 0.996" {
		t.Error(got)
	}
	if got := understood(string(two[:len(two)/2])); !strings.Contains(got, "damaged") {
		t.Error(got)
	}
}

// numPy writes version 1 of the format, as NumPy's manual describes it.
func numPy[T float64 | int32](kind string, fortran bool, shape string, values []T) []byte {
	order, columnsFirst := binary.ByteOrder(binary.LittleEndian), "False"
	if kind[0] == '>' {
		order = binary.BigEndian
	}
	if fortran {
		columnsFirst = "True"
	}
	header := fmt.Sprintf("%-117s\n",
		fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }", kind, columnsFirst, shape))
	return testkit.Must(binary.Append([]byte("\x93NUMPY\x01\x00\x76\x00"+header), order, values))
}

func TestNumPyArrays(t *testing.T) {
	whole := numPy("<f8", false, "2, 3", []float64{0, 1, 2, 3, 4, 0.5})
	for _, c := range []struct {
		raw  []byte
		want string
	}{
		{whole, "{[[0 1 2] [3 4 0.5]] false false false []}"},
		{numPy(">i4", true, "2, 3", []int32{1, 2, 3, 4, 5, 6}), "{[[1 3 5] [2 4 6]] false false false []}"},
		{numPy("<f8", false, "2,", []float64{1, 2}), "{[[1 2]] true false false []}"},
		{whole[:len(whole)-8], "cut short"},
		{numPy("<f8", false, "99999, 99999", []float64{1}), "cut short"},
		{numPy("<f8", false, "1, 1, 1", []float64{1}), "3 dimensions"},
		{numPy("<c16", false, "1,", []float64{1, 0}), "real numbers"},
	} {
		m, err := parseMatrix(string(c.raw))
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(m)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}
