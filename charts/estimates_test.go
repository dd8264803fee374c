package charts

import (
	"testing"

	"github.com/wcbplan/wcbplan/montecarlo"
)

var seenAndUnseen = []measurement{
	{at: 1, estimate: montecarlo.Estimate{Mean: 0.02, Low: 0.01, High: 0.04}},
	{at: 2, estimate: montecarlo.Estimate{High: 0.003}},
}

func TestAnIntervalThatReachesZeroIsABoundOnALogarithmicAxis(t *testing.T) {
	f := newFigure("f", "", axis{}, axis{log: true})
	f.errorBars("loss", ink, 100, seenAndUnseen)
	p := readPage(t, pageOf(f).write)
	p.wantPlotted("f", "loss", 1, 2)
	p.wantPlotted("f", "", 1, 1, 1, 4, 1, 1, 1, 4) // the bar, and then its caps
	p.wantPlotted("f", "loss, upper bound", 2, 0.3)

	f = newFigure("f", "", axis{log: true}, axis{})
	f.horizontalErrorBars(1, true, seenAndUnseen)
	p = readPage(t, pageOf(f).write)
	p.wantPlotted("f", simulatedSeries, 0.02, 1)
	p.wantPlotted("f", "", 0.01, 1, 0.04, 1)
	p.wantPlotted("f", "Simulated upper bound", 0.003, 2)
	if label := f.series[2].Data.([]mark)[0].Text; label != "< 0.003" {
		t.Errorf("the bound has the label %q", label)
	}
}

func TestALinearAxisShowsEveryMean(t *testing.T) {
	f := newFigure("f", "", axis{}, axis{})
	f.errorBars("loss", ink, 1, seenAndUnseen)
	f.horizontalErrorBars(1, false, seenAndUnseen)
	p := readPage(t, pageOf(f).write)
	p.wantPlotted("f", "loss", 1, 0.02, 2, 0)
	p.wantPlotted("f", simulatedSeries, 0.02, 1, 0, 2)
}

const simulatedSeries = "Simulated, with its 95 % interval"
