package optimize

import (
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/testkit"
)

// Simulations that meet someLimits, miss the failure limit, and leave it undecided.
var (
	confirming = simulation(fewFailures, longLife, smallIAE)
	refuting   = simulation(estimate(0.02, 0.03, 0.04), longLife, smallIAE)
	undecided  = simulation(estimate(0.005, 0.009, 0.02), longLife, smallIAE)
)

func TestTheVerdictOnASimulatedSet(t *testing.T) {
	t.Parallel()
	keeps, misses := trialWith(0.008, 200), trialWith(0.012, 200)
	unseen := simulation(estimate(0, 0, 0.02), longLife, smallIAE)
	for name, c := range map[string]struct {
		a    attempt
		want verdict
	}{
		"confirmed":             {attempt{worst: keeps, simulated: confirming}, accepted},
		"refuted":               {attempt{worst: keeps, simulated: refuting}, rejected},
		"refuted if one dies":   {attempt{worst: keeps, simulated: unseen, simulatedDeath: refuting}, rejected},
		"undecided if one dies": {attempt{worst: keeps, simulated: confirming, simulatedDeath: undecided}, probable},
		"no failure was seen":   {attempt{worst: keeps, simulated: unseen}, accepted},
		"undecided":             {attempt{worst: keeps, simulated: undecided}, probable},
		"and the formulas miss": {attempt{worst: misses, simulated: undecided}, rejected},
	} {
		if got := c.a.verdict(); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}

// The formulas had the set at half the failure limit. Later ones must be 1.5 times better than that, and
// better again by the factor by which the simulated mean missed the limit.
func TestHeadroomGrowsByHowFarTheFormulasWereOff(t *testing.T) {
	t.Parallel()
	s := &relaySearch{headroom: map[assess.RequirementKey]float64{}}
	for _, c := range []struct {
		formulas  float64
		simulated *assess.Confirmation
		factor    float64
	}{
		{0.012, refuting, 1}, // the formulas did not promise to keep the limit
		{0.005, undecided, 2 * 1.5},
		{0.005, refuting, 2 * 1.5 * 3},
		{0.005, undecided, 2 * 1.5 * 3}, // the headroom never shrinks
	} {
		a := &attempt{worst: trialWith(c.formulas, 200), simulated: c.simulated, feasible: true}
		s.tighten(a)
		testkit.Near(t, "the headroom", s.headroom[assess.MaxFailure], math.Log(c.factor)/10, 1e-12)
		if a.feasible || s.nearest != a || len(s.headroom) > 1 {
			t.Errorf("%+v %v", a, s.headroom)
		}
	}
}

func TestAllSpotsTogetherMayConnectWhatNoChainDoes(t *testing.T) {
	t.Parallel()
	s := searchOn(load(line, twoSpots), PlacementOptions{})
	s.chains = nil
	if err := s.makeJudge(t.Context()); err != nil || s.judge == nil {
		t.Error(err, s.judge)
	}
}
