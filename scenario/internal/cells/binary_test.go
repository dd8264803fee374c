package cells_test

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// npy writes a file as numpy.lib.format describes it.
func npy(version byte, header, data string) string {
	length := binary.LittleEndian.AppendUint32(nil, uint32(len(header)))
	if version == 1 {
		length = length[:2]
	}
	return cells.NumPyStart + string([]byte{version, 0}) + string(length) + header + data
}

func arrayListing(content string) string {
	s, err := cells.FromNumPy(source(content))
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(s.Shape, listing(s.SplitAt(',')))
}

func usualHeader(kind, shape string) string {
	return "{'descr': '" + kind + "', 'fortran_order': False, 'shape': (" + shape + "), }"
}

const fourBytes = "\x01\x02\x03\xff"

var arrays = []struct{ content, want string }{
	{npy(1, "{'descr': '|u1', 'fortran_order': False, 'shape': (2, 2)}", fourBytes), "[2 2] 1:1/2 2:3/255"},
	{npy(3, `{"shape":(2,2,),"fortran_order":True,"descr":"i1"}`, fourBytes), "[2 2] 1:1/3 2:2/-1"},
	{npy(2, "{ 'shape' : ( 4L , ) ,\n'descr' : '|u1', 'fortran_order' : False }", fourBytes), "[4] 1:1/2/3/255"},
	{npy(1, usualHeader(">i2", "2, 1"), "\x01\x02\xff\xfe"), "[2 1] 1:258 2:-2"},
	{npy(1, usualHeader("<u4", ""), "\x01\x01\x00\x00"), "[] 1:257"},
	{npy(1, usualHeader("<f4", "1,"), "\x00\x00\xc0\xbf"), "[1] 1:-1.5"},
	{npy(1, usualHeader(">f8", "1,"), "\x3f\xe0\x00\x00\x00\x00\x00\x00"), "[1] 1:0.5"},
	{npy(1, usualHeader("<f4", "2,"), fourBytes), "f: is empty or cut short"},
	{npy(1, usualHeader("<f4", "0, 1"), fourBytes), "f: is empty or cut short"},
	{npy(1, usualHeader("|u1", "12001,"), strings.Repeat("a", 12001)), "f: has 12001 columns"},
	{npy(1, usualHeader("|O", "1,"), fourBytes), `f: holds values of the type "|O"`},
	{npy(4, usualHeader("|u1", "4,"), fourBytes), "f: is a damaged NumPy file"},
	{cells.NumPyStart, "f: is a damaged NumPy file"},
}

func TestEveryValidNumPyHeaderIsRead(t *testing.T) {
	for _, c := range arrays {
		if got := arrayListing(c.content); got != c.want && !(c.want[0] == 'f' && strings.HasPrefix(got, c.want)) {
			t.Errorf("%.100q gives %s, want %s", c.content, got, c.want)
		}
	}
}

func TestAnArrayStaysOneAsText(t *testing.T) {
	data := testkit.Must(binary.Append(nil, binary.LittleEndian, []float64{0, 0.1, math.NaN(), -2}))
	for shape, isVector := range map[string]bool{"2, 2": false, "4,": true} {
		array := testkit.Must(cells.FromNumPy(source(npy(1, usualHeader("<f8", shape), string(data)))))
		var text strings.Builder
		testkit.Must(0, array.WriteText(&text))
		again := sheetOf(text.String())
		if !again.IsArray() || again.IsVector() != isVector || array.IsVector() != isVector ||
			again.SplitLikeLastRow().First().Cell(1) != "0.1" {
			t.Errorf("the shape (%s) is written as %q", shape, text.String())
		}
		if !array.HasMoreNumbersThan(1) || array.HasMoreNumbersThan(2) {
			t.Errorf("the shape (%s) does not have 2 figures", shape)
		}
	}
}

