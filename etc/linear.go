package etc

import (
	"cmp"
	"math/cmplx"
	"slices"
	"sync"
	"time"

	"gonum.org/v1/gonum/mat"
)

// LinearModel is the process
//
//	dx/dt   = A·x + B·u(t − delay) + BImmediate·u(t) + E·w(t) + NoiseToStates·v(t)
//	reading = x + NoiseToReadings·v(t)
//	output  = Outputs·x
//
// with step disturbances w and normal noise v. Only TimeUnit, A and B are needed.
type LinearModel struct {
	TimeUnit time.Duration // of the matrices
	A, B     *mat.Dense
	X0       []float64

	InputDelays []time.Duration
	BImmediate  *mat.Dense

	E            *mat.Dense // by default the identity
	Disturbances []Disturbance

	NoiseStd        []float64     // one for each independent noise signal
	NoisePeriod     time.Duration // for which a value is held; by default an epoch
	NoiseToReadings *mat.Dense    // by default the identity
	NoiseToStates   *mat.Dense

	Outputs *mat.Dense // by default the identity
}

// Disturbance sets w, from a time on.
type Disturbance struct {
	At    time.Duration
	Value []float64
}

// linear is a checked LinearModel. Everything that drives the state is piecewise
// constant, and is stacked in one vector: u delayed, u, w, v.
type linear struct {
	LinearModel
	states, inputs, outputs           int
	immediate, disturbance, noise, in int // offsets in that vector, and its length

	generator   *mat.Dense // d/dt of (x, drive, ∫output)
	fastest     float64    // the largest eigenvalue's magnitude, per TimeUnit
	observe     sparse
	readNoise   sparse
	mu          sync.Mutex
	transitions map[time.Duration]*transition
}

// NewLinear returns the process of a model. An error is a [*PartError].
func NewLinear(m LinearModel) (Process, error) {
	if m.A == nil || m.B == nil {
		return nil, partError("a", "a linear plant needs the matrices a and b")
	}
	p := &linear{LinearModel: m, transitions: map[time.Duration]*transition{}}
	p.states, _ = m.A.Dims()
	_, p.inputs = m.B.Dims()
	p.fillDefaults()
	if err := p.check(); err != nil {
		return nil, err
	}
	p.outputs, _ = p.Outputs.Dims()
	p.immediate = p.inputs
	p.disturbance = p.immediate + columns(p.BImmediate)
	p.noise = p.disturbance + columns(p.E)
	p.in = p.noise + len(p.NoiseStd)

	n := p.states
	size := n + p.in + p.outputs
	p.generator = mat.NewDense(size, size, nil)
	place(p.generator, 0, 0, p.A)
	place(p.generator, 0, n, p.B)
	place(p.generator, 0, n+p.immediate, p.BImmediate)
	place(p.generator, 0, n+p.disturbance, p.E)
	place(p.generator, 0, n+p.noise, p.NoiseToStates)
	place(p.generator, n+p.in, 0, p.Outputs)
	p.observe = newSparse(p.Outputs)
	if len(p.NoiseStd) > 0 {
		p.readNoise = newSparse(p.NoiseToReadings)
	}
	for _, value := range eigenvalues(p.A) {
		p.fastest = max(p.fastest, cmplx.Abs(value))
	}
	return p, nil
}

func (p *linear) fillDefaults() {
	if p.X0 == nil {
		p.X0 = make([]float64, p.states)
	}
	if p.InputDelays == nil {
		p.InputDelays = make([]time.Duration, p.inputs)
	}
	if p.Outputs == nil {
		p.Outputs = identity(p.states)
	}
	if len(p.Disturbances) == 0 {
		p.E = nil
	} else if p.E == nil {
		p.E = identity(p.states)
	}
	if len(p.NoiseStd) == 0 {
		p.NoiseToReadings, p.NoiseToStates = nil, nil
	}
	p.Disturbances = slices.SortedStableFunc(slices.Values(p.Disturbances), func(a, b Disturbance) int {
		return cmp.Compare(a.At, b.At)
	})
}

func (p *linear) check() error {
	n := p.states
	if p.TimeUnit <= 0 {
		return partError("time_unit", "is missing; give the unit of time in the matrices, such as 1s")
	}
	if len(p.NoiseStd) > 0 && p.NoiseToReadings == nil {
		if len(p.NoiseStd) != n {
			return partError("noise_std",
				"has %d entries; give one for each of the %d states, or give noise_to_readings",
				len(p.NoiseStd), n)
		}
		p.NoiseToReadings = identity(n)
	}
	outputs, _ := p.Outputs.Dims()
	for _, want := range []shape{
		{"a", p.A, n, n, "square"},
		{"b", p.B, n, p.inputs, "states × inputs"},
		{"b_immediate", p.BImmediate, n, p.inputs, "states × inputs"},
		{"e", p.E, n, columns(p.E), "states × disturbances"},
		{"noise_to_readings", p.NoiseToReadings, n, len(p.NoiseStd), "states × noise signals"},
		{"noise_to_states", p.NoiseToStates, n, len(p.NoiseStd), "states × noise signals"},
		{"outputs", p.Outputs, outputs, n, "outputs × states"},
	} {
		if err := want.check(); err != nil {
			return err
		}
	}
	if len(p.X0) != n {
		return partError("x0", "has %d entries; give one for each of the %d states", len(p.X0), n)
	}
	if len(p.InputDelays) != p.inputs || slices.Min(p.InputDelays) < 0 {
		return partError("input_delays", "has %d entries; give one of 0s or more for each of the %d inputs",
			len(p.InputDelays), p.inputs)
	}
	for _, d := range p.Disturbances {
		if len(d.Value) != columns(p.E) {
			return partError("disturbances",
				"the value at %v has %d entries; give %d, one for each column of e (or each state, without e)",
				d.At, len(d.Value), columns(p.E))
		}
	}
	return nil
}

// Size implements [Process].
func (p *linear) Size() (states, inputs int) { return p.states, p.inputs }

// transition is the exact effect of some time with a constant drive.
type transition struct {
	step   sparse // (x, drive) → (x, ∫output)
	driven sparse // by entry of the drive, its column of step
}

// maxCachedEntries bounds the memory of the transitions, whose number has no
// limit when the noise period and the epoch share no factor.
const maxCachedEntries = 1 << 21

// over returns exp(generator × d), computed once for all runs.
func (p *linear) over(d time.Duration) *transition {
	p.mu.Lock()
	defer p.mu.Unlock()
	if t, ok := p.transitions[d]; ok {
		return t
	}
	var scaled, exp mat.Dense
	scaled.Scale(float64(d)/float64(p.TimeUnit), p.generator)
	exp.Exp(&scaled)
	n, width := p.states, p.states+p.in
	var step mat.Dense
	step.Stack(exp.Slice(0, n, 0, width), exp.Slice(width, width+p.outputs, 0, width))
	t := &transition{newSparse(&step), newSparse(step.Slice(0, n+p.outputs, n, width).T())}
	if len(p.transitions) > max(16, maxCachedEntries/(width*(n+p.outputs))) {
		clear(p.transitions)
	}
	p.transitions[d] = t
	return t
}
