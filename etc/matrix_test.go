package etc

import "testing"

// The pseudo-inverse of a matrix of rank 1 is its transpose over the sum of its squared entries.
func TestThePseudoInverseOfRankOneAtAnyScale(t *testing.T) {
	for _, scale := range []float64{1e-20, 1, 1e20} {
		m := matrix(3, 1, 2, 0, 0, 3, 6)
		m.Scale(scale, m)
		inverse := pseudoInverse(m)
		inverse.Scale(50*scale, inverse)
		equalMatrices(t, "the inverse", inverse, matrix(2, 1, 0, 3, 2, 0, 6))
	}
	equalMatrices(t, "the inverse of 0", pseudoInverse(zeros(1, 2)), zeros(2, 1))
}
