// Package sdp solves linear matrix inequalities with the program CSDP.
//
// It makes no claim for what comes back: the caller must check the solution.
package sdp

import (
	"bufio"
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

// Problem is: minimise Cost·y such that every block of Constraints(y) is positive
// semidefinite.
type Problem struct {
	Cost []float64
	// Constraints must be affine in y, and return symmetric blocks.
	Constraints func(y []float64) []*mat.Dense
}

// ErrNoSolver says how to install CSDP.
var ErrNoSolver = errors.New(`this needs the solver CSDP, and no program "csdp" is on the PATH; ` +
	`install it with "apt install coinor-csdp" on Debian or Ubuntu, or build it from https://github.com/coin-or/Csdp`)

// Find returns the path of CSDP, or [ErrNoSolver].
func Find() (string, error) {
	path, err := exec.LookPath("csdp")
	if err != nil {
		return "", ErrNoSolver
	}
	return path, nil
}

// GaveUpError says that CSDP stopped before it had solved a problem, or shown it to be infeasible.
type GaveUpError struct{ Status int }

// whyItGivesUp has the exit statuses with which it does so, from the CSDP user's guide.
var whyItGivesUp = map[int]string{
	4:  "it reached its limit of iterations",
	5:  "it got stuck at the edge of primal feasibility",
	6:  "it got stuck at the edge of dual feasibility",
	7:  "it made no more progress",
	8:  "a matrix became singular",
	9:  "it met a value that is infinite or not a number",
	10: "a signal stopped it, as a limit on processor time does",
}

func (e *GaveUpError) Error() string {
	return fmt.Sprintf("the solver CSDP failed with status %d: %s", e.Status, whyItGivesUp[e.Status])
}

// Solve returns the solver's last y, also if it found the problem infeasible. With a [*GaveUpError]
// it returns a y too, which may yet pass the caller's check, and is all 0 if the solver left none.
func Solve(ctx context.Context, p Problem) ([]float64, error) {
	program, err := Find()
	if err != nil {
		return nil, err
	}
	// A folder of its own also keeps CSDP from reading a stray param.csdp.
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
	if status := command.ProcessState.ExitCode(); whyItGivesUp[status] != "" {
		if err != nil {
			y = make([]float64, len(p.Cost))
		}
		return y, &GaveUpError{status}
	}
	if err != nil {
		ending := bytes.TrimSpace(output[max(len(output)-200, 0):])
		return nil, fmt.Errorf("the solver CSDP failed, and gave no solution (%w); it ended with: %s",
			errors.Join(runErr, err), ending)
	}
	return y, nil
}

// sdpa writes Σ y_i·F_i − F_0 ⪰ 0 in the sparse SDPA format, by probing the
// constraints at 0 and at each unit vector.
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

func readSolution(path string, variables int) ([]float64, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	first, _ := bufio.NewReader(bytes.NewReader(content)).ReadString('\n')
	fields := strings.Fields(first)
	if len(fields) != variables {
		return nil, fmt.Errorf("%d values for %d variables", len(fields), variables)
	}
	y := make([]float64, variables)
	for i, field := range fields {
		if v, err := strconv.ParseFloat(field, 64); err == nil && !math.IsNaN(v) && !math.IsInf(v, 0) {
			y[i] = v // anything else stays 0, and fails the caller's check
		}
	}
	return y, nil
}
