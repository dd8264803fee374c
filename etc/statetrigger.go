package etc

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// StateTrigger announces an event when the controller's state z has moved a command since the last
// update. It computes
//
//	change = Weights·(z at the last update − z now)
//
// and passes that to a sensor's trigger as if one of the sensor's readings had changed by so much.
type StateTrigger struct {
	Weights []float64
	// Sensor is the sensor whose trigger is used. With [System.StateInSensors], this sensor also
	// announces the event.
	Sensor int
	// Reading is the index of that reading in [Sensor.States]. If it is −1, the sensor's trigger is not
	// used, and the event occurs when |change| exceeds Threshold.
	Reading   int
	Threshold float64
}

// StateTriggers returns the triggers on the state of the controller d, which [System.Discrete]
// returned. There is one for each input that the state affects or, with [System.StateInSensors], one
// for each pair of such an input and a sensor that runs part of that state.
func (s *System) StateTriggers(d *Discrete) (triggers []StateTrigger) {
	if d.States() == 0 {
		return nil
	}
	inputs, _ := d.J.Dims()
	owners, gains := d.owners(s.Sensors), d.readingGains()
	// add makes the trigger for one input. Unless a threshold is given, it uses the reading with the
	// largest gain on that input, among the sensors from first to last.
	add := func(input int, weights []float64, first, last int) {
		t, gain := StateTrigger{Weights: weights, Sensor: first, Reading: -1}, 0.0
		for sensor := first; sensor <= last; sensor++ {
			for place, reading := range s.Sensors[sensor].States {
				if g := gains.At(input, reading); math.Abs(g) > math.Abs(gain) && s.CommandThresholds == nil {
					t.Sensor, t.Reading, gain = sensor, place, g
				}
			}
		}
		if s.CommandThresholds != nil {
			t.Threshold = s.CommandThresholds[input]
		} else if gain != 0 {
			floats.Scale(1/gain, weights)
		}
		if floats.Norm(weights, 1) > 0 {
			triggers = append(triggers, t)
		}
	}
	for input := range inputs {
		if !s.StateInSensors {
			add(input, mat.Row(nil, input, d.H), 0, len(s.Sensors)-1)
			continue
		}
		for sensor := range s.Sensors {
			weights := mat.Row(nil, input, d.H)
			for state, owner := range owners {
				if owner != sensor {
					weights[state] = 0
				}
			}
			add(input, weights, sensor, sensor)
		}
	}
	return triggers
}

// readingGains returns how strongly each reading (column) affects each command (row). That is the
// proportional gain of a PID, and J for other controllers. For a command whose row of J is zero, it is
// the largest response to a unit step in the reading over the first ten epochs.
func (d *Discrete) readingGains() *mat.Dense {
	if d.proportionalGains != nil {
		return d.proportionalGains
	}
	const epochs = 10
	gains, state := mat.DenseCopyOf(d.J), mat.DenseCopyOf(d.G)
	for range epochs {
		response := product(d.H, state)
		gains.Apply(func(input, reading int, gain float64) float64 {
			if later := response.At(input, reading); mat.Norm(d.J.RowView(input), 1) == 0 &&
				math.Abs(later) > math.Abs(gain) {
				return later
			}
			return gain
		}, gains)
		state.Add(product(d.F, state), d.G)
	}
	return gains
}

// FitsInSensors reports whether [System.StateInSensors] may be set. The controller must be linear, and
// each of its states must depend on the readings of at most one sensor, and not on the commands.
func (s *System) FitsInSensors() bool {
	d, linear := s.Discrete(time.Millisecond, time.Microsecond)
	return linear && d.owners(s.Sensors) != nil
}

// owners returns, for each state, the sensor whose readings drive it, directly or through other states.
// It returns nil if some state depends on several sensors or on the commands.
func (d *Discrete) owners(sensors []Sensor) []int {
	if d.W != nil {
		return nil
	}
	owners := slices.Repeat([]int{-1}, d.States())
	// claim gives a state, and every state that it drives, to a sensor. It reports false if one of them
	// already belongs to another sensor.
	var claim func(state, sensor int) bool
	claim = func(state, sensor int) bool {
		if owners[state] >= 0 {
			return owners[state] == sensor
		}
		owners[state] = sensor
		for other := range owners {
			if d.F.At(other, state) != 0 && !claim(other, sensor) {
				return false
			}
		}
		return true
	}
	for i, sensor := range sensors {
		for state := range owners {
			driven := slices.ContainsFunc(sensor.States, func(reading int) bool { return d.G.At(state, reading) != 0 })
			if driven && !claim(state, i) {
				return nil
			}
		}
	}
	for state := range owners {
		owners[state] = max(owners[state], 0) // a state that no reading drives stays 0, so any sensor will do
	}
	return owners
}
