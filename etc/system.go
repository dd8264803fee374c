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
	// Size returns how many readings and inputs it has. The readings are often its states.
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

// Tracking is a [Plant] whose readings are to follow setpoints.
type Tracking interface {
	// Setpoints returns the present one for each reading, or none if all are 0.
	Setpoints() []float64
}

// Command sets an input some time into an epoch.
type Command struct {
	Input int
	Value float64
	After time.Duration
}

// Sensor is a node that takes some of the process's readings. States lists them, from 0.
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
	ReadingScales []float64 // by reading
	CommandScales []float64 // by input
}

// System is a control loop. Its controller has the last readings that reached it, at
// first 0, less their setpoints.
type System struct {
	Process Process
	Sensors []Sensor

	// Give one of these. Gain is the controller u = Gain · (reading − setpoint).
	Gain       *mat.Dense // inputs × readings; it may leave out the last readings
	Controller Controller

	// StateInSensors has each sensor run the part of a linear Controller's state that its
	// own readings drive, and send it with them. Otherwise the controller runs it on the
	// readings that it holds, and announces an event itself when its command has moved.
	StateInSensors bool
	// CommandThresholds is, by input, how far the controller's state may move a command
	// before that is an event. By default it is as far as a change of the input's main
	// reading would that fires its sensor, and for a Controller that is not linear, 0.
	CommandThresholds []float64

	InputLimits []Limits    // by input; optional
	Design      *Design     // optional
	FixedPoint  *FixedPoint // optional
}

// Limits are the least and the most that an actuator can apply.
type Limits struct{ Min, Max float64 }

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
	if s.Process == nil || (s.Gain == nil) == (s.Controller == nil) {
		return partError("gain", "a system needs a process, and either a gain or a controller")
	}
	states, inputs := s.Process.Size()
	noun := "state"
	if p, ok := s.Process.(*linear); ok && !mat.Equal(p.C, identity(p.states)) {
		noun = "reading"
	}
	measured := make([]bool, states)
	for i, sensor := range s.Sensors {
		if len(sensor.States) == 0 || sensor.Trigger == nil {
			return partError("triggers", "sensor %d needs states and a trigger", i+1)
		}
		for _, state := range sensor.States {
			if state < 0 || state >= states {
				return partError("triggers", "sensor %d measures %s %d, but they run from 1 to %d",
					i+1, noun, state+1, states)
			}
			if measured[state] {
				return partError("triggers", "%s %d is measured twice; give it to one sensor", noun, state+1)
			}
			measured[state] = true
		}
		if q, ok := sensor.Trigger.(Quadratic); ok {
			if err := q.check(i, len(sensor.States)); err != nil {
				return err
			}
		}
	}
	if err := s.checkController(measured, noun); err != nil {
		return err
	}
	if err := s.checkLimits(inputs); err != nil {
		return err
	}
	if f := s.FixedPoint; f != nil {
		if len(f.ReadingScales) != states {
			return partError("reading_scales", "has %d entries; give one for each of the %d %ss",
				len(f.ReadingScales), states, noun)
		}
		if len(f.CommandScales) != inputs {
			return partError("command_scales", "has %d entries; give one for each of the %d inputs",
				len(f.CommandScales), inputs)
		}
	}
	return nil
}

func (s *System) checkController(measured []bool, noun string) error {
	readings, inputs := s.Process.Size()
	if s.Gain != nil {
		if rows, columns := s.Gain.Dims(); rows != inputs || columns > readings {
			return partError("gain",
				"is %d×%d; it needs a row for each of the %d inputs and a column for each of the %d %ss",
				rows, columns, inputs, readings, noun)
		}
	} else if c, linear := s.Controller.(linearController); linear {
		if err := c.check(readings, inputs); err != nil {
			return err
		}
	}
	d, linear := s.Discrete(time.Millisecond, time.Microsecond) // which readings it uses does not depend on the epoch
	if !linear {
		if s.StateInSensors {
			return partError("state_at", "only a linear controller's state can be in the sensors")
		}
		return nil
	}
	kind := "gain"
	if s.Gain == nil {
		kind = "controller"
	}
	for reading, has := range measured {
		if !has && d.uses(reading) {
			return partError("triggers", "the %s uses %s %d, which no sensor measures; add it to a sensor, "+
				"or use lqr, which estimates what is not measured", kind, noun, reading+1)
		}
	}
	if s.StateInSensors && d.owners(s.Sensors) == nil {
		return partError("state_at", "the controller has a state that depends on several sensors or on the commands, "+
			"so no sensor can run it; use controller")
	}
	return nil
}

func (s *System) checkLimits(inputs int) error {
	if n := len(s.CommandThresholds); n > 0 && n != inputs {
		return partError("command_thresholds", "has %d entries; give one for each of the %d inputs", n, inputs)
	}
	if n := len(s.InputLimits); n > 0 && n != inputs {
		return partError("input_limits", "has %d rows; give [least, most] for each of the %d inputs", n, inputs)
	}
	for input, limits := range s.InputLimits {
		if !(limits.Min <= 0 && limits.Max >= 0 && limits.Min < limits.Max) {
			return partError("input_limits",
				"input %d has [%v, %v]; give [least, most] as distances from the operating point, "+
					"so that they include 0", input+1, limits.Min, limits.Max)
		}
	}
	return nil
}

func quantise(value, scale float64) float64 {
	return min(max(math.Round(value*scale), math.MinInt16), math.MaxInt16) / scale
}
