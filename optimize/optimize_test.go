package optimize

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

const lossyRing = `{version: 1, epoch: 10s, epochs: 500, event_rate: 0.2, network: {symmetric: true, controller: a, sensors: [c, d], actuators: [b, c],
	links: [{src: a, dst: b, prr: 0.9}, {src: b, dst: c, prr: 0.8}, {src: c, dst: d, prr: 0.9}, {src: d, dst: a, prr: 0.8}]}}`

var smallSpace = Space{
	Transmissions: []int{1, 3}, SpareSteps: []int{2}, EventSlots: []int{1, 2}, RecoveryPairs: []int{0, 2},
	ControlSlots: []int{1, 2},
}

// everyDesign solves each combination of the space on its own.
func everyDesign(t *testing.T, s *scenario.Scenario) (designs []Design) {
	t.Helper()
	options := &search{
		optimizer: &optimizer{Options: Options{Space: smallSpace}}, base: s, own: parametersOf(s, wcb.EventTriggered),
	}
	all := []Parameters{options.own}
	for slot := range wcb.SlotTypes {
		all = vary(all, options.slotOptions(slot),
			func(p *Parameters, option SlotParameters) { p.Slots[slot] = option })
	}
	all = vary(all, smallSpace.EventSlots, func(p *Parameters, e int) { p.EventSlots = e })
	all = vary(all, smallSpace.RecoveryPairs, func(p *Parameters, r int) { p.RecoveryPairs = r })
	all = vary(all, smallSpace.ControlSlots, func(p *Parameters, c int) { p.ControlSlots = c })
	solver := model.NewSolver(model.Options{Seed: 1, Floods: assess.ScreeningFloods(s)})
	for _, p := range vary(all, []string{"competing", "dedicated"}, func(p *Parameters, r string) { p.Recovery = r }) {
		m := testkit.Must(solver.Solve(t.Context(), testkit.Must(s.With(p.settings(options.own)...))))
		for _, p.Variant = range override.VariantKeys {
			designs = append(designs, newDesign(p, m, scenario.Requirements{}))
		}
	}
	return designs
}

func TestScreeningEqualsExhaustiveSearch(t *testing.T) {
	t.Parallel()
	for _, rate := range []string{"0.2", "0.95"} {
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
			o := testkit.Must(newOptimizer(s, Options{Space: smallSpace, Seed: 1}))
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

func optimum(t *testing.T, s *scenario.Scenario) *Optimum {
	t.Helper()
	return testkit.Must(Search(t.Context(), s, Options{Space: smallSpace, Seed: 1, Budget: 1_000_000}))
}

func TestAChoiceIsConfirmedByTheBadEndOfItsInterval(t *testing.T) {
	t.Parallel()
	r := optimum(t, testkit.Parse(t, lossyRing, "requirements", "{max_failure: 0.02}"))
	last := r.Checks[len(r.Checks)-1]
	if r.Outcome != Confirmed || last.Failure.High > 0.02 || last.Seed == 1 || last.Parameters != r.Choice.Parameters ||
		parametersOf(r.Scenario, *r.Scenario.Variant) != r.Choice.Parameters {
		t.Errorf("%+v", r)
	}
	for i, d := range r.Front {
		if slices.ContainsFunc(r.Front[:i],
			func(cheaper Design) bool { return cheaper.LatencyMs <= d.LatencyMs && cheaper.Failure <= d.Failure }) {
			t.Errorf("%+v is beaten", d)
		}
	}
}

// A burst of a second takes every repeat, so no design fails less often than bursts occur.
func TestNoDesignOutlastsALongBurst(t *testing.T) {
	t.Parallel()
	r := optimum(t, testkit.Parse(t, lossyRing, "requirements", "{max_failure: 0.002}", "network.interference",
		"[{mean_on: 1s, mean_off: 50s}]"))
	if r.Outcome != Infeasible || !slices.Equal(r.Binding, []string{"requirements.max_failure"}) {
		t.Errorf("%s %+v", r.Summary, r.Checks)
	}
}

func TestANearMissIsSimulatedBeforeGivingUp(t *testing.T) {
	t.Parallel()
	longest := slices.MaxFunc(optimum(t, testkit.Parse(t, lossyRing, "requirements", "{max_failure: 0.999}")).Front,
		func(a, b Design) int { return cmp.Compare(a.LifetimeDays, b.LifetimeDays) })
	r := optimum(t, testkit.Parse(t, lossyRing, "requirements.min_lifetime",
		fmt.Sprintf("%.3fd", 1.01*longest.LifetimeDays)))
	if len(r.Checks) == 0 {
		t.Error(r.Summary)
	}
}

func TestAnEpochThatIsTooShortForTheBaseIsNoObstacle(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, lossyRing, "requirements", "{max_failure: 0.5}")
	short := testkit.Must(s.With(scenario.Set("epoch", "110ms"), scenario.AllowShortEpoch()))
	if _, err := s.With(scenario.Set("epoch", "110ms")); err == nil {
		t.Fatal("the base fits")
	}
	if r := optimum(t, short); r.Outcome != Confirmed || r.Baseline.Feasible || r.Choice.LatencyMs > 110 {
		t.Errorf("%s %+v", r.Summary, r.Baseline)
	}
}

func TestNoDesignOutlivesItsOnlySensor(t *testing.T) {
	t.Parallel()
	for _, at := range []string{"0s", "1min"} {
		s := testkit.Bernoulli(t, "1", "epochs", "100", "network.sensors", "[2]", "network.failures",
			"[{node: 2, at: "+at+"}]", "requirements", "{max_failure: 0.01}")
		if r := optimum(t, s); r.Outcome != Infeasible {
			t.Errorf("with a failure at %s: %s", at, r.Summary)
		}
	}
}

func TestTheBindingRequirementIsNamed(t *testing.T) {
	t.Parallel()
	r := optimum(t, testkit.Parse(t, lossyRing, "requirements",
		"{max_failure: 0.5, max_latency: 30ms, min_lifetime: 1d}"))
	if r.Outcome != Infeasible || !slices.Equal(r.Binding, []string{"requirements.max_latency"}) ||
		r.Choice.LatencyMs > r.Baseline.LatencyMs {
		t.Errorf("%s %+v", r.Summary, r.Choice)
	}
}

func TestTheSearchPicksEitherRecovery(t *testing.T) {
	t.Parallel()
	for want, requirements := range map[string]string{"competing": "{max_failure: 1e-3}",
		"dedicated": "{max_failure: 5e-3, max_latency: 112ms}"} {
		s := testkit.Bernoulli(t, "1", "protocol.slots.data.pdr", "0.97", "requirements", requirements, "event_rate",
			"1")
		if r := optimum(t, s); r.Choice.Recovery != want || r.Choice.RecoveryPairs == 0 ||
			r.Choice.Kind() != wcb.Periodic {
			t.Errorf("for %s: %s %+v", requirements, r.Summary, r.Choice)
		}
	}
}

// Many designs here share one EV slot that the screening's few floods flatter.
func TestDesignsThatMissAlikeDoNotEndTheSearch(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	s := testkit.Load(t, "hall", "requirements", "{max_latency: 250ms, max_failure: 1e-5}")
	if r := testkit.Must(choose(t.Context(), s, Options{Seed: 1})); r.Outcome != Confirmed {
		t.Error(r.Summary)
	}
}
