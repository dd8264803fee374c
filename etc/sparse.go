package etc

import "gonum.org/v1/gonum/mat"

// sparse holds the nonzero entries of a matrix, row by row. Most plants are chains of small subsystems,
// for which this is several times faster than a dense product.
type sparse [][]entry

type entry struct {
	column int
	value  float64
}

// newSparse returns the nonzero entries of m. A nil matrix gives one with no rows, which adds nothing.
func newSparse(m *mat.Dense) sparse {
	if m == nil {
		return nil
	}
	rows, columns := m.Dims()
	s := make(sparse, rows)
	for i := range s {
		for j := range columns {
			s.add(i, j, m.At(i, j))
		}
	}
	return s
}

// add adds a value to an entry. A column may then occur twice in a row, and the products count both.
func (s sparse) add(row, column int, value float64) {
	if value != 0 {
		s[row] = append(s[row], entry{column, value})
	}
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

// addMul adds s·x to dst.
func (s sparse) addMul(dst, x []float64) {
	for i, row := range s {
		for _, e := range row {
			dst[i] += e.value * x[e.column]
		}
	}
}

// addRow adds a multiple of one row to dst.
func (s sparse) addRow(dst []float64, row int, scale float64) {
	for _, e := range s[row] {
		dst[e.column] += scale * e.value
	}
}
