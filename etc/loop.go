package etc

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/floats"
)

// DivergedError reports that a loop is unstable.
type DivergedError struct {
	// After is the simulated time at which the divergence was detected.
	After time.Duration
	// Growth is the factor by which the readings had grown. It is +Inf if they overflowed.
	Growth float64
}

func (e *DivergedError) Error() string {
	if math.IsInf(e.Growth, 0) {
		return fmt.Sprintf("the plant diverges: after %v its signals have overflowed", e.After)
	}
	return fmt.Sprintf("the plant diverges: after %v its signals have grown %.2g-fold", e.After, e.Growth)
}

const (
	// divergentGrowth is the factor by which the readings must grow for a run to be stopped at once.
	divergentGrowth = 1e12
	// runParts is the number of equal parts into which a run is divided to detect slower growth.
	runParts = 8
	// underflowSize is the size below which the square of a reading comes close to underflow.
	underflowSize = 1e-140
)

// Loop is one run of a [System]. The package comment gives the order in which to call its methods. It
// is not safe for concurrent use.
type Loop struct {
	system *System
	plant  Plant
	epoch  time.Duration
	// epochs is the length of the run, and done the number of epochs completed.
	epochs, done int
	// readings are the plant's present readings, before any rounding.
	readings  []float64
	setpoints []float64

	sensors []sensorState
	controllerSide
	// commands are those that have reached an actuator in this epoch.
	commands []Command
	// applied is the last command that reached each actuator.
	applied []float64
	// saturated counts, for each input, the epochs at whose end it was at a limit.
	saturated []int

	// initialSize is the largest magnitude among the first readings, or 1 if that is more.
	initialSize float64
	// peaks is the largest magnitude of any reading in each part of the run.
	peaks    [runParts]float64
	vanished bool
}

// sensorState is the state of one sensor. Each slice has an entry for each of the sensor's readings.
type sensorState struct {
	// reading is this epoch's sample, and held is the last one that was acknowledged.
	reading, held []float64
	// newSetpoint is true if one of the sensor's setpoints has changed since it was last acknowledged.
	newSetpoint bool
	// now and earlier are working space for the two arguments of the trigger.
	now, earlier []float64
}

// Start begins a run with the given sampling period and number of epochs. The plant draws its noise
// from rng. The system must pass [System.Check].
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
	l.initialSize = max(1, maxMagnitude(l.readings))
	return l
}

// Sample makes the sensors read the plant. Call it at the start of each epoch.
func (l *Loop) Sample() {
	var setpoints []float64
	if tracking, ok := l.plant.(Tracking); ok {
		setpoints = tracking.Setpoints()
	}
	fixed := l.system.FixedPoint
	for i, sensor := range l.system.Sensors {
		node := &l.sensors[i]
		for j, reading := range sensor.States {
			node.reading[j] = l.readings[reading]
			if fixed != nil {
				node.reading[j] = quantise(node.reading[j], fixed.ReadingScales[reading])
			}
			node.newSetpoint = node.newSetpoint || len(setpoints) > 0 && setpoints[reading] != l.setpoints[reading]
		}
	}
	copy(l.setpoints, setpoints)
}

// Triggered reports whether a sensor announces an event. It does so if its trigger fires on its
// readings minus their setpoints, if one of its setpoints has changed since it was last acknowledged,
// or if a [StateTrigger] fires on a part of the controller's state that the sensor runs.
func (l *Loop) Triggered(sensor int) bool {
	node := &l.sensors[sensor]
	for j, reading := range l.system.Sensors[sensor].States {
		node.now[j], node.earlier[j] = node.reading[j]-l.setpoints[reading], node.held[j]-l.setpoints[reading]
	}
	return l.system.Sensors[sensor].Trigger.Fires(node.now, node.earlier) ||
		node.newSetpoint || l.stateTriggeredIn(sensor)
}

// Delivered passes a sensor's readings to the controller, with any part of the controller's state that
// the sensor runs.
func (l *Loop) Delivered(sensor int) {
	for j, reading := range l.system.Sensors[sensor].States {
		l.received[reading] = l.sensors[sensor].reading[j]
	}
	l.copyStateOf(sensor, l.deliveredState)
	l.updating, l.computed = true, false
}

// Acknowledged tells a sensor that its readings have arrived. From then on its trigger compares against
// them.
func (l *Loop) Acknowledged(sensor int) {
	node := &l.sensors[sensor]
	copy(node.held, node.reading)
	node.newSetpoint = false
	l.copyStateOf(sensor, l.sentState)
}

// Actuated applies the controller's command to one input. The latency is measured from the start of the
// epoch.
func (l *Loop) Actuated(input int, latency time.Duration) {
	l.sendCommands()
	l.applied[input] = l.sent[input]
	l.commands = append(l.commands, Command{input, l.sent[input], latency})
}

// Inputs returns the last command that reached each actuator.
func (l *Loop) Inputs() []float64 { return l.applied }

// Saturated returns, for each input, the share of the epochs so far at whose end it was at one of its
// limits.
func (l *Loop) Saturated() []float64 {
	shares := make([]float64, len(l.saturated))
	for input, epochs := range l.saturated {
		shares[input] = float64(epochs) / float64(max(l.done, 1))
	}
	return shares
}

// Advance runs the controller and the plant to the end of the epoch. It returns a [*DivergedError] as
// soon as the readings have grown by a factor of 10¹², or after the last epoch if they grew steadily
// throughout the second half of the run.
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
	size := maxMagnitude(l.readings)
	part := min(l.done*runParts/l.epochs, runParts-1)
	l.peaks[part] = max(l.peaks[part], size)
	l.vanished = l.vanished || size < underflowSize && size > 0
	l.done++

	elapsed := time.Duration(l.done) * l.epoch
	if !(size < divergentGrowth*l.initialSize) {
		return &DivergedError{elapsed, size / l.initialSize}
	}
	if l.done == l.epochs && l.keepsGrowing() {
		return &DivergedError{elapsed, l.peaks[runParts-1] / l.peaks[runParts/2-1]}
	}
	return nil
}

// keepsGrowing reports whether the run shows exponential growth. The peak must have risen by a minimum
// factor in each part of the second half, and by a larger one overall. A transient either grows more
// slowly or does not last half a run.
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

// IAE returns the time average of each output's absolute value over the T seconds simulated so far:
//
//	IAE = 1/T · ∫₀ᵀ |output(t)| dt
//
// It has the unit of the output. The WCB paper calls it the integral average error.
func (l *Loop) IAE() []float64 {
	integrals := l.plant.AbsoluteError()
	seconds := float64(max(l.done, 1)) * l.epoch.Seconds()
	return floats.ScaleTo(make([]float64, len(integrals)), 1/seconds, integrals)
}

// Vanished reports whether the readings have at some time decayed below 10⁻¹⁴⁰ without being exactly 0.
// The triggers then respond to rounding errors, so the event rate of the run is not meaningful.
func (l *Loop) Vanished() bool { return l.vanished }

// maxMagnitude returns the largest absolute value, or +Inf if any value is NaN.
func maxMagnitude(values []float64) float64 {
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
