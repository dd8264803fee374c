package optimize

import (
	"slices"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func estimate(low, mean, high float64) montecarlo.Estimate {
	return montecarlo.Estimate{Low: low, Mean: mean, High: high}
}

// Figures that are well within someLimits.
var fewFailures, longLife, smallIAE = estimate(0.001, 0.002, 0.003), estimate(200, 200, 200), estimate(1, 1, 1)

// simulation is one with hand-made figures, judged against someLimits.
func simulation(failure, days, iae montecarlo.Estimate) *assess.Confirmation {
	figures := assess.Figures{Basis: assess.FromSimulation, Failure: &failure, LifetimeDays: &days, IAESum: &iae}
	return &assess.Confirmation{
		Failure: failure, LifetimeDays: days, IAESum: &iae, Requirements: assess.JudgeRequirements(someLimits, figures),
	}
}

func simulatedFinalist(r *assess.Confirmation) *finalist {
	d := Design{Feasible: true, CurrentMA: 3, Failure: 0.006, LifetimeDays: 110}
	f := &finalist{screened: d, refined: d}
	f.record(r)
	return f
}

func TestTheVerdictOnASimulatedDesign(t *testing.T) {
	t.Parallel()
	const failure, life = "requirements.max_failure", "requirements.min_lifetime"
	unseen, lifeInDoubt := estimate(0, 0, 0.02), estimate(99, 101, 103)
	for name, c := range map[string]struct {
		failure, days montecarlo.Estimate
		want          verdict
		unmet         []string
		undecided     bool
	}{
		"all is met":              {fewFailures, longLife, accepted, nil, false},
		"no failure was seen":     {unseen, longLife, accepted, []string{failure}, true},
		"and life is in doubt":    {unseen, lifeInDoubt, probable, []string{failure, life}, true},
		"only life is in doubt":   {estimate(0, 0, 0.001), lifeInDoubt, probable, []string{life}, true},
		"the mean keeps it":       {estimate(0.005, 0.009, 0.02), longLife, probable, []string{failure}, true},
		"the mean misses it":      {estimate(0, 0.011, 0.02), longLife, rejected, []string{failure}, true},
		"failures were not tried": {estimate(0, 0, 1), lifeInDoubt, rejected, []string{failure, life}, true},
		"life is missed":          {fewFailures, estimate(80, 85, 90), rejected, []string{life}, false},
	} {
		f := simulatedFinalist(simulation(c.failure, c.days, smallIAE))
		if f.verdict() != c.want || !slices.Equal(f.check.Unmet, c.unmet) || f.check.Undecided != c.undecided {
			t.Errorf("%s: verdict %d on %+v", name, f.verdict(), f.check)
		}
	}
	nearMiss := simulatedFinalist(simulation(unseen, longLife, smallIAE))
	if nearMiss.refined.Feasible = false; nearMiss.verdict() != probable {
		t.Error("a design that misses by the formulas ends the search without being confirmed")
	}
	diverged := simulatedFinalist(&assess.Confirmation{Diverged: true})
	if diverged.verdict() != rejected || !slices.Equal(diverged.check.Unmet, []string{assess.StablePlant}) {
		t.Errorf("%+v", diverged.check)
	}
}

// The screening gave this design a failure probability of 0.006, and a life of 110 days.
func TestLimitsTightenByHowFarTheScreeningWasOff(t *testing.T) {
	t.Parallel()
	largeIAE := estimate(20, 20, 20)
	for name, c := range map[string]struct {
		simulated     *assess.Confirmation
		failure, days float64
	}{
		"4 times the failures": {simulation(estimate(0.01, 0.02, 0.024), longLife, smallIAE), 0.01 / 4 / 1.5, 100},
		"0.8 times the life":   {simulation(fewFailures, estimate(88, 90, 92), smallIAE), 0.01, 100 / 0.8 * 1.002},
		"a diverging plant":    {&assess.Confirmation{Diverged: true}, 0.006 / 100, 100},
		"IAE, with losses":     {simulation(fewFailures, longLife, largeIAE), 0.006 / 100, 100},
		"IAE, without":         {simulation(estimate(0, 0, 0.001), longLife, largeIAE), 0.01, 100},
	} {
		l := shortlist{parameterSearch: &parameterSearch{requirements: someLimits}, limits: someLimits}
		l.tightenAfterSimulation(simulatedFinalist(c.simulated))
		testkit.Near(t, name+": the failure limit", l.limits.MaxFailure, c.failure, 1e-12)
		testkit.Near(t, name+": the life", l.limits.MinLifetime.Hours()/24, c.days, 1e-12)
	}
}

func TestAControlErrorThatLossesDoNotExplainRulesOutTheLoop(t *testing.T) {
	t.Parallel()
	loop := Parameters{EpochS: 1, Variant: "periodic"}
	missed := Check{Parameters: loop, Unmet: []string{"requirements.max_iae"}}
	lossy, otherMiss := missed, Check{Parameters: loop, Unmet: []string{"requirements.min_lifetime"}}
	lossy.Failure.Mean = 0.001
	same := Design{Parameters: loop}
	otherEpoch, otherVariant := same, same
	otherEpoch.EpochS, otherVariant.Variant = 2, "event_triggered"
	if !same.sharesControlErrorOf(missed) || same.sharesControlErrorOf(lossy) || same.sharesControlErrorOf(otherMiss) ||
		otherEpoch.sharesControlErrorOf(missed) || otherVariant.sharesControlErrorOf(missed) {
		t.Error("it must rule out exactly the designs with the same epoch and variant")
	}
}

// lossyCommands has one actuator that misses a CTRL slot with a probability of 0.1, and loses nothing else. So C such
// slots fail with 0.1^C. The function that it returns makes up the screening's failure probability for a value of C.
func lossyCommands(t *testing.T, limit string) (*parameterSearch, func(slots int, failure float64) Design) {
	t.Helper()
	site := testkit.Bernoulli(t, "1", "protocol.slots.control.pdr", "0.9", "network.actuators", "[6]",
		"requirements.max_failure", limit, "epochs", "500")
	s := testkit.Must(newParameterSearch(site, Options{Seed: 1, Budget: 1_000_000}))
	s.result.Baseline.CurrentMA = 1
	return s, func(slots int, failure float64) Design {
		d := Design{Parameters: parametersOf(site, wcb.Periodic), Failure: failure}
		d.ControlSlots = slots
		return d
	}
}

func TestTheShortlistPassesOverWhatMisses(t *testing.T) {
	t.Parallel()
	// Two slots fail with 0.01, which is a slight miss of 0.005, and one slot with 0.1, which is a clear one.
	s, design := lossyCommands(t, "0.005")
	slight, gross, good := design(2, 0.004), design(1, 0.004), design(3, 1e-5)
	for name, c := range map[string]struct {
		designs             []Design
		refined, nearMisses int
		limit               float64
	}{
		"far off and near in screening": {[]Design{design(1, 0.1), design(2, 0.01), good}, 1, 1, 0.005},
		"two slight misses":             {[]Design{slight, slight, good}, 3, 2, 0.005},
		"three slight misses":           {[]Design{slight, slight, slight, good}, 4, 3, 0.005 * 0.004 / 0.01 / 1.5},
		"a clear miss":                  {[]Design{gross, slight, good}, 2, 1, 0.005 * 0.004 / 0.1 / 1.5},
	} {
		l := shortlist{parameterSearch: s, remaining: c.designs, limits: s.requirements}
		f := testkit.Must(l.nextFeasible(t.Context()))
		if f == nil || f.screened != good || l.refinedCount != c.refined || len(l.nearMisses) != c.nearMisses {
			t.Fatalf("%s: %+v after %d refined and %d near misses", name, f, l.refinedCount, len(l.nearMisses))
		}
		testkit.Near(t, name+": the refined failure", f.refined.Failure, 0.001, 1e-9)
		testkit.Near(t, name+": the limit", l.limits.MaxFailure, c.limit, 1e-9)
	}
}

// The loop x′ = u with u = −25·x is unstable at an epoch of 200 ms, in which it overshoots fourfold.
func TestADivergingDesignLowersTheLatencyLimit(t *testing.T) {
	t.Parallel()
	site := testkit.Bernoulli(t, "1", "event_rate", "null", "epoch", "200ms", "requirements.max_failure", "0.1",
		"network.sensors", "[2]", "network.actuators", "[6]",
		"plant", "{time_unit: 1s, a: [[0]], b: [[1]], x0: [1], gain: [[-25]], sigma: 0.1}")
	s := testkit.Must(newParameterSearch(site, Options{}))
	d := Design{Parameters: parametersOf(site, wcb.Periodic), LatencyMs: 80}
	l := shortlist{parameterSearch: s, remaining: []Design{d}, nearMisses: []Design{d}, limits: s.requirements}
	if testkit.Must(l.nextFeasible(t.Context())) != nil || l.limits.MaxLatency != 76*time.Millisecond ||
		testkit.Must(l.nextNearMiss(t.Context())) != nil {
		t.Errorf("%+v", l.limits)
	}
	err := s.choose(t.Context(), []Design{d})
	if err != nil || !slices.Equal(s.result.Binding, []string{assess.StablePlant}) {
		t.Error(err, s.result.Binding)
	}
	wantText(t, s.result.Summary, "The nearest lets the plant diverge.")
}

func TestSimulationHasTheLastWordOnANearMiss(t *testing.T) {
	t.Parallel()
	// One slot fails with 0.1, which is twice this limit.
	s, design := lossyCommands(t, "0.05")
	if err := s.choose(t.Context(), []Design{design(1, 0.1), design(1, 0.11), design(1, 0.12)}); err != nil {
		t.Fatal(err)
	}
	if r := s.result; r.Outcome != Infeasible || !slices.Equal(r.Binding, []string{"requirements.max_failure"}) {
		t.Errorf("%+v", r)
	}
	wantText(t, s.result.Summary, "simulated 2 designs, and the last is not shown to meet the failure limit")

	// Two slots fail with 0.01, however much worse the screening found them.
	for _, screened := range []float64{0.1, 0.9} {
		s, design = lossyCommands(t, "0.05")
		if err := s.choose(t.Context(), []Design{design(2, screened)}); err != nil || s.result.Outcome != Confirmed {
			t.Errorf("screened at %v: %v %s", screened, err, s.result.Summary)
		}
	}
}

func TestTheSummaryOfAnAcceptedDesign(t *testing.T) {
	t.Parallel()
	const unreliable = "requirements.max_failure"
	often := simulation(fewFailures, longLife, smallIAE)
	often.Failure = estimate(0.01, 0.02, 0.03)
	for _, c := range []struct {
		simulated         *assess.Confirmation
		baselineMA, limit float64
		outcome           Outcome
		want              []string
	}{
		{simulation(fewFailures, longLife, smallIAE), 4, 0, Confirmed, []string{"3000 µA by the formulas, 25 % less", "!" + unreliable}},
		{often, 2, 0, Confirmed, []string{"50 % more", "Simulation confirms", unreliable}},
		{often, 2, 0.1, Confirmed, []string{"!" + unreliable}},
		{simulation(estimate(0, 0, 0.02), longLife, smallIAE), 4, 0.01, Unconfirmed, []string{"below 0.02"}},
		{
			simulation(fewFailures, estimate(99, 101, 103), smallIAE), 4, 0.01, Unconfirmed,
			[]string{"the required battery life is undecided"},
		},
	} {
		f := simulatedFinalist(c.simulated)
		r := &Optimum{Baseline: Design{CurrentMA: c.baselineMA}, Checks: []Check{f.check, {Seed: 5}}}
		s := parameterSearch{result: r, scenario: &scenario.Scenario{}}
		s.scenario.Requirements.MaxFailure = c.limit
		s.accept(f)
		if r.Outcome != c.outcome || r.Choice != f.refined || len(r.Checks) != 2 || r.Checks[0].Seed != 5 {
			t.Errorf("%+v", r)
		}
		wantText(t, r.Summary, c.want...)
	}
}
