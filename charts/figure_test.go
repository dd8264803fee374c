package charts

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
)

func wantJSON(t *testing.T, value any, want string) {
	t.Helper()
	if got := string(testkit.Must(json.Marshal(value))); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAValueThatIsNotFiniteLeavesAGapAndNotABlankChart(t *testing.T) {
	f := newFigure("f", "", axis{max: new(math.NaN())}, axis{}, "y")
	var line []point
	for x, y := range []float64{2, math.NaN(), math.Inf(1), 1.0 / 3} {
		line = append(line, f.at(float64(x), y))
		f.rows.Add(table.Number(y))
	}
	f.line(stroke{name: "line"}, line)
	wantJSON(t, line, `[[0,2],[1,"-"],[2,"-"],[3,0.333333]]`)
	readPage(t, pageOf(f).write).wantPlotted("f", "line", 0, 2, 3, 1.0/3)
}

func TestALogarithmicAxisLeavesOutWhatIsNotPositive(t *testing.T) {
	logX, logY := &figure{x: axis{log: true}}, &figure{y: axis{log: true}}
	wantJSON(t, []point{logX.at(0, 1), logX.at(1, 0), logY.at(1, 0), logY.at(-1, 1)},
		`[["-","-"],[1,0],["-","-"],[-1,1]]`)
}

func TestAnEstimateTakesThreeCellsWithAllDigits(t *testing.T) {
	if got := fmt.Sprintln(estimateCells(&montecarlo.Estimate{Mean: 1.0 / 3, High: 4})); got != "0.3333333333333333 0 4\n" {
		t.Errorf("got %s", got)
	}
	if mean, low, high := estimateCells(nil); mean+low+high != "" {
		t.Errorf("no estimate gives %q, %q and %q", mean, low, high)
	}
}

func TestTheLegendHasEachNamedSeriesOnce(t *testing.T) {
	f := &figure{}
	line := []point{{0, 0}, {1, 1}}
	f.line(stroke{"thin", blue, 1, false}, line)
	f.line(stroke{"thin", blue, 1, false}, line)
	f.line(stroke{"dashed", grey, 1, true}, line)
	f.line(stroke{"block", sky, 8, false}, line)
	f.line(stroke{"", ink, 1, false}, line)
	f.line(stroke{"no points", ink, 1, false}, nil)
	f.dots("no marks", ink, "circle", 5, nil)
	want := []legendEntry{{"thin", blue, "line"}, {"dashed", grey, "dashed"}, {"block", sky, "rect"}}
	if !slices.Equal(f.Legend, want) || len(f.series) != 5 {
		t.Errorf("%d series have the legend %v", len(f.series), f.Legend)
	}
}

func TestAnAxisGetsItsTypeAndRange(t *testing.T) {
	for want, a := range map[string]axis{
		"value <nil> 5 <nil>":        {max: new(5.0)},
		"log 0.1 <nil> <nil>":        {log: true, min: new(0.1)},
		"category <nil> <nil> [a b]": {log: true, categories: []string{"a", "b"}},
	} {
		if o := a.options(); fmt.Sprintf("%s %v %v %v", o.Type, o.Min, o.Max, o.Data) != want {
			t.Errorf("got %+v, want %s", o, want)
		}
	}
}

// The sequential scale is dark in its upper half, and the diverging one only near its blue end.
func TestTextIsWhiteOnADarkCell(t *testing.T) {
	for _, c := range []struct {
		colours []string
		value   float64
		isWhite bool
	}{{sequential, 0.4, false}, {sequential, 0.5, true}, {diverging, 0.8, false}, {diverging, 0.9, true}} {
		f := &figure{Scale: newScale("", 0, 1, c.colours, human.Number)}
		if got := f.scaledCell(0, 0, c.value, "text", "").Label != nil; got != c.isWhite {
			t.Errorf("%+v gives %v", c, got)
		}
	}
}
