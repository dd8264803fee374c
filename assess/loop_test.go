package assess

import (
	"math"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

const (
	secondOrder = "a: [0 1; -2 3], b: [0; 1], gain: [1 -4], x0: [1 0], sigma: 0.1"
	// The batch reactor of Gleizer and Mazo 2020.
	reactor = `a: [1.38 -0.208 6.715 -5.676; -0.581 -4.29 0 0.675; 1.067 4.273 -6.654 5.893; 0.048 4.273 1.343 -2.104],
		b: [0 0; 5.679 0; 1.136 -3.146; 1.136 0], c: [1 0 1 -1; 0 1 0 0], x0: [1 0 0 0], sigma: 0.05,
		controller: {a: [0 0; 0 0], b: [0 1; 1 0], c: [-2 0; 0 8], d: [0 -2; 5 0]}`
)

// loopOf has a time unit of 100 s, and the latency that is given.
func loopOf(t *testing.T, plant, actuators, epoch string, latency time.Duration) *LinearLoop {
	t.Helper()
	s := testkit.Parse(t, "{version: 1, epoch: "+epoch+", plant: {time_unit: 100s, "+plant+"}, "+
		"network: {generator: {kind: line, nodes: 3, spacing_m: 5}, controller: 1, sensors: [2], actuators: "+actuators+
		"}}")
	l := LinearLoopOf(s, wcb.Periodic)
	l.Latency = latency
	return l
}

// limitsOf returns the limits under periodic control. A long test also checks them by simulation.
func limitsOf(t *testing.T, l *LinearLoop) *PeriodicLimits {
	t.Helper()
	r := testkit.Must(l.PeriodicLimits(t.Context()))
	t.Run("simulated", func(t *testing.T) {
		testkit.Long(t)
		if c := testkit.Must(l.CheckLimits(r, 1)); c != (LimitChecks{LimitAgrees, LimitAgrees, LimitAgrees}) {
			t.Errorf("on either side: %+v", c)
		}
	})
	return r
}

// The figures were computed apart from this code, with SciPy.
func TestKnownAnswers(t *testing.T) {
	t.Parallel()
	r := limitsOf(t, loopOf(t, secondOrder, "[3]", "5s", time.Microsecond))
	testkit.Near(t, "largest loss", *r.LargestLoss, 0.6959, 1e-4)
	testkit.Near(t, "longest period", *r.LongestEpochS, 59.49, 1e-4)
	r = limitsOf(t, loopOf(t, secondOrder, "[3]", "5s", 2500*time.Millisecond))
	testkit.Near(t, "largest loss with latency", *r.LargestLoss, 0.6897, 1e-4)
	r = limitsOf(t, loopOf(t, reactor, "[2, 3]", "1s", time.Microsecond))
	testkit.Near(t, "spectral radius", r.SpectralRadius, 0.991789, 1e-6)
	testkit.Near(t, "longest period", *r.LongestEpochS, 15.177, 1e-4)
}

// dx/dt = −k·x(t − τ) is stable up to τ = π/2k, and sampling adds half an epoch to the delay.
// With no delay, x⁺ = (1 − k·h)·x is stable up to h = 2/k.
func TestAnIntegratorsMargins(t *testing.T) {
	t.Parallel()
	const integrator = "a: 0, b: 1, gain: -2, x0: 1, sigma: 0.001"
	l := loopOf(t, integrator+", input_delays: [20s]", "[3]", "4s", 2*time.Second)
	r := limitsOf(t, l)
	testkit.Near(t, "longest delay", *r.LongestLatencyMs/1000+20+2, 100*math.Pi/4, 1e-3)
	// Triggers this tight fire in nearly every epoch.
	testkit.Near(t, "the same under WCB-E", *testkit.Must(l.EventTriggeredLimits(t.Context(), 1)).LongestLatencyMs,
		*r.LongestLatencyMs, 0.02)

	late := testkit.Must(loopOf(t, integrator, "[3]", "150s", time.Microsecond).PeriodicLimits(t.Context()))
	if late.Stable || late.LargestLoss != nil {
		t.Errorf("%+v", late)
	}
	testkit.Near(t, "longest period", *late.LongestEpochS, 100, 1e-5)
	// With a delay τ within the epoch, Jury's test asks for k·τ < 1 and k·(h − 2τ) < 2.
	testkit.Near(t, "shortest latency", *late.ShortestLatencyMs, 25_000, 1e-5)
	testkit.Near(t, "longest latency", *late.LongestLatencyMs, 50_000, 1e-5)
}

// An undamped oscillator of frequency ω has its speed fed back weakly, as u = −k·v, and held for an
// epoch h. The product of its poles is 1 − k·sin(ωh)/ω, so it is stable only where sin ωh > 0.
func TestAResonantLoopHasBothEnds(t *testing.T) {
	t.Parallel()
	const oscillator = "a: [0 1; -1 0], b: [0; 1], gain: [0 -0.001], x0: [1 0], sigma: 0.001"
	r := testkit.Must(loopOf(t, oscillator, "[3]", "750s", time.Microsecond).PeriodicLimits(t.Context()))
	if !r.Stable || r.ShortestEpochS == nil {
		t.Fatalf("%+v", r)
	}
	testkit.Near(t, "shortest period", *r.ShortestEpochS, 200*math.Pi, 1e-3)
	testkit.Near(t, "longest period", *r.LongestEpochS, 300*math.Pi, 1e-3)
}

// The pole in continuous time is 0.03 − 0.02, which a run of a few minutes hardly shows.
func TestALoopThatIsUnstableAtAnyTimingHasNoMargin(t *testing.T) {
	t.Parallel()
	l := loopOf(t, "a: 0.03, b: 1, gain: -0.02, x0: 1, sigma: 0.1", "[3]", "1s", time.Millisecond)
	for variant, r := range map[string]Limits{
		"WCB-P": testkit.Must(l.PeriodicLimits(t.Context())).Limits, "WCB-E": *testkit.Must(l.EventTriggeredLimits(t.Context(), 1)),
	} {
		if r != (Limits{}) {
			t.Errorf("%s has %+v", variant, r)
		}
	}
	if _, unstable := l.Unstable(); !unstable {
		t.Error("it is not said to diverge")
	}
	rate, _ := l.DecayRate()
	testkit.Near(t, "growth", -rate, 0.01, 1e-3)
}

// With no command this plant grows by 1 % in 100 s, which is too slow for a run to show.
func TestASlowPlantDoesNotTolerateEveryLoss(t *testing.T) {
	t.Parallel()
	l := loopOf(t, "a: 0.01, b: 1, gain: -0.5, x0: 1, sigma: 0.1", "[3]", "1s", time.Millisecond)
	r := testkit.Must(l.EventTriggeredLimits(t.Context(), 1))
	if !r.Stable || *r.LargestLoss >= 1 || *r.LargestLoss < 0.9 {
		t.Errorf("%+v, with a loss of %v", r, *r.LargestLoss)
	}
	testkit.Near(t, "epochs for four time constants", epochsToDecay(math.Exp(-0.001)), 4000, 1e-9)
}

// If N epochs pass between two commands to an integrator, x⁺ = (1 − k·h·N)·x. For a geometric N the mean square
// of that factor is 1 at the loss q = (2 − k·h)/(2 + k·h), which is 0.6 here. Two actuators that share the work
// behave as one if their commands are lost together, and make up for each other if not.
func TestTheLargestLossOfAnIntegrator(t *testing.T) {
	l := loopOf(t, "a: 0, b: [[0.5, 0.5]], gain: [[-2], [-2]], x0: 1, sigma: 0.1", "[2, 3]", "25s", time.Microsecond)
	r := testkit.Must(l.PeriodicLimits(t.Context()))
	testkit.Near(t, "lost together", *r.LargestLossTogether, 0.6, 1e-4)
	if *r.LargestLoss < 0.61 {
		t.Errorf("independent losses are tolerated only up to %v", *r.LargestLoss)
	}
}
