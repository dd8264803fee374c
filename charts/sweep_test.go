package charts

import (
	"io"
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/sweep"
)

func runSweep(t *testing.T, simulation *sweep.Simulation, axes ...string) *sweep.Result {
	t.Helper()
	plan := sweep.Plan{Simulation: simulation}
	for _, text := range axes {
		plan.Axes = append(plan.Axes, testkit.Must(sweep.ParseAxis(text)))
	}
	job := testkit.Must(sweep.NewJob(testkit.Bernoulli(t, "0.95", "epochs", "20"), plan, 7))
	return testkit.Must(job.Run(t.Context(), sweep.Options{}))
}

// The values are out of order, and an epoch of 1 ms is too short for the slots.
func TestASweepOfOneKeyDrawsItsValidPointsInOrder(t *testing.T) {
	r := runSweep(t, &sweep.Simulation{Runs: 2}, "epoch=4s,1ms,2s")
	p := readPage(t, func(w io.Writer) error { return Sweep(w, r) })
	slow, fast := r.Points[0], r.Points[2]
	p.wantPlotted("duty-cycle", "WCB-P", 2, 100*fast.Model.Periodic.DutyCycle, 4, 100*slow.Model.Periodic.DutyCycle)
	p.wantPlotted("lifetime", "WCB-E",
		2, fast.Model.EventTriggered.WorstNode.LifetimeDays, 4, slow.Model.EventTriggered.WorstNode.LifetimeDays)
	p.wantPlotted("failure", "WCB-P", 2, fast.Model.Failure.EndToEndPeriodic, 4, slow.Model.Failure.EndToEndPeriodic)
	p.wantPlotted("saving", "Simulated", 2, 100*fast.Simulation.Saving.Mean, 4, 100*slow.Simulation.Saving.Mean)
	wantColumn(p, "saving.csv", "epoch", "1ms", "2s", "4s")
	wantColumn[any](p, "saving.csv", "formula", "", fast.Model.Saving, slow.Model.Saving)
	wantColumn[any](p, "saving.csv", "simulated_high", "", fast.Simulation.Saving.High, slow.Simulation.Saving.High)
	wantColumn(p, "saving.csv", "error", r.Points[1].Error, "", "")
	p.wantText("epoch 1ms: " + r.Points[1].Error)
	p.wantText("--seed 7 --vary epoch=4s,1ms,2s --simulate --runs 2")
	if _, drawn := p.Charts["iae"]; drawn {
		t.Error("a scenario without a plant has a chart of the control error")
	}
}

// The third key changes fastest, so it has its first value at the points 0, 2, 4 and 6.
func TestASweepOfThreeKeysMapsTheFirstTwo(t *testing.T) {
	r := runSweep(t, nil, "event_rate=0.1,0.9", "epoch=1s,2s", "protocol.control_slots=1,3")
	p := readPage(t, func(w io.Writer) error { return Sweep(w, r) })
	duty := func(point int) float64 { return r.Points[point].Model.EventTriggered.DutyCycle }
	wantColumn(p, "duty-cycle.csv", "event_rate", 0.1, 0.1, 0.9, 0.9)
	wantColumn(p, "duty-cycle.csv", "epoch", "1s", "2s", "1s", "2s")
	wantColumn(p, "duty-cycle.csv", "formula", duty(0), duty(2), duty(4), duty(6))
	p.wantPlotted("duty-cycle", "", 0, 0, 0, 1, 1, 0, 1, 1)
	p.wantText("WCB-E's latency stays at " + human.Milliseconds.Format(r.Points[0].Model.EventTriggered.LatencyMs))
}

func TestAShardHasNoPage(t *testing.T) {
	r := runSweep(t, nil, "epoch=1s")
	r.Shard, r.Shards = 1, 2
	if err := Sweep(io.Discard, r); err == nil {
		t.Error("a shard got a page")
	}
}

// For 10 points and room for 5, the 8 inner ones form stretches of 5 and 3.
func TestThinningKeepsTheEndsAndEveryPeak(t *testing.T) {
	values := []float64{0, math.NaN(), 9, 1, -9, 2, -3, 0, 3, 0}
	order, value := spread(10, 10), func(i int) float64 { return values[i] }
	wantJSON(t, thinned(order, 5, value), "[0,2,4,6,8,9]")
	wantJSON(t, thinned(order, 10, value), "[0,1,2,3,4,5,6,7,8,9]")
}

func TestSpreadIncludesBothEnds(t *testing.T) {
	wantJSON(t, [][]int{spread(10, 4), spread(3, 5), spread(1, 5), spread(0, 5)}, "[[0,3,6,9],[0,1,2],[0],null]")
}
