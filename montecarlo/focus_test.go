package montecarlo

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestWhichFailuresAFocusIncludes(t *testing.T) {
	for f, want := range map[*Focus][]int{
		nil:                             {0, 1, 2, 3, 4, 5},
		{}:                              {commandLost, eventTriggeredFailed, periodicFailed},
		{Only: new(wcb.Periodic)}:       {periodicFailed},
		{Only: new(wcb.EventTriggered)}: {eventTriggeredFailed},
	} {
		for kind := range failureKindCount {
			if f.includes(kind) != slices.Contains(want, kind) {
				t.Errorf("%+v is wrong about kind %d", f, kind)
			}
		}
	}
}

// The interval reaches 0.02 below the mean and 0.06 above it. That is ±40 %, or twice the precision of 20 %.
func TestHowMuchAnIntervalMustShrink(t *testing.T) {
	e, only := Estimate{Mean: 0.1, Low: 0.08, High: 0.16}, new(wcb.Periodic)
	for _, c := range []struct {
		f    *Focus
		kind int
		want float64
	}{
		{nil, periodicFailed, 2}, {&Focus{Only: only}, periodicFailed, 2}, {&Focus{Limit: 0.11}, commandLost, 2},
		{&Focus{Limit: 0.11}, periodicFailed, 0.06 / 0.01}, {&Focus{Limit: 0.096}, periodicFailed, 0.02 / 0.004},
		{&Focus{Limit: 0.7}, periodicFailed, 2}, {&Focus{Limit: 0.7, Only: only}, periodicFailed, 0.06 / 0.6},
	} {
		testkit.Near(t, fmt.Sprintf("%+v", c.f), c.f.tooWideBy(c.kind, e, 0.2), c.want, 1e-9)
	}
	if got := (&Focus{Limit: 0.1}).tooWideBy(periodicFailed, e, 0.2); !math.IsInf(got, 1) {
		t.Errorf("no interval excludes its own mean, but it must shrink only %v times", got)
	}
}

// An effective sample size of 8 in 32 means a variance of 3 squared means. It must fall to 1, with a margin of 1.5.
func TestTheGrowthThatMakesAnEstimateTrusted(t *testing.T) {
	one := &Focus{Only: new(wcb.Periodic)}
	testkit.Near(t, "one variant", one.growthToBeTrusted(8), 4.5, 1e-12)
	testkit.Near(t, "too few to predict from", one.growthToBeTrusted(2), maxGrowth, 0)
	testkit.Near(t, "both variants", (&Focus{}).growthToBeTrusted(8), maxGrowth, 0)
}
