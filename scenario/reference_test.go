package scenario

import (
	"errors"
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
	const rule = "|---|---|\n"
	page := string(manual)
	page = page[:strings.LastIndex(page, rule)] + rule + want.String()
	if os.Getenv("WCBPLAN_UPDATE") != "" {
		err = os.WriteFile("../docs/keys.md", []byte(page), 0o600)
	} else if page != string(manual) {
		err = errors.New("docs/keys.md is out of date; run the test with WCBPLAN_UPDATE=1")
	}
	if err != nil {
		t.Error(err)
	}
}
