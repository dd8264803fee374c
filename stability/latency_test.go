package stability

import (
	"math"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// fastLoop has a latency of 55 ms under WCB-E, which is over half its epoch.
func fastLoop(t *testing.T, plant string) *scenario.Scenario {
	t.Helper()
	return testkit.Parse(t, `{version: 1, epoch: 100ms, epochs: 300, protocol: {event_slots: 1, recovery_pairs: 0, control_slots: 1},
		network: {generator: {kind: line, nodes: 3, spacing_m: 5}, controller: 1, sensors: [2], actuators: [3]},
		plant: {time_unit: 1s, `+plant+"}}")
}

const (
	lagging  = "a: [-1 1; 0 -3], b: [0; 3], c: [1 0], x0: [1 0], "
	unstable = "a: [0 1; 4 0], b: [0; 1], x0: [1 0], lqr: {q: [1 1], r: 1}, "
)

// With a tiny σ the loop is periodic, and package margins has its poles by another route.
func TestTheBestRateWithLatencyIsThatOfThePeriodicLoop(t *testing.T) {
	testkit.Program(t, "coinor-csdp", "csdp")
	for name, plant := range map[string]string{
		"state feedback":       unstable,
		"prediction":           unstable + "predict: true, ",
		"observer":             unstable + "c: [1 0], predict: true, ",
		"PI in the sensor":     lagging + "pid: [{reading: 1, input: 1, kp: 3, ti: 500ms}], ",
		"PI in the controller": lagging + "pid: [{reading: 1, input: 1, kp: 3, ti: 500ms}], state_at: controller, ",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := fastLoop(t, plant+"sigma: 0.0003")
			radius, _ := assess.LinearLoopOf(s, wcb.EventTriggered).Unstable()
			rate := -math.Log(radius) / 0.1
			for factor, want := range map[float64]bool{0.9: true, 1.02: false} {
				if c := testkit.Must(Certify(t.Context(), s, factor*rate, true, nil)); c.Certified != want {
					t.Errorf("at %v of %.3g: %s", factor, rate, c.Statement)
				}
			}
		})
	}
}

// This loop is stable for a gain up to 20 with no latency, and up to 18 with this one.
func TestNoCertificateForWhatTheLatencyMakesUnstable(t *testing.T) {
	s := fastLoop(t, "a: 0, b: 1, x0: 1, gain: -19, sigma: 0.001")
	if c := testkit.Must(Certify(t.Context(), s, 0.01, false, nil)); c.Certified || !c.Unstable ||
		strings.Contains(c.Statement, "Certified") {
		t.Error(c.Statement)
	}
}

func TestTriggersAreDesignedForPIWithLatency(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "coinor-csdp", "csdp")
	s := fastLoop(t, lagging+"pid: [{reading: 1, input: 1, kp: 1, ti: 1s}], input_limits: [-9 9], sigma: 0.1")
	r := testkit.Must(Design(t.Context(), s,
		DesignOptions{Decay: 0.3, WithLatency: true, MaxIAE: 0.1, Rounds: 1, Seed: 1, Progress: func(int, int) {}}))
	if !r.Found || r.Samples.Mean > 150 || !strings.Contains(r.Summary, "limits are outside the proof") {
		t.Fatal(r.Summary)
	}
	if c := testkit.Must(Certify(t.Context(), r.Scenario, 0.3, true, nil)); !c.Certified {
		t.Error(c.Statement)
	}
}
