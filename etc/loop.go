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
	return fmt.Sprintf("the plant diverges: after %v its signals have %s", e.After, growth)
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
	system       *System
	plant        Plant
	epoch        time.Duration
	epochs, done int
	readings     []float64 // of the process, now
	setpoints    []float64

	sensors []sensorState
	control
	commands  []Command
	applied   []float64 // by input
	saturated []int     // by input, the epochs that it ended at a limit

	scale    float64 // size of the first reading, at least 1
	peaks    [runParts]float64
	vanished bool
}

// sensorState has an entry for each of a sensor's readings.
type sensorState struct {
	reading, held []float64
	// newSetpoint says that one has changed since the sensor was last acknowledged.
	newSetpoint  bool
	now, earlier []float64 // for its trigger
}

// Start begins a run of the given number of epochs, with noise from rng. The
// system must pass [System.Check].
func (s *System) Start(epoch time.Duration, epochs int, rng *rand.Rand) *Loop {
	readings, inputs := s.Process.Size()
	l := &Loop{
		system: s, plant: s.Process.Start(epoch, rng), epoch: epoch, epochs: epochs,
		readings: make([]float64, readings), setpoints: make([]float64, readings),
		applied: make([]float64, inputs), saturated: make([]int, inputs),
	}
	for _, sensor := range s.Sensors {
		entries := func() []float64 { return make([]float64, len(sensor.States)) }
		l.sensors = append(l.sensors,
			sensorState{reading: entries(), held: entries(), now: entries(), earlier: entries()})
	}
	l.ExpectLatency(0)
	l.plant.Read(l.readings)
	l.scale = max(1, largest(l.readings))
	return l
}

// Sample has the sensors read the plant, at the start of an epoch.
func (l *Loop) Sample() {
	var setpoints []float64
	if tracking, ok := l.plant.(Tracking); ok {
		setpoints = tracking.Setpoints()
	}
	fixed := l.system.FixedPoint
	for i, sensor := range l.system.Sensors {
		own := &l.sensors[i]
		for j, reading := range sensor.States {
			own.reading[j] = l.readings[reading]
			if fixed != nil {
				own.reading[j] = quantise(own.reading[j], fixed.ReadingScales[reading])
			}
			own.newSetpoint = own.newSetpoint || len(setpoints) > 0 && setpoints[reading] != l.setpoints[reading]
		}
	}
	copy(l.setpoints, setpoints)
}

// Triggered reports whether the sensor's trigger holds, on its readings less their
// setpoints. A new setpoint is an event too, and so may be the controller's state that it runs.
func (l *Loop) Triggered(sensor int) bool {
	own := &l.sensors[sensor]
	for j, reading := range l.system.Sensors[sensor].States {
		own.now[j], own.earlier[j] = own.reading[j]-l.setpoints[reading], own.held[j]-l.setpoints[reading]
	}
	return l.system.Sensors[sensor].Trigger.Fires(own.now, own.earlier) || own.newSetpoint || l.stateMovedIn(sensor)
}

// Delivered gives the controller the sensor's reading.
func (l *Loop) Delivered(sensor int) {
	for j, reading := range l.system.Sensors[sensor].States {
		l.estimate[reading] = l.sensors[sensor].reading[j]
	}
	l.copyStateOf(sensor, l.deliveredState)
	l.updating, l.computed = true, false
}

// Acknowledged makes the sensor's reading the value that its trigger compares
// against.
func (l *Loop) Acknowledged(sensor int) {
	own := &l.sensors[sensor]
	copy(own.held, own.reading)
	own.newSetpoint = false
	l.copyStateOf(sensor, l.sentState)
}

// Actuated applies the controller's command to one input, so long into the epoch.
func (l *Loop) Actuated(input int, latency time.Duration) {
	l.update()
	l.applied[input] = l.sent[input]
	l.commands = append(l.commands, Command{input, l.sent[input], latency})
}

// Inputs returns the last command that reached each actuator.
func (l *Loop) Inputs() []float64 { return l.applied }

// Saturated returns, for each input, the share of the epochs so far that it ended at a limit.
func (l *Loop) Saturated() []float64 {
	shares := make([]float64, len(l.saturated))
	for input, epochs := range l.saturated {
		shares[input] = float64(epochs) / float64(max(l.done, 1))
	}
	return shares
}

// Advance runs the plant to the end of the epoch. It returns a [*DivergedError]
// if the signals have blown up, or have grown steadily through the run's last half.
func (l *Loop) Advance() error {
	l.advanceController()
	for input, limits := range l.system.InputLimits {
		if u := l.applied[input]; u <= limits.Min || u >= limits.Max {
			l.saturated[input]++
		}
	}
	l.plant.Advance(l.commands)
	l.commands = l.commands[:0]
	l.plant.Read(l.readings)
	size := largest(l.readings)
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
