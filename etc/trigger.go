package etc

import "gonum.org/v1/gonum/mat"

// Trigger decides when a sensor announces an event. It must be safe for
// concurrent use.
type Trigger interface {
	// Fires reports whether there is an event. It is given the sensor's present readings, and those
	// that were last acknowledged by the controller. The setpoints have been subtracted from both.
	Fires(reading, held []float64) bool
}

// Quadratic is the decentralised trigger of the WCB paper, §2.3. With x the sensor's readings and e =
// held − x their change since the last update, it fires when
//
//	eᵀ·M·e − xᵀ·N·x > Theta
//
// M and N are square, with a row for each of the sensor's readings.
type Quadratic struct {
	M, N  *mat.Dense
	Theta float64
}

// Relative returns the trigger |e|² − σ²·|x|² > θ for a sensor with the given number of readings. With
// θ = 0, it fires when the change e exceeds the fraction σ of the readings x. A positive θ adds a dead
// band, which keeps noise from firing the trigger near x = 0.
func Relative(states int, sigma, theta float64) Quadratic {
	q := Quadratic{zeros(states, states), zeros(states, states), theta}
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

// check verifies the sizes of M and N for the sensor with the given index and number of readings.
func (q Quadratic) check(sensor, states int) error {
	for i, m := range []*mat.Dense{q.M, q.N} {
		name := [...]string{"m", "n"}[i]
		if m == nil {
			return partError("triggers", "sensor %d has no matrix %s", sensor+1, name)
		}
		if rows, columns := m.Dims(); rows != states || columns != states {
			return partError("triggers", "matrix %s of sensor %d is %d×%d; it must be %d×%d, to match its states",
				name, sensor+1, rows, columns, states, states)
		}
	}
	return nil
}
