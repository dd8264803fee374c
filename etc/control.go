package etc

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
)

// control is the controller's side of a [Loop].
type control struct {
	law    Law
	linear *discreteLaw // the same, if it is linear

	estimate, errors []float64 // by reading, as the controller has them
	sent, wanted     []float64 // by input
	// updating says that the controller takes part in this epoch, and computed that sent is up to date.
	updating, computed bool

	stateTriggers []StateTrigger
	// sentState is the controller's state as of the last update. With the state in the sensors
	// that is what they know it to have, and deliveredState is what it has.
	sentState, deliveredState []float64
	owners                    []int // by state, the sensor that runs it; nil if the controller does
}

// ExpectLatency tells the controller the time from sampling to actuation, for it to predict
// over. It starts the controller anew, so it comes before the first epoch.
func (l *Loop) ExpectLatency(latency time.Duration) {
	s := l.system
	readings, inputs := s.Process.Size()
	l.control = control{
		estimate: make([]float64, readings), errors: make([]float64, readings),
		sent: make([]float64, inputs), wanted: make([]float64, inputs),
	}
	d, linear := s.Discrete(l.epoch, latency)
	if !linear {
		l.law = s.Controller.Start(l.epoch, latency)
		return
	}
	l.linear = d.start()
	l.law, l.linear.limits, l.stateTriggers = l.linear, s.InputLimits, s.StateTriggers(d)
	l.sentState, l.deliveredState = make([]float64, d.States()), make([]float64, d.States())
	if s.StateInSensors {
		l.owners = d.owners(s.Sensors)
	}
}

// ControllerTriggered reports whether the controller has an event of its own: its state has
// moved a command, though it has had no new reading.
func (l *Loop) ControllerTriggered() bool {
	if l.linear == nil {
		l.compute(l.wanted)
		for input, u := range l.wanted {
			threshold := 0.0
			if l.system.CommandThresholds != nil {
				threshold = l.system.CommandThresholds[input]
			}
			if math.Abs(u-l.sent[input]) > threshold {
				return true
			}
		}
		return false
	}
	for _, t := range l.stateTriggers {
		if l.owners == nil && l.fires(t, false) {
			return true
		}
	}
	return false
}

func (l *Loop) stateMovedIn(sensor int) bool {
	for _, t := range l.stateTriggers {
		if l.owners != nil && t.Sensor == sensor && l.fires(t, true) {
			return true
		}
	}
	return false
}

// fires judges a state trigger on a sensor's own readings, or on those that the controller holds.
func (l *Loop) fires(t StateTrigger, inSensor bool) bool {
	moved := floats.Dot(t.Weights, l.sentState) - floats.Dot(t.Weights, l.linear.state)
	if t.Reading < 0 || moved == 0 {
		return math.Abs(moved) > t.Threshold
	}
	sensor, own := l.system.Sensors[t.Sensor], &l.sensors[t.Sensor]
	for j, reading := range sensor.States {
		own.now[j] = l.estimate[reading] - l.setpoints[reading]
		if inSensor {
			own.now[j] = own.reading[j] - l.setpoints[reading]
		}
	}
	copy(own.earlier, own.now)
	own.earlier[t.Reading] += moved
	return sensor.Trigger.Fires(own.now, own.earlier)
}

func (l *Loop) copyStateOf(sensor int, to []float64) {
	for state, owner := range l.owners {
		if owner == sensor {
			to[state] = l.linear.state[state]
		}
	}
}

// compute stores the commands as they would be sent now.
func (l *Loop) compute(commands []float64) {
	floats.SubTo(l.errors, l.estimate, l.setpoints)
	if l.owners != nil {
		l.linear.commandFrom(l.deliveredState, commands, l.errors, l.setpoints)
	} else {
		l.law.Command(commands, l.errors, l.setpoints)
	}
	for input := range commands {
		if fixed := l.system.FixedPoint; fixed != nil {
			commands[input] = quantise(commands[input], fixed.CommandScales[input])
		}
		if limits := l.system.InputLimits; limits != nil {
			commands[input] = min(max(commands[input], limits[input].Min), limits[input].Max)
		}
	}
}

// update sends the commands. The controller does not learn which of them arrive.
func (l *Loop) update() {
	if l.computed {
		return
	}
	l.compute(l.sent)
	l.computed = true
	if l.linear != nil && l.owners == nil {
		copy(l.sentState, l.linear.state)
	}
}

func (l *Loop) advanceController() {
	if l.updating {
		l.update()
	}
	l.updating, l.computed = false, false
	floats.SubTo(l.errors, l.estimate, l.setpoints)
	for i := 0; l.owners != nil && i < len(l.sensors); i++ {
		for j, reading := range l.system.Sensors[i].States {
			l.errors[reading] = l.sensors[i].reading[j] - l.setpoints[reading]
		}
	}
	l.law.Advance(l.errors, l.setpoints, l.sent)
}
