package etc

import (
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/mat"
)

// Process describes something to control. It must be safe for concurrent use.
type Process interface {
	// Size returns the number of readings and the number of inputs. The readings are often the states.
	Size() (states, inputs int)
	// Start begins a run. All the run's randomness must come from rng.
	Start(epoch time.Duration, rng *rand.Rand) Plant
}

// Plant is one run of a [Process].
type Plant interface {
	// Read stores the present value of each reading, including its noise.
	Read(states []float64)
	// Advance runs one epoch. Each input starts at 0, and keeps its value until a command changes it.
	Advance(commands []Command)
	// Outputs returns the present values of the signals that the controller should keep at zero.
	Outputs() []float64
	// AbsoluteError returns ∫|output| dt for each output since the start, with t in seconds.
	AbsoluteError() []float64
}

// Tracking is implemented by a [Plant] whose readings should follow setpoints.
type Tracking interface {
	// Setpoints returns the present setpoint of each reading. It may return an empty slice if all are
	// 0.
	Setpoints() []float64
}

// Command sets an input to a value. After is the time from the start of the epoch at which it does so.
type Command struct {
	Input int
	Value float64
	After time.Duration
}

// Sensor is a node that measures some of the readings of a process. States lists those readings,
// numbered from 0. No reading may belong to two sensors.
type Sensor struct {
	States  []int
	Trigger Trigger
}

// Design is the linear model dx/dt = A·x + B·u on which a controller is designed and its stability is
// certified. It may be simpler than the process. Its states are the first states of the process.
type Design struct {
	A, B     *mat.Dense
	TimeUnit time.Duration
	// Regulated lists the states that return to 0 under any constant disturbance. When triggers are
	// designed, their matrix N puts weight only on these. If it is nil, all states count as regulated.
	Regulated []int
}

// FixedPoint describes how readings and commands are sent as signed 16-bit integers. A value is sent as
// round(value × scale), and saturates at the ends of that range.
type FixedPoint struct {
	// ReadingScales has a scale for each reading, and CommandScales one for each input.
	ReadingScales []float64
	CommandScales []float64
}

// System describes a control loop. The controller works on the last value that it received of each
// reading, which is 0 until one arrives.
type System struct {
	Process Process
	Sensors []Sensor

	// Exactly one of Gain and Controller must be set. Gain is the controller u = Gain·(reading −
	// setpoint). It has a row for each input and a column for each reading. Columns of zeros at the end
	// may be left out.
	Gain       *mat.Dense
	Controller Controller

	// StateInSensors chooses where the state of a linear Controller, such as an integrator, is
	// computed. If it is true, each sensor runs the part of the state that its readings drive, and
	// sends that part with them. If it is false, the controller runs the state on the readings that it
	// last received, and announces an event itself when the state has moved a command too far.
	StateInSensors bool
	// CommandThresholds gives, for each input, how far the controller's state may move the command
	// before that counts as an event. If it is nil, a linear controller converts the movement to a
	// change of the reading with the largest gain on that input, and applies that sensor's trigger; see
	// [StateTrigger]. For any other controller the default is 0.
	CommandThresholds []float64

	// The remaining fields are optional. InputLimits has an entry for each input.
	InputLimits []Limits
	Design      *Design
	FixedPoint  *FixedPoint
}

// Limits are the smallest and the largest value that an actuator can apply. They are relative to the
// operating point, so the range must include 0.
type Limits struct{ Min, Max float64 }

// quantise returns the value that arrives when a value is sent in fixed point with a scale.
func quantise(value, scale float64) float64 {
	return min(max(math.Round(value*scale), math.MinInt16), math.MaxInt16) / scale
}
