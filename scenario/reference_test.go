package scenario

import (
	"os"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/scenario/internal/config"
)

func TestTheManualHasEveryKey(t *testing.T) {
	manual, err := os.ReadFile("../docs/keys.md")
	if err != nil {
		t.Fatal(err)
	}
	var want strings.Builder
	for _, key := range config.Keys[spec]() {
		if rest, isSlot := strings.CutPrefix(key.Path, "protocol.slots."); isSlot && strings.Contains(rest, ".") {
			if rest, isSlot = strings.CutPrefix(rest, "control."); !isSlot { // the five are alike
				continue
			}
			key.Path = "protocol.slots.SLOT." + rest
		}
		want.WriteString("| `" + key.Path + "` | " + key.Doc + " |\n")
	}
	if !strings.HasSuffix(string(manual), "|---|---|\n"+want.String()) {
		t.Errorf("docs/keys.md must end with these rows:\n%s", &want)
	}
}
