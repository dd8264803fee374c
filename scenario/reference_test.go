package scenario_test

import (
	"errors"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/scenario/internal/keys"
)

// keyRows returns the rows of docs/keys.md for the keys inside a type.
func keyRows(t reflect.Type, prefix string) (rows string) {
	if t.Kind() == reflect.Slice {
		return keyRows(t.Elem(), prefix+"N.")
	} else if t.Kind() != reflect.Struct {
		return ""
	}
	for field := range t.Fields() {
		key := strings.TrimSuffix(field.Tag.Get("key"), ",required")
		if key == "" { // the content of a layered.Value or a layered.FileOr
			rows += keyRows(field.Type, prefix)
			continue
		}
		affects := strings.ReplaceAll(field.Tag.Get("affects"), " ", ", ")
		rows += "| `" + prefix + key + "` | " + field.Tag.Get("doc") + " | " + affects + " |\n"
		if prefix != "protocol.slots." {
			rows += keyRows(field.Type, prefix+key+".")
		} else if key == "control" { // the five slot types have the same keys, which follow the last
			rows += keyRows(field.Type, prefix+"SLOT.")
		}
	}
	return rows
}

func TestTheManualHasEveryKey(t *testing.T) {
	manual, err := os.ReadFile("../docs/keys.md")
	if err != nil {
		t.Fatal(err)
	}
	const rule = "|---|---|---|\n"
	page := string(manual)
	page = page[:strings.LastIndex(page, rule)] + rule + keyRows(reflect.TypeFor[keys.Scenario](), "")
	if os.Getenv("WCBPLAN_UPDATE") != "" {
		err = os.WriteFile("../docs/keys.md", []byte(page), 0o600)
	} else if page != string(manual) {
		err = errors.New("docs/keys.md is out of date; run the test with WCBPLAN_UPDATE=1")
	}
	if err != nil {
		t.Error(err)
	}
}
