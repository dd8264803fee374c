package assess

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Each network has a controller, four sensors and three actuators, so the formula for the floods gives
// 3·√(80/limit).
func TestTheWorkShrinksAsASiteGrows(t *testing.T) {
	for _, c := range []struct {
		nodes, limit          string
		floods, sites, relays int
	}{
		{"10", "0.1", 4000, 100, 1000},     // the largest minimum of floods
		{"10", "8e-7", 30_000, 100, 1000},  // the formula
		{"10", "1e-12", 100_000, 40, 1000}, // the most floods; 40 million / 10 / 100,000 sites
		{"100", "0.1", 3000, 30, 100},      // 300,000/100 floods and 3000/100 sites
		{"100", "1e-12", 20_000, 20, 100},  // 2 million / 100 floods
		{"1000", "0.1", 500, 20, 16},       // all the smallest minimums
	} {
		s := testkit.Bernoulli(t, "1", "network.nodes", c.nodes, "requirements.max_failure", c.limit)
		if ScreeningFloods(s) != c.floods || defaultSites(s) != c.sites || DefaultRelayTrials(s) != c.relays {
			t.Errorf("%+v: %d floods, %d sites, %d relays", c, ScreeningFloods(s), defaultSites(s), DefaultRelayTrials(s))
		}
	}
}

func TestASiteNeedsLinksAndRequirements(t *testing.T) {
	for key, s := range map[string]*scenario.Scenario{
		"network":              testkit.Bernoulli(t, "1", "requirements.max_failure", "0.1"),
		"requirements":         testkit.Parse(t, oneLink),
		"requirements.max_iae": testkit.Parse(t, oneLink, "requirements.max_iae", "1"),
	} {
		_, err := NewSiteJudge(t.Context(), s, 1)
		if invalid, ok := errors.AsType[*scenario.Error](err); !ok || invalid.Problems[0].Key != key {
			t.Errorf("want an error about %s, got %v", key, err)
		}
	}
}

// A trial must have the very figure that the formulas give with the floods of its effort.
func TestEachEffortTakesItsFloods(t *testing.T) {
	t.Parallel()
	site := testkit.Parse(t, oneLink)
	failureWith := func(floods int) float64 {
		m := testkit.Must(model.Solve(t.Context(), site, model.Options{Seed: 1, Floods: floods}))
		return m.Failure.EndToEndPeriodic
	}
	rough, screened, full := failureWith(300), failureWith(4000), failureWith(0)
	const farBelow, metButNear, undecided = 4, 1.75, 1 // the limit, as a multiple of the failure
	for _, c := range []struct {
		effort      Effort
		limit, want float64
	}{
		{RoughEffort, undecided, rough}, {ScreeningEffort, undecided, screened}, {FullEffort, farBelow, full},
		{fullNearALimit, farBelow, screened}, {fullNearALimit, metButNear, full},
		{moreUnlessMet, metButNear, screened}, {moreUnlessMet, undecided, full},
	} {
		s := testkit.Must(site.With(override.Set("requirements.max_failure", c.limit*screened)))
		trial := testkit.Must(testkit.Must(NewSiteJudge(t.Context(), s, 1)).Try(t.Context(), s, wcb.Periodic, c.effort))
		if trial.Failure != c.want || (trial.NodeLifetimeDays != nil) != (c.effort == FullEffort) {
			t.Errorf("%+v: the failure is %v and the lives are %v", c, trial.Failure, trial.NodeLifetimeDays)
		}
	}
}

func TestATrialJudgesTheLoop(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, oneLink, "event_rate", "null", "epochs", "200", "epoch", "1s", "requirements.max_iae", "100",
		"plant", "{time_unit: 1s, a: 0.2, b: 1, x0: 1, gain: -0.8, sigma: 0.1}")
	judge := testkit.Must(NewSiteJudge(t.Context(), s, 1))
	for effort, want := range map[Effort][]string{
		RoughEffort: {"max_failure"}, ScreeningEffort: {"max_failure", "max_iae"},
	} {
		trial := testkit.Must(judge.Try(t.Context(), s, wcb.Periodic, effort))
		if !slices.Equal(KeysOf(trial.Requirements), want) {
			t.Errorf("effort %d judges %v", effort, trial.Requirements)
		}
	}
	// Over this link only 0.15² of the epochs close the loop, so the plant grows by about e⁹ between two of them.
	lossy := testkit.Must(judge.Try(t.Context(), s, wcb.Periodic, ScreeningEffort,
		scenario.Set("network.links", "[{src: 1, dst: 2, prr: 0.15}, {src: 2, dst: 1, prr: 0.15}]")))
	if lossy.Misses[0] != StabilityKey || lossy.Why() != StablePlant || !math.IsInf(lossy.Shortfall(), 1) {
		t.Errorf("%+v", lossy)
	}
}
