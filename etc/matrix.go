package etc

import "gonum.org/v1/gonum/mat"

// shape is the size that an optional matrix must have.
type shape struct {
	part          string
	matrix        *mat.Dense
	rows, columns int
	meaning       string
}

func (s shape) check() error {
	if s.matrix == nil {
		return nil
	}
	if rows, columns := s.matrix.Dims(); rows != s.rows || columns != s.columns {
		return partError(s.part, "is %d×%d; it must be %d×%d (%s)", rows, columns, s.rows, s.columns, s.meaning)
	}
	return nil
}

func columns(m *mat.Dense) int {
	if m == nil {
		return 0
	}
	_, c := m.Dims()
	return c
}

func identity(n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

// place copies block, if there is one, into m at a row and column.
func place(m *mat.Dense, row, column int, block *mat.Dense) {
	if block != nil {
		rows, columns := block.Dims()
		m.Slice(row, row+rows, column, column+columns).(*mat.Dense).Copy(block)
	}
}

// eigenvalues returns none if the iteration fails.
func eigenvalues(m mat.Matrix) []complex128 {
	var eigen mat.Eigen
	converged := eigen.Factorize(m, mat.EigenNone)
	if !converged {
		return nil
	}
	return eigen.Values(nil)
}

// sparse holds a matrix's nonzero entries by row. Plants are mostly chains of
// small parts, so this is several times faster than a dense product.
type sparse [][]entry

type entry struct {
	column int
	value  float64
}

func newSparse(m mat.Matrix) sparse {
	rows, columns := m.Dims()
	s := make(sparse, rows)
	for i := range s {
		for j := range columns {
			if v := m.At(i, j); v != 0 {
				s[i] = append(s[i], entry{j, v})
			}
		}
	}
	return s
}

// mul sets dst = s·x.
func (s sparse) mul(dst, x []float64) {
	for i, row := range s {
		sum := 0.0
		for _, e := range row {
			sum += e.value * x[e.column]
		}
		dst[i] = sum
	}
}

// addRow adds scale × a row to dst.
func (s sparse) addRow(dst []float64, row int, scale float64) {
	for _, e := range s[row] {
		dst[e.column] += scale * e.value
	}
}

func checkShapes(shapes ...shape) error {
	for _, s := range shapes {
		if err := s.check(); err != nil {
			return err
		}
	}
	return nil
}

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

func addTo(m *mat.Dense, row, column int, value float64) { m.Set(row, column, m.At(row, column)+value) }

func pseudoInverse(m *mat.Dense) *mat.Dense { return pseudoInverseAbove(m, 1e-12*mat.Norm(m, 2)) }

// pseudoInverseAbove takes singular values up to a size as 0, and keeps a row of zeros exact.
func pseudoInverseAbove(m *mat.Dense, negligible float64) *mat.Dense {
	rows, columns := m.Dims()
	inverse := mat.NewDense(columns, rows, nil)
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

// addMul adds s·x to dst.
func (s sparse) addMul(dst, x []float64) {
	for i, row := range s {
		for _, e := range row {
			dst[i] += e.value * x[e.column]
		}
	}
}

// sparseOrNone is empty for a matrix that is left out.
func sparseOrNone(m *mat.Dense) sparse {
	if m == nil {
		return nil
	}
	return newSparse(m)
}
