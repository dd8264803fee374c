// Package testkit holds what the tests of several packages need.
package testkit

import (
	"bytes"
	"errors"
	"flag"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/wcbplan/wcbplan/scenario"
)

// Unavailable skips a test, or fails it under CI=true.
func Unavailable(tb testing.TB, format string, args ...any) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf(format, args...)
	}
	tb.Skipf(format, args...)
}

// Program returns the path of the first of some names that is installed.
func Program(tb testing.TB, debianPackage string, names ...string) string {
	tb.Helper()
	for _, name := range names {
		for _, candidate := range []string{name, "/usr/sbin/" + name} {
			if path, err := exec.LookPath(candidate); err == nil {
				return path
			}
		}
	}
	Unavailable(tb, "%s is not installed (Debian package %s)", names[0], debianPackage)
	return ""
}

// Root returns a path inside the repository.
func Root(parts ...string) string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(append([]string{filepath.Dir(file), "..", ".."}, parts...)...)
}

// ThirdParty returns the path of a measurement that others published, and skips the
// test if it is absent. Such files are kept beside the repository, not in it.
func ThirdParty(tb testing.TB, name string) string {
	tb.Helper()
	path := Root("..", "shared", "data", name)
	if _, err := os.Stat(path); err != nil {
		tb.Skipf("needs the third-party file %s", path)
	}
	return path
}

// Settings takes keys and values by turns.
func Settings(keysAndValues ...string) (settings []scenario.Setting) {
	for i := 0; i < len(keysAndValues); i += 2 {
		settings = append(settings, scenario.Set(keysAndValues[i], keysAndValues[i+1]))
	}
	return settings
}

// Load returns a preset or file with some keys set.
func Load(tb testing.TB, name string, keysAndValues ...string) *scenario.Scenario {
	tb.Helper()
	s, err := scenario.Load(name, Settings(keysAndValues...)...)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

// Parse is like [Load] for YAML.
func Parse(tb testing.TB, yaml string, keysAndValues ...string) *scenario.Scenario {
	tb.Helper()
	s, err := scenario.Parse("test.yaml", []byte(yaml), Settings(keysAndValues...)...)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

// Bernoulli is a small network on which every slot type has the same delivery.
func Bernoulli(tb testing.TB, pdr string, keysAndValues ...string) *scenario.Scenario {
	tb.Helper()
	slot := func(window, radioOn string) string {
		return "{pdr: " + pdr + ", window: " + window + ", radio_on: " + radioOn + "}"
	}
	return Parse(tb,
		`{version: 1, epoch: 60s, event_rate: 0.3, network: {nodes: 9, controller: 1, sensors: [2, 3, 4, 5], actuators: [5, 6, 7]}, protocol: {slots: {`+
			"sync: "+slot("7ms", "5.4ms")+", event: "+slot("4ms", "3ms")+", data: "+slot("6ms", "3.9ms")+", ack: "+
			slot("8ms", "5.8ms")+", control: "+slot("8ms", "5ms")+"}}}", keysAndValues...)
}

// Must panics on an error, which fails the test.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Near fails the test unless a value is within a share of another.
func Near(tb testing.TB, what string, got, want, share float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		tb.Errorf("%s: got %.6g, want %.6g within %g %%", what, got, want, 100*share)
	}
}

// Warns reports whether one of some warnings holds a text.
func Warns(warnings []string, text string) bool {
	return slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, text) })
}

// Write saves a file in a folder, and returns its path.
func Write(tb testing.TB, dir, name, content string) string {
	tb.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

// Updating reports whether WCBPLAN_UPDATE asks to rewrite the golden files.
func Updating() bool { return os.Getenv("WCBPLAN_UPDATE") != "" }

// Golden compares content with a file.
func Golden(tb testing.TB, path string, content []byte) {
	tb.Helper()
	if Updating() {
		Write(tb, filepath.Dir(path), filepath.Base(path), string(content))
	}
	if stored, err := os.ReadFile(path); err != nil || !bytes.Equal(stored, content) {
		tb.Errorf("%s is out of date; run the test with WCBPLAN_UPDATE=1, and read the difference", path)
	}
}

// Property checks a property on the same cases every time, unless -rapid.seed names others.
func Property(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := errors.Join(seed.Set("1"), flag.Set("rapid.nofailfile", "true")); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}

// Read returns a file's content.
func Read(tb testing.TB, path string) string {
	tb.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return string(content)
}
