package etc

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
)

func TestCheckNamesTheFirstMistake(t *testing.T) {
	trigger, one := Relative(1, 0.1, 0), scalar(1)
	use := func(c Controller) func(*System) { return func(s *System) { s.Gain, s.Controller = nil, c } }
	second := func(sensor Sensor) func(*System) { return func(s *System) { s.Sensors[1] = sensor } }
	limits := func(l Limits) func(*System) { return func(s *System) { s.InputLimits = []Limits{l} } }
	pid := func(l PIDLoop) func(*System) { return use(PID{[]PIDLoop{{Kp: 1}, l}, 2, 1}) }
	onlyFirstSensor := func(change func(*System)) func(*System) {
		return func(s *System) { change(s); s.Sensors = s.Sensors[:1] }
	}
	inSensors := func(change func(*System)) func(*System) {
		return func(s *System) { change(s); s.StateInSensors = true }
	}
	stateSpace := func(b *mat.Dense) func(*System) { return use(StateSpace{one, b, one, nil, time.Second}) }
	a, b, c, gain := matrix(2, 0, 1, 0, 0), matrix(2, 0, 1), identity(2), matrix(1, -1, -2)
	position, speed := matrix(2, 1, 0, 0, 0), matrix(2, 0, 1, 0, 0)
	feedback := func(c *mat.Dense, o *Observer) func(*System) {
		return use(StateFeedback{a, b, c, time.Second, gain, o, false})
	}
	for _, test := range []struct {
		want   string // empty for a system that is valid
		change func(*System)
	}{
		{"", func(*System) {}},
		{"gain: a system needs", func(s *System) { s.Process = nil }},
		{"gain: a system needs", func(s *System) { s.Gain = nil }},
		{"gain: a system needs", func(s *System) { s.Controller = relay{} }},
		{"", func(s *System) { s.Gain = one }},
		{"gain: is 1×3", func(s *System) { s.Gain = zeros(1, 3) }},
		{"gain: is 2×2", func(s *System) { s.Gain = zeros(2, 2) }},

		{"triggers: sensor 2 needs", second(Sensor{nil, trigger})},
		{"triggers: sensor 2 needs", second(Sensor{[]int{1}, nil})},
		{"triggers: sensor 2 measures state 3, but the states are numbered from 1 to 2",
			second(Sensor{[]int{2}, trigger})},
		{"triggers: sensor 2 measures state 0", second(Sensor{[]int{-1}, trigger})},
		{"triggers: state 1 is measured twice", second(Sensor{[]int{0}, trigger})},
		{"triggers: sensor 2 has no matrix n", second(Sensor{[]int{1}, Quadratic{M: one}})},
		{"triggers: matrix m of sensor 2 is 1×2", second(Sensor{[]int{1}, Quadratic{M: gain, N: one}})},
		{"triggers: matrix n of sensor 2 is 2×1", second(Sensor{[]int{1}, Quadratic{M: one, N: b}})},
		{"triggers: the gain uses state 2,", onlyFirstSensor(func(*System) {})},
		{"triggers: the gain uses reading 2,", onlyFirstSensor(func(s *System) {
			s.Process, _ = NewLinear(LinearModel{TimeUnit: time.Second, A: a, B: b, C: speed})
		})},
		{"triggers: the controller uses state 2,", onlyFirstSensor(stateSpace(matrix(1, 0, 1)))},
		{"", onlyFirstSensor(stateSpace(matrix(1, 1, 0)))},

		{"", use(relay{})},
		{"state_at: the sensors can run", inSensors(use(relay{}))},
		{"", stateSpace(matrix(1, 1, 1))},
		{"", inSensors(stateSpace(matrix(1, 0, 1)))},
		{"state_at: the controller has a state", inSensors(stateSpace(matrix(1, 1, 1)))},

		{"", func(s *System) { s.CommandThresholds = []float64{1} }},
		{"command_thresholds: has 2 entries", func(s *System) { s.CommandThresholds = []float64{1, 1} }},
		{"input_limits: has 2 rows", func(s *System) { s.InputLimits = make([]Limits, 2) }},
		{"", limits(Limits{0, 1})},
		{"", limits(Limits{-1, 0})},
		{"input_limits: input 1 has [0, 0]", limits(Limits{})},
		{"input_limits: input 1 has [1, 2]", limits(Limits{1, 2})},
		{"input_limits: input 1 has [-2, -1]", limits(Limits{-2, -1})},
		{"", func(s *System) { s.FixedPoint = &FixedPoint{[]float64{1, 1}, []float64{1}} }},
		{"reading_scales: has 1 entries; give one for each of the 2 states",
			func(s *System) { s.FixedPoint = &FixedPoint{[]float64{1}, []float64{1}} }},
		{"command_scales: has 0", func(s *System) { s.FixedPoint = &FixedPoint{[]float64{1, 1}, nil} }},

		{"", pid(PIDLoop{Reading: 1, Kp: 1})},
		{"pid: needs at least one", use(PID{nil, 2, 1})},
		{"pid: needs at least one", use(PID{[]PIDLoop{{Kp: 1}}, 1, 1})},
		{"pid: needs at least one", use(PID{[]PIDLoop{{Kp: 1}}, 2, 2})},
		{"pid: loop 2 uses reading 3", pid(PIDLoop{Reading: 2, Kp: 1})},
		{"pid: loop 2 uses reading 0", pid(PIDLoop{Reading: -1, Kp: 1})},
		{"pid: loop 2 uses input 2", pid(PIDLoop{Input: 1, Kp: 1})},
		{"pid: loop 2 uses input 0", pid(PIDLoop{Input: -1, Kp: 1})},
		{"pid: in loop 2", pid(PIDLoop{})},
		{"pid: in loop 2", pid(PIDLoop{Kp: 1, Ti: -1})},
		{"pid: in loop 2", pid(PIDLoop{Kp: 1, Td: -1})},
		{"pid: in loop 2", pid(PIDLoop{Kp: 1, Filter: -1})},

		{"controller: needs", use(StateSpace{nil, gain, one, nil, time.Second})},
		{"controller: needs", use(StateSpace{one, nil, one, nil, time.Second})},
		{"controller: needs", use(StateSpace{one, gain, nil, nil, time.Second})},
		{"controller: needs", use(StateSpace{one, gain, one, nil, 0})},
		{"controller.b: is 1×1; it must be 1×2", stateSpace(one)},
		{"controller.d: is 2×2; it must be 1×2", use(StateSpace{one, gain, one, a, time.Second})},

		{"", feedback(c, nil)},
		{"gain: state feedback needs", use(StateFeedback{nil, b, c, time.Second, gain, nil, false})},
		{"gain: state feedback needs", use(StateFeedback{a, nil, c, time.Second, gain, nil, false})},
		{"gain: state feedback needs", feedback(nil, nil)},
		{"gain: state feedback needs", use(StateFeedback{a, b, c, time.Second, nil, nil, false})},
		{"gain: state feedback needs", use(StateFeedback{a, b, c, 0, gain, nil, false})},
		{"c: is 1×2; it must be 2×2", feedback(gain, nil)},
		{"observer: is needed", feedback(position, nil)},
		{"", onlyFirstSensor(feedback(position, &Observer{c, c}))},
		{"observer: needs both", feedback(c, &Observer{Q: c})},
		{"observer: needs both", feedback(c, &Observer{R: c})},
		{"observer.r: is 1×1", feedback(c, &Observer{c, one})},
		{"observer.q: must be symmetric", feedback(c, &Observer{a, c})},
		{"observer.r: must be symmetric", feedback(c, &Observer{c, position})},
		{"observer.r: must be symmetric", feedback(c, &Observer{c, matrix(2, 2, 1, 0, 2)})},
		{"c: the plant is unobservable", feedback(speed, &Observer{c, c})},
	} {
		s := &System{Gain: gain, Sensors: sensorsFor(2, 1)}
		s.Process, _ = NewLinear(LinearModel{TimeUnit: time.Second, A: a, B: b})
		test.change(s)
		wantError(t, s.Check(), test.want)
	}
}
