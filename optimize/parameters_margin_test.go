package optimize

import (
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

func TestAMarginHoldsAndCostsLife(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	const limit = 0.01
	s := testkit.Parse(t, `{version: 1, epoch: 5s, epochs: 4000, event_rate: 0.3,
		protocol: {hopping: [11, 26]}, requirements: {max_failure: 0.01},
		network: {generator: {kind: line, nodes: 5, spacing_m: 15}, controller: 1, sensors: [5], actuators: [4]}}`)
	search := func(marginDB float64) *Optimum {
		space := Space{Transmissions: []int{1, 3}, SpareSteps: []int{2}, RecoveryPairs: []int{0, 3}}
		return testkit.Must(Search(t.Context(), s, Options{Space: space, MarginDB: marginDB, Seed: 1}))
	}
	// Less power weakens every link alike, and does not go through the code for margins.
	fiveLess := func(r *Optimum) *montecarlo.Estimate {
		weaker := testkit.Must(r.Scenario.With(scenario.Set("radio.tx_power_dbm", "-5")))
		return testkit.Must(montecarlo.Simulate(t.Context(), weaker,
			montecarlo.Options{Runs: 8, Seed: 5})).Failure.EndToEndOf(r.Choice.Kind())
	}
	plain, robust := search(0), search(5)
	if e := fiveLess(plain); e.Low < limit || *plain.LinkMarginDB > 4 ||
		!testkit.Warns(plain.Warnings, "less than the 4.1 dB") {
		t.Errorf("5 dB weaker it fails at %v. %s %q", e.Mean, plain.Summary, plain.Warnings)
	}
	if e := fiveLess(robust); e.Low > limit || *robust.LinkMarginDB < 5 ||
		testkit.Warns(robust.Warnings, "less than the 4.1 dB") {
		t.Errorf("5 dB weaker it fails at %v. %s %q", e.Mean, robust.Summary, robust.Warnings)
	}
	costs := robust.MarginCosts
	first, last := costs[0].Design, costs[len(costs)-1].Design
	if first.Parameters != plain.Choice.Parameters || last.Parameters != robust.Choice.Parameters ||
		last.LifetimeDays >= first.LifetimeDays {
		t.Errorf("the costs run from %+v to %+v", first, last)
	}
	if robust.Scenario.Network.ExtraLossDB != 0 {
		t.Error("the margin is left in the scenario")
	}
}

// The margins are 0, ⌊m / 3⌋, ⌊2m / 3⌋ and m. The links of this site are lossy already, and gone at 13 dB.
func TestAMarginThatCutsTheSiteApartIsInfeasible(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, lossyRing, "requirements.max_failure", "0.2")
	one := []int{2}
	space := Space{Transmissions: one, SpareSteps: one, EventSlots: one, RecoveryPairs: one, ControlSlots: one}
	r := testkit.Must(Search(t.Context(), s, Options{Space: space, MarginDB: 40, Budget: 20_000, Seed: 1}))
	if r.Outcome != Infeasible || !slices.Equal(r.Binding, []string{"connection"}) || r.Choice.Failure != 1 {
		t.Errorf("%s %q", r.Summary, r.Binding)
	}
	var margins []float64
	for i, cost := range r.MarginCosts {
		margins = append(margins, cost.MarginDB)
		if (cost.Outcome == Infeasible) != (i > 0) || (cost.Design == nil) != (i > 0) {
			t.Errorf("%+v", cost)
		}
	}
	if !slices.Equal(margins, []float64{0, 13, 26, 40}) {
		t.Error(margins)
	}
}

// The link loses no flood, so the failure probability is a bound until a margin cuts the link.
func TestTheCertainFailureOfACutOffSiteIsNoBound(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, `{version: 1, epoch: 1s, epochs: 12, event_rate: 0.5, requirements: {max_failure: 0.1},
  network: {symmetric: true, controller: c, sensors: [s], actuators: [s], links: [{src: c, dst: s, prr: 1}]}}`)
	whole := testkit.Must(newParameterSearch(s, Options{Seed: 1}))
	if err := whole.judgeBaseline(t.Context()); err != nil || !whole.result.Baseline.FailureIsUpperBound {
		t.Fatalf("without a margin: %+v, %v", whole.result.Baseline, err)
	}
	r := testkit.Must(cutOffOptimum(t.Context(), s, Options{MarginDB: 40, Seed: 1}, &assess.Trial{}))
	for _, d := range append(r.Front, r.Choice, r.Baseline) {
		if d.Failure != 1 || d.FailureIsUpperBound {
			t.Errorf("%+v", d)
		}
	}
}
