package cells_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

func source(content string) *textfile.Source {
	return testkit.Must(textfile.NewSource("f", []byte(content)))
}

func sheetOf(content string) *cells.Sheet { return testkit.Must(cells.FromText(source(content))) }

// withX finds the table that has a column x, and at least one more.
func withX(s *cells.Sheet) *cells.Table {
	isHeader := func(t *cells.Table) bool { return t.Header.Width() > 1 && slices.Contains(t.Header.Cells, "x") }
	return s.Find(isHeader, func(words string) bool { return words == "node id" })
}

// rowsOf returns the rows of a table, up to the first error.
func rowsOf(t *cells.Table) (rows []cells.Row, err error) {
	err = t.ForEachRow(func(r cells.Row) error {
		r.Cells = slices.Clone(r.Cells)
		rows = append(rows, r)
		return nil
	})
	return rows, err
}

// listing has each row with its line, and then any error and the warnings.
func listing(t *cells.Table) string {
	if t == nil {
		return "no table"
	}
	parts := []string{strings.Join(t.Header.Cells, "/")}
	rows, err := rowsOf(t)
	if err != nil {
		return err.Error()
	}
	for _, r := range rows {
		parts = append(parts, fmt.Sprint(r.Line, ":", strings.Join(r.Cells, "/")))
	}
	return strings.Join(append(parts, t.Warnings...), " ")
}

var texts = []struct{ content, want string }{
	{"Survey, day 1\n\nid,x\na,1\n# moved\nid,x\n,\nb,2 # last\n", "id/x 4:a/1 8:b/2"},
	{"# id x\na 1\n", "id/x 2:a/1"},
	{"id;x\n\"a;\nb\";1,5\nPump #3;'7\n=\"007\";2\n", "id/x 2:a;\nb/1,5 4:Pump #3/7 5:007/2"},
	{"x,id\n1,Pump #3\n2,7 #3\n", "x/id 2:1/Pump #3 3:2/7"},
	{"The 2\" pipe\nid,x\na,1\n", "id/x 3:a/1"},
	{"node no\tx\na b\t1\n", "node no/x 2:a b/1"},
	{"my x,y\na b,1\n", "no table"},
	{"+----+---+\n| id | x |\n+====+===+\n| a  |   |\n", "/id/x/ 4:/a//"},
	{"id    x    y\na          2\nb     1\n", "id/x/y 2:a//2 3:b/1"},
	{"gate name    x\nold mill     1\n", "gate name/x 2:old mill/1"},
	{"node id x (m) x\nabcdefghijk 1 2\n", "node id/x (m)/x 2:abcdefghijk/1/2"},
	{"id, x\nb, \"1, 5\"\n", "id/x 2:b/1, 5"},
	{"id\t\tx\n\"a\"\"\"\t\t1\n", `id//x 2:a"//1`},
	{"id      x       y\na\t\t2\n", "id/x/y 2:a//2"},
	{"node id x\n1 2 3456\n", "node/id/x 2:1/2/3456"},
	{"node id x y\nabcdefghijk 1\n", "node id/x/y 2:abcdefghijk/1 f:2: has 2 cells"},
	{strings.Repeat(strings.Repeat("a", 70_000)+"\n", 3) + "id,x\n", "no table"},
	{"id x\n\"a b\" 1\n", "id/x 2:a b/1"},
	{"     x    y\na         2\nb    1    3\n", "/x/y 2:a//2 3:b/1/3"},
	{"id x y\nabcdefgh 1\n", "id/x/y 2:abcdefgh/1 f:2: has 2 cells under a header of 3, and does not line up"},
	{"id,x\n#1,5\n#REF!,6\n", "id/x 3:#REF!/6 f:2: begins with #"},
	{"id,x\na,1,5\n", "f:2: has 3 cells under a header of 2; with decimal commas"},
	{"id,x\na," + strings.Repeat("1", 1<<20) + "\n", "f:2: is longer than the limit of 1 MiB"},
	{strings.Repeat("title\n", 199) + "id,x\n", "id/x"},
	{strings.Repeat("title\n", 200) + "id,x\n", "no table"},
}

func TestEachCellKeepsItsColumnAndItsLine(t *testing.T) {
	for _, c := range texts {
		got := listing(withX(sheetOf(c.content)))
		if got != c.want && (!strings.Contains(c.want, "f:") || !strings.HasPrefix(got, c.want)) {
			t.Errorf("%.200q\ngives %q\nwant  %q", c.content, got, c.want)
		}
	}
}

func TestWhatACSVWriterWritesIsReadBack(t *testing.T) {
	cell := rapid.StringMatching(`[a-z]([a-z ,;|"\t\n]{0,6}[a-z])?`)
	testkit.Property(t, func(r *rapid.T) {
		rows := rapid.SliceOfN(rapid.SliceOfN(cell, 3, 3), 1, 5).Draw(r, "rows")
		var text strings.Builder
		out := csv.NewWriter(&text)
		out.Comma = rapid.SampledFrom([]rune(",;\t")).Draw(r, "delimiter")
		testkit.Must(0, out.WriteAll(append([][]string{{"ID", "x", "Y"}}, rows...)))
		var got [][]string
		for _, row := range testkit.Must(rowsOf(withX(sheetOf(text.String())))) {
			got = append(got, row.Cells)
		}
		if !slices.EqualFunc(got, rows, slices.Equal) {
			r.Fatalf("%q gives %q", text.String(), got)
		}
	})
}

