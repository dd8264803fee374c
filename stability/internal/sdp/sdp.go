// Package sdp solves semidefinite programs by running the external program CSDP.
//
// Describe the linear matrix inequalities as a [Problem], and call [Solve]. The result may be
// inaccurate or infeasible, so the caller must verify it.
package sdp

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// Problem is a semidefinite program: minimise Cost·y such that every matrix in Constraints(y) is
// positive semidefinite.
type Problem struct {
	Cost []float64
	// Constraints must be affine in y, and return symmetric blocks.
	Constraints func(y []float64) []*mat.Dense
}

// ErrNoSolver reports that CSDP is not installed, and says how to install it.
var ErrNoSolver = errors.New(`this needs the solver CSDP, and no program "csdp" is on the PATH; ` +
	`install it with "apt install coinor-csdp" on Debian or Ubuntu, or build it from https://github.com/coin-or/Csdp`)

// GaveUpError reports that CSDP stopped before it had either solved a problem or shown it to be
// infeasible. Status is its exit status.
type GaveUpError struct{ Status int }

// failureReasons explains the exit statuses with which CSDP gives up. They are from the CSDP user's
// guide.
var failureReasons = map[int]string{
	4:  "it reached its limit of iterations",
	5:  "it got stuck at the edge of primal feasibility",
	6:  "it got stuck at the edge of dual feasibility",
	7:  "it made no more progress",
	8:  "a matrix became singular",
	9:  "it met a value that is infinite or not a number",
	10: "a signal stopped it, as a limit on processor time does",
}

func (e *GaveUpError) Error() string {
	return fmt.Sprintf("the solver CSDP failed with status %d: %s", e.Status, failureReasons[e.Status])
}

// Solve returns the last y that CSDP reached, even if it found the problem infeasible. It also returns
// a y together with a [*GaveUpError]. That y may still pass the caller's check, and is all 0 if CSDP
// wrote none.
func Solve(ctx context.Context, p Problem) ([]float64, error) {
	program, err := exec.LookPath("csdp")
	if err != nil {
		return nil, ErrNoSolver
	}
	// CSDP reads its settings from any param.csdp in its working folder, so it runs in an empty one.
	dir, err := os.MkdirTemp("", "wcbplan-sdp-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // only scratch files
	if err := os.WriteFile(filepath.Join(dir, "problem"), p.sdpa(), 0o600); err != nil {
		return nil, err
	}
	command := exec.CommandContext(ctx, program, "problem", "solution")
	command.Dir = dir
	output, runErr := command.CombinedOutput()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	y, err := readSolution(filepath.Join(dir, "solution"), len(p.Cost))
	if status := command.ProcessState.ExitCode(); failureReasons[status] != "" {
		if err != nil {
			y = make([]float64, len(p.Cost))
		}
		return y, &GaveUpError{status}
	}
	if err != nil {
		ending := bytes.TrimSpace(output[max(len(output)-200, 0):])
		return nil, fmt.Errorf("the solver CSDP failed, and gave no solution (%w); its output ended with: %s",
			errors.Join(runErr, err), ending)
	}
	return y, nil
}

// sdpa writes the problem in the sparse SDPA format, in which the constraint is Σ y_i·F_i − F_0 ⪰ 0. It
// finds the matrices F by evaluating the constraints at 0 and at each unit vector.
func (p Problem) sdpa() []byte {
	y := make([]float64, len(p.Cost))
	constant := p.Constraints(y)
	out := fmt.Appendf(nil, "%d\n%d\n", len(y), len(constant))
	for _, block := range constant {
		out = fmt.Appendf(out, "%d ", block.RawMatrix().Rows)
	}
	out = fmt.Appendf(out, "\n%s\n", strings.Trim(fmt.Sprint(p.Cost), "[]"))
	entries := func(variable int, value func(block, row, column int) float64) {
		for b, block := range constant {
			for row := range block.RawMatrix().Rows {
				for column := row; column < block.RawMatrix().Rows; column++ {
					if v := value(b, row, column); v != 0 {
						out = fmt.Appendf(out, "%d %d %d %d %v\n", variable, b+1, row+1, column+1, v)
					}
				}
			}
		}
	}
	entries(0, func(b, row, column int) float64 { return -constant[b].At(row, column) })
	for i := range y {
		y[i] = 1
		probed := p.Constraints(y)
		entries(i+1, func(b, row, column int) float64 {
			return probed[b].At(row, column) - constant[b].At(row, column)
		})
		y[i] = 0
	}
	return out
}

// readSolution reads y from the first line of CSDP's solution file.
func readSolution(path string, variables int) ([]float64, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	first, _, _ := strings.Cut(string(content), "\n")
	fields := strings.Fields(first)
	if len(fields) != variables {
		return nil, fmt.Errorf("the solution file has %d values for %d variables", len(fields), variables)
	}
	y := make([]float64, variables)
	for i, field := range fields {
		if v, err := strconv.ParseFloat(field, 64); err == nil && !math.IsNaN(v) && !math.IsInf(v, 0) {
			y[i] = v // any other value stays 0, and the caller checks the result anyway
		}
	}
	return y, nil
}
