package assess

import (
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

// The searches here start from an epoch of 1 s and a latency of 10 ms, and step by a factor of 2.
func searchLimits(isStable stabilityTest) Limits {
	l := &LinearLoop{Epoch: time.Second, Latency: 10 * time.Millisecond}
	return limitSearch{stepFactor: 2, precision: 1e-6}.timingLimits(l, isStable)
}

func TestTheSearchFindsTheNearestStableRange(t *testing.T) {
	for _, c := range []struct {
		ranges [][2]float64 // of stable epochs, in seconds; the first must be found
		stable bool
	}{
		{[][2]float64{{0.3, 5}, {20, 90}}, true},
		{[][2]float64{{0.1, 0.3}, {1.5, 5}}, false},
		{[][2]float64{{3, 9}}, false},
	} {
		got := searchLimits(func(epoch, _ time.Duration) (bool, bool) {
			inRange := func(r [2]float64) bool { return r[0] <= epoch.Seconds() && epoch.Seconds() <= r[1] }
			return slices.ContainsFunc(c.ranges, inRange), true
		})
		if got.Stable != c.stable {
			t.Errorf("%v gives %+v", c.ranges, got)
		}
		testkit.Near(t, "shortest", *got.ShortestEpochS, c.ranges[0][0], 2e-6)
		testkit.Near(t, "longest", *got.LongestEpochS, c.ranges[0][1], 2e-6)
	}
}

func TestWhereTheSearchEndsForALoopThatIsAlwaysStable(t *testing.T) {
	shortestEpoch, shortestLatency := time.Hour, time.Hour
	got := searchLimits(func(epoch, latency time.Duration) (bool, bool) {
		shortestEpoch, shortestLatency = min(shortestEpoch, epoch), min(shortestLatency, latency)
		return true, true
	})
	// These are the last doublings below 2.6 hours and 50 epochs, and the last halvings above 10 ms and 10 µs.
	if got != (Limits{Stable: true, StableUpToEpochS: 8192, StableUpToLatencyMs: 40960}) ||
		shortestEpoch != time.Second/64 || shortestLatency != 10*time.Millisecond/512 {
		t.Errorf("%+v, down to %v and %v", got, shortestEpoch, shortestLatency)
	}
	got = searchLimits(func(_, latency time.Duration) (bool, bool) { return true, latency < 50*time.Millisecond })
	if got.LongestLatencyMs != nil || got.StableUpToLatencyMs != 40 {
		t.Errorf("with no result from 50 ms on: %+v", got)
	}
	if loss := *largestLoss(0.01, func(float64) bool { return true }); loss != 1 {
		t.Errorf("the largest loss is %v", loss)
	}
}

// From 1 h, the only doubling below the ceiling of 2.6 hours is 2 h.
func TestTheSearchOfALongEpochStopsAtItsCeiling(t *testing.T) {
	l := &LinearLoop{Epoch: time.Hour, Latency: time.Second}
	alwaysStable := func(_, _ time.Duration) (bool, bool) { return true, true }
	search := limitSearch{stepFactor: 2, precision: 1e-6}
	if got := search.timingLimits(l, alwaysStable); got.StableUpToEpochS != 7200 {
		t.Errorf("%+v", got)
	}
}

// The plant's fastest mode has a time constant of 0.5 s, so no two latencies need to be less than 5 ms apart.
func TestLatenciesThatHardlyDifferAreSkipped(t *testing.T) {
	l := &LinearLoop{Epoch: time.Second, Latency: 12 * time.Millisecond}
	l.model.TimeUnit, l.model.A = time.Second, mat.NewDense(2, 2, []float64{0, 2, -2, 0})
	var tried []time.Duration
	l.search(1.25, 1e-6).timingLimits(l, func(_, latency time.Duration) (stable, known bool) {
		if latency != l.Latency {
			tried = append(tried, latency.Round(time.Microsecond))
		}
		return true, latency < 25*time.Millisecond
	})
	if want := []time.Duration{7e6, 2e6, 12e3, 17e6, 22e6, 27.5e6}; !slices.Equal(tried, want) {
		t.Errorf("the latencies tried are %v, want %v", tried, want)
	}
}
