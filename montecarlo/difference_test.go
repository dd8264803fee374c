package montecarlo_test

import (
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
)

// On the Bernoulli channel the closed forms are exact, and so give the true differences.
func TestDifferencesCoverTheTruthAndGainFromPairing(t *testing.T) {
	t.Parallel()
	const seeds, leastCovered = 100, 89 // 95 % less three standard errors
	first := testkit.Bernoulli(t, "0.95", "epochs", "300", "battery.nodes", "{9: {capacity_mah: 500}}")
	second := testkit.Must(first.With(testkit.Settings("protocol.control_slots", "1", "epoch", "50s")...))
	a := testkit.Must(model.Solve(t.Context(), first, model.Options{}))
	b := testkit.Must(model.Solve(t.Context(), second, model.Options{}))
	truth := map[string]float64{
		"radio-on": b.EventTriggered.RadioOnMs - a.EventTriggered.RadioOnMs,
		"current":  b.EventTriggered.CurrentMA - a.EventTriggered.CurrentMA,
		"life":     b.EventTriggered.WorstNode.LifetimeDays - a.EventTriggered.WorstNode.LifetimeDays,
		"failure":  b.Failure.EndToEnd - a.Failure.EndToEnd,
	}
	covered := map[string]int{}
	var pairedWidth, independentWidth float64
	for seed := range uint64(seeds) {
		o := montecarlo.Options{Runs: 8, Seed: seed, Workers: 1}
		x := testkit.Must(montecarlo.Simulate(t.Context(), first, o))
		y := testkit.Must(montecarlo.Simulate(t.Context(), second, o))
		d := y.EventTriggered.Minus(&x.EventTriggered.Variant)
		for name, e := range map[string]montecarlo.Estimate{
			"radio-on": *d.RadioOnMs, "current": *d.CurrentMA, "life": *d.LifetimeDays,
			"failure": y.Failure.EndToEnd.Minus(*x.Failure.EndToEnd),
		} {
			if e.Low <= truth[name] && truth[name] <= e.High {
				covered[name]++
			}
		}
		independent := y.EventTriggered.RadioOnMs.Minus(x.EventTriggered.RadioOnMs)
		pairedWidth += d.RadioOnMs.High - d.RadioOnMs.Low
		independentWidth += independent.High - independent.Low
	}
	t.Logf("covered %v of %d; pairing makes the interval %.1f times narrower", covered, seeds,
		independentWidth/pairedWidth)
	for name := range truth {
		if covered[name] < leastCovered {
			t.Errorf("%s is covered in %d of %d", name, covered[name], seeds)
		}
	}
	if pairedWidth > independentWidth/2 {
		t.Error("pairing gains little")
	}
}
