package etc

import "gonum.org/v1/gonum/mat"

// sparse holds the nonzero entries of a matrix, row by row. Most plants are chains of small subsystems,
// for which this is several times faster than a dense product.
type sparse []sparseRow

// sparseRow holds the nonzero entries of one row.
type sparseRow []entry

type entry struct {
	column int
	value  float64
}

// newSparse returns the nonzero entries of m. A nil matrix gives one with no rows, which adds nothing.
func newSparse(m *mat.Dense) sparse {
	if m == nil {
		return nil
	}
	rows, _ := m.Dims()
	s := make(sparse, rows)
	for i := range s {
		s[i] = newSparseRow(m.RawRowView(i))
	}
	return s
}

func newSparseRow(values []float64) (row sparseRow) {
	for column, value := range values {
		if value != 0 {
			row = append(row, entry{column, value})
		}
	}
	return row
}

// dot returns the product of the row and x.
func (r sparseRow) dot(x []float64) (sum float64) {
	for _, e := range r {
		sum += e.value * x[e.column]
	}
	return sum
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
		dst[i] = row.dot(x)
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
