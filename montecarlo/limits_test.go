package montecarlo_test

import (
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
)

// Two runs of one epoch say next to nothing.
func TestAWideIntervalEndsAtADutyCycleOfOne(t *testing.T) {
	const epochMs = 500
	s := testkit.Bernoulli(t, "1", "epoch", "500ms", "epochs", "1", "event_rate", "null", "events.times", "[0s]",
		"protocol.slots.data.window", "50ms", "protocol.slots.data.radio_on", "50ms",
		"protocol.recovery_pairs", "0", "network.sensors", "[2, 3, 4, 5, 6, 7, 8]")
	v := testkit.Must(montecarlo.Simulate(t.Context(), s, montecarlo.Options{Runs: 2})).EventTriggered
	if v.DutyCycle.High != 1 || v.WorstNode.DutyCycle.High != 1 || v.RadioOnMs.High != epochMs {
		t.Errorf("the intervals reach %v, %v and %v ms", v.DutyCycle.High, v.WorstNode.DutyCycle.High, v.RadioOnMs.High)
	}
}
