package assess

import (
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestWhatATrialSaysOfItsFigures(t *testing.T) {
	s := testkit.Bernoulli(t, "1", "requirements", "{max_failure: 0.02, min_lifetime: 100d, max_latency: 100ms}")
	type answers struct{ met, missesNothing, keeps, mayKeep, near, farOff bool }
	for name, c := range map[string]struct {
		failure, seen, lifeDays, latencyMs float64
		want                               answers
	}{
		"well within":            {1e-3, 1e-3, 200, 50, answers{met: true, missesNothing: true, keeps: true, mayKeep: true}},
		"met with little room":   {0.012, 0.012, 200, 50, answers{true, true, true, true, true, false}},
		"just within":            {0.018, 0.018, 200, 50, answers{false, true, true, true, true, false}},
		"just beyond":            {0.022, 0.022, 200, 50, answers{missesNothing: true, near: true}},
		"a bound beyond":         {0.5, 0, 200, 50, answers{missesNothing: true, mayKeep: true, near: true}},
		"narrowly missed":        {0.035, 0.035, 200, 50, answers{near: true}},
		"missed":                 {0.08, 0.08, 200, 50, answers{}},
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
			trial.IsMet(), trial.MissesNothing(), trial.KeepsLimits(), trial.MayKeepLimits(), trial.NearALimit(),
			trial.FarOff(),
		}
		if got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestTheMainLossIsTheLargest(t *testing.T) {
	for want, f := range map[string]model.Failure{
		"readings lost in spite of recovery": {Collection: 0.3, Actuation: 0.1, EndToEndPeriodic: 0.4, EndToEnd: 0.6},
		"lost commands":                      {Collection: 0.2, Actuation: 0.3, EndToEndPeriodic: 0.5, EndToEnd: 0.6},
		"nodes that sleep through the event": {Collection: 0.2, Actuation: 0.1, EndToEndPeriodic: 0.3, EndToEnd: 0.6},
	} {
		if got := MainLoss(f, wcb.EventTriggered); got != want {
			t.Errorf("%+v gives %q", f, got)
		}
	}
}

// The link C–S is the weakest of all, but the path through R does without it.
func TestTheWeakestHopIsOneThatTheLoopNeeds(t *testing.T) {
	n := testkit.Parse(t, `{version: 1, epoch: 10s, network: {controller: C, sensors: [S], actuators: [R], links: [
		{src: C, dst: S, prr: 0.2}, {src: S, dst: C, prr: 0.2}, {src: C, dst: R, prr: 0.9}, {src: R, dst: C, prr: 0.9},
		{src: R, dst: S, prr: 0.8}, {src: S, dst: R, prr: 0.6}]}}`).Network
	if hop, found := WeakestHop(n); !found || n.IDs[hop.From]+n.IDs[hop.To] != "SR" {
		t.Errorf("%+v, %v", hop, found)
	}
	if hop, found := WeakestHop(testkit.Bernoulli(t, "1").Network); found {
		t.Errorf("a network with no links has %+v", hop)
	}
}
