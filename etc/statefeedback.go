package etc

import (
	"cmp"
	"time"

	"gonum.org/v1/gonum/mat"
)

// StateFeedback is the controller
//
//	u = u_r + Gain·(x̂ − x_r)
//
// for a plant dx/dt = A·x + B·u whose readings are C·x. Here x̂ is the estimate of x, and (x_r, u_r) is
// the steady state whose readings are closest to their setpoints, in the least-squares sense.
//
// With an Observer, x̂ comes from a steady-state Kalman filter that runs once an epoch and assumes that
// every command was applied. Without one, the readings must determine every state that the gain uses.
type StateFeedback struct {
	A, B, C *mat.Dense // C has a row of zeros for a reading that no sensor takes
	// TimeUnit is the unit of t in the model.
	TimeUnit time.Duration
	Gain     *mat.Dense // inputs × states
	Observer *Observer  // optional
	// Predict compensates for the latency. The controller predicts the state at the time of actuation,
	// assuming that the previous command stays in force until then, and applies the gain to that.
	Predict bool
}

// Start implements [Controller].
func (c StateFeedback) Start(epoch, latency time.Duration) Law {
	readings, _ := c.C.Dims()
	return c.discrete(readings, columns(c.B), epoch, latency).start()
}

func (c StateFeedback) check(readings, inputs int) error {
	if c.A == nil || c.B == nil || c.C == nil || c.Gain == nil || c.TimeUnit <= 0 {
		return partError("gain", "state feedback needs the matrices a, b and c, their unit of time, and a gain")
	}
	n, _ := c.A.Dims()
	err := cmp.Or(
		checkShape("a", c.A, n, n, "square"),
		checkShape("b", c.B, n, inputs, "states × inputs"),
		checkShape("c", c.C, readings, n, "readings × states"),
		checkShape("gain", c.Gain, inputs, n, "inputs × states"),
	)
	switch {
	case err != nil:
		return err
	case c.Observer != nil:
		return c.Observer.check(c.A, c.C)
	case c.NeedsObserver():
		return partError("observer", "is needed, because the gain uses a state that the readings do not determine")
	}
	return nil
}

// NeedsObserver reports whether the command depends on a part of the state that the readings do not
// determine. With Predict, it is taken to depend on the whole state.
func (c StateFeedback) NeedsObserver() bool {
	needed := c.Gain
	if c.Predict {
		needed = identity(columns(c.A))
	}
	missed := product(needed, pseudoInverse(c.C), c.C)
	missed.Sub(needed, missed)
	return mat.Norm(missed, 1) > 1e-9*mat.Norm(needed, 1)
}

func (c StateFeedback) discrete(readings, inputs int, epoch, latency time.Duration) *Discrete {
	d, stateGain := &Discrete{}, c.Gain
	// u = u_r + stateGain·(x̂ − x_r) + lastCommandGain·(the last command − u_r)
	var lastCommandGain *mat.Dense
	steadyState, steadyInput := c.steadyState(readings, inputs)
	d.setpointGain = mat.DenseCopyOf(steadyInput)
	if c.Predict && latency > 0 {
		phi, gamma := Hold(c.A, c.B, float64(latency)/float64(c.TimeUnit))
		stateGain, lastCommandGain = product(c.Gain, phi), product(c.Gain, gamma)
		d.setpointGain.Sub(d.setpointGain, product(lastCommandGain, steadyInput))
	}
	d.setpointGain.Sub(d.setpointGain, product(stateGain, steadyState))
	if c.Observer == nil {
		d.J = product(stateGain, pseudoInverse(c.C))
		if lastCommandGain != nil { // the last command is then the controller's state
			d.F, d.G = zeros(inputs, inputs), zeros(inputs, readings)
			d.W, d.H = identity(inputs), lastCommandGain
		}
	} else {
		c.addObserver(d, stateGain, lastCommandGain, epoch, latency)
	}
	// J is applied to the errors, but must act on the readings, which are the errors plus the setpoints.
	d.setpointGain.Add(d.setpointGain, d.J)
	return d
}

// addObserver completes d with a Kalman filter. The state z is the estimate before this epoch's
// reading, followed by the previous command if the controller predicts. With the filter's gain M:
//
//	x̂  = (I − M·C)·z + M·reading
//	z⁺ = Φ·x̂ + early·(the previous command) + late·(this epoch's command)
//
// The previous command acts until the latency has passed, and the new one for the rest of the epoch.
// Without prediction the latency is ignored, and early is 0.
func (c StateFeedback) addObserver(d *Discrete, stateGain, lastCommandGain *mat.Dense, epoch, latency time.Duration) {
	n, inputs := c.B.Dims()
	readings, _ := c.C.Dims()
	period := float64(epoch) / float64(c.TimeUnit)
	phi, late := Hold(c.A, c.B, period)
	correction, priorWeight := c.Observer.gain(phi, c.C, period), identity(n)
	priorWeight.Sub(priorWeight, product(correction, c.C))
	size := n
	if lastCommandGain != nil {
		size += inputs
	}
	d.F, d.G = zeros(size, size), zeros(size, readings)
	d.W, d.H = zeros(size, inputs), zeros(inputs, size)
	if lastCommandGain != nil {
		early := late
		_, late = Hold(c.A, c.B, float64(max(epoch-latency, 0))/float64(c.TimeUnit))
		early.Sub(early, late)
		place(d.F, 0, n, early)
		place(d.W, n, 0, identity(inputs))
		place(d.H, 0, n, lastCommandGain)
	}
	place(d.F, 0, 0, product(phi, priorWeight))
	place(d.G, 0, 0, product(phi, correction))
	place(d.W, 0, 0, late)
	place(d.H, 0, 0, product(stateGain, priorWeight))
	d.J, d.filtersReadings = product(stateGain, correction), true
}

// steadyState returns the matrices that take the setpoints to x_r and to u_r. Among the equilibria of
// the plant, which solve A·x + B·u = 0, it picks the one whose readings are closest to the setpoints.
func (c StateFeedback) steadyState(readings, inputs int) (state, input *mat.Dense) {
	n, _ := c.A.Dims()
	var dynamics mat.Dense
	dynamics.Augment(c.A, c.B)
	// This is the orthogonal projection of (x, u) onto the equilibria.
	equilibria := identity(n + inputs)
	equilibria.Sub(equilibria, product(pseudoInverse(&dynamics), &dynamics))
	read := zeros(readings, n+inputs)
	place(read, 0, 0, c.C)
	both := pseudoInverseAbove(product(read, equilibria), 1e-9*mat.Norm(c.C, 2))
	return mat.DenseCopyOf(both.Slice(0, n, 0, readings)), mat.DenseCopyOf(both.Slice(n, n+inputs, 0, readings))
}
