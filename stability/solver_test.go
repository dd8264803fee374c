//go:build unix

package stability

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/stability/internal/sdp"
)

// A script stands in for CSDP, and only gives up.
func TestASolverThatGivesUpIsBlamedAndNotTheDesign(t *testing.T) {
	s := fastLoop(t, unstable+"sigma: 0.01")
	folder := t.TempDir()
	t.Setenv("PATH", folder)
	for status := 4; status <= 10; status++ {
		script := testkit.Write(t, folder, "csdp", fmt.Sprintf("#!/bin/sh\nexit %d\n", status))
		if err := os.Chmod(script, 0o700); err != nil {
			t.Fatal(err)
		}
		failure := fmt.Sprintf("the solver CSDP failed with status %d: ", status)
		for _, decay := range []float64{0, 0.1} {
			c := testkit.Must(Certify(t.Context(), s, CertifyOptions{Decay: decay}))
			if c.Certified || !strings.HasPrefix(c.SolverFailure, failure) || !strings.Contains(c.Statement, failure) ||
				strings.Contains(c.Statement, "triggers") {
				t.Error(c.Statement)
			}
		}
		r, err := Design(t.Context(), s, DesignOptions{Decay: 0.1, Rounds: 1, Seed: 1})
		if err != nil || r.Found || !strings.Contains(r.Summary, failure) {
			t.Errorf("%+v, %v", r, err)
		}
	}
}

func TestAWrongSolverProvesNothing(t *testing.T) {
	shell, dir, s := testkit.Program(t, "dash", "sh"), t.TempDir(), heemels(t, "0.1")
	t.Setenv("PATH", dir)
	if _, err := Certify(t.Context(), s, CertifyOptions{Decay: 0.01}); !errors.Is(err, sdp.ErrNoSolver) {
		t.Errorf("without a solver: %v", err)
	}
	for _, value := range []string{"1", "0", "-1", "nan", "1e308"} {
		script := "#!" + shell + "\nread n < problem\nwhile [ $n -gt 0 ]; do printf '%s ' " + value +
			"; n=$((n-1)); done > solution\necho 'Success: SDP solved'\n"
		if err := os.Chmod(testkit.Write(t, dir, "csdp", script), 0o700); err != nil {
			t.Fatal(err)
		}
		if c, err := Certify(t.Context(), s, CertifyOptions{Decay: 0.01}); err != nil || c.Certified {
			t.Errorf("with all unknowns %s: %+v, %v", value, c, err)
		}
	}
}
