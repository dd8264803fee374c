package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

// TestMain also puts the program on the PATH, as wcbplan.
func TestMain(m *testing.M) { testscript.Main(withoutSettings{m}, map[string]func(){"wcbplan": main}) }

// withoutSettings keeps the developer's own variables and configuration file from the tests.
type withoutSettings struct{ m *testing.M }

func (w withoutSettings) Run() int {
	ofTheTests := []string{"WCBPLAN_UPDATE", "WCBPLAN_SCREENSHOTS", "WCBPLAN_RELEASE_SOURCE"}
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		if strings.HasPrefix(name, "WCBPLAN_") && !slices.Contains(ofTheTests, name) {
			testkit.Must(0, os.Unsetenv(name))
		}
	}
	testkit.Must(0, os.Setenv("WCBPLAN_CONFIG", os.DevNull))
	return w.m.Run()
}

func TestScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata/scripts", UpdateScripts: testkit.Updating(),
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", testkit.Root("examples"))
			env.Setenv("XDG_CACHE_HOME", filepath.Join(env.WorkDir, "cache"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// "status N program args…" expects that exit status.
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				got := 0
				if exit, ok := errors.AsType[*exec.ExitError](ts.Exec(args[1], args[2:]...)); ok {
					got = exit.ExitCode()
				}
				if strconv.Itoa(got) != args[0] {
					ts.Fatalf("exit status %d, want %s", got, args[0])
				}
			},
		},
	})
}

// wcbplan runs the program in this process, and expects it to succeed.
func wcbplan(t *testing.T, args ...string) []byte {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if status := run(t.Context(), args, &stdout, &stderr); status != 0 {
		t.Fatalf("wcbplan %q: status %d\n%s%s", args, status, &stdout, &stderr)
	}
	return stdout.Bytes()
}

func asJSON[T any](t *testing.T, args ...string) (result T) {
	t.Helper()
	if err := json.Unmarshal(wcbplan(t, append(args, "--format=json")...), &result); err != nil {
		t.Fatal(err)
	}
	return result
}

func example(name string) string { return testkit.Root("examples", name, "scenario.yaml") }

// shellIn runs a command line in a folder, and expects it to succeed.
func shellIn(t *testing.T, dir, line string) []byte {
	t.Helper()
	command := exec.CommandContext(t.Context(), testkit.Program(t, "dash", "sh"), "-ec", line)
	command.Dir = dir
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", line, err, out)
	}
	return out
}
