package config_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/internal/textfile"
)

func TestFlagsGetTOMLValuesInPlainForm(t *testing.T) {
	for value, want := range map[string]string{
		"0x10": "16", "0o17": "15", "0b11": "3", "1_000": "1000", "+5": "5", "-0": "0",
		"2.0": "2", "1e3": "1000", "1e6": "1e+06", "1.10": "1.1", "1_0.5": "10.5", "-inf": "-.inf", "nan": ".nan",
		"true": "true", `"0x10"`: "0x10", `"null"`: "null", `""`: "",
		"2024-05-01": "2024-05-01", "07:30:00": "07:30:00", "2024-05-01 07:30:00": "2024-05-01T07:30:00",
		"2024-05-01 07:30:00+02:00": "2024-05-01T07:30:00+02:00",
	} {
		tree, err := config.ParseFlags("f.TOML", []byte("a = "+value))
		if err != nil {
			t.Fatalf("%s: %v", value, err)
		}
		if text, _, ok := tree.Text("a"); text != want || !ok {
			t.Errorf("%s gives %q, want %q", value, text, want)
		}
	}
	for _, value := range []string{"010", "1__0", "9223372036854775808", "1.", "2024-13-01"} {
		_, err := config.ParseFlags("f.toml", []byte("\na = ["+value+"]\nb = 1"))
		if !strings.HasPrefix(fmt.Sprint(err), "f.toml:2: invalid TOML") {
			t.Errorf("%s gives %v", value, err)
		}
	}
}

func FuzzParseFlags(f *testing.F) {
	f.Add([]byte("%YAML 1.2\n---\na: &a [1, {b: 2}]\nc: {<<: {d: *a}}"))
	f.Add([]byte(`{"a": ["\/", "\ud83d\ude00", 1.10, null]}`))
	f.Add([]byte("a.b = [0x10, 1e3, 2024-05-01T07:30:00Z]\n[[c]]\nd = {e = 07:30:00}"))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, name := range []string{"f.yaml", "f.toml"} {
			tree, err := config.ParseFlags(name, data)
			if _, namesTheFile := errors.AsType[*textfile.Error](err); namesTheFile == (tree != nil) {
				t.Errorf("%s gives %v and %v", name, tree, err)
			}
		}
	})
}
