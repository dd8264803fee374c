package stability

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/stability/internal/sdp"
)

// solver runs CSDP, and records whether it gave up. The point at which it gave up is still returned and
// verified like any solution, because near the best rate such a point often proves the theorem.
type solver struct {
	// gaveUp is nil unless CSDP gave up on the last problem.
	gaveUp *sdp.GaveUpError
}

func (s *solver) solve(ctx context.Context, p sdp.Problem) ([]float64, error) {
	y, err := sdp.Solve(ctx, p)
	var gaveUp bool
	if s.gaveUp, gaveUp = errors.AsType[*sdp.GaveUpError](err); gaveUp {
		return y, nil
	}
	return y, err
}

// variables is the part of the solver's vector that has not been read yet.
type variables []float64

func (v *variables) take(n int) []float64 {
	taken := (*v)[:n]
	*v = (*v)[n:]
	return taken
}

// triangle returns the number of independent entries of a symmetric n×n matrix.
func triangle(n int) int { return n * (n + 1) / 2 }

// takeSymmetric reads a symmetric matrix, as its lower triangle row by row.
func (v *variables) takeSymmetric(size int) *mat.Dense {
	m := mat.NewDense(size, size, nil)
	for row := range size {
		for column, value := range v.take(row + 1) {
			m.Set(row, column, value)
			m.Set(column, row, value)
		}
	}
	return m
}

// subtractMargin subtracts margin·I from each matrix in place, and returns the matrices.
func subtractMargin(sides []*mat.Dense, margin float64) []*mat.Dense {
	for _, side := range sides {
		for i := range side.RawMatrix().Rows {
			side.Set(i, i, side.At(i, i)-margin)
		}
	}
	return sides
}
