package optimize

import (
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

func TestAMarginHoldsAndCostsLife(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	const limit = 0.01
	s := testkit.Parse(t, `{version: 1, epoch: 5s, epochs: 4000, event_rate: 0.3, protocol: {hopping: [11, 26]}, requirements: {max_failure: 0.01},
		network: {generator: {kind: line, nodes: 5, spacing_m: 15}, controller: 1, sensors: [5], actuators: [4]}}`)
	search := func(marginDB float64) *Optimum {
		space := Space{Transmissions: []int{1, 3}, SpareSteps: []int{2}, RecoveryPairs: []int{0, 3}}
		return testkit.Must(Search(t.Context(), s, Options{Space: space, MarginDB: marginDB, Seed: 1}))
	}
	// Less power weakens every link alike, by another way than the margin's.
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
	if apart := search(30); apart.Outcome != Infeasible || !slices.Equal(apart.Binding, []string{"connection"}) {
		t.Errorf("%s %q", apart.Summary, apart.Binding)
	}
}
