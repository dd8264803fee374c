package etc

import "gonum.org/v1/gonum/mat"

// Trigger decides when a sensor announces an event. It must be safe for
// concurrent use.
type Trigger interface {
	// Fires gets the sensor's own states, as it reads them now and as it last
	// knew the controller to have them.
	Fires(reading, held []float64) bool
}

// Quadratic is the decentralised trigger of the WCB paper, §2.3. With x the
// reading and e = held − x, it fires when
//
//	eᵀ·M·e − xᵀ·N·x > Theta
type Quadratic struct {
	M, N  *mat.Dense
	Theta float64
}

// Relative returns the trigger |e|² − σ²·|x|² > θ for a sensor with so many states.
func Relative(states int, sigma, theta float64) Quadratic {
	q := Quadratic{mat.NewDense(states, states, nil), mat.NewDense(states, states, nil), theta}
	for i := range states {
		q.M.Set(i, i, 1)
		q.N.Set(i, i, sigma*sigma)
	}
	return q
}

// Fires implements [Trigger].
func (q Quadratic) Fires(reading, held []float64) bool {
	m, n := q.M.RawMatrix(), q.N.RawMatrix()
	sum := 0.0
	for i, xi := range reading {
		for j, xj := range reading {
			sum += (held[i]-xi)*m.Data[i*m.Stride+j]*(held[j]-xj) - xi*n.Data[i*n.Stride+j]*xj
		}
	}
	return sum > q.Theta
}

func (q Quadratic) check(sensor, states int) error {
	for i, m := range []*mat.Dense{q.M, q.N} {
		name := [...]string{"m", "n"}[i]
		if m == nil {
			return partError("triggers", "sensor %d has no %s", sensor+1, name)
		}
		if rows, columns := m.Dims(); rows != states || columns != states {
			return partError("triggers", "%s of sensor %d is %d×%d; the sensor has %d states, so it must be %d×%d",
				name, sensor+1, rows, columns, states, states, states)
		}
	}
	return nil
}
