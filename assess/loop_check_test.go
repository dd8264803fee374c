package assess

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

func TestTheCheckAcceptsTrueLimitsAndRejectsFalseOnes(t *testing.T) {
	t.Parallel()
	l := loopOf(t, secondOrder, "[3]", "5s", time.Second)
	r := testkit.Must(l.PeriodicLimits(t.Context()))
	if c := testkit.Must(l.CheckLimits(r, 1)); c != (LimitChecks{LimitAgrees, LimitAgrees, LimitAgrees}) {
		t.Errorf("%+v", c)
	}
	*r.LongestEpochS, *r.LongestLatencyMs, *r.LargestLoss = *r.LongestEpochS*1.5, *r.LongestLatencyMs/2, 0.4
	if c := testkit.Must(l.CheckLimits(r, 1)); c != (LimitChecks{LimitDisagrees, LimitDisagrees, LimitDisagrees}) {
		t.Errorf("%+v", c)
	}
}

// A growth from 1/1.5 to 1.5 shows nothing.
func TestALimitNeedsClearDecayBelowAndClearGrowthAbove(t *testing.T) {
	for growth, want := range map[[2]float64]LimitCheck{
		{0.5, 2}: LimitAgrees, {1, 2}: LimitUndecided, {0.5, 1}: LimitUndecided, {1, 1}: LimitUndecided,
		{2, 2}: LimitDisagrees, {0.5, 0.5}: LimitDisagrees,
	} {
		if got := checkLimit(growth[0], growth[1]); got != want {
			t.Errorf("%v gives %s", growth, got)
		}
	}
}

func TestThePopulationGrowsAsTheExactSecondMoment(t *testing.T) {
	t.Parallel()
	const loss = 0.3
	perEpoch := math.Pow(twoCommands.meanSquareGrowth(loss, 1), 1.0/100)
	testkit.Near(t, "growth in an epoch", perEpoch, exactMeanSquareGrowth(twoCommands, loss, false), 0.005)
}

// A state that one epoch multiplies by 0 has vanished, and one that it multiplies by 1e200 overflows when squared.
func TestAPopulationThatVanishesOrOverflowsEndsTheEstimate(t *testing.T) {
	for factor, want := range map[float64]float64{0: 0, 1e200: math.Inf(1)} {
		noCommand := mat.NewDense(1, 1, nil)
		p := &sampledLoop{allLost: mat.NewDense(1, 1, []float64{factor}), effect: noCommand, change: noCommand}
		if got := p.meanSquareGrowth(0.5, 1); got != want {
			t.Errorf("a factor of %v gives a growth of %v", factor, got)
		}
	}
}
