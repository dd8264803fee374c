package assess

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

// With no latency, an integrator under periodic control has x⁺ = (1 − k·h)·x = 0.999·x. The second and the
// last quarter of a run start 2000 epochs apart.
func TestTheGrowthOfARunIsThatOfTheory(t *testing.T) {
	l := loopOf(t, "a: 0, b: 1, gain: -0.1, x0: 1, sigma: 0.5", "[3]", "1s", 0)
	periodic := testkit.Must(l.simulated(true, 1))
	testkit.Near(t, "no loss", periodic.growth(l.Epoch, 0, 0), math.Pow(0.999, 2000), 1e-6)
	testkit.Near(t, "every command lost", periodic.growth(l.Epoch, 0, 1), 1, 1e-9)
	// Under triggers x falls in a straight line, until its error is half of x. So it falls to 2/3 of its value
	// in 334 epochs, and six times that in about 2000.
	triggered := testkit.Must(l.simulated(false, 1))
	testkit.Near(t, "under triggers", triggered.growth(l.Epoch, 0, 0), math.Pow(2.0/3, 6), 0.01)
}

// As x grows, its error never reaches 2·|x|, so such a trigger never fires. A threshold θ only matters near rest.
func TestLooseTriggersLetAnUnstablePlantGrow(t *testing.T) {
	for trigger, want := range map[string]bool{
		"sigma: 2": true, "sigma: 0.1": false, "sigma: 0.1, theta: 1e40": false,
	} {
		l := loopOf(t, "a: 1, b: 1, gain: -2, x0: 1, triggers: [{states: [1], "+trigger+"}]",
			"[3]", "1s", time.Millisecond)
		if got := l.GrowsUnderTriggers(1); got != want {
			t.Errorf("%s gives %v", trigger, got)
		}
		if want && testkit.Must(l.EventTriggeredLimits(t.Context(), 1)).Stable {
			t.Errorf("%s is said to be stable", trigger)
		}
	}
}

// Tight triggers fire in every epoch, so the longest epoch is that of periodic control.
// A single run stays bounded at a higher loss than the mean square does.
func TestTightTriggersHaveTheLimitsOfPeriodicControl(t *testing.T) {
	t.Parallel()
	l := loopOf(t, "a: 0.5, b: 1, gain: -2, x0: 1, sigma: 0.001", "[3]", "20s", time.Millisecond)
	exact, got := testkit.Must(l.PeriodicLimits(t.Context())), testkit.Must(l.EventTriggeredLimits(t.Context(), 1))
	testkit.Near(t, "longest epoch", *got.LongestEpochS, *exact.LongestEpochS, 0.01)
	if got.ShortestEpochS != nil || *got.LargestLoss < *exact.LargestLoss+0.05 || *got.LargestLoss > 0.99 {
		t.Errorf("%+v, with a loss of %v beside %v", got, *got.LargestLoss, *exact.LargestLoss)
	}
}

// This loop decays by 1e-5 in an epoch, so four time constants are 400,000 epochs.
func TestALoopThatIsTooSlowToSimulateIsUndecided(t *testing.T) {
	l := loopOf(t, "a: 0, b: 1, gain: -0.001, x0: 1, sigma: 0.1", "[3]", "1s", time.Millisecond)
	if got := testkit.Must(l.EventTriggeredLimits(t.Context(), 1)); *got != (Limits{Undecided: true}) {
		t.Errorf("%+v", got)
	}
	if epochs := epochsToDecay(1); epochs != 0 {
		t.Errorf("a mode that does not decay needs %v epochs", epochs)
	}
}

func TestACancelledSearchReturnsTheError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	l := loopOf(t, secondOrder, "[3]", "5s", time.Millisecond)
	_, periodic := l.PeriodicLimits(ctx)
	_, triggered := l.EventTriggeredLimits(ctx, 1)
	if !errors.Is(periodic, context.Canceled) || !errors.Is(triggered, context.Canceled) {
		t.Errorf("%v, %v", periodic, triggered)
	}
}
