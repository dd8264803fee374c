package assess

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestTheFirstEffectThatMakesThePlantDivergeIsNamed(t *testing.T) {
	t.Parallel()
	// The plant dx/dt = 0.02·x + u is stable under u = −0.08·x with an epoch of 10 s.
	const unstablePlant = "a: 0.02, gain: -0.08, "
	for _, c := range []struct {
		plant, pdr string
		want       [2]string
	}{
		{unstablePlant + "sigma: 0.1", "1", [2]string{}},
		// As x grows, its error never reaches 2·|x|, so the trigger never fires.
		{unstablePlant + "sigma: 2", "1", [2]string{blameTriggers, ""}},
		// From x = 1, an input of 0.01 cannot offset the growth of 0.02.
		{unstablePlant + "sigma: 0.1, input_limits: [[-0.01, 0.01]]", "1", [2]string{blameSaturation, blameSaturation}},
		{unstablePlant + "sigma: 0.1", "0.02", [2]string{blameLosses, blameLosses}},
		// The pole in continuous time is 0.00003 − 0.00002, which no run shows.
		{"a: 0.00003, gain: -0.00002, sigma: 0.1", "1", [2]string{"The controller is", "The controller is"}},
	} {
		s := testkit.Bernoulli(t, c.pdr, "event_rate", "null", "epoch", "10s", "epochs", "400",
			"network.sensors", "[2]", "network.actuators", "[3]", "plant", "{time_unit: 1s, b: 1, x0: 1, "+c.plant+"}")
		got := testkit.Must(WhyUnstable(t.Context(), s, montecarlo.Options{Seed: 1, Runs: 2}))
		for v, want := range c.want {
			if !strings.HasPrefix(got[v], want) || (got[v] == "") != (want == "") {
				t.Errorf("%s under %v: %q", c.plant, wcb.Variant(v), got[v])
			}
		}
	}
}

// An integrator with the gain k, the epoch h and a latency τ < h is stable if k·τ < 1 and k·(h − 2τ) < 2.
// This k puts k·τ above 1 for WCB-E's latency, and below 1 for WCB-P's.
func TestOnlyTheLongerLatencyMakesThePlantDiverge(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, chain)
	triggered, periodic := latencyOf(s, wcb.EventTriggered), latencyOf(s, wcb.Periodic)
	s = testkit.Parse(t, chain, "event_rate", "null", "epoch", fmt.Sprint(1.5*triggered.Seconds(), "s"), "plant",
		fmt.Sprintf("{time_unit: 1s, a: 0, b: 1, x0: 1, sigma: 0.01, gain: %v}", -2/(triggered+periodic).Seconds()))
	byRuns := testkit.Must(WhyUnstable(t.Context(), s, montecarlo.Options{}))
	for _, why := range [][2]string{byRuns, whyUnstableInTheory(s)} {
		const want = "the plant diverges under WCB-E, though not under WCB-P. The network's latency"
		if got := DescribeInstability(why); !strings.HasPrefix(got, want) {
			t.Error(got)
		}
	}
	testkit.Near(t, "latency", LatencyMs(s, wcb.Periodic), 1000*periodic.Seconds(), 1e-12)
	trials := testkit.Must((&SiteJudge{events: testkit.Must(model.Solve(t.Context(), testkit.Parse(t, chain),
		model.Options{Floods: 100}))}).TryVariants(t.Context(), s, bothVariants[:], RoughEffort))
	if trials[wcb.EventTriggered].Why() != StablePlant || !trials[wcb.Periodic].IsMet() {
		t.Errorf("%+v, %+v", trials[0], trials[1])
	}
}

func TestEachVariantsReasonIsGivenOnce(t *testing.T) {
	for why, want := range map[[2]string]string{
		{"A.", "A."}: "the plant diverges under both variants. A.",
		{"", "P."}:   "the plant diverges under WCB-P, though not under WCB-E. P.",
		{"E.", "P."}: "the plant diverges under both variants. WCB-P: P. WCB-E: E.",
	} {
		if got := DescribeInstability(why); got != want {
			t.Errorf("%q gives %q", why, got)
		}
	}
}
