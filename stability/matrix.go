package stability

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// In product, sum, transposed and negated, a nil matrix stands for zero. That lets the same formulas
// serve loops that lack a part, such as a controller with no state.

func product(a, b *mat.Dense) *mat.Dense {
	if a == nil || b == nil {
		return nil
	}
	var p mat.Dense
	p.Mul(a, b)
	return &p
}

func sum(terms ...*mat.Dense) (total *mat.Dense) {
	for _, term := range terms {
		switch {
		case term == nil:
		case total == nil:
			total = mat.DenseCopyOf(term)
		default:
			total.Add(total, term)
		}
	}
	return total
}

func transposed(m *mat.Dense) *mat.Dense {
	if m == nil {
		return nil
	}
	return mat.DenseCopyOf(m.T())
}

func negated(m *mat.Dense) *mat.Dense {
	if m == nil {
		return nil
	}
	var n mat.Dense
	n.Scale(-1, m)
	return &n
}

// congruent returns aᵀ·p·a for a symmetric p.
func congruent(a, p *mat.Dense) *mat.Dense {
	var out mat.Dense
	out.Mul(product(p, a).T(), a)
	return &out
}

// rows returns a copy of m as a slice of rows.
func rows(m *mat.Dense) [][]float64 {
	out := make([][]float64, m.RawMatrix().Rows)
	for i := range out {
		out[i] = mat.Row(nil, i, m)
	}
	return out
}

func identity(n int) *mat.Dense {
	return mat.DenseCopyOf(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
}

// pickRows returns the listed rows of m, in that order.
func pickRows(m *mat.Dense, rows []int) *mat.Dense {
	picked := mat.NewDense(len(rows), m.RawMatrix().Cols, nil)
	for i, row := range rows {
		picked.SetRow(i, m.RawRowView(row))
	}
	return picked
}

func scalar(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }
