package optimize

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// everyDesign solves each combination of the space on its own.
func everyDesign(t *testing.T, s *scenario.Scenario) (designs []Design) {
	t.Helper()
	options := &phaseSearch{
		parameterSearch: &parameterSearch{Options: Options{Space: smallSpace}},
		base:            s, initial: parametersOf(s, wcb.EventTriggered),
	}
	all := []Parameters{options.initial}
	for slot := range wcb.SlotTypes {
		all = vary(all, options.slotOptions(slot),
			func(p *Parameters, option SlotParameters) { p.Slots[slot] = option })
	}
	all = vary(all, smallSpace.EventSlots, func(p *Parameters, e int) { p.EventSlots = e })
	all = vary(all, smallSpace.RecoveryPairs, func(p *Parameters, r int) { p.RecoveryPairs = r })
	all = vary(all, smallSpace.ControlSlots, func(p *Parameters, c int) { p.ControlSlots = c })
	solver := model.NewSolver(model.Options{Seed: 1, Floods: assess.ScreeningFloods(s)})
	for _, p := range vary(all, []string{"competing", "dedicated"}, func(p *Parameters, r string) { p.Recovery = r }) {
		m := testkit.Must(solver.Solve(t.Context(), testkit.Must(s.With(p.settings(options.initial)...))))
		for _, p.Variant = range override.VariantKeys {
			designs = append(designs, newDesign(p, m, scenario.Requirements{}))
		}
	}
	return designs
}

func TestScreeningEqualsExhaustiveSearch(t *testing.T) {
	t.Parallel()
	for _, rate := range []string{"0.2", "0.95"}[:testkit.Size(1, 2)] {
		all, chosen := everyDesign(t, testkit.Parse(t, lossyRing, "event_rate", rate)), map[Parameters]bool{}
		for _, requirements := range []string{
			"{max_failure: 0.5}", "{max_failure: 0.1}", "{max_failure: 0.02}", "{max_failure: 2e-3}",
			"{max_failure: 3e-4}", "{max_failure: 1e-9}",
			"{max_failure: 0.02, max_latency: 90ms}", "{max_failure: 0.02, max_latency: 105ms}",
			"{max_failure: 0.02, min_lifetime: 2.2y}", "{max_latency: 10ms}",
		} {
			s := testkit.Parse(t, lossyRing, "event_rate", rate, "requirements", requirements)
			least := func(designs []Design) Design {
				designs = slices.DeleteFunc(slices.Clone(designs),
					func(d Design) bool { return len(d.misses(s.Requirements)) > 0 })
				return slices.MinFunc(append(designs, Design{CurrentMA: 1e9}),
					func(a, b Design) int { return int(math.Copysign(1, a.CurrentMA-b.CurrentMA)) })
			}
			o := testkit.Must(newParameterSearch(s, Options{Space: smallSpace, Seed: 1}))
			got := least(testkit.Must(o.screen(t.Context())))
			testkit.Near(t, fmt.Sprint("the least current at ", rate, " for ", requirements), got.CurrentMA,
				least(all).CurrentMA, 1e-9)
			if chosen[got.Parameters] = true; o.result.Screened > len(all)/4 {
				t.Errorf("screened %d of %d", o.result.Screened, len(all))
			}
		}
		if len(chosen) < 5 {
			t.Errorf("the requirements lead to only %d designs", len(chosen))
		}
	}
}

func TestScreeningTakesTheEpochAndTheRadioThatItIsGiven(t *testing.T) {
	t.Parallel()
	site := testkit.Parse(t, shortLine, "radio.chip", "nrf52840", "radio.phy", "ble-1m")
	s := testkit.Must(newParameterSearch(site, Options{}))
	got := testkit.Must(s.newPhaseSearch(t.Context(), Parameters{EpochS: 0.75, TxPowerDBm: 4, PHY: "ble-2m"})).initial
	if got.EpochS != 0.75 || got.TxPowerDBm != 4 || got.PHY != "ble-2m" {
		t.Errorf("%+v", got)
	}
}

func TestAnEpochThatHoldsNoScheduleIsLeftOut(t *testing.T) {
	t.Parallel()
	site := testkit.Bernoulli(t, "1", "requirements.max_failure", "0.1")
	epochs := []time.Duration{time.Millisecond, time.Hour}
	r := testkit.Must(Search(t.Context(), site, Options{Space: Space{Epochs: epochs}, Budget: 10_000}))
	if r.Choice.EpochS != 3600 || !testkit.Warns(r.Warnings, "an epoch of 1ms") {
		t.Error(r.Choice, r.Warnings)
	}
	_, err := Search(t.Context(), site, Options{Space: Space{Epochs: epochs[:1]}})
	if !isInvalidScenario(err) {
		t.Error(err)
	}
}

func TestTheFrontKeepsWhatNoCheaperDesignDominates(t *testing.T) {
	t.Parallel()
	designs := []Design{
		{CurrentMA: 1, LatencyMs: 50, Failure: 0.08},
		{CurrentMA: 2, LatencyMs: 50, Failure: 0.02},                  // the same power of ten as 1
		{CurrentMA: 3, LatencyMs: 40, Failure: 0.5},                   // faster
		{CurrentMA: 4, LatencyMs: 60, Failure: 0.005},                 // more reliable
		{CurrentMA: 5, LatencyMs: 60, Failure: 0.004, Feasible: true}, // like 4, but feasible
		{CurrentMA: 6, LatencyMs: 70, Failure: 0.003, Feasible: true}, // dominated by 5
	}
	r := Optimum{Front: paretoFront(designs)}
	if want := []Design{designs[0], designs[2], designs[3], designs[4]}; !slices.Equal(r.Front, want) {
		t.Errorf("%+v", r.Front)
	}
	r.Front[0].EventSlots, r.Front[1].EventSlots = 1, 2
	r.Baseline = Design{Parameters: r.Front[0].Parameters, CurrentMA: 9}
	r.Choice = Design{Parameters: r.Front[1].Parameters, CurrentMA: 4.5}
	if r.refreshFront(); !slices.Equal(r.Front, []Design{designs[3], r.Choice, designs[4], r.Baseline}) {
		t.Errorf("%+v", r.Front)
	}
}

// The plant x′ = u with u = −2·x is stable at an epoch of 0.4 s. At 2 s, each epoch multiplies x by about −3.
func TestABaselineThatDivergesIsOnlyForComparison(t *testing.T) {
	t.Parallel()
	site := testkit.Bernoulli(t, "1", "event_rate", "null", "epoch", "2s", "epochs", "100",
		"requirements.max_failure", "0.1", "network.sensors", "[2]", "network.actuators", "[6]",
		"plant", "{time_unit: 1s, a: [[0]], b: [[1]], x0: [1], gain: [[-2]], sigma: 0.1}")
	o := Options{Space: Space{Epochs: []time.Duration{2 * time.Second, 400 * time.Millisecond}}, Seed: 1}
	var reported atomic.Bool
	o.Progress = func(int, int) { reported.Store(true) }
	r := testkit.Must(Search(t.Context(), site, o))
	if r.Outcome != Confirmed || r.Choice.EpochS != 0.4 || r.Baseline.Feasible || !reported.Load() {
		t.Errorf("%s %+v", r.Summary, r.Baseline)
	}
	wantText(t, strings.Join(r.Warnings, "\n"), "an epoch of 2s", "assume an event in every epoch")
}
