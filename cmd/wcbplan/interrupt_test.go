//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

// eventually waits for something that must happen, however slow the machine.
func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for start := time.Now(); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Since(start) > 2*time.Minute {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

func TestASweepGoesOnAfterEveryInterruption(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	dir := t.TempDir()
	out := filepath.Join(dir, "out.csv")
	args := []string{"sweep", "hall", "--vary=event_rate=0.01:0.6:0.01", "--simulate", "--runs=2", "--workers=1"}
	keptPoints := func() int {
		for _, path := range testkit.Must(filepath.Glob(out + ".*.partial")) {
			return strings.Count(testkit.Read(t, path), "\n") - 1
		}
		return 0
	}
	stopped := func(command *exec.Cmd, signal os.Signal, status int, says string) {
		t.Helper()
		var stderr strings.Builder
		command.Stderr = &stderr
		before := keptPoints()
		if err := command.Start(); err != nil {
			t.Fatal(err)
		}
		if signal != nil {
			eventually(t, "a finished point", func() bool { return keptPoints() > before })
			_ = command.Process.Signal(signal) // the status shows whether it arrived
		}
		_ = command.Wait()
		if _, err := os.Stat(out); err == nil || command.ProcessState.ExitCode() != status ||
			!strings.Contains(stderr.String(), says) || keptPoints() <= before {
			t.Fatalf("%v, with %d points kept after %d:\n%s", command.ProcessState, keptPoints(), before, &stderr)
		}
	}
	toFile := append(slices.Clone(args), "-o", out)
	// A limit on the size of files stands in for a full disk.
	stopped(exec.CommandContext(t.Context(), "sh",
		append([]string{"-c", `trap '' XFSZ; ulimit -f 40; exec wcbplan "$@"`, "sh"}, toFile...)...), nil,
		statusBadInput, "free some disk space")
	stopped(exec.CommandContext(t.Context(), "wcbplan", toFile...), os.Interrupt, statusInterrupted,
		"the finished points are kept")
	stopped(exec.CommandContext(t.Context(), "wcbplan", toFile...), syscall.SIGKILL, -1, "going on from")

	wcbplan(t, toFile...)
	whole := filepath.Join(t.TempDir(), "whole.csv")
	wcbplan(t, append(args, "-o", whole)...)
	if files := testkit.Must(os.ReadDir(dir)); testkit.Read(t, out) != testkit.Read(t, whole) || len(files) != 1 {
		t.Errorf("the bytes differ from one run's, or %v are left", files)
	}
}

func TestTwoSweepsToOneOutput(t *testing.T) {
	t.Parallel()
	for _, killFirst := range []bool{false, true} {
		dir := t.TempDir()
		out, log := filepath.Join(dir, "out.csv"), filepath.Join(t.TempDir(), "log")
		args := []string{
			"sweep", "hall", "--vary=event_rate=0.1:1:0.1", "--simulate", "--runs=2", "--workers=1", "-o", out,
		}
		first := exec.CommandContext(t.Context(), "wcbplan", args...)
		second := exec.CommandContext(t.Context(), "wcbplan", args...)
		testkit.Must(0, first.Start())
		eventually(t, "a checkpoint", func() bool { return testkit.Must(filepath.Glob(out+".*.partial")) != nil })
		testkit.Must(0, first.Process.Signal(syscall.SIGSTOP))

		var stderr strings.Builder
		status := run(t.Context(), []string{"sweep", "hall", "--vary=epoch=9s", "-o", out}, &stderr, &stderr)
		if status != statusBadInput || !strings.Contains(stderr.String(), "a different sweep is writing") {
			t.Errorf("a different sweep gives status %d: %s", status, &stderr)
		}

		logFile := testkit.Must(os.Create(log))
		second.Stderr = logFile
		testkit.Must(0, errors.Join(second.Start(), logFile.Close()))
		eventually(t, "the second run to wait",
			func() bool { return strings.Contains(testkit.Read(t, log), "waiting") })
		signal, says := syscall.SIGCONT, "the other run wrote"
		if killFirst {
			signal, says = syscall.SIGKILL, "going on from"
		}
		testkit.Must(0, first.Process.Signal(signal))
		firstErr, secondErr := first.Wait(), second.Wait()
		if (firstErr != nil) != killFirst || secondErr != nil || !strings.Contains(testkit.Read(t, log), says) {
			t.Fatalf("the runs give %v and %v:\n%s", firstErr, secondErr, testkit.Read(t, log))
		}
		if files := testkit.Must(os.ReadDir(dir)); strings.Count(testkit.Read(t, out), "\n") != 11 || len(files) != 1 {
			t.Errorf("rows are missing, or %v are left", files)
		}
	}
}
