package etc

import (
	"cmp"
	"math"
	"time"
)

// PID is a set of PID loops, each from one reading to one input. The commands of loops that share an
// input are added.
type PID struct {
	Loops []PIDLoop
	// Readings and Inputs must equal those of [Process.Size].
	Readings, Inputs int
}

// PIDLoop is one PID loop in the standard form. With e = setpoint − reading, its command is
//
//	u = Kp · (e + ∫e dt / Ti + Td · de/dt)
//
// The derivative goes through a first-order filter with the time constant Td / Filter. It is scaled so
// that it settles at the exact slope of a ramp, whatever the epoch. For anti-windup, the integral stops
// while it would push a saturated command further.
type PIDLoop struct {
	// Reading and Input are numbered from 0.
	Reading, Input int
	// Kp is the proportional gain, which must not be 0.
	Kp float64
	// Ti is the integral time and Td the derivative time. A value of 0 leaves that term out.
	Ti, Td time.Duration
	Filter float64 // by default 10
}

const defaultFilter = 10

// Start implements [Controller].
func (c PID) Start(epoch, latency time.Duration) Law {
	return c.discrete(c.Readings, c.Inputs, epoch, latency).start()
}

func (c PID) check(readings, inputs int) error {
	if len(c.Loops) == 0 || c.Readings != readings || c.Inputs != inputs {
		return partError("pid", "needs at least one loop, such as {reading: 1, input: 1, kp: 2}, "+
			"on the plant's %d readings and %d inputs", readings, inputs)
	}
	for i, l := range c.Loops {
		switch {
		case l.Reading < 0 || l.Reading >= readings:
			return partError("pid", "loop %d uses reading %d; give a number from 1 to %d", i+1, l.Reading+1, readings)
		case l.Input < 0 || l.Input >= inputs:
			return partError("pid", "loop %d uses input %d; give a number from 1 to %d", i+1, l.Input+1, inputs)
		case l.Kp == 0 || l.Ti < 0 || l.Td < 0 || l.Filter < 0:
			return partError("pid", "in loop %d, kp must not be 0, and ti, td and filter must not be negative", i+1)
		}
	}
	return nil
}

func (c PID) discrete(readings, inputs int, epoch, _ time.Duration) *Discrete {
	d := &Discrete{J: zeros(inputs, readings), proportionalGains: zeros(inputs, readings)}
	// Each integral term and each derivative term has one state.
	states := 0
	for _, l := range c.Loops {
		states += int(min(l.Ti, 1) + min(l.Td, 1))
	}
	if states > 0 {
		d.F, d.G, d.H = identity(states), zeros(states, readings), zeros(inputs, states)
	}
	state := 0
	for _, l := range c.Loops {
		gain := -l.Kp // a Discrete acts on reading − setpoint, which is −e
		addTo(d.J, l.Input, l.Reading, gain)
		addTo(d.proportionalGains, l.Input, l.Reading, gain)
		if l.Ti > 0 {
			d.G.Set(state, l.Reading, float64(epoch)/float64(l.Ti))
			d.H.Set(l.Input, state, gain)
			d.integrators = append(d.integrators, integrator{state, l.Input})
			state++
		}
		if l.Td > 0 {
			// The filter is z⁺ = z + alpha·(error − z). On a ramp, z lags by slope·epoch/alpha, so
			// Td·slope = (Td/epoch)·alpha·(error − z).
			epochs := float64(l.Td) / float64(epoch)
			alpha := -math.Expm1(-cmp.Or(l.Filter, defaultFilter) / epochs)
			d.F.Set(state, state, 1-alpha)
			d.G.Set(state, l.Reading, alpha)
			d.H.Set(l.Input, state, -gain*epochs*alpha)
			addTo(d.J, l.Input, l.Reading, gain*epochs*alpha)
			state++
		}
	}
	return d
}
