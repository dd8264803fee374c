package optimize

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

const lossyRing = `{version: 1, epoch: 10s, epochs: 500, event_rate: 0.2,
	network: {symmetric: true, controller: a, sensors: [c, d], actuators: [b, c], links: [
		{src: a, dst: b, prr: 0.9}, {src: b, dst: c, prr: 0.8},
		{src: c, dst: d, prr: 0.9}, {src: d, dst: a, prr: 0.8}]}}`

const shortLine = `{version: 1, epoch: 5s, epochs: 200, event_rate: 0.3, requirements: {max_failure: 0.1},
	network: {generator: {kind: line, nodes: 3, spacing_m: 10}, controller: 1, sensors: [3], actuators: [2]}}`

var smallSpace = Space{
	Transmissions: []int{1, 3}, SpareSteps: []int{2}, EventSlots: []int{1, 2}, RecoveryPairs: []int{0, 2},
	ControlSlots: []int{1, 2},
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

// Many designs here share one EV slot that the screening's few floods make look too good.
func TestDesignsThatMissAlikeDoNotEndTheSearch(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	s := testkit.Load(t, "hall", "requirements", "{max_latency: 250ms, max_failure: 1e-5}")
	if r := testkit.Must(searchAtMargin(t.Context(), s, Options{Seed: 1})); r.Outcome != Confirmed {
		t.Error(r.Summary)
	}
}

func TestOptionsThatCannotChangeTheLossesAreRefused(t *testing.T) {
	t.Parallel()
	fixed := testkit.Bernoulli(t, "1", "requirements.max_failure", "0.1")
	links, positions := testkit.Parse(t, lossyRing, "requirements.max_failure", "0.1"), testkit.Parse(t, shortLine)
	margin, phys, powers := Options{MarginDB: 1}, Options{}, Options{}
	phys.PHYs, powers.PowersDBm = []string{positions.Profile.PHY}, []float64{-5}
	for _, c := range []struct {
		s   *scenario.Scenario
		o   Options
		key string // that the error names, if there is one
	}{
		{fixed, Options{}, ""}, {fixed, margin, "network"}, {links, margin, ""},
		{links, phys, "radio.phy"}, {positions, phys, ""},
		{links, powers, "radio.tx_power_dbm"}, {positions, powers, ""},
	} {
		_, err := newParameterSearch(c.s, c.o)
		if (err == nil) != (c.key == "") || err != nil && !strings.Contains(err.Error(), c.key+": ") {
			t.Errorf("%+v: %v", c.o, err)
		}
	}
}

func TestWarningsAreOnlyForWhatApplies(t *testing.T) {
	t.Parallel()
	links := testkit.Parse(t, lossyRing, "requirements.max_failure", "0.1")
	noisy := testkit.Must(links.With(scenario.Set("network.interference", "[{mean_on: 1s, mean_off: 50s}]")))
	const noRSSI, noNoise, eventRate = assess.NoRSSIWarning, "add network.interference", "events.mean_interval"
	for _, c := range []struct {
		s    *scenario.Scenario
		o    Options
		want []string
	}{
		{links, Options{}, []string{noNoise, "!" + noRSSI, "!" + eventRate, "!bernoulli"}},
		{noisy, Options{MarginDB: 1}, []string{"!" + noNoise, noRSSI}},
		{links, Options{Space: Space{Epochs: []time.Duration{time.Second}}}, []string{eventRate}},
		{testkit.Parse(t, shortLine), Options{MarginDB: 1}, []string{"!" + noNoise, "!" + noRSSI}},
		{testkit.Bernoulli(t, "1", "requirements.max_failure", "0.1"), Options{}, []string{"bernoulli"}},
	} {
		s := testkit.Must(newParameterSearch(c.s, c.o))
		wantText(t, strings.Join(s.result.Warnings, "\n"), c.want...)
		if s.scenario.Network.ExtraLossDB != c.o.MarginDB {
			t.Errorf("the links are %v dB weaker, want %v", s.scenario.Network.ExtraLossDB, c.o.MarginDB)
		}
	}
}

// The plant x′ = x + u with u = 0.1·x diverges on any network.
func TestADivergingPlantIsAnError(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, lossyRing, "requirements.max_failure", "0.1", "event_rate", "null", "network.sensors", "[c]",
		"network.actuators", "[b]", "plant", "{time_unit: 1s, a: [[1]], b: [[1]], x0: [1], gain: [[0.1]], sigma: 0.1}")
	if _, err := Search(t.Context(), s, Options{Space: smallSpace}); !assess.IsDivergence(err) {
		t.Error(err)
	}
}
