package charts

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/sweep"
)

// writtenPage is a page as a browser would read it.
type writtenPage struct {
	t      *testing.T
	markup string // the HTML before the scripts
	Charts map[string]struct {
		Option struct{ Series []writtenSeries }
	}
	Files  map[string]string
	WhatIf *whatIf
}

type writtenSeries struct {
	Name string
	Data []any
}

func readPage(t *testing.T, write func(io.Writer) error) *writtenPage {
	t.Helper()
	var text strings.Builder
	if err := write(&text); err != nil {
		t.Fatal(err)
	}
	// A browser ends a script at the first closing tag, even inside a string.
	markup, data, _ := strings.Cut(text.String(), `<script id="data" type="application/json">`)
	data, _, _ = strings.Cut(data, "</script>")
	p := &writtenPage{t: t, markup: markup}
	if err := json.Unmarshal([]byte(data), p); err != nil {
		t.Fatal(err)
	}
	return p
}

// plotted returns x and y, by turns, of the points in a chart's series of that name. It leaves out gaps.
func (p *writtenPage) plotted(chart, series string) (coordinates []float64) {
	for _, s := range p.Charts[chart].Option.Series {
		if s.Name != series {
			continue
		}
		for _, entry := range s.Data {
			if mark, isMark := entry.(map[string]any); isMark {
				entry = mark["value"]
			}
			x, hasX := entry.([]any)[0].(float64)
			y, hasY := entry.([]any)[1].(float64)
			if hasX && hasY {
				coordinates = append(coordinates, x, y)
			}
		}
	}
	return coordinates
}

// wantPlotted compares coordinates to the six digits that a page keeps.
func (p *writtenPage) wantPlotted(chart, series string, want ...float64) {
	p.t.Helper()
	got := p.plotted(chart, series)
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 5e-6*math.Abs(b) }) {
		p.t.Errorf("chart %s, series %q: got %v, want %v", chart, series, got, want)
	}
}

// wantColumn compares a column of a download with values as fmt prints them, which is with all their digits.
func wantColumn[T any](p *writtenPage, file, column string, want ...T) {
	p.t.Helper()
	rows := testkit.Must(csv.NewReader(strings.NewReader(p.Files[file])).ReadAll())
	if len(rows) == 0 || !slices.Contains(rows[0], column) || !strings.Contains(p.markup, `data-file="`+file+`"`) {
		p.t.Fatalf("the page offers no file %s with a column %s", file, column)
	}
	var got []string
	for _, row := range rows[1:] {
		got = append(got, row[slices.Index(rows[0], column)])
	}
	if !slices.EqualFunc(got, want, func(cell string, value T) bool { return cell == fmt.Sprint(value) }) {
		p.t.Errorf("%s, column %s: got %q, want %v", file, column, got, want)
	}
}

func (p *writtenPage) wantText(text string) {
	p.t.Helper()
	if !strings.Contains(strings.ReplaceAll(html.UnescapeString(p.markup), "\u00a0", " "), text) {
		p.t.Errorf("the page does not say %q", text)
	}
}

func pageOf(f *figure) *page {
	p := &page{}
	p.section("only", "Only").figure(f)
	return p
}

func TestAUsersTextStaysText(t *testing.T) {
	for _, name := range []string{"</script><b>bold", "__f__1+1__f__", `"><b>bold`, "100%d"} {
		f := newFigure("f", name, axis{name: name}, axis{categories: []string{name}}, "id")
		f.dots(name, ink, "circle", 5, []mark{f.mark(1, 0, name)})
		f.rows.Add(name)
		written := pageOf(f)
		written.Title, written.Lead, written.Command, written.Warnings = name, name, name, []string{name}
		written.Origin = &sweep.Origin{Scenario: name, Files: []sweep.File{{Name: name, Text: name}}}
		s := written.section("texts", name)
		s.text("A paragraph on " + name)
		s.table(name, &table.Table{{name, name}, {name, name}}).VerdictColumn = 1

		p := readPage(t, written.write)
		if strings.Contains(p.markup, "<b>") || strings.Contains(p.markup, "</script>") {
			t.Errorf("%q became markup", name)
		}
		p.wantText("<h1>" + name + "</h1>")
		p.wantText("A paragraph on " + name)
		p.wantPlotted("f", name, 1, 0)
		wantColumn(p, "f.csv", "id", name)
		if p.Files["scenario.yaml"] != name || p.Files["input/"+name] != name {
			t.Errorf("the downloads are %q", p.Files)
		}
	}
}

func TestEmptyPartsOfASectionAreLeftOut(t *testing.T) {
	written := &page{}
	s := written.section("only", "Only")
	s.text("")
	s.list(nil)
	s.table("Caption", nil)
	readPage(t, written.write).wantText("<h2>Only</h2>\n</section>")
}

func TestANumberKeepsItsUnitOnItsLine(t *testing.T) {
	got := unbroken("5 % of 3 nodes, < 2 ms, 4 days, 1 msg")
	if want := "5~% of 3 nodes, <~2~ms, 4~days, 1 msg"; got != strings.ReplaceAll(want, "~", "\u00a0") {
		t.Errorf("got %q", got)
	}
}

func TestWarningsBecomeSentencesButKeysKeepTheirSpelling(t *testing.T) {
	got := sentences([]string{"the link is weak", "event_rate is high", "radio.chip is odd"})
	if !slices.Equal(got, []string{"The link is weak.", "event_rate is high.", "radio.chip is odd."}) {
		t.Errorf("got %q", got)
	}
}
