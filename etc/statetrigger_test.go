package etc

import (
	"reflect"
	"slices"
	"testing"
	"time"
)

func TestAStateBelongsToTheSensorThatDrivesIt(t *testing.T) {
	chain := matrix(3, 1, 0, 0, 1, 1, 0, 0, 0, 1) // state 0 drives state 1
	for name, c := range map[string]struct {
		d    Discrete
		want []int
	}{
		"through another state": {Discrete{F: chain, G: matrix(3, 0, 1, 0, 0, 1, 0)}, []int{1, 1, 0}},
		"driven by nothing":     {Discrete{F: chain, G: matrix(3, 0, 0, 0, 1, 0, 0)}, []int{0, 1, 0}},
		"two sensors":           {Discrete{F: chain, G: matrix(3, 0, 1, 1, 0, 0, 0)}, nil},
		"the commands":          {Discrete{F: chain, G: zeros(3, 2), W: zeros(3, 1)}, nil},
	} {
		if got := c.d.owners(sensorsFor(2, 1)); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestFitsInSensors(t *testing.T) {
	for i, c := range []struct {
		controller Controller
		want       bool
	}{
		{PID{[]PIDLoop{{Kp: 1, Ti: time.Second}}, 2, 1}, true},
		{PID{[]PIDLoop{{Kp: 1}}, 2, 1}, true},
		{StateSpace{scalar(0), matrix(1, 1, 1), scalar(1), nil, time.Second}, false},
		{relay{}, false},
	} {
		s := System{Process: &scripted{inputs: 1, readings: constant(0, 0)}, Sensors: sensorsFor(2, 1)}
		if s.Controller = c.controller; s.FitsInSensors() != c.want {
			t.Errorf("controller %d: want %v", i, c.want)
		}
	}
}

// The first command is 8·z₀ + 6·z₁ + 2·y₀ + 4·y₁ − 4·y₂, and no state affects the second. The first sensor
// reads y₀, which drives z₀. The second reads y₂ and y₁, and y₁ drives z₁. The weights are those on z,
// divided by the largest gain among the readings, or by the first of two that are equally large.
func TestStateTriggersUseTheReadingWithTheLargestGain(t *testing.T) {
	d := &Discrete{
		F: identity(2), G: matrix(2, 1, 0, 0, 0, 1, 0), H: matrix(2, 8, 6, 0, 0), J: matrix(2, 2, 4, -4, 1, 0, 0),
	}
	sensors := []Sensor{{States: []int{0}}, {States: []int{2, 1}}}
	for name, c := range map[string]struct {
		s    System
		want []StateTrigger
	}{
		"in the controller": {System{}, []StateTrigger{{[]float64{-2, -1.5}, 1, 0, 0}}},
		"in the sensors": {
			System{StateInSensors: true}, []StateTrigger{{[]float64{4, 0}, 0, 0, 0}, {[]float64{0, -1.5}, 1, 0, 0}},
		},
		"with thresholds": {System{CommandThresholds: []float64{3, 5}}, []StateTrigger{{[]float64{8, 6}, 0, -1, 3}}},
	} {
		c.s.Sensors = sensors
		if got := c.s.StateTriggers(d); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

// After k epochs of a unit step, the state z⁺ = z/2 + y is 2 − 2¹⁻ᵏ.
func TestACommandWithNoDirectGainUsesItsStepResponse(t *testing.T) {
	d := &Discrete{F: scalar(0.5), G: scalar(1), H: matrix(2, -3, 100), J: matrix(2, 0, 7)}
	equalMatrices(t, "the gains", d.readingGains(), matrix(2, -3*(2-1.0/512), 7))
}
