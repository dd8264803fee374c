//go:build unix

package stability

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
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
			c := testkit.Must(Certify(t.Context(), s, decay, false, noProgress))
			if c.Certified || !strings.HasPrefix(c.SolverFailure, failure) || !strings.Contains(c.Statement, failure) ||
				strings.Contains(c.Statement, "triggers") {
				t.Error(c.Statement)
			}
		}
		r, err := Design(t.Context(), s, DesignOptions{Decay: 0.1, Rounds: 1, Seed: 1, Progress: noProgress})
		if err != nil || r.Found || !strings.Contains(r.Summary, failure) {
			t.Errorf("%+v, %v", r, err)
		}
	}
}
