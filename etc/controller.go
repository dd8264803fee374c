package etc

import (
	"time"

	"gonum.org/v1/gonum/mat"
)

// Controller is a control law, which may have a state. It must be safe for concurrent use.
// [PID], [StateSpace] and [StateFeedback] are the linear ones.
type Controller interface {
	// Start begins a run. The latency is the time from sampling to actuation by the schedule.
	Start(epoch, latency time.Duration) Law
}

// Law is one run of a [Controller]. Its errors are the readings less their setpoints.
type Law interface {
	// Command stores a command for each input. It may be called any number of times in an
	// epoch, and must leave the state as it is.
	Command(commands, errors, setpoints []float64)
	// Advance moves the state over an epoch, in which the commands sent were in force.
	Advance(errors, setpoints, sent []float64)
}

type linearController interface {
	check(readings, inputs int) error
	discrete(readings, inputs int, epoch, latency time.Duration) *Discrete
}

// StateSpace is a linear controller in continuous time, from the errors e = reading −
// setpoint to the commands u:
//
//	dz/dt = A·z + B·e,   u = C·z + D·e
//
// It is discretised with e held over an epoch, whose command uses z from its start.
// It has no anti-windup.
type StateSpace struct {
	A, B, C  *mat.Dense
	D        *mat.Dense // by default 0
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
			"needs the matrices a, b and c, and a unit of time; for one with no state, give gain")
	}
	n, _ := c.A.Dims()
	return checkShapes(
		shape{"controller.a", c.A, n, n, "square"},
		shape{"controller.b", c.B, n, readings, "its states × readings"},
		shape{"controller.c", c.C, inputs, n, "inputs × its states"},
		shape{"controller.d", c.D, inputs, readings, "inputs × readings"},
	)
}

func (c StateSpace) discrete(readings, inputs int, epoch, _ time.Duration) *Discrete {
	d := &Discrete{H: c.C, J: mat.NewDense(inputs, readings, nil)}
	place(d.J, 0, 0, c.D)
	d.F, d.G = Hold(c.A, c.B, float64(epoch)/float64(c.TimeUnit))
	return d
}

// Hold discretises dx/dt = A·x + B·u over a time in which u is held: x⁺ = Φ·x + Γ·u.
func Hold(a, b mat.Matrix, duration float64) (phi, gamma *mat.Dense) {
	n, inputs := b.Dims()
	generator := mat.NewDense(n+inputs, n+inputs, nil)
	generator.Slice(0, n, 0, n).(*mat.Dense).Scale(duration, a)
	generator.Slice(0, n, n, n+inputs).(*mat.Dense).Scale(duration, b)
	var exp mat.Dense
	exp.Exp(generator)
	return mat.DenseCopyOf(exp.Slice(0, n, 0, n)), mat.DenseCopyOf(exp.Slice(0, n, n, n+inputs))
}
