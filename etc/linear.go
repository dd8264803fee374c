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
//	reading = C·x + NoiseToReadings·v(t)
//	output  = Outputs·x, or with setpoints r and no Outputs, C·x − r(t)
//
// with step disturbances w and normal noise v. Only TimeUnit, A and B are needed.
type LinearModel struct {
	TimeUnit time.Duration // of the matrices
	A, B     *mat.Dense
	X0       []float64

	C         *mat.Dense // by default the identity
	Setpoints []Setpoint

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

// Setpoint sets r, which has an entry for each reading, from a time on. It starts at 0.
type Setpoint struct {
	At    time.Duration
	Value []float64
}

// ModelOf returns the model of a process from [NewLinear], with its defaults filled in.
func ModelOf(process Process) (m LinearModel, isLinear bool) {
	if p, ok := process.(*linear); ok {
		return p.LinearModel, true
	}
	return m, false
}

// linear is a checked LinearModel. Everything that drives the state is piecewise
// constant, and is stacked in one vector: u delayed, u, w, v, r.
type linear struct {
	LinearModel
	states, inputs, readings, outputs           int
	immediate, disturbance, noise, setpoint, in int // offsets in that vector, and its length

	generator   *mat.Dense // d/dt of (x, drive, ∫output)
	fastest     float64    // the largest eigenvalue's magnitude, per TimeUnit
	observe     sparse
	read        sparse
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
	p.immediate = p.inputs
	p.disturbance = p.immediate + columns(p.BImmediate)
	p.noise = p.disturbance + columns(p.E)
	p.setpoint = p.noise + len(p.NoiseStd)
	p.in = p.setpoint
	if p.Setpoints != nil {
		p.in += p.readings
	}
	outputs := p.outputsOfVector()
	p.outputs, _ = outputs.Dims()

	n := p.states
	size := n + p.in + p.outputs
	p.generator = mat.NewDense(size, size, nil)
	place(p.generator, 0, 0, p.A)
	place(p.generator, 0, n, p.B)
	place(p.generator, 0, n+p.immediate, p.BImmediate)
	place(p.generator, 0, n+p.disturbance, p.E)
	place(p.generator, 0, n+p.noise, p.NoiseToStates)
	place(p.generator, n+p.in, 0, outputs)
	p.observe, p.read = newSparse(outputs), newSparse(p.C)
	if len(p.NoiseStd) > 0 {
		p.readNoise = newSparse(p.NoiseToReadings)
	}
	for _, value := range eigenvalues(p.A) {
		p.fastest = max(p.fastest, cmplx.Abs(value))
	}
	return p, nil
}

// outputsOfVector gives the outputs from the state and the drive.
func (p *linear) outputsOfVector() *mat.Dense {
	if p.Outputs != nil {
		return p.Outputs
	}
	errors := mat.NewDense(p.readings, p.states+p.in, nil)
	place(errors, 0, 0, p.C)
	for i := range p.readings {
		errors.Set(i, p.states+p.setpoint+i, -1)
	}
	return errors
}

func (p *linear) fillDefaults() {
	if p.C == nil {
		p.C = identity(p.states)
	}
	p.readings, _ = p.C.Dims()
	p.Setpoints = slices.SortedStableFunc(slices.Values(p.Setpoints), func(a, b Setpoint) int {
		return cmp.Compare(a.At, b.At)
	})
	if p.X0 == nil {
		p.X0 = make([]float64, p.states)
	}
	if p.InputDelays == nil {
		p.InputDelays = make([]time.Duration, p.inputs)
	}
	if p.Outputs == nil && p.Setpoints == nil {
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
		if len(p.NoiseStd) != p.readings {
			return partError("noise_std",
				"has %d entries; give one for each of the %d readings, or give noise_to_readings",
				len(p.NoiseStd), p.readings)
		}
		p.NoiseToReadings = identity(p.readings)
	}
	outputs := 0
	if p.Outputs != nil {
		outputs, _ = p.Outputs.Dims()
	}
	for _, want := range []shape{
		{"a", p.A, n, n, "square"},
		{"b", p.B, n, p.inputs, "states × inputs"},
		{"c", p.C, p.readings, n, "readings × states"},
		{"b_immediate", p.BImmediate, n, p.inputs, "states × inputs"},
		{"e", p.E, n, columns(p.E), "states × disturbances"},
		{"noise_to_readings", p.NoiseToReadings, p.readings, len(p.NoiseStd), "readings × noise signals"},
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
	for _, s := range p.Setpoints {
		if len(s.Value) != p.readings {
			return partError("setpoints", "the value at %v has %d entries; give one for each of the %d readings",
				s.At, len(s.Value), p.readings)
		}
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
func (p *linear) Size() (readings, inputs int) { return p.readings, p.inputs }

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
