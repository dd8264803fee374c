package etc

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// For a scalar random walk, P = (q + √(q² + 4qr)) / 2 and M = P / (P + r).
func TestTheKalmanGainOfARandomWalk(t *testing.T) {
	const q, r = 2 * 0.5, 3 / 0.5
	o := Observer{mat.NewDense(1, 1, []float64{2}), mat.NewDense(1, 1, []float64{3})}
	p := (q + math.Sqrt(q*q+4*q*r)) / 2
	within(t, "the gain", o.gain(identity(1), identity(1), 0.5).At(0, 0), p/(p+r), 1e-12)
}

// The recursion of the time-varying Kalman filter converges to the steady-state gain.
func TestTheKalmanGainIsTheLimitOfTheRecursion(t *testing.T) {
	const h = 0.25
	phi, c := matrix(2, 1.1, 0.3, -0.2, 0.9), matrix(1, 2, 0.5)
	o := Observer{matrix(2, 3, 1, 1, 2), scalar(5)}
	p, gain := zeros(2, 2), zeros(2, 1)
	for range 500 {
		gain.Scale(1/(product(c, p, c.T()).At(0, 0)+5/h), product(p, c.T()))
		p.Sub(p, product(gain, c, p))
		p = product(phi, p, phi.T())
		p.Apply(func(i, j int, v float64) float64 { return v + h*o.Q.At(i, j) }, p)
	}
	equalMatrices(t, "the gain", o.gain(phi, c, h), gain)
}

func TestTheKalmanGainIsZeroIfTheCovarianceOverflows(t *testing.T) {
	o := Observer{scalar(1e250), scalar(1)}
	equalMatrices(t, "the gain", o.gain(scalar(2), scalar(1), 1), scalar(0))
}
