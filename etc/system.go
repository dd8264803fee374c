package etc

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/mat"
)

// Process is something to control. It must be safe for concurrent use.
type Process interface {
	// Size returns the lengths of the state and input vectors.
	Size() (states, inputs int)
	// Start begins a run. All the run's randomness must come from rng.
	Start(epoch time.Duration, rng *rand.Rand) Plant
}

// Plant is one run of a [Process].
type Plant interface {
	// Read stores what sensors would measure now, noise included.
	Read(states []float64)
	// Advance runs one epoch. Each input keeps its value, at first 0, until a
	// command changes it.
	Advance(commands []Command)
	// Outputs returns the present values of the signals to be held at zero.
	Outputs() []float64
	// AbsoluteError returns ∫|output| dt since the start, with t in seconds.
	AbsoluteError() []float64
}

// Command sets an input some time into an epoch.
type Command struct {
	Input int
	Value float64
	After time.Duration
}

// Sensor is a node that measures some states, numbered from 0.
type Sensor struct {
	States  []int
	Trigger Trigger
}

// Design is the linear model that a controller is designed and certified on:
// dx/dt = A·x + B·u. It covers the first states of the process.
type Design struct {
	A, B     *mat.Dense
	TimeUnit time.Duration
	// Regulated lists the states that settle at 0 whatever the disturbance, which
	// are the only ones that a trigger's N may weigh. If nil, all do.
	Regulated []int
}

// FixedPoint sends values as 16-bit integers: round(value × scale), saturating.
type FixedPoint struct {
	ReadingScales []float64 // by state
	CommandScales []float64 // by input
}

// System is a control loop: u = Gain · x̂, where x̂ holds the last readings that
// reached the controller, at first 0.
type System struct {
	Process Process
	Gain    *mat.Dense // inputs × states; it may leave out the last states
	Sensors []Sensor

	Design     *Design     // optional
	FixedPoint *FixedPoint // optional
}

// PartError is a fault in one part of a plant.
type PartError struct {
	Part    string // its key under "plant" in a scenario, such as "b"
	Problem string
}

func (e *PartError) Error() string { return e.Part + ": " + e.Problem }

func partError(part, format string, args ...any) error {
	return &PartError{part, fmt.Sprintf(format, args...)}
}

// Check reports the first way in which the parts do not fit together.
func (s *System) Check() error {
	if s.Process == nil || s.Gain == nil {
		return partError("gain", "a system needs a process and a gain")
	}
	states, inputs := s.Process.Size()
	rows, columns := s.Gain.Dims()
	if rows != inputs || columns > states {
		return partError("gain",
			"is %d×%d; it needs a row for each of the %d inputs and a column for each of the %d states",
			rows, columns, inputs, states)
	}
	measured := make([]bool, states)
	for i, sensor := range s.Sensors {
		if len(sensor.States) == 0 || sensor.Trigger == nil {
			return partError("triggers", "sensor %d needs states and a trigger", i+1)
		}
		for _, state := range sensor.States {
			if state < 0 || state >= states {
				return partError("triggers", "sensor %d measures state %d, but states run from 1 to %d",
					i+1, state+1, states)
			}
			if measured[state] {
				return partError("triggers", "state %d is measured twice; give it to one sensor", state+1)
			}
			measured[state] = true
		}
		if q, ok := sensor.Trigger.(Quadratic); ok {
			if err := q.check(i, len(sensor.States)); err != nil {
				return err
			}
		}
	}
	for state := range columns {
		if !measured[state] && mat.Norm(s.Gain.ColView(state), math.Inf(1)) != 0 {
			return partError("triggers",
				"the gain uses state %d, which no sensor measures; add it to a sensor's states",
				state+1)
		}
	}
	if f := s.FixedPoint; f != nil {
		if len(f.ReadingScales) != states {
			return partError("reading_scales", "has %d entries; give one for each of the %d states",
				len(f.ReadingScales), states)
		}
		if len(f.CommandScales) != inputs {
			return partError("command_scales", "has %d entries; give one for each of the %d inputs",
				len(f.CommandScales), inputs)
		}
	}
	return nil
}

func quantise(value, scale float64) float64 {
	return min(max(math.Round(value*scale), math.MinInt16), math.MaxInt16) / scale
}
