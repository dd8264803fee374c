package etc

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/floats"
)

// DivergedError says that a loop is unstable.
type DivergedError struct {
	After  time.Duration
	Growth float64 // the factor by which its signals had grown; may be +Inf
}

func (e *DivergedError) Error() string {
	growth := "overflowed"
	if !math.IsInf(e.Growth, 0) {
		growth = fmt.Sprintf("grown %.2g-fold", e.Growth)
	}
	return fmt.Sprintf("the plant diverges: after %v its signals have %s; "+
		"check the sign of the gain, or try a shorter epoch, tighter triggers or less loss",
		e.After, growth)
}

const (
	// blowUp is the growth that counts as divergence at once.
	blowUp = 1e12
	// runParts is how finely a run is cut to look for slower growth.
	runParts = 8
	// vanishing is the size below which squares of a state underflow.
	vanishing = 1e-140
)

// Loop is one run of a [System].
type Loop struct {
	system        *System
	plant         Plant
	epoch         time.Duration
	epochs, done  int
	states        []float64
	reading, held [][]float64 // by sensor
	estimate      []float64   // x̂ at the controller
	commands      []Command

	scale    float64 // size of the first reading, at least 1
	peaks    [runParts]float64
	vanished bool
}

// Start begins a run of the given number of epochs, with noise from rng. The
// system must pass [System.Check].
func (s *System) Start(epoch time.Duration, epochs int, rng *rand.Rand) *Loop {
	states, _ := s.Process.Size()
	l := &Loop{
		system: s, plant: s.Process.Start(epoch, rng), epoch: epoch, epochs: epochs,
		states: make([]float64, states), estimate: make([]float64, states),
	}
	for _, sensor := range s.Sensors {
		l.reading = append(l.reading, make([]float64, len(sensor.States)))
		l.held = append(l.held, make([]float64, len(sensor.States)))
	}
	l.plant.Read(l.states)
	l.scale = max(1, largest(l.states))
	return l
}

// Sample has the sensors read the plant, at the start of an epoch.
func (l *Loop) Sample() {
	fixed := l.system.FixedPoint
	for i, sensor := range l.system.Sensors {
		for j, state := range sensor.States {
			value := l.states[state]
			if fixed != nil {
				value = quantise(value, fixed.ReadingScales[state])
			}
			l.reading[i][j] = value
		}
	}
}

// Triggered reports whether the sensor's trigger holds.
func (l *Loop) Triggered(sensor int) bool {
	return l.system.Sensors[sensor].Trigger.Fires(l.reading[sensor], l.held[sensor])
}

// Delivered gives the controller the sensor's reading.
func (l *Loop) Delivered(sensor int) {
	for j, state := range l.system.Sensors[sensor].States {
		l.estimate[state] = l.reading[sensor][j]
	}
}

// Acknowledged makes the sensor's reading the value that its trigger compares
// against.
func (l *Loop) Acknowledged(sensor int) { copy(l.held[sensor], l.reading[sensor]) }

// Actuated applies the controller's command to one input, so long into the epoch.
func (l *Loop) Actuated(input int, latency time.Duration) {
	gain := l.system.Gain.RawRowView(input)
	value := floats.Dot(gain, l.estimate[:len(gain)])
	if fixed := l.system.FixedPoint; fixed != nil {
		value = quantise(value, fixed.CommandScales[input])
	}
	l.commands = append(l.commands, Command{input, value, latency})
}

// Advance runs the plant to the end of the epoch. It returns a [*DivergedError]
// if the signals have blown up, or have grown steadily through the run's last half.
func (l *Loop) Advance() error {
	l.plant.Advance(l.commands)
	l.commands = l.commands[:0]
	l.plant.Read(l.states)
	size := largest(l.states)
	part := min(l.done*runParts/l.epochs, runParts-1)
	l.peaks[part] = max(l.peaks[part], size)
	l.vanished = l.vanished || size < vanishing && size > 0
	l.done++

	elapsed := time.Duration(l.done) * l.epoch
	if !(size < blowUp*l.scale) {
		return &DivergedError{elapsed, size / l.scale}
	}
	if l.done == l.epochs && l.keepsGrowing() {
		return &DivergedError{elapsed, l.peaks[runParts-1] / l.peaks[runParts/2-1]}
	}
	return nil
}

// keepsGrowing tells exponential growth from a transient, which is slower than
// these ratios or does not last half a run.
func (l *Loop) keepsGrowing() bool {
	const perPart, overall = 1.5, 20
	for part := runParts / 2; part < runParts; part++ {
		if !(l.peaks[part] > perPart*l.peaks[part-1]) || l.peaks[part-1] == 0 {
			return false
		}
	}
	return l.peaks[runParts-1] > overall*max(l.peaks[runParts/2-1], l.peaks[0])
}

// Outputs returns the plant's present outputs.
func (l *Loop) Outputs() []float64 { return l.plant.Outputs() }

// IAE returns, for each output, the mean of its absolute value so far. The paper
// calls that the integral average error.
func (l *Loop) IAE() []float64 {
	integrals := l.plant.AbsoluteError()
	seconds := float64(max(l.done, 1)) * l.epoch.Seconds()
	return floats.ScaleTo(make([]float64, len(integrals)), 1/seconds, integrals)
}

// Vanished reports whether the state has decayed so far that triggers work on
// rounding error. The run's event rate then means little.
func (l *Loop) Vanished() bool { return l.vanished }

// largest is the greatest magnitude, and +Inf if there is a NaN.
func largest(values []float64) float64 {
	size := 0.0
	for _, v := range values {
		v = math.Abs(v)
		if !(v <= size) {
			if math.IsNaN(v) {
				return math.Inf(1)
			}
			size = v
		}
	}
	return size
}