func FuzzNumPy(f *testing.F) {
	for _, c := range arrays {
		f.Add(c.content[len(cells.NumPyStart):min(len(c.content), 200)])
	}
	f.Fuzz(func(t *testing.T, rest string) {
		s, err := cells.FromNumPy(source(cells.NumPyStart + rest))
		if err != nil {
			return
		}
		due, items := 1, 0
		for _, size := range s.Shape {
			due *= size
		}
		for _, r := range testkit.Must(rowsOf(s.SplitAt(','))) {
			items += len(r.Cells)
		}
		if items != due {
			t.Errorf("the shape %v gives %d items", s.Shape, items)
		}
	})
}

// xlsx writes a workbook by hand, after ECMA-376. Its styles 1 to 4 are a percentage, a date,
// a printed per cent sign and printed feet.
func xlsx(settings, rows, afterRows string) string {
	const space = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	const relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	const relations = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	var packed strings.Builder
	archive := zip.NewWriter(&packed)
	for name, content := range map[string]string{
		"_rels/.rels": relations + `<Relationship Id="a" Type="` + relation +
			`/officeDocument" Target="xl/workbook.xml"/>` +
			`</Relationships>`,
		"xl/_rels/workbook.xml.rels": relations + `<Relationship Id="b" Type="` + relation +
			`/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
		"xl/workbook.xml": `<workbook` + space + ` xmlns:r="` + relation + `">` + settings + `<sheets>` +
			`<sheet name="S" sheetId="1" r:id="b"/><sheet name="H" sheetId="2" state="hidden" r:id="c"/></sheets>` +
			`</workbook>`,
		"xl/styles.xml": `<styleSheet` + space + `><numFmts><numFmt numFmtId="164" formatCode='0.0"%"'/>` +
			`<numFmt numFmtId="165" formatCode='0" ft"'/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="10"/>` +
			`<xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`,
		"xl/worksheets/sheet1.xml": `<worksheet` + space + `><sheetData>` + rows + `</sheetData>` + afterRows +
			`</worksheet>`,
	} {
		testkit.Must(testkit.Must(archive.Create(name)).Write([]byte(content)))
	}
	return testkit.Must(&packed, archive.Close()).String()
}

func openBook(content string) (*cells.Workbook, error) {
	return cells.OpenWorkbook(source(content),
		testkit.Must(zip.NewReader(strings.NewReader(content), int64(len(content)))))
}

func bookListing(content string) string {
	book, err := openBook(content)
	if err != nil {
		return err.Error()
	}
	s, err := book.Sheet("S")
	if err != nil {
		return err.Error()
	}
	return strings.TrimPrefix(listing(s.SplitAt(',')), " ")
}

func text(value string) string { return `<c t="inlineStr"><is><t>` + value + `</t></is></c>` }

var worksheets = []struct{ settings, rows, afterRows, want string }{
	{
		rows: `<row r="3">` + text("a, b") + `<c r="C3"><v>1.50</v></c></row><row>` + text("1.10") + `</row>`,
		want: "3:a, b//1.5 4:1.10",
	},
	{
		rows: `<row><c s="1"><v>0.996</v></c><c s="2"><v>45424</v></c><c s="3"><v>0.4</v></c><c s="4"><v>8</v>` +
			`</c></row>`,
		want: "1:99.6%/2024-05-12/0.4%/8ft",
	},
	{settings: `<workbookPr date1904="1"/>`, rows: `<row><c s="2"><v>1</v></c></row>`, want: "1:1904-01-02"},
	{
		rows: `<row><c><f>1</f><v>0</v></c><c t="str"><f>""</f><v></v></c><c><f>1</f><v/></c><c t="str"><f>1</f>` +
			`</c></row>`,
		want: "1:0//#UNSAVED!/#UNSAVED!",
	},
	{
		settings: `<calcPr fullCalcOnLoad="1"/>`, rows: `<row><c><f>1</f><v>0</v></c><c><v>0</v></c></row>`,
		want: "1:#UNSAVED!/0",
	},
	{
		rows: `<row>` + text("a") + `<c r="C1"><v>4</v></c></row><row><c r="E2"><v>1</v></c></row><row>` +
			text("b") + `</row>`,
		afterRows: `<mergeCells><mergeCell ref="C1:D2"/><mergeCell ref="A1:B2"/></mergeCells>`,
		want:      "1:a//4/4 2:a//4/4/1 3:b",
	},
	{rows: `<row>` + text("# note") + `</row><row>` + text("#N/A") + `</row>`, want: "2:#N/A"},
	{rows: `<row><c r="XFD1" s="1"/><c r="XFC1"><v>1</v></c></row>`, want: "f:1: cell XFC1 lies beyond the limit"},
	{
		rows:      `<row><c><v>1</v></c></row><row><c r="B2"><v>2</v></c></row><row><c r="C3"><v>3</v></c></row>`,
		afterRows: `<mergeCells><mergeCell ref="B2:B3"/><mergeCell ref="A1:A3"/></mergeCells>`,
		want:      "1:1 2:1/2 3:1/2/3",
	},
	{rows: `<row r="2"/><row r="2"/>`, want: `f: sheet "S" cannot be read (row 2 follows row 2)`},
}

func TestAWorkbooksCellsAreNeverSplit(t *testing.T) {
	for _, c := range worksheets {
		got := bookListing(xlsx(c.settings, c.rows, c.afterRows))
		if got != c.want && !(c.want[0] == 'f' && strings.HasPrefix(got, c.want)) {
			t.Errorf("%s\ngives %s\nwant  %s", c.rows, got, c.want)
		}
	}
}

func TestALongSheetIsReadWholeAndWrittenAsText(t *testing.T) {
	const rows = 500
	book := testkit.Must(openBook(xlsx("", `<row r="2">`+text("node no")+text("x")+`</row>`+
		strings.Repeat(`<row>`+text("a, b")+`<c><v>1</v></c></row>`, rows), "")))
	s := testkit.Must(book.Sheet("S"))
	var written strings.Builder
	testkit.Must(0, s.WriteText(&written))
	got := listing(withX(s))
	if strings.Count(got, "a, b/1") != rows || got != listing(withX(sheetOf(written.String()))) {
		t.Errorf("the sheet is %.100s, and its text %.100q", got, written.String())
	}
	if got := s.SplitAt(',').ColumnName(2); got != "column C" {
		t.Errorf("the third column is %s", got)
	}
	if fmt.Sprint(book.Visible, book.Hidden) != "[S] [H]" || s.IsEmpty() || s.PastedText() != nil {
		t.Errorf("the sheets are %q and %q", book.Visible, book.Hidden)
	}
}

func FuzzWorksheet(f *testing.F) {
	for _, c := range worksheets {
		f.Add(c.rows, c.afterRows)
	}
	f.Fuzz(func(t *testing.T, rows, afterRows string) {
		book := testkit.Must(openBook(xlsx("", rows, afterRows)))
		s, err := book.Sheet("S")
		if err != nil {
			return
		}
		line := 0
		read, _ := rowsOf(s.SplitAt(',')) // the rows before an error must be sound too
		for _, r := range read {
			if r.Line <= line || r.Width() > cells.MaxColumns {
				t.Errorf("row %d, of %d cells, follows row %d", r.Line, r.Width(), line)
			}
			line = r.Line
		}
	})
}

func TestOnlyLinesOfCSVCountAsPastedText(t *testing.T) {
	for cell, want := range map[string]bool{"a,b,1": true, "1,5": false, "word": false} {
		s := testkit.Must(testkit.Must(openBook(xlsx("", "<row>"+text(cell)+"</row>", ""))).Sheet("S"))
		if got := s.PastedText() != nil; got != want {
			t.Errorf("%q gives %v", cell, got)
		}
	}
}
