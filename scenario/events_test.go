package scenario_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

// An epoch of length T has none of a Poisson process's events with the probability exp(−T / mean interval).
func TestAMeanIntervalGivesThePoissonEventRate(t *testing.T) {
	t.Parallel()
	for epoch, want := range map[string]float64{"2s": 1 - math.Exp(-0.02), "100s": 1 - 1/math.E} {
		s := testkit.Bernoulli(t, "1", "events.mean_interval", "100s", "epoch", epoch, "epochs", "5000")
		m := testkit.Must(model.Solve(t.Context(), s, model.Options{}))
		testkit.Near(t, "the formulas' event rate", m.EventRate, want, 1e-12)
		r := testkit.Must(montecarlo.Simulate(t.Context(), s, montecarlo.Options{Runs: 8, Seed: 1}))
		if spread := math.Sqrt(want * (1 - want) / 40000); math.Abs(r.EventRate.Mean-want) > 3*spread {
			t.Errorf("at %s the simulation has events in %v of epochs, want %v", epoch, r.EventRate.Mean, want)
		}
	}
}

func TestTheLastWayToStateEventsWins(t *testing.T) {
	byTime := testkit.Bernoulli(t, "1", "events.mean_interval", "1min")
	if byShare := testkit.Must(byTime.With(scenario.Set("event_rate", "0.1"))); byShare.Events.Rate != 0.1 ||
		byShare.Events.MeanInterval != 0 {
		t.Errorf("%+v", byShare.Events)
	}
	replayed := testkit.Must(byTime.With(scenario.Set("events.times", "[90s]")))
	// Epoch 2 starts at 120 s.
	if replayed.Events.MeanInterval != 0 || fmt.Sprint(replayed.Events.Replay) != "[2]" {
		t.Errorf("%+v", replayed.Events)
	}
	if again := testkit.Must(replayed.With(scenario.Set("events.mean_interval", "1h"))); again.Events.Replay != nil {
		t.Errorf("%+v", again.Events)
	}
}

func TestInvalidEventKeysAreRefused(t *testing.T) {
	for events, want := range map[string]string{
		"event_rate: 0.1, events: {mean_interval: 9s}": "cannot be used together with event_rate",
		"events: {mean_interval: 9s, times: [1s]}":     "cannot be used together with events.mean_interval",
		"events: {mean_interval: 0s}":                  "events.mean_interval",
		"events: {mean_interval: 9}":                   "events.mean_interval",
		"events: {mean_interval: 1s, burst_length: 2}": "allow an event_rate of at most 0.6667",
		"events: {mean_interval: 1min, senders: 2}":    "is more than the number of sensors, which is 1",
		"events: {burst_length: 2}":                    "needs events.mean_interval or event_rate",
	} {
		_, err := scenario.Parse("s.yaml", []byte("{version: 1, epoch: 10s, "+events+", network: {generator: "+
			"{kind: line, nodes: 3, spacing_m: 5}, controller: 1, sensors: [2], actuators: [3]}}"))
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %v, want %q", events, err, want)
		}
	}
}
