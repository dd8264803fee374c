package etc

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Observer tunes a Kalman filter by the intensities, in continuous time, of the noise that it
// expects on the states and on the readings. A larger Q makes it faster.
type Observer struct{ Q, R *mat.Dense }

func (o *Observer) check(a, c *mat.Dense) error {
	readings, n := c.Dims()
	if o.Q == nil || o.R == nil {
		return partError("observer", "needs both q and r")
	}
	err := checkShapes(shape{"observer.q", o.Q, n, n, "states × states"},
		shape{"observer.r", o.R, readings, readings, "readings × readings"})
	if err != nil {
		return err
	}
	if least, ok := leastEigenvalue(o.Q); !ok || least < -1e-12*mat.Norm(o.Q, 1) {
		return partError("observer.q", "must be symmetric with no negative eigenvalue")
	}
	if least, ok := leastEigenvalue(o.R); !ok || least <= 0 {
		return partError("observer.r", "must be symmetric with positive eigenvalues")
	}
	if CheckStabilisable(mat.DenseCopyOf(a.T()), mat.DenseCopyOf(c.T())) != nil {
		return partError("c", "the plant is unobservable: a mode that does not decay shows in no reading, "+
			"so no observer can follow it; measure a state that it moves")
	}
	return nil
}

// gain is M = P·Cᵀ·(C·P·Cᵀ + R/h)⁻¹ for x⁺ = Φ·x over a period h, where P solves
//
//	P = Φ·(P − M·C·P)·Φᵀ + Q·h
//
// It finds P by doubling (Anderson and Moore, Optimal Filtering, §6.7), and is 0 if that fails.
func (o *Observer) gain(phi, c *mat.Dense, period float64) *mat.Dense {
	readings, n := c.Dims()
	var noise, p mat.Dense
	noise.Scale(1/period, o.R)
	p.Scale(period, o.Q)
	a, information := mat.DenseCopyOf(phi.T()), product(c.T(), pseudoInverseAbove(&noise, 0), c)
	const mostDoublings = 60
	for range mostDoublings {
		mixed := identity(n)
		mixed.Add(mixed, product(information, &p))
		var inverse mat.Dense
		if mat.Norm(a, 1) < 1e-12 || !(math.Abs(mat.Sum(mixed)) < 1e200) || failed(inverse.Inverse(mixed)) {
			break
		}
		information.Add(information, product(a, &inverse, information, a.T()))
		p.Add(&p, product(a.T(), &p, &inverse, a))
		a = product(a, &inverse, a)
	}
	noise.Add(&noise, product(c, &p, c.T()))
	if !(math.Abs(mat.Sum(&noise)+mat.Sum(&p)) < 1e200) {
		return mat.NewDense(n, readings, nil)
	}
	gain := product(&p, c.T(), pseudoInverseAbove(&noise, 0))
	for reading := range readings {
		if mat.Norm(c.RowView(reading), 1) == 0 {
			gain.SetCol(reading, make([]float64, n))
		}
	}
	return gain
}
