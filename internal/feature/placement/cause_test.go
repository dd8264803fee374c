package placement

import (
	"strings"
	"testing"
)

// All three nodes hear each other well, so no relay can help. With one CTRL slot that is sent once,
// a command is lost whenever the noise is on, or the one frame fades.
func TestOnlyACauseThatTheSiteHasIsNamed(t *testing.T) {
	t.Parallel()
	const blame = "channels in protocol.hopping that have no interference"
	near := []string{"{id: C, x: 0, y: 0}", "{id: S, x: 6, y: 0}", "{id: A, x: 0, y: 9}"}
	const spot = "candidates: [{id: R, x: 4, y: 4}]"
	oneCommand := []string{"protocol.control_slots", "1", "protocol.slots.control.n", "1", "epochs", "300"}

	noisy := place(t, load(near, spot+", interference: [{nodes: [A], power_dbm: -50, mean_on: 20ms, mean_off: 100ms}]", oneCommand...),
		Options{})
	if !strings.Contains(noisy.Summary, "mostly through lost commands") || !strings.Contains(noisy.Summary, blame) {
		t.Error(noisy.Summary)
	}
	quiet := place(t, load(near, spot, append(oneCommand, "requirements.max_failure", "1e-4")...), Options{})
	if !strings.Contains(quiet.Summary, "protocol.control_slots: 3") || strings.Contains(quiet.Summary, "interference") {
		t.Error(quiet.Summary)
	}
}
