package etc

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"
)

// LQR returns the gain of the linear-quadratic regulator u = gain·x, which minimises ∫ xᵀQx + uᵀRu dt
// for the plant dx/dt = A·x + B·u. With P the stabilising solution of the algebraic Riccati equation,
//
//	gain = −R⁻¹·Bᵀ·P,   AᵀP + PA − PBR⁻¹BᵀP + Q = 0
//
// The gain includes the minus sign. Q must be symmetric and positive semidefinite, R symmetric and
// positive definite, and (A, B) stabilisable. Any error is a [*PartError].
func LQR(a, b, q, r *mat.Dense) (*mat.Dense, error) {
	n, _ := a.Dims()
	m := columns(b)
	err := cmp.Or(
		checkShape("a", a, n, n, "square"),
		checkShape("b", b, n, m, "states × inputs"),
		checkShape("lqr.q", q, n, n, "states × states"),
		checkShape("lqr.r", r, m, m, "inputs × inputs"),
	)
	if err != nil {
		return nil, err
	}
	if err := checkWeights("lqr", q, r); err != nil {
		return nil, err
	}
	var weighted mat.Dense // R⁻¹Bᵀ
	if solveFailed(weighted.Solve(r, b.T())) {
		return nil, partError("lqr.r", notPositiveDefinite)
	}
	if p := solveRiccati(a, product(b, &weighted), q); p != nil {
		gain := product(&weighted, p)
		gain.Scale(-1, gain)
		if DecayRate(a, b, gain) > 0 {
			return gain, nil
		}
	}
	if err := CheckStabilisable(a, b); err != nil {
		return nil, err
	}
	return nil, partError("lqr.q", "gives no stabilising gain; put weight on every integrator and undamped oscillation")
}

// DecayRate returns the rate at which the continuous-time loop dx/dt = (A + B·gain)·x settles, per unit
// of time of the matrices. That is minus the largest real part of any pole, so it is negative if the
// loop is unstable. It is −Inf if the poles cannot be computed.
func DecayRate(a, b, gain *mat.Dense) float64 {
	closed := product(b, gain)
	closed.Add(closed, a)
	poles := eigenvalues(closed)
	if poles == nil {
		return math.Inf(-1)
	}
	rate := math.Inf(1)
	for _, pole := range poles {
		rate = min(rate, -real(pole))
	}
	return rate
}

// CheckStabilisable returns a [*PartError] if A has a mode that does not decay and that no input in B
// affects. It builds an orthonormal basis of the controllable subspace, and examines the eigenvalues of
// A on the orthogonal complement.
func CheckStabilisable(a, b *mat.Dense) error {
	const tolerance = 1e-10
	n, _ := a.Dims()
	var basis []*mat.VecDense
	// extend adds to the basis the part of v that is orthogonal to it, unless that is negligible beside
	// size.
	extend := func(v *mat.VecDense, size float64) {
		for range 2 { // the second pass restores orthogonality
			for _, u := range basis {
				v.AddScaledVec(v, -mat.Dot(u, v), u)
			}
		}
		if norm := v.Norm(2); len(basis) < n && norm > tolerance*size {
			v.ScaleVec(1/norm, v)
			basis = append(basis, v)
		}
	}
	for j := range columns(b) {
		extend(mat.VecDenseCopyOf(b.ColView(j)), mat.Norm(b.ColView(j), 2))
	}
	size := mat.Norm(a, 1)
	for i := 0; i < len(basis); i++ { //nolint:intrange // the basis grows meanwhile
		var v mat.VecDense
		v.MulVec(a, basis[i])
		extend(&v, size)
	}
	reached := len(basis)
	for j, unit := 0, identity(n); j < n; j++ {
		extend(mat.VecDenseCopyOf(unit.ColView(j)), 1e4)
	}
	if reached == len(basis) {
		return nil
	}
	rest := mat.NewDense(n, len(basis)-reached, nil)
	for j, v := range basis[reached:] {
		rest.SetCol(j, v.RawVector().Data)
	}
	for _, mode := range eigenvalues(product(rest.T(), a, rest)) {
		if real(mode) >= -tolerance*size {
			return partError("b", "the pair (a, b) is not stabilisable: no input reaches the mode at %.3g ± %.3gi, "+
				"so no gain can stabilise it; add an input that acts on this mode", real(mode), math.Abs(imag(mode)))
		}
	}
	return nil
}
