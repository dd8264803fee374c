package charts

import (
	"io"
	"testing"

	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/sweep"
)

func TestTheFrontIsDrawnByVariantAndOutcome(t *testing.T) {
	design := func(variant string, currentMA, latencyMs, failure float64) optimize.Design {
		return optimize.Design{
			Parameters: optimize.Parameters{Variant: variant},
			CurrentMA:  currentMA, LatencyMs: latencyMs, Failure: failure,
		}
	}
	missed, chosen := design("event_triggered", 0.01, 40, 0.1), design("event_triggered", 0.02, 60, 1e-4)
	undecided := design("periodic", 0.05, 30, 0)
	chosen.Feasible, undecided.Undecided = true, true
	o := &optimize.Optimum{
		Outcome: optimize.Confirmed, Choice: chosen, Baseline: design("periodic", 0.08, 90, 1e-3),
		Front: []optimize.Design{missed, chosen, undecided},
	}
	p := readPage(t, func(w io.Writer) error { return Optimum(w, o, sweep.Origin{}, "") })
	// Currents are drawn in µA.
	p.wantPlotted("front-latency", "WCB-E, misses a requirement", 40, 10)
	p.wantPlotted("front-latency", "WCB-E, meets the requirements", 60, 20)
	p.wantPlotted("front-latency", "The scenario's own design", 90, 80)
	p.wantPlotted("front-failure", "The chosen design", 1e-4, 20)
	p.wantPlotted("front-failure", "WCB-P, undecided", 1e-12, 50)
	wantColumn(p, "front-failure.csv", "failure", 0.1, 1e-4, 0)
	wantColumn(p, "front-latency.csv", "current_ma", 0.01, 0.02, 0.05)
	wantColumn(p, "front-latency.csv", "feasible", false, true, false)
	p.wantText("The chosen design has a latency of 60 ms; the fastest design has 30 ms")
}

func TestThePageOfASearchMarksOnlyItsBounds(t *testing.T) {
	estimate := optimize.Design{CurrentMA: 0.01, Failure: 0.25}
	bound := optimize.Design{CurrentMA: 0.02, Failure: 0.002, FailureIsUpperBound: true}
	baseline := optimize.Design{CurrentMA: 0.03, Failure: 0.003, FailureIsUpperBound: true}
	o := &optimize.Optimum{Choice: bound, Baseline: baseline, Front: []optimize.Design{estimate, bound}}
	p := readPage(t, func(w io.Writer) error { return Optimum(w, o, sweep.Origin{}, "") })
	for _, chart := range []string{"front-latency", "front-failure"} {
		wantColumn(p, chart+".csv", "failure", 0.25, 0.002)
		wantColumn(p, chart+".csv", "failure_is_upper_bound", false, true)
		p.wantInChart(chart, "failure probability < 0.002\n")
		p.wantInChart(chart, "failure probability 0.25\n")
	}
	p.wantText("the scenario's own design: < 0.003")
	p.wantText(">< 0.002</td>")
	p.wantText("at a failure probability of < 0.002; the lowest current is 10 µA, at 0.25")
}
