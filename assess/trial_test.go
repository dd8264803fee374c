package assess

import (
	"math"
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestWhatATrialSaysOfItsFigures(t *testing.T) {
	s := testkit.Bernoulli(t, "1", "requirements", "{max_failure: 0.02, min_lifetime: 100d, max_latency: 100ms}")
	type answers struct{ met, missesNothing, keeps, mayKeep, near, farOff bool }
	for name, c := range map[string]struct {
		failure, seen, lifeDays, latencyMs float64
		want                               answers
	}{
		"well within":            {1e-3, 1e-3, 200, 50, answers{true, true, true, true, false, false}},
		"met with little room":   {0.012, 0.012, 200, 50, answers{true, true, true, true, true, false}},
		"just within":            {0.018, 0.018, 200, 50, answers{false, true, true, true, true, false}},
		"just beyond":            {0.022, 0.022, 200, 50, answers{missesNothing: true, near: true}},
		"a bound beyond":         {0.5, 0, 200, 50, answers{missesNothing: true, mayKeep: true, near: true}},
		"narrowly missed":        {0.035, 0.035, 200, 50, answers{near: true}},
		"missed":                 {0.08, 0.08, 200, 50, answers{}},
		"a bound far beyond":     {0.5, 0.06, 200, 50, answers{}},
		"far off":                {0.2, 0.2, 200, 50, answers{farOff: true}},
		"life just within":       {1e-3, 1e-3, 100.5, 50, answers{false, true, true, true, true, false}},
		"life just short":        {1e-3, 1e-3, 99.5, 50, answers{missesNothing: true, near: true}},
		"life short":             {1e-3, 1e-3, 95, 50, answers{}},
		"life far too short":     {1e-3, 1e-3, 80, 50, answers{farOff: true}},
		"too late, however near": {0.018, 0.018, 200, 101, answers{farOff: true}},
	} {
		m := &model.Result{}
		m.Failure.EndToEndPeriodic, m.FailureSeen.EndToEndPeriodic = c.failure, c.seen
		m.Periodic.WorstNode.LifetimeDays, m.Periodic.LatencyMs = c.lifeDays, c.latencyMs
		trial := newTrial(s, m, wcb.Periodic, nil)
		got := answers{
			trial.IsMet(), trial.MissesNothing(), trial.withinLimits(), trial.MayBeWithinLimits(), trial.NearALimit(),
			trial.FarOff(),
		}
		if got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

// Below a failure of 0.05, a few floods can be wrong by a factor of up to 100.
func TestARareFailureIsFarOffOnlyByAHundredTimes(t *testing.T) {
	s := testkit.Bernoulli(t, "1", "requirements.max_failure", "1e-4")
	for failure, want := range map[float64]bool{0.009: false, 0.011: true} {
		if got := newTrial(s, formulas(failure, failure), wcb.Periodic, nil).FarOff(); got != want {
			t.Errorf("a failure of %v gives %v", failure, got)
		}
	}
}

func TestATrialNamesTheWorstRequirementFirst(t *testing.T) {
	// The life of 100 days falls short by ln 2, and the failure by ln(10)/10.
	s := testkit.Bernoulli(t, "1", "requirements", "{max_failure: 0.01, min_lifetime: 200d}")
	trial := newTrial(s, formulas(0.1, 0.1), wcb.Periodic, nil)
	if !slices.Equal(trial.Misses, []string{"min_lifetime", "max_failure"}) {
		t.Error(trial.Misses)
	}
	testkit.Near(t, "shortfall", trial.Shortfall(), math.Ln2, 1e-12)
	testkit.Near(t, "shortfall of the failure", trial.Requirements[0].Shortfall(), math.Ln10/10, 1e-12)
	for want, trial := range map[string]*Trial{
		"misses the failure limit (0.1 against 0.01) and the required battery life (100 days against 200 days)": trial,

		"may or may not meet the failure limit (0.009 against 0.01)": failingTrial(t, 0.009),
		"meets the requirements":                                     failingTrial(t, 0.001),
		"misses epoch":                                               {Misses: []string{"epoch"}},
	} {
		if got := trial.Outcome(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWhenATrialHasOnlyABound(t *testing.T) {
	s := testkit.Bernoulli(t, "1", "requirements", "{max_failure: 0.01, max_latency: 1s}")
	for _, c := range []struct {
		failure, seen               float64
		isBound, onlyBounded, holds bool
	}{
		{0.1, 0, true, true, true}, {0.001, 0, true, false, true}, {0.011, 0.011, false, false, true},
		{0.1, 0.1, false, false, false},
	} {
		trial := newTrial(s, formulas(c.failure, c.seen), wcb.Periodic, nil)
		if trial.IsBound() != c.isBound || trial.OnlyBounded() != c.onlyBounded || trial.Holds() != c.holds {
			t.Errorf("%+v: got %v, %v, %v", c, trial.IsBound(), trial.OnlyBounded(), trial.Holds())
		}
	}
}

// The node mute hears the controller and cannot answer. The nodes deaf and lost hear nothing.
// The actuator A need not answer, and a node with two roles is named once.
func TestNodesThatAreCutOffAreNamed(t *testing.T) {
	s := testkit.Must(testkit.Parse(t, chain).With(scenario.AllowOutOfReach(), scenario.Set("network", `{
		symmetric: false, controller: C, sensors: [S, mute, deaf], actuators: [deaf, A, lost], links: [
		{src: C, dst: S, prr: 1}, {src: S, dst: C, prr: 1}, {src: C, dst: mute, prr: 1}, {src: deaf, dst: C, prr: 1},
		{src: C, dst: A, prr: 1}, {src: lost, dst: deaf, prr: 1}]}`)))
	if got := DisconnectedTrial(s.Network); got == nil || got.Why() != "a connection to mute, deaf, lost" {
		t.Errorf("%+v", got)
	}
	if got := DisconnectedTrial(testkit.Parse(t, chain).Network); got != nil {
		t.Errorf("%+v", got)
	}
}
