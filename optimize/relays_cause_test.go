package optimize

import (
	"strings"
	"testing"
)

// No relay can help on either site. With one CTRL slot that is sent once, the first loses a command
// whenever the noise is on, and the second whenever its long link fails.
func TestOnlyACauseThatTheSiteHasIsNamed(t *testing.T) {
	t.Parallel()
	const blame = "channels that have no interference"
	near := []string{"{id: C, x: 0, y: 0}", "{id: S, x: 6, y: 0}", "{id: A, x: 0, y: 9}"}
	const spot = "candidates: [{id: R, x: 4, y: 4}]"
	oneCommand := []string{"protocol.control_slots", "1", "protocol.slots.control.n", "1", "epochs", "300"}

	const noise = ", interference: [{nodes: [A], power_dbm: -50, mean_on: 20ms, mean_off: 100ms}]"
	noisy := place(t, load(near, spot+noise, oneCommand...), PlacementOptions{})
	if !strings.Contains(noisy.Summary, "mostly through lost commands") || !strings.Contains(noisy.Summary, blame) {
		t.Error(noisy.Summary)
	}
	far := []string{near[0], near[1], "{id: A, x: 0, y: 36}"}
	quiet := place(t, load(far, "candidates: [{id: R, x: 0, y: -90}]", oneCommand...), PlacementOptions{})
	if !strings.Contains(quiet.Summary, "10 dB stronger") || strings.Contains(quiet.Summary, "interference") {
		t.Error(quiet.Summary)
	}
}

func TestASiteThatNeedsNoRelayHasOneFigure(t *testing.T) {
	t.Parallel()
	near := []string{"{id: C, x: 0, y: 0}", "{id: S, x: 6, y: 0}", "{id: A, x: 0, y: 9}"}
	r := place(t, load(near, "candidates: [{id: R, x: 4, y: 4}]", "epochs", "300"), PlacementOptions{})
	if !strings.HasPrefix(r.Summary, "Add no relay") || strings.Contains(r.Summary, "Without new relays") {
		t.Error(r.Summary)
	}
	if r.SimulatedBefore == nil || r.SimulatedBefore.Failure != r.Simulated.Failure {
		t.Errorf("before is %+v, and after %+v", r.SimulatedBefore, r.Simulated)
	}
}
