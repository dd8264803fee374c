package etc

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Observer holds the tuning of a Kalman filter. Q is the intensity of the process noise (states ×
// states), and R that of the measurement noise (readings × readings), both in continuous time. Q must
// be symmetric and positive semidefinite, and R symmetric and positive definite. A larger Q makes the
// filter follow the readings faster.
type Observer struct{ Q, R *mat.Dense }

func (o *Observer) check(a, c *mat.Dense) error {
	readings, n := c.Dims()
	if o.Q == nil || o.R == nil {
		return partError("observer", "needs both q and r")
	}
	err := cmp.Or(checkShape("observer.q", o.Q, n, n, "states × states"),
		checkShape("observer.r", o.R, readings, readings, "readings × readings"))
	if err != nil {
		return err
	}
	if err := checkWeights("observer", o.Q, o.R); err != nil {
		return err
	}
	if CheckStabilisable(mat.DenseCopyOf(a.T()), mat.DenseCopyOf(c.T())) != nil {
		return partError("c", "the plant is unobservable: a mode that does not decay affects no reading, "+
			"so no observer can estimate it; measure a state that this mode affects")
	}
	return nil
}

// gain returns the steady-state Kalman gain M for the plant x⁺ = Φ·x with the readings C·x, sampled
// with a period h in the model's unit of time:
//
//	M = P·Cᵀ·(C·P·Cᵀ + R/h)⁻¹,   P = Φ·(P − M·C·P)·Φᵀ + Q·h
//
// It finds P by the doubling algorithm (Anderson and Moore, Optimal Filtering, §6.7). If that
// overflows, the gain is 0.
func (o *Observer) gain(phi, c *mat.Dense, period float64) *mat.Dense {
	readings, n := c.Dims()
	var noise, p mat.Dense
	noise.Scale(1/period, o.R)
	p.Scale(period, o.Q)
	a, information := mat.DenseCopyOf(phi.T()), product(c.T(), pseudoInverseAbove(&noise, 0), c)
	const maxDoublings = 60
	for range maxDoublings {
		mixed := identity(n)
		mixed.Add(mixed, product(information, &p))
		var inverse mat.Dense
		if mat.Norm(a, 1) < 1e-12 || !(math.Abs(mat.Sum(mixed)) < 1e200) || solveFailed(inverse.Inverse(mixed)) {
			break
		}
		information.Add(information, product(a, &inverse, information, a.T()))
		p.Add(&p, product(a.T(), &p, &inverse, a))
		a = product(a, &inverse, a)
	}
	noise.Add(&noise, product(c, &p, c.T()))
	if !(math.Abs(mat.Sum(&noise)+mat.Sum(&p)) < 1e200) {
		return zeros(n, readings)
	}
	gain := product(&p, c.T(), pseudoInverseAbove(&noise, 0))
	for reading := range readings {
		if mat.Norm(c.RowView(reading), 1) == 0 {
			gain.SetCol(reading, make([]float64, n))
		}
	}
	return gain
}
