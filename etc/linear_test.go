package etc

import (
	"testing"
	"time"
)

func TestNewLinearNamesTheFirstMistake(t *testing.T) {
	for want, change := range map[string]func(*LinearModel){
		"":                            func(m *LinearModel) { m.InputDelays = []time.Duration{0} },
		"a: a linear plant":           func(m *LinearModel) { m.A = nil },
		"a: a linear plant needs":     func(m *LinearModel) { m.B = nil },
		"time_unit: is missing":       func(m *LinearModel) { m.TimeUnit = 0 },
		"a: is 2×1":                   func(m *LinearModel) { m.A = zeros(2, 1) },
		"b: is 1×1":                   func(m *LinearModel) { m.B = scalar(1) },
		"c: is 1×3":                   func(m *LinearModel) { m.C = zeros(1, 3) },
		"b_immediate: is 2×2":         func(m *LinearModel) { m.BImmediate = identity(2) },
		"outputs: is 3×1":             func(m *LinearModel) { m.Outputs = zeros(3, 1) },
		"x0: has 1 entries":           func(m *LinearModel) { m.X0 = []float64{1} },
		"noise_std: has 1 entries":    func(m *LinearModel) { m.NoiseStd = []float64{1} },
		"noise_to_readings: is 1×1":   func(m *LinearModel) { m.NoiseStd, m.NoiseToReadings = []float64{1}, scalar(1) },
		"input_delays: has 2 entries": func(m *LinearModel) { m.InputDelays = []time.Duration{0, 0} },
		"input_delays: has 1 entries": func(m *LinearModel) { m.InputDelays = []time.Duration{-1} },
		"setpoints: the value at 0s":  func(m *LinearModel) { m.Setpoints = []Setpoint{{0, []float64{1}}} },
		"disturbances: the value":     func(m *LinearModel) { m.Disturbances = []Disturbance{{0, []float64{1}}} },
	} {
		m := LinearModel{TimeUnit: time.Second, A: identity(2), B: zeros(2, 1)}
		change(&m)
		_, err := NewLinear(m)
		wantError(t, err, want)
	}
}

func TestModelOfFillsInTheDefaults(t *testing.T) {
	m, isLinear := ModelOf(newLinear(t, LinearModel{A: identity(2), B: zeros(2, 1), E: scalar(1)}))
	if !isLinear || m.E != nil || m.NoiseToReadings != nil || len(m.X0) != 2 || len(m.InputDelays) != 1 {
		t.Errorf("got %+v", m)
	}
	equalMatrices(t, "C", m.C, identity(2))
	equalMatrices(t, "Outputs", m.Outputs, identity(2))
	if _, isLinear := ModelOf(Nonlinear{}); isLinear {
		t.Error("a Nonlinear process has no linear model")
	}
}

// A transition of this plant counts as (10 states + 6 inputs) × (10 states + 6 outputs) = 2⁸ entries,
// so the cache holds 2¹³ of them, and is emptied once it has more.
func TestTheCacheOfTransitionsIsBounded(t *testing.T) {
	p := newLinear(t, LinearModel{A: zeros(10, 10), B: zeros(10, 6), Outputs: zeros(6, 10)}).(*linearProcess)
	for d := range time.Duration(1 << 13) {
		p.transitions[-d] = nil
	}
	if first := p.transitionOver(1); first != p.transitionOver(1) || len(p.transitions) != 1<<13+1 {
		t.Errorf("the cache has %d transitions, and must keep the new one", len(p.transitions))
	}
	if p.transitionOver(2); len(p.transitions) != 1 {
		t.Errorf("the full cache has grown to %d transitions", len(p.transitions))
	}
}
