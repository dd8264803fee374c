package etc

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

// columns returns the number of columns, which is 0 for a nil matrix.
func columns(m *mat.Dense) int {
	if m == nil {
		return 0
	}
	_, c := m.Dims()
	return c
}

func identity(n int) *mat.Dense {
	m := zeros(n, n)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

// place copies block into m, with its top left corner at a row and column. A nil block is skipped.
func place(m *mat.Dense, row, column int, block *mat.Dense) {
	if block != nil {
		rows, columns := block.Dims()
		m.Slice(row, row+rows, column, column+columns).(*mat.Dense).Copy(block)
	}
}

// eigenvalues returns the eigenvalues of a square matrix, or nil if they cannot be computed.
func eigenvalues(m mat.Matrix) []complex128 {
	var eigen mat.Eigen
	converged := eigen.Factorize(m, mat.EigenNone)
	if !converged {
		return nil
	}
	return eigen.Values(nil)
}

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

func addTo(m *mat.Dense, row, column int, value float64) { m.Set(row, column, m.At(row, column)+value) }

// pseudoInverse returns the Moore–Penrose inverse, ignoring singular values at the level of rounding
// error.
func pseudoInverse(m *mat.Dense) *mat.Dense { return pseudoInverseAbove(m, 1e-12*mat.Norm(m, 2)) }

// pseudoInverseAbove returns the Moore–Penrose inverse, treating singular values up to negligible as 0.
// A row of zeros in m gives a column of exact zeros, so that an unmeasured reading is never used.
func pseudoInverseAbove(m *mat.Dense, negligible float64) *mat.Dense {
	rows, columns := m.Dims()
	inverse := zeros(columns, rows)
	var svd mat.SVD
	converged := svd.Factorize(m, mat.SVDThin)
	if !converged {
		return inverse
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	for i, value := range svd.Values(nil) {
		if value > negligible {
			inverse.RankOne(inverse, 1/value, v.ColView(i), u.ColView(i))
		}
	}
	for row := range rows {
		if mat.Norm(m.RowView(row), 1) == 0 {
			inverse.SetCol(row, make([]float64, columns))
		}
	}
	return inverse
}

// zeros returns a matrix of zeros.
func zeros(rows, columns int) *mat.Dense { return mat.NewDense(rows, columns, nil) }

// solveFailed reports whether gonum's error means that there is no solution. A mere warning that the
// matrix is ill-conditioned does not count.
func solveFailed(err error) bool {
	if condition, ok := errors.AsType[mat.Condition](err); ok {
		return math.IsInf(float64(condition), 0)
	}
	return err != nil
}

// leastEigenvalue returns the smallest eigenvalue of a symmetric matrix. It reports false if the matrix
// is not symmetric, or if its eigenvalues cannot be computed.
func leastEigenvalue(m *mat.Dense) (least float64, symmetric bool) {
	n, _ := m.Dims()
	if !mat.EqualApprox(m, m.T(), 1e-12) {
		return 0, false
	}
	var eigen mat.EigenSym
	converged := eigen.Factorize(mat.NewSymDense(n, mat.DenseCopyOf(m).RawMatrix().Data), false)
	if !converged {
		return 0, false
	}
	return eigen.Values(nil)[0], true
}
