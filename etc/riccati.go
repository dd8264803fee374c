package etc

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// solveRiccati returns the stabilising solution P of AᵀP + PA − PGP + Q = 0, or nil if it finds none.
// It computes the matrix sign function S of the Hamiltonian [A −G; −Q −Aᵀ]. The columns of [I; P] span
// the null space of S + I.
func solveRiccati(a, g, q *mat.Dense) *mat.Dense {
	n, _ := a.Dims()
	// P is scaled so that G and Q have the same norm, which improves the conditioning.
	unit := 1.0
	if sizeG, sizeQ := mat.Norm(g, 1), mat.Norm(q, 1); sizeG > 0 && sizeQ > 0 {
		unit = math.Sqrt(sizeQ / sizeG)
	}
	sign := zeros(2*n, 2*n)
	block := func(i, j int) *mat.Dense { return sign.Slice(i*n, i*n+n, j*n, j*n+n).(*mat.Dense) }
	block(0, 0).Copy(a)
	block(0, 1).Scale(-unit, g)
	block(1, 0).Scale(-1/unit, q)
	block(1, 1).Scale(-1, a.T())
	if !replaceBySign(sign) {
		return nil
	}
	sign.Add(sign, identity(2*n))
	var p mat.Dense
	if solveFailed(p.Solve(sign.Slice(0, 2*n, n, 2*n), sign.Slice(0, 2*n, 0, n))) {
		return nil
	}
	p.Scale(-unit, &p)

	pa, pgp := product(&p, a), product(&p, g, &p)
	var residual mat.Dense
	residual.Add(pa, pa.T())
	residual.Add(&residual, q)
	residual.Sub(&residual, pgp)
	if !(mat.Norm(&residual, 1) <= 1e-6*(mat.Norm(pa, 1)+mat.Norm(pgp, 1)+mat.Norm(q, 1))) {
		return nil
	}
	return &p
}

// replaceBySign replaces z by its matrix sign function, and reports whether the iteration converged. It
// uses Newton's iteration z ← (c·z + (c·z)⁻¹)/2, with the scale c = |det z|^(−1/n) for an n×n matrix.
func replaceBySign(z *mat.Dense) bool {
	n, _ := z.Dims()
	var inverse, next mat.Dense
	for range 100 {
		logDet, _ := mat.LogDet(z)
		if solveFailed(inverse.Inverse(z)) {
			return false
		}
		scale := math.Exp(-logDet / float64(n))
		next.Scale(scale/2, z)
		inverse.Scale(1/(2*scale), &inverse)
		next.Add(&next, &inverse)
		z.Sub(z, &next)
		moved := mat.Norm(z, 1)
		z.Copy(&next)
		// Convergence is quadratic, so the remaining error is about the square of the last step.
		if moved <= 1e-9*mat.Norm(z, 1) {
			return true
		}
	}
	return false
}
