package etc

import (
	"time"

	"gonum.org/v1/gonum/mat"
)

// StateFeedback is u = u_r + Gain·(x̂ − x_r) on a model dx/dt = A·x + B·u with the readings
// C·x. There x_r and u_r are the steady state that holds the readings at their setpoints,
// or as near as one can.
//
// With an Observer, x̂ comes from a steady Kalman filter over the epoch, which knows the
// commands that were sent. With none, the readings must give every state that the gain uses.
type StateFeedback struct {
	A, B, C  *mat.Dense // C has a row of zeros for a reading that no sensor takes
	TimeUnit time.Duration
	Gain     *mat.Dense // inputs × states
	Observer *Observer  // optional
	// Predict moves the estimate on by the latency, under the last command.
	Predict bool
}

// Start implements [Controller].
func (c StateFeedback) Start(epoch, latency time.Duration) Law {
	readings, _ := c.C.Dims()
	return c.discrete(readings, columns(c.B), epoch, latency).start()
}

func (c StateFeedback) check(readings, inputs int) error {
	if c.A == nil || c.B == nil || c.C == nil || c.Gain == nil || c.TimeUnit <= 0 {
		return partError("gain", "state feedback needs a model, its unit of time, and a gain")
	}
	n, _ := c.A.Dims()
	err := checkShapes(
		shape{"a", c.A, n, n, "square"}, shape{"b", c.B, n, inputs, "states × inputs"},
		shape{"c", c.C, readings, n, "readings × states"}, shape{"gain", c.Gain, inputs, n, "inputs × states"},
	)
	switch {
	case err != nil:
		return err
	case c.Observer != nil:
		return c.Observer.check(c.A, c.C)
	case c.NeedsObserver():
		return partError("observer", "the readings do not give every state that the gain uses, so it needs an observer")
	}
	return nil
}

// NeedsObserver reports whether the command depends on something that the readings do not give.
func (c StateFeedback) NeedsObserver() bool {
	n, _ := c.A.Dims()
	needed := c.Gain
	if c.Predict {
		needed = identity(n)
	}
	var missed mat.Dense
	missed.Sub(needed, product(needed, pseudoInverse(c.C), c.C))
	return mat.Norm(&missed, 1) > 1e-9*mat.Norm(needed, 1)
}

func (c StateFeedback) discrete(readings, inputs int, epoch, latency time.Duration) *Discrete {
	d, onState := &Discrete{J: mat.NewDense(inputs, readings, nil)}, c.Gain
	// u = u_r + onState·(x̂ − x_r) + onLast·(the last command − u_r)
	var onLast *mat.Dense
	restingState, restingInput := c.steadyState(readings, inputs)
	d.fromSetpoints = mat.DenseCopyOf(restingInput)
	if c.Predict && latency > 0 {
		phi, gamma := Hold(c.A, c.B, float64(latency)/float64(c.TimeUnit))
		onState, onLast = product(c.Gain, phi), product(c.Gain, gamma)
		d.fromSetpoints.Sub(d.fromSetpoints, product(onLast, restingInput))
	}
	d.fromSetpoints.Sub(d.fromSetpoints, product(onState, restingState))
	// The controller gets the errors, so the reading is their sum with the setpoints.
	if c.Observer == nil {
		d.J = product(onState, pseudoInverse(c.C))
		d.fromSetpoints.Add(d.fromSetpoints, d.J)
		if onLast != nil { // the last command is then the controller's state
			d.F, d.G = mat.NewDense(inputs, inputs, nil), mat.NewDense(inputs, readings, nil)
			d.W, d.H = identity(inputs), onLast
		}
		return d
	}
	c.addObserver(d, onState, onLast, epoch, latency)
	return d
}

// addObserver gives a controller the state z = (the estimate before this epoch's reading,
// and if it predicts, the last command). With the filter's gain M:
//
//	x̂  = (I − M·C)·z + M·reading
//	z⁺ = Φ·x̂ + early·(the last command) + late·(this one)
func (c StateFeedback) addObserver(d *Discrete, onState, onLast *mat.Dense, epoch, latency time.Duration) {
	n, inputs := c.B.Dims()
	readings, _ := c.C.Dims()
	period := float64(epoch) / float64(c.TimeUnit)
	phi, late := Hold(c.A, c.B, period)
	correction, kept := c.Observer.gain(phi, c.C, period), identity(n)
	kept.Sub(kept, product(correction, c.C))
	size := n
	if onLast != nil {
		size += inputs
	}
	d.F, d.G = mat.NewDense(size, size, nil), mat.NewDense(size, readings, nil)
	d.W, d.H = mat.NewDense(size, inputs, nil), mat.NewDense(inputs, size, nil)
	if onLast != nil {
		early := late
		_, late = Hold(c.A, c.B, float64(max(epoch-latency, 0))/float64(c.TimeUnit))
		early.Sub(early, late)
		place(d.F, 0, n, early)
		place(d.W, n, 0, identity(inputs))
		place(d.H, 0, n, onLast)
	}
	place(d.F, 0, 0, product(phi, kept))
	place(d.G, 0, 0, product(phi, correction))
	place(d.W, 0, 0, late)
	place(d.H, 0, 0, product(onState, kept))
	d.J, d.readsSetpoints = product(onState, correction), true
	d.fromSetpoints.Add(d.fromSetpoints, d.J)
}

// steadyState returns x_r and u_r for a unit of each setpoint. Of all the plant's equilibria
// it takes the one whose readings come nearest.
func (c StateFeedback) steadyState(readings, inputs int) (state, input *mat.Dense) {
	n, _ := c.A.Dims()
	var motion mat.Dense
	motion.Augment(c.A, c.B)
	equilibria := identity(n + inputs)
	equilibria.Sub(equilibria, product(pseudoInverse(&motion), &motion))
	read := mat.NewDense(readings, n+inputs, nil)
	place(read, 0, 0, c.C)
	both := pseudoInverseAbove(product(read, equilibria), 1e-9*mat.Norm(c.C, 2))
	return mat.DenseCopyOf(both.Slice(0, n, 0, readings)), mat.DenseCopyOf(both.Slice(n, n+inputs, 0, readings))
}
