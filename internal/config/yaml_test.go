package config_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/config"
)

func TestYAML12AndAllOfJSONAreRead(t *testing.T) {
	for document, want := range map[string]string{
		"%YAML 1.2\n---\na: 010":                          "3: 010",
		"%YAML 1.1\n---\na: 010":                          "3: 010",
		"# A site.\n\n%YAML  1.2 # too\n---\nb: 1\na: no": "6: no",
		"a: 'x\n%YAML 1.2'":                               "1: x %YAML 1.2",
		"{\n\"a\": \"x\\/y\"}":                            "2: x/y",
		"{\n\"a\": \"\\ud83d\\ude00\"}":                   "2: 😀",
	} {
		for _, name := range []string{"s.yaml", "s"} {
			tree, err := config.Parse(name, []byte(document))
			if err != nil {
				t.Fatalf("%q: %v", document, err)
			}
			if text, line, _ := tree.Text("a"); fmt.Sprint(line, ": ", text) != want {
				t.Errorf("%q gives %q on line %d, want %s", document, text, line, want)
			}
		}
	}
	_, err := config.Parse("s.yaml", []byte("%YAML 1.2\n---\na:\n\tb: 1"))
	if !strings.HasPrefix(fmt.Sprint(err), "s.yaml:4: invalid YAML") {
		t.Errorf("got %v", err)
	}
}
