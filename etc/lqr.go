package etc

import (
	"errors"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"
)

// LQR returns the gain, u = gain·x, that minimises ∫ xᵀQx + uᵀRu dt for
// dx/dt = A·x + B·u:
//
//	gain = −R⁻¹·Bᵀ·P,   AᵀP + PA − PBR⁻¹BᵀP + Q = 0
//
// Q must be symmetric and positive semidefinite, R symmetric and positive
// definite, and (A, B) stabilisable. An error is a [*PartError].
func LQR(a, b, q, r *mat.Dense) (*mat.Dense, error) {
	n, _ := a.Dims()
	m := columns(b)
	for _, want := range []shape{
		{"a", a, n, n, "square"}, {"b", b, n, m, "states × inputs"},
		{"lqr.q", q, n, n, "states × states"}, {"lqr.r", r, m, m, "inputs × inputs"},
	} {
		if err := want.check(); err != nil {
			return nil, err
		}
	}
	if least, ok := leastEigenvalue(q); !ok || least < -1e-12*mat.Norm(q, 1) {
		return nil, partError("lqr.q", "must be symmetric with no negative eigenvalue")
	}
	var weighted, spread mat.Dense // R⁻¹Bᵀ and BR⁻¹Bᵀ
	if least, ok := leastEigenvalue(r); !ok || least <= 0 || failed(weighted.Solve(r, b.T())) {
		return nil, partError("lqr.r", "must be symmetric with positive eigenvalues")
	}
	spread.Mul(b, &weighted)

	if p := riccati(a, &spread, q); p != nil {
		var gain mat.Dense
		gain.Mul(&weighted, p)
		gain.Scale(-1, &gain)
		if DecayRate(a, b, &gain) > 0 {
			return &gain, nil
		}
	}
	if err := CheckStabilisable(a, b); err != nil {
		return nil, err
	}
	return nil, partError("lqr.q", "gives no stabilising gain; put weight on every integrator and undamped oscillation")
}

// DecayRate is how fast the continuous loop dx/dt = (A + B·gain)·x settles: the
// distance of its slowest pole from the imaginary axis. It is negative if the
// loop is unstable.
func DecayRate(a, b, gain *mat.Dense) float64 {
	var closed mat.Dense
	closed.Mul(b, gain)
	closed.Add(&closed, a)
	poles := eigenvalues(&closed)
	if poles == nil {
		return math.Inf(-1)
	}
	rate := math.Inf(1)
	for _, pole := range poles {
		rate = min(rate, -real(pole))
	}
	return rate
}

// CheckStabilisable returns a [*PartError] if some mode of A that does not decay
// is out of the reach of B. It grows an orthonormal basis of the controllable
// subspace, and looks at the eigenvalues of A on the rest.
func CheckStabilisable(a, b *mat.Dense) error {
	const tolerance = 1e-10
	n, _ := a.Dims()
	var basis []*mat.VecDense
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
	var hidden mat.Dense
	hidden.Product(rest.T(), a, rest)
	for _, mode := range eigenvalues(&hidden) {
		if real(mode) >= -tolerance*size {
			return partError("b", "the pair (a, b) is not stabilisable: no input reaches the mode at %.3g ± %.3gi, "+
				"so no gain can hold it; add an input that does",
				real(mode), cmplx.Abs(mode-complex(real(mode), 0)))
		}
	}
	return nil
}

// riccati returns the stabilising solution of AᵀP + PA − PGP + Q = 0, or nil.
// It takes the matrix sign of the Hamiltonian by Newton's iteration with
// determinant scaling; (I; P) spans the null space of sign + I.
func riccati(a, g, q *mat.Dense) *mat.Dense {
	n, _ := a.Dims()
	// P is solved for in units that make G and Q equally large.
	unit := 1.0
	if sizeG, sizeQ := mat.Norm(g, 1), mat.Norm(q, 1); sizeG > 0 && sizeQ > 0 {
		unit = math.Sqrt(sizeQ / sizeG)
	}
	sign := mat.NewDense(2*n, 2*n, nil)
	block := func(i, j int) *mat.Dense { return sign.Slice(i*n, i*n+n, j*n, j*n+n).(*mat.Dense) }
	block(0, 0).Copy(a)
	block(0, 1).Scale(-unit, g)
	block(1, 0).Scale(-1/unit, q)
	block(1, 1).Scale(-1, a.T())
	if !takeSign(sign) {
		return nil
	}
	sign.Add(sign, identity(2*n))
	var p mat.Dense
	if failed(p.Solve(sign.Slice(0, 2*n, n, 2*n), sign.Slice(0, 2*n, 0, n))) {
		return nil
	}
	p.Scale(-unit, &p)

	var pa, pgp, residual mat.Dense
	pa.Mul(&p, a)
	pgp.Product(&p, g, &p)
	residual.Add(&pa, pa.T())
	residual.Add(&residual, q)
	residual.Sub(&residual, &pgp)
	if !(mat.Norm(&residual, 1) <= 1e-6*(mat.Norm(&pa, 1)+mat.Norm(&pgp, 1)+mat.Norm(q, 1))) {
		return nil
	}
	return &p
}

func takeSign(z *mat.Dense) bool {
	n, _ := z.Dims()
	var inverse, next mat.Dense
	for range 100 {
		logDet, _ := mat.LogDet(z)
		if failed(inverse.Inverse(z)) {
			return false
		}
		scale := math.Exp(-logDet / float64(n))
		next.Scale(scale/2, z)
		inverse.Scale(1/(2*scale), &inverse)
		next.Add(&next, &inverse)
		z.Sub(z, &next)
		moved := mat.Norm(z, 1)
		z.Copy(&next)
		// Convergence is quadratic, so the error is about the square of this.
		if moved <= 1e-9*mat.Norm(z, 1) {
			return true
		}
	}
	return false
}

// failed lets an ill-conditioned solution through, for the residual to judge.
func failed(err error) bool {
	if condition, ok := errors.AsType[mat.Condition](err); ok {
		return math.IsInf(float64(condition), 0)
	}
	return err != nil
}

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
