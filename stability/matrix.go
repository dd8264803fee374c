package stability

import "gonum.org/v1/gonum/mat"

// In these a nil matrix stands for a part that the loop lacks, and so for 0.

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

// congruent is aᵀ·p·a for a symmetric p.
func congruent(a, p *mat.Dense) *mat.Dense {
	var right, out mat.Dense
	right.Mul(p, a)
	out.Mul(right.T(), a)
	return &out
}

func rows(m *mat.Dense) [][]float64 {
	out := make([][]float64, m.RawMatrix().Rows)
	for i := range out {
		out[i] = mat.Row(nil, i, m)
	}
	return out
}
