package scenario

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/config"
)

func TestTheManualHasEveryKey(t *testing.T) {
	manual, err := os.ReadFile("../docs/keys.md")
	if err != nil {
		t.Fatal(err)
	}
	affects := map[string]string{}
	for _, key := range declaredKeys() {
		affects[key.Path] = strings.ReplaceAll(key.Tag.Get("affects"), " ", ", ")
	}
	var want strings.Builder
	for _, key := range config.Keys[spec]() {
		path := key.Path
		if rest, isSlot := strings.CutPrefix(path, "protocol.slots."); isSlot && strings.Contains(rest, ".") {
			if !strings.HasPrefix(rest, "control.") { // the five are alike
				continue
			}
			path = strings.Replace(path, "control", "SLOT", 1)
		}
		want.WriteString("| `" + path + "` | " + key.Doc + " | " + affects[key.Path] + " |\n")
	}
	const rule = "|---|---|---|\n"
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