func TestRowsBeyondThoseInMemoryAreRead(t *testing.T) {
	const rows = 20_000 // of over 200 bytes each, which is more than the 3 MiB that are kept in memory
	var text strings.Builder
	text.WriteString("id,x\n")
	for i := range rows {
		fmt.Fprintf(&text, "\"node\n%0200d\",%[1]d\n", i)
	}
	table, read := withX(sheetOf(text.String())), 0
	for _, r := range testkit.Must(rowsOf(table)) {
		if r.Line != 2+2*read || r.Cell(0) != fmt.Sprintf("node\n%0200d", read) {
			t.Fatalf("row %d is %+v", read, r)
		}
		read++
	}
	if read != rows || !table.HasMoreThan(rows-1) || table.HasMoreThan(rows) {
		t.Errorf("%d rows were read", read)
	}
}

func TestUnitsTitlesAndUnusedColumns(t *testing.T) {
	table := withX(sheetOf("Hall\n# May\nid,x,,note,\n-,[m],,,\na,1,7,,\n"))
	table.FindUnits(func(text string) bool { return text == "m" })
	got := fmt.Sprint(listing(table), table.Units.Cell(1), table.Titles(), table.Unused(0, 1), table.ColumnName(2))
	if want := "id/x//note/ 5:a/1/7//m[May Hall] [column 3 \"note\"]column 3"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestQuantities(t *testing.T) {
	isUnit := func(text string) bool { return text == "ft" }
	for text, want := range map[string]string{
		"1.5": "1.5  true", "−1,5 ft": "-1.5 ft true", "2.ft": "2 ft true", "1e3": "1000  true", "n/a": "NaN  true",
		"": "NaN  true", "5 m": "NaN  false", "0x10": "NaN  false", "1_0": "NaN  false", "inf": "NaN  false",
		"1e101": "NaN  false",
	} {
		if value, unit, ok := cells.ParseQuantity(text, isUnit); fmt.Sprintf("%v %s %v", value, unit, ok) != want {
			t.Errorf("%q gives %v, %q, %v", text, value, unit, ok)
		}
	}
}

func TestDecimalMarks(t *testing.T) {
	for content, want := range map[string]string{
		"id;x\na;1,5\nb;2.5\n":         "f:3: has a decimal point on line 3 and a decimal comma on line 2",
		"id;x\na;1.080\nb;2\n":         `f:2: "1.080" may be thousands`,
		"id,x\na,\"1,080\"\n":          `f:2: "1,080" may be thousands`,
		"id,x\na,\"1,080\"\nb,\"1,5\"": "",
		"id;x\na;one\n":                `f:2: x "one" is not a number`,
		"id;x\na;1,080\nb;2\n":         "",
		"id,x\na,1.080\nb,2\n":         "",
		"id,x\na,2024-05-12\n":         `f:2: x "2024-05-12" is a date`,
	} {
		table, got := withX(sheetOf(content)), ""
		err := table.ForEachRow(func(r cells.Row) error {
			_, _, err := table.Number(r, 1, "x", nil)
			return err
		})
		if err != nil {
			got = err.Error()
		}
		if got += strings.Join(table.Warnings, ""); !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("%q gives %q, want %q", content, got, want)
		}
	}
}

func TestNumbersAreCountedWithoutSplitting(t *testing.T) {
	for content, figures := range map[string]int{"0,-70.5,0.0\n12,0,3\n": 3, "0;1,5;0\n0;2,5;0\n": 2} {
		if s := sheetOf(content); !s.HasMoreNumbersThan(figures-1) || s.HasMoreNumbersThan(figures) {
			t.Errorf("%q does not count as %d figures", content, figures)
		}
	}
}

func FuzzText(f *testing.F) {
	for _, c := range texts {
		f.Add(c.content[:min(len(c.content), 200)])
	}
	f.Fuzz(func(t *testing.T, content string) {
		text, err := textfile.NewSource("f", []byte(content))
		if err != nil {
			return
		}
		table := withX(testkit.Must(cells.FromText(text)))
		if table == nil {
			return
		}
		line := table.Header.Line
		rows, _ := rowsOf(table) // the rows before an error must be sound too
		for _, r := range rows {
			if value, _, _ := table.Number(r, 0, "x", nil); r.Line <= line || r.Width() == 0 || math.IsInf(value, 0) {
				t.Errorf("%+v follows line %d", r, line)
			}
			line = r.Line
		}
	})
}

func TestOnlyAPrintedRowThatLinesUpHasEmptyCells(t *testing.T) {
	for content, want := range map[string]bool{"id  x  y\na   1\n": true, "id,x,y\na,1\n": false,
		"id x y\nabcdefgh 1\n": false} {
		if table := withX(sheetOf(content)); table.HasEmptyCells(table.First()) != want {
			t.Errorf("%q does not give %v", content, want)
		}
	}
	if bare := sheetOf("1 2\n").SplitAt(' '); bare.HasEmptyCells(bare.First()) {
		t.Error("a row under no header cannot line up")
	}
}
