package etc

import (
	"cmp"
	"time"

	"gonum.org/v1/gonum/mat"
)

// Controller describes a control law, which may have an internal state. It must be safe for concurrent
// use. [PID], [StateSpace] and [StateFeedback] are the linear controllers.
type Controller interface {
	// Start begins a run with the given sampling period. The latency is the scheduled time from
	// sampling to actuation.
	Start(epoch, latency time.Duration) Law
}

// Law is one run of a [Controller]. In its methods, errors are the readings minus their setpoints.
type Law interface {
	// Command stores the command for each input in commands. It may be called any number of times in an
	// epoch, so it must not change the state.
	Command(commands, errors, setpoints []float64)
	// Advance moves the state to the next epoch. sent holds the commands that the controller last sent.
	Advance(errors, setpoints, sent []float64)
}

// linearController is a [Controller] that can be written as a [Discrete].
type linearController interface {
	check(readings, inputs int) error
	discrete(readings, inputs int, epoch, latency time.Duration) *Discrete
}

// StateSpace is a linear controller in continuous time, from the errors e = reading − setpoint to the
// commands u:
//
//	dz/dt = A·z + B·e,   u = C·z + D·e
//
// It is discretised with e held constant over each epoch. The command of an epoch uses the state z at
// the start of that epoch. There is no anti-windup.
type StateSpace struct {
	A, B, C *mat.Dense
	D       *mat.Dense // by default 0
	// TimeUnit is the unit of t in the equations.
	TimeUnit time.Duration
}

// Start implements [Controller].
func (c StateSpace) Start(epoch, latency time.Duration) Law {
	inputs, _ := c.C.Dims()
	return c.discrete(columns(c.B), inputs, epoch, latency).start()
}

func (c StateSpace) check(readings, inputs int) error {
	if c.A == nil || c.B == nil || c.C == nil || c.TimeUnit <= 0 {
		return partError("controller",
			"needs the matrices a, b and c, and a unit of time; for a controller with no state, give gain instead")
	}
	n, _ := c.A.Dims()
	return cmp.Or(
		checkShape("controller.a", c.A, n, n, "square"),
		checkShape("controller.b", c.B, n, readings, "controller states × readings"),
		checkShape("controller.c", c.C, inputs, n, "inputs × controller states"),
		checkShape("controller.d", c.D, inputs, readings, "inputs × readings"),
	)
}

func (c StateSpace) discrete(readings, inputs int, epoch, _ time.Duration) *Discrete {
	d := &Discrete{H: c.C, J: zeros(inputs, readings)}
	place(d.J, 0, 0, c.D)
	d.F, d.G = Hold(c.A, c.B, float64(epoch)/float64(c.TimeUnit))
	return d
}
