package etc

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
)

// controllerSide is the part of a [Loop] that belongs to the controller.
type controllerSide struct {
	law Law
	// linear is the same value as law if the controller is linear, and nil otherwise.
	linear *discreteLaw

	// received holds the last value of each reading that reached the controller. errors is working
	// space for the readings minus their setpoints.
	received, errors []float64
	// sent holds the last command sent to each input. candidate is working space for the commands that
	// would be sent if there were an update.
	sent, candidate []float64
	// updating is true once a reading has arrived in this epoch. computed is true while sent is up to
	// date with the readings of this epoch.
	updating, computed bool

	// stateTriggers are those that the controller evaluates. sensorTriggers lists those of each sensor.
	stateTriggers  []preparedTrigger
	sensorTriggers [][]preparedTrigger
	// sentState is the controller's state at the last update, which the state triggers compare against.
	// If the sensors run the state, sentState is what they have had acknowledged, and deliveredState is
	// what has actually reached the controller.
	sentState, deliveredState []float64
	// stateInSensors is true if the sensors run the state. sensorStates then lists the entries that each runs.
	stateInSensors bool
	sensorStates   [][]int
}

// preparedTrigger is a [StateTrigger] with a sparse copy of its weights, since a command often depends on
// only a few of the controller's states.
type preparedTrigger struct {
	StateTrigger
	weights sparseRow
}

// ExpectLatency tells the controller the time from sampling to actuation, which a predicting controller
// compensates for. It resets the controller, so call it before the first epoch.
func (l *Loop) ExpectLatency(latency time.Duration) {
	s := l.system
	readings, inputs := s.Process.Size()
	l.controllerSide = controllerSide{
		received: make([]float64, readings), errors: make([]float64, readings),
		sent: make([]float64, inputs), candidate: make([]float64, inputs),
		sensorTriggers: make([][]preparedTrigger, len(s.Sensors)),
		// A state that no reading drives counts as the first sensor's, even in a system without sensors.
		sensorStates: make([][]int, max(len(s.Sensors), 1)),
	}
	d, linear := s.Discrete(l.epoch, latency)
	if !linear {
		l.law = s.Controller.Start(l.epoch, latency)
		return
	}
	l.linear = d.start()
	l.law, l.linear.limits = l.linear, s.InputLimits
	l.sentState, l.deliveredState = make([]float64, d.States()), make([]float64, d.States())
	if s.StateInSensors {
		for state, owner := range d.owners(s.Sensors) {
			l.stateInSensors = true
			l.sensorStates[owner] = append(l.sensorStates[owner], state)
		}
	}
	for _, t := range s.StateTriggers(d) {
		prepared := preparedTrigger{t, newSparseRow(t.Weights)}
		if l.stateInSensors {
			l.sensorTriggers[t.Sensor] = append(l.sensorTriggers[t.Sensor], prepared)
		} else {
			l.stateTriggers = append(l.stateTriggers, prepared)
		}
	}
}

// ControllerTriggered reports whether the controller announces an event. It does so when its internal
// state, such as an integrator, has moved a command too far from the one last sent. See
// [System.CommandThresholds].
func (l *Loop) ControllerTriggered() bool {
	if l.linear == nil {
		l.computeCommands(l.candidate)
		for input, u := range l.candidate {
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
	return slices.ContainsFunc(l.stateTriggers, l.stateTriggerFires)
}

// stateTriggeredIn reports whether a trigger fires on the part of the controller's state that a sensor
// runs.
func (l *Loop) stateTriggeredIn(sensor int) bool {
	return slices.ContainsFunc(l.sensorTriggers[sensor], l.stateTriggerFires)
}

// stateTriggerFires evaluates a state trigger. It uses the sensor's fresh readings if the sensors run
// the controller's state, and otherwise the readings that the controller last received.
func (l *Loop) stateTriggerFires(t preparedTrigger) bool {
	moved := t.weights.dot(l.sentState) - t.weights.dot(l.linear.state)
	if t.Reading < 0 || moved == 0 {
		return math.Abs(moved) > t.Threshold
	}
	sensor, node := l.system.Sensors[t.Sensor], &l.sensors[t.Sensor]
	for j, reading := range sensor.States {
		node.now[j] = l.received[reading] - l.setpoints[reading]
		if l.stateInSensors {
			node.now[j] = node.reading[j] - l.setpoints[reading]
		}
	}
	copy(node.earlier, node.now)
	node.earlier[t.Reading] += moved
	return sensor.Trigger.Fires(node.now, node.earlier)
}

// copyStateOf copies the entries of the controller's state that a sensor runs, if there are any.
func (l *Loop) copyStateOf(sensor int, to []float64) {
	for _, state := range l.sensorStates[sensor] {
		to[state] = l.linear.state[state]
	}
}

// computeCommands stores the commands for the controller's present readings and state, rounded to fixed
// point and clamped to the input limits.
func (l *Loop) computeCommands(commands []float64) {
	floats.SubTo(l.errors, l.received, l.setpoints)
	if l.stateInSensors {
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

// sendCommands brings l.sent up to date. The controller does not learn which commands arrive.
func (l *Loop) sendCommands() {
	if l.computed {
		return
	}
	l.computeCommands(l.sent)
	l.computed = true
	if l.linear != nil && !l.stateInSensors {
		copy(l.sentState, l.linear.state)
	}
}

// advanceController moves the controller's state to the next epoch. A state that runs in a sensor is
// driven by that sensor's fresh readings, whether or not they were delivered.
func (l *Loop) advanceController() {
	if l.updating {
		l.sendCommands()
	}
	l.updating, l.computed = false, false
	floats.SubTo(l.errors, l.received, l.setpoints)
	for i := 0; l.stateInSensors && i < len(l.sensors); i++ {
		for j, reading := range l.system.Sensors[i].States {
			l.errors[reading] = l.sensors[i].reading[j] - l.setpoints[reading]
		}
	}
	l.law.Advance(l.errors, l.setpoints, l.sent)
}
