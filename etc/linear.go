package etc

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"gonum.org/v1/gonum/mat"
)

// LinearModel describes a linear process with the state x and the inputs u:
//
//	dx/dt   = A·x + B·u(t − delay) + BImmediate·u(t) + E·w(t) + NoiseToStates·v(t)
//	reading = C·x + NoiseToReadings·v(t)
//	output  = Outputs·x
//
// The disturbance w changes in steps, and v is Gaussian noise with zero mean. The outputs are the
// signals whose control error is measured. If there are setpoints r and Outputs is nil, they are C·x −
// r(t).
//
// Only TimeUnit, A and B are required.
type LinearModel struct {
	// TimeUnit is the unit of t in the equations.
	TimeUnit time.Duration
	A, B     *mat.Dense
	// X0 is the initial state, by default 0.
	X0 []float64

	C         *mat.Dense // by default the identity
	Setpoints []Setpoint

	// InputDelays is the dead time of each input, by default 0. It applies to B and not to BImmediate.
	InputDelays []time.Duration
	BImmediate  *mat.Dense

	E            *mat.Dense // by default the identity
	Disturbances []Disturbance

	// NoiseStd is the standard deviation of each entry of v. The entries are independent.
	NoiseStd []float64
	// NoisePeriod is how long each value of v is held, by default one epoch.
	NoisePeriod     time.Duration
	NoiseToReadings *mat.Dense // by default the identity
	NoiseToStates   *mat.Dense

	Outputs *mat.Dense // by default the identity
}

// Disturbance sets the disturbance w to Value from the time At onwards. Before the first one, w is 0.
type Disturbance struct {
	At    time.Duration
	Value []float64
}

// Setpoint sets the setpoints r to Value from the time At onwards. Value has an entry for each reading.
// Before the first one, r is 0.
type Setpoint struct {
	At    time.Duration
	Value []float64
}

// ModelOf returns the model of a process made by [NewLinear], with its defaults filled in. It reports
// false for any other process.
func ModelOf(process Process) (m LinearModel, isLinear bool) {
	if p, ok := process.(*linearProcess); ok {
		return p.LinearModel, true
	}
	return m, false
}

// linearProcess is a [LinearModel] that has been checked and prepared for simulation.
//
// All signals from outside are piecewise constant. They are stacked in one vector, called the drive:
// the delayed inputs, the immediate inputs, the disturbance w, the noise v and the setpoints r.
type linearProcess struct {
	LinearModel
	states, inputs, readings, outputs int
	// These are the offsets of the parts of the drive, and its length. The delayed inputs come
	// first, and the immediate inputs start at the number of inputs.
	disturbance, noise, setpoint, driveLength int

	// subsystems are the independent parts of the process. Their inputs are entries of the drive.
	subsystems []subsystem
	// fastestRate is the largest magnitude of an eigenvalue of A, per TimeUnit. It limits the length of a
	// step for the sake of the outputs, so it is 0 if no output depends on the state.
	fastestRate float64
	// These give the outputs, the noise-free readings, and the noise on the readings.
	toOutputs, toReadings, toReadingNoise sparse

	// mu guards transitions, a cache that all runs share, keyed by the length of the step.
	mu          sync.Mutex
	transitions map[time.Duration]*transition
}

// NewLinear checks a model and returns its process. Any error is a [*PartError].
func NewLinear(m LinearModel) (Process, error) {
	if m.A == nil || m.B == nil {
		return nil, partError("a", "a linear plant needs the matrices a and b")
	}
	p := &linearProcess{LinearModel: m, transitions: map[time.Duration]*transition{}}
	p.states, _ = m.A.Dims()
	_, p.inputs = m.B.Dims()
	p.fillDefaults()
	if err := p.check(); err != nil {
		return nil, err
	}
	p.disturbance = p.inputs + columns(p.BImmediate)
	p.noise = p.disturbance + columns(p.E)
	p.setpoint = p.noise + len(p.NoiseStd)
	p.driveLength = p.setpoint
	if p.Setpoints != nil {
		p.driveLength += p.readings
	}
	outputs := p.outputMatrix()

	drive := zeros(p.states, p.driveLength)
	place(drive, 0, 0, p.B)
	place(drive, 0, p.inputs, p.BImmediate)
	place(drive, 0, p.disturbance, p.E)
	place(drive, 0, p.noise, p.NoiseToStates)
	p.subsystems = subsystemsOf(p.A, drive, outputs)
	p.toOutputs, p.toReadings, p.toReadingNoise = newSparse(outputs), newSparse(p.C), newSparse(p.NoiseToReadings)
	if slices.ContainsFunc(p.subsystems, func(s subsystem) bool { return len(s.outputs) > 0 }) {
		for _, s := range p.subsystems {
			p.fastestRate = max(p.fastestRate, s.fastestRate())
		}
	}
	return p, nil
}

// outputMatrix returns the matrix that takes (x, drive) to the outputs. It may leave out the columns of
// the drive.
func (p *linearProcess) outputMatrix() *mat.Dense {
	if p.Outputs != nil {
		return p.Outputs
	}
	errors := zeros(p.readings, p.states+p.driveLength)
	place(errors, 0, 0, p.C)
	for i := range p.readings {
		errors.Set(i, p.states+p.setpoint+i, -1)
	}
	return errors
}

func (p *linearProcess) fillDefaults() {
	p.C = cmp.Or(p.C, identity(p.states))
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
	p.outputs, _ = cmp.Or(p.Outputs, p.C).Dims()
	p.E = cmp.Or(p.E, identity(p.states))
	if len(p.Disturbances) == 0 {
		p.E = nil
	}
	if len(p.NoiseStd) == 0 {
		p.NoiseToReadings, p.NoiseToStates = nil, nil
	}
	p.Disturbances = slices.SortedStableFunc(slices.Values(p.Disturbances), func(a, b Disturbance) int {
		return cmp.Compare(a.At, b.At)
	})
}

func (p *linearProcess) check() error {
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
	err := cmp.Or(
		checkShape("a", p.A, n, n, "square"),
		checkShape("b", p.B, n, p.inputs, "states × inputs"),
		checkShape("c", p.C, p.readings, n, "readings × states"),
		checkShape("b_immediate", p.BImmediate, n, p.inputs, "states × inputs"),
		checkShape("e", p.E, n, columns(p.E), "states × disturbances"),
		checkShape("noise_to_readings", p.NoiseToReadings, p.readings, len(p.NoiseStd), "readings × noise signals"),
		checkShape("noise_to_states", p.NoiseToStates, n, len(p.NoiseStd), "states × noise signals"),
		checkShape("outputs", p.Outputs, p.outputs, n, "outputs × states"),
		checkLength("x0", len(p.X0), n, "states"),
	)
	if err != nil {
		return err
	}
	if len(p.InputDelays) != p.inputs || slices.Min(p.InputDelays) < 0 {
		return partError("input_delays", "has %d entries; give a delay of 0s or more for each of the %d inputs",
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
func (p *linearProcess) Size() (readings, inputs int) { return p.readings, p.inputs }
