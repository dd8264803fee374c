package etc

import (
	"time"

	"gonum.org/v1/gonum/mat"
)

// Discrete is a linear controller in discrete time, with one step for each epoch. With the state z, the
// commands u, and all setpoints at 0, it is
//
//	u  = H·z + J·reading
//	z⁺ = F·z + G·reading + W·(the command last sent)
//
// Any matrix except J may be nil, which stands for zero. F is nil if the controller has no state.
type Discrete struct {
	F, G, W, H, J *mat.Dense

	// setpointGain is the feedforward from the setpoints to u. It may be nil.
	setpointGain *mat.Dense
	// filtersReadings is true if G acts on the readings themselves, and false if it acts on their
	// errors.
	filtersReadings bool
	// integrators lists the states that have anti-windup.
	integrators []integrator
	// proportionalGains is set for a [PID] only. It is J without the derivative terms.
	proportionalGains *mat.Dense
}

// integrator is a state with anti-windup: it stops while it would push its input further into
// saturation.
type integrator struct{ state, input int }

// Discrete returns the system's controller in discrete time, for a sampling period and a latency from
// sampling to actuation. It returns nil and false if the controller is not linear.
func (s *System) Discrete(epoch, latency time.Duration) (d *Discrete, isLinear bool) {
	readings, inputs := s.Process.Size()
	if s.Gain != nil {
		d = &Discrete{J: zeros(inputs, readings)}
		place(d.J, 0, 0, s.Gain)
		return d, true
	}
	if c, ok := s.Controller.(linearController); ok {
		return c.discrete(readings, inputs, epoch, latency), true
	}
	return nil, false
}

// States returns the length of the controller's state z.
func (d *Discrete) States() int { return columns(d.F) }

// uses reports whether a reading affects the commands or the state.
func (d *Discrete) uses(reading int) bool {
	return mat.Norm(d.J.ColView(reading), 1) != 0 || d.G != nil && mat.Norm(d.G.ColView(reading), 1) != 0
}

// discreteLaw is the [Law] of a [Discrete].
type discreteLaw struct {
	*Discrete
	// These are sparse copies of F, G, W, H, J and setpointGain.
	f, g, w, h, j, r sparse
	state, next      []float64
	limits           []Limits
}

func (d *Discrete) start() *discreteLaw {
	return &discreteLaw{
		Discrete: d, f: newSparse(d.F), g: newSparse(d.G), w: newSparse(d.W), h: newSparse(d.H),
		j: newSparse(d.J), r: newSparse(d.setpointGain),
		state: make([]float64, d.States()), next: make([]float64, d.States()),
	}
}

func (l *discreteLaw) Command(commands, errors, setpoints []float64) {
	l.commandFrom(l.state, commands, errors, setpoints)
}

// commandFrom is Command for a given state.
func (l *discreteLaw) commandFrom(state, commands, errors, setpoints []float64) {
	l.j.mul(commands, errors)
	l.h.addMul(commands, state)
	l.r.addMul(commands, setpoints)
}

func (l *discreteLaw) Advance(errors, setpoints, sent []float64) {
	l.f.mul(l.next, l.state)
	l.g.addMul(l.next, errors)
	l.w.addMul(l.next, sent)
	if l.filtersReadings {
		l.g.addMul(l.next, setpoints)
	}
	for _, i := range l.integrators {
		push := l.H.At(i.input, i.state) * (l.next[i.state] - l.state[i.state])
		if l.limits != nil && (push > 0 && sent[i.input] >= l.limits[i.input].Max ||
			push < 0 && sent[i.input] <= l.limits[i.input].Min) {
			l.next[i.state] = l.state[i.state]
		}
	}
	l.state, l.next = l.next, l.state
}

// Hold discretises dx/dt = A·x + B·u with a zero-order hold. If u is constant for a duration h ≥ 0,
// given in the matrices' unit of time, then x(t + h) = Φ·x(t) + Γ·u, where
//
//	Φ = exp(A·h),   Γ = ∫₀ʰ exp(A·s) ds · B
//
// A is n×n and B has n rows. Both results are blocks of the exponential of [A B; 0 0]·h.
func Hold(a, b mat.Matrix, duration float64) (phi, gamma *mat.Dense) {
	n, inputs := b.Dims()
	phi, gamma = zeros(n, n), zeros(n, inputs)
	for _, s := range subsystemsOf(a, b, nil) {
		solution := s.solutionOver(duration)
		for i, state := range s.states {
			for j, other := range s.states {
				phi.Set(state, other, solution.At(i, j))
			}
			for j, input := range s.inputs {
				gamma.Set(state, input, solution.At(i, len(s.states)+j))
			}
		}
	}
	return phi, gamma
}
