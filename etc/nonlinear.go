package etc

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
)

// Nonlinear is the [Process] dx/dt = f(t, x, u), with t in seconds. It is integrated by the classic
// fourth-order Runge–Kutta method. Its readings and its outputs are both the state x, without noise.
type Nonlinear struct {
	// X0 is the initial state, and Inputs the length of u.
	X0     []float64
	Inputs int
	// Derivative stores f(t, x, u) in dxdt. It must be safe for concurrent use.
	Derivative func(dxdt []float64, t float64, x, u []float64)
	// MaxStep is the longest integration step, by default a twentieth of an epoch.
	MaxStep time.Duration
}

// Size implements [Process].
func (p Nonlinear) Size() (states, inputs int) { return len(p.X0), p.Inputs }

// Start implements [Process].
func (p Nonlinear) Start(epoch time.Duration, _ *rand.Rand) Plant {
	if p.MaxStep <= 0 {
		p.MaxStep = epoch / 20
	}
	n := len(p.X0)
	r := &nonlinearRun{
		Nonlinear: p, epoch: epoch, x: slices.Clone(p.X0), u: make([]float64, p.Inputs),
		probe: make([]float64, n), integrals: make([]float64, n),
	}
	for i := range r.slopes {
		r.slopes[i] = make([]float64, n)
	}
	return r
}

// nonlinearRun is the [Plant] of a [Nonlinear] process.
type nonlinearRun struct {
	Nonlinear
	epoch, now             time.Duration
	x, u, probe, integrals []float64
	slopes                 [4][]float64
}

func (r *nonlinearRun) Read(states []float64)    { copy(states, r.x) }
func (r *nonlinearRun) Outputs() []float64       { return r.x }
func (r *nonlinearRun) AbsoluteError() []float64 { return r.integrals }

func (r *nonlinearRun) Advance(commands []Command) {
	start := r.now
	slices.SortStableFunc(commands, func(a, b Command) int { return cmp.Compare(a.After, b.After) })
	for _, c := range commands {
		r.integrateTo(start + c.After)
		r.u[c.Input] = c.Value
	}
	r.integrateTo(start + r.epoch)
}

// integrateTo advances the state with constant inputs, and integrates |x| by the trapezoidal rule.
func (r *nonlinearRun) integrateTo(end time.Duration) {
	for r.now < end {
		step := min(r.MaxStep, end-r.now)
		t, h, k := r.now.Seconds(), step.Seconds(), r.slopes
		r.Derivative(k[0], t, r.x, r.u)
		r.Derivative(k[1], t+h/2, floats.AddScaledTo(r.probe, r.x, h/2, k[0]), r.u)
		r.Derivative(k[2], t+h/2, floats.AddScaledTo(r.probe, r.x, h/2, k[1]), r.u)
		r.Derivative(k[3], t+h, floats.AddScaledTo(r.probe, r.x, h, k[2]), r.u)
		for i, before := range r.x {
			r.x[i] += h / 6 * (k[0][i] + 2*k[1][i] + 2*k[2][i] + k[3][i])
			r.integrals[i] += h * (math.Abs(before) + math.Abs(r.x[i])) / 2
		}
		r.now += step
	}
}
