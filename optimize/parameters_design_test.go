package optimize

import (
	"math"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

const day = 24 * time.Hour

var someLimits = scenario.Requirements{
	MaxLatency: 100 * time.Millisecond, MaxFailure: 0.01, MinLifetime: 100 * day, MaxIAE: 10,
}

func TestNearMissesAndTheirDistance(t *testing.T) {
	t.Parallel()
	// Each miss counts 100, plus the logarithm of its factor, of which a tenth counts for failures.
	for _, c := range []struct {
		latencyMs, failure, days, iae float64
		near                          bool
		distance                      float64
	}{
		{100, 0.01, 100, 10, true, 0},
		{101, 0.01, 100, 10, false, 100 + math.Log(1.01)},
		{100, 0.029, 100, 10, true, 100 + math.Log(2.9)/10},
		{100, 0.031, 100, 10, false, 100 + math.Log(3.1)/10},
		{100, 0.01, 96, 10.9, true, 200 + math.Log(100.0/96) + math.Log(1.09)},
		{100, 0.01, 95, 10, false, 100 + math.Log(100.0/95)},
		{100, 0.01, 100, 11.1, false, 100 + math.Log(1.11)},
	} {
		d := Design{LatencyMs: c.latencyMs, Failure: c.failure, LifetimeDays: c.days, IAESum: &c.iae}
		if d.nearlyMeets(someLimits) != c.near {
			t.Errorf("%+v", c)
		}
		testkit.Near(t, "the distance", d.distance(someLimits), c.distance, 1e-12)
	}
}

// The formulas' failure probability is trusted only to a factor of 1.5.
func TestADesignNearItsLimitIsUndecided(t *testing.T) {
	t.Parallel()
	for failure, want := range map[float64][2]bool{
		0.005: {true, false}, 0.009: {true, true}, 0.011: {false, true}, 0.02: {false, false},
	} {
		m := &model.Result{Failure: model.Failure{EndToEnd: 1, EndToEndPeriodic: failure}}
		m.FailureSeen = m.Failure
		d := newDesign(Parameters{Variant: "periodic"}, m, scenario.Requirements{MaxFailure: 0.01})
		if d.Failure != failure || [2]bool{d.Feasible, d.Undecided} != want {
			t.Errorf("at %v: %+v", failure, d)
		}
	}
}

func TestADesignIsABoundOnlyIfItsOwnVariantIs(t *testing.T) {
	t.Parallel()
	m := &model.Result{Failure: model.Failure{EndToEnd: 0.01, EndToEndPeriodic: 0.001}}
	m.FailureSeen.EndToEnd = m.Failure.EndToEnd
	for variant, want := range map[string]bool{"event_triggered": false, "periodic": true} {
		if d := newDesign(Parameters{Variant: variant}, m, someLimits); d.FailureIsUpperBound != want {
			t.Errorf("%s: %+v", variant, d)
		}
	}
}

func TestSettingsGiveAScenarioExactlyTheParameters(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, shortLine)
	from := parametersOf(s, wcb.EventTriggered)
	if same := from.settings(from); len(same) > 0 {
		t.Errorf("%d settings for no change", len(same))
	}
	for name, change := range map[string]func(*Parameters){
		"epoch":    func(p *Parameters) { p.EpochS = 2.5 },
		"power":    func(p *Parameters) { p.TxPowerDBm = -15 }, // more hops, which auto windows would follow
		"counts":   func(p *Parameters) { p.EventSlots, p.RecoveryPairs, p.ControlSlots = 4, 1, 3 },
		"recovery": func(p *Parameters) { p.Recovery = "dedicated" },
		"slot":     func(p *Parameters) { p.Slots[wcb.Ack] = SlotParameters{1, 12} },
	} {
		want := from
		change(&want)
		if got := parametersOf(testkit.Must(s.With(want.settings(from)...)), wcb.EventTriggered); got != want {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}
