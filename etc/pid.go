package etc

import (
	"cmp"
	"math"
	"time"

	"gonum.org/v1/gonum/mat"
)

// PID is a set of loops, each from one reading to one input. Those on one input add up.
type PID struct {
	Loops            []PIDLoop
	Readings, Inputs int // of the process
}

// PIDLoop is, with e = setpoint − reading,
//
//	u = Kp · (e + ∫e dt / Ti + Td · de/dt)
//
// The derivative passes a first-order filter with the time constant Td / Filter, and is
// exact on a ramp whatever the epoch. The integral stops while it would push a saturated
// command further.
type PIDLoop struct {
	Reading, Input int // from 0
	Kp             float64
	Ti, Td         time.Duration // 0 leaves the term out
	Filter         float64       // by default 10
}

const defaultFilter = 10

// Start implements [Controller].
func (c PID) Start(epoch, latency time.Duration) Law {
	return c.discrete(c.Readings, c.Inputs, epoch, latency).start()
}

func (c PID) check(readings, inputs int) error {
	if len(c.Loops) == 0 || c.Readings != readings || c.Inputs != inputs {
		return partError("pid", "needs at least one loop, such as {reading: 1, input: 1, kp: 2}, "+
			"on the plant's %d readings and %d inputs",
			readings, inputs)
	}
	for i, l := range c.Loops {
		switch {
		case l.Reading < 0 || l.Reading >= readings:
			return partError("pid", "loop %d has reading %d; give one from 1 to %d", i+1, l.Reading+1, readings)
		case l.Input < 0 || l.Input >= inputs:
			return partError("pid", "loop %d has input %d; give one from 1 to %d", i+1, l.Input+1, inputs)
		case l.Kp == 0 || l.Ti < 0 || l.Td < 0 || l.Filter < 0:
			return partError("pid", "loop %d needs a kp other than 0, and no negative time or filter", i+1)
		}
	}
	return nil
}

func (c PID) discrete(readings, inputs int, epoch, _ time.Duration) *Discrete {
	d := &Discrete{J: mat.NewDense(inputs, readings, nil), sensitivity: mat.NewDense(inputs, readings, nil)}
	states := 0
	for _, l := range c.Loops {
		states += int(min(l.Ti, 1) + min(l.Td, 1))
	}
	if states > 0 {
		d.F, d.G, d.H = identity(states), mat.NewDense(states, readings, nil), mat.NewDense(inputs, states, nil)
	}
	state := 0
	for _, l := range c.Loops {
		gain := -l.Kp // on the reading less its setpoint
		addTo(d.J, l.Input, l.Reading, gain)
		addTo(d.sensitivity, l.Input, l.Reading, gain)
		if l.Ti > 0 {
			d.G.Set(state, l.Reading, float64(epoch)/float64(l.Ti))
			d.H.Set(l.Input, state, gain)
			d.integrators = append(d.integrators, integrator{state, l.Input})
			state++
		}
		if l.Td > 0 {
			// The filter's state lags a ramp by slope · epoch / taken.
			epochs := float64(l.Td) / float64(epoch)
			taken := -math.Expm1(-cmp.Or(l.Filter, defaultFilter) / epochs)
			d.F.Set(state, state, 1-taken)
			d.G.Set(state, l.Reading, taken)
			d.H.Set(l.Input, state, -gain*epochs*taken)
			addTo(d.J, l.Input, l.Reading, gain*epochs*taken)
			state++
		}
	}
	return d
}
