// Package stability certifies and designs event triggers, by Theorem 1 of
// Trobinger et al. 2022 (Heemels et al. 2013, Theorem III.4).
package stability

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/scenario"
)

// maxStates bounds the solver's time, which grows with their sixth power.
const maxStates = 30

// loop is the design model over one period. Its state is ξ = (x, e), with e = x̂ − x
// on the measured states, each divided by a unit. The units are powers of two, so
// scaling rounds nothing; without it the solver cannot tell the margins from 0.
type loop struct {
	system   *etc.System
	period   float64 // in the plant's time unit
	states   int
	measured []int
	units    []float64 // by entry of ξ
	// step[updating] is A₁, for a period that begins with an update, and step[holding] is A₂.
	step [regions]*mat.Dense
}

func checkPlant(s *scenario.Scenario) error {
	if s.Plant == nil || s.Plant.Design == nil {
		return s.Fault("plant", "is missing, or event_rate switches it off; give a linear plant, and remove event_rate")
	}
	states, _ := s.Plant.Design.A.Dims()
	if states > maxStates {
		return s.Fault("plant.design", fmt.Sprintf(
			"the model has %d states, over the limit of %d for matrix inequalities; give a smaller one here",
			states, maxStates))
	}
	for i, sensor := range s.Plant.Sensors {
		if _, quadratic := sensor.Trigger.(etc.Quadratic); !quadratic || slices.Max(sensor.States) >= states {
			return s.Fault("plant.triggers", fmt.Sprintf(
				"sensor %d must have a quadratic trigger on the first %d states, which the design model covers",
				i+1, states))
		}
	}
	return nil
}

// newLoop takes the typical size of each state.
func newLoop(s *scenario.Scenario, stateSizes []float64) *loop {
	d := s.Plant.Design
	n, inputs := d.B.Dims()
	l := &loop{system: s.Plant, period: float64(s.Protocol.Epoch) / float64(d.TimeUnit), states: n}
	for _, sensor := range s.Plant.Sensors {
		l.measured = append(l.measured, sensor.States...)
	}
	sizes := slices.Clone(stateSizes)
	for _, state := range l.measured {
		sizes = append(sizes, stateSizes[state])
	}
	for _, size := range sizes {
		if !(size > 1e-100 && size < 1e100) {
			size = 1
		}
		l.units = append(l.units, math.Exp2(math.Round(math.Log2(size))))
	}

	// exp([A B; 0 0]·h) holds the discretised A and B.
	var held, feedback mat.Dense
	generator := mat.NewDense(n+inputs, n+inputs, nil)
	generator.Slice(0, n, 0, n).(*mat.Dense).Scale(l.period, d.A)
	generator.Slice(0, n, n, n+inputs).(*mat.Dense).Scale(l.period, d.B)
	held.Exp(generator)
	feedback.Mul(held.Slice(0, n, n, n+inputs), s.Plant.Gain)
	l.setSteps(held.Slice(0, n, 0, n), &feedback)
	return l
}

// setSteps writes x⁺ = (A + BK)·x + BK·e and e⁺ = e + x − x⁺. An update first sets e to 0.
func (l *loop) setSteps(a, feedback mat.Matrix) {
	n, size := l.states, len(l.units)
	flow := mat.NewDense(size, size, nil)
	for row := range n {
		for column := range n {
			flow.Set(row, column, a.At(row, column)+feedback.At(row, column))
		}
		for k, state := range l.measured {
			flow.Set(row, n+k, feedback.At(row, state))
		}
	}
	for k, state := range l.measured {
		for column := range size {
			flow.Set(n+k, column, -flow.At(state, column))
		}
		flow.Set(n+k, state, flow.At(n+k, state)+1)
		flow.Set(n+k, n+k, flow.At(n+k, n+k)+1)
	}
	flow.Apply(func(row, column int, v float64) float64 { return v * l.units[column] / l.units[row] }, flow)
	update := mat.DenseCopyOf(flow)
	update.Slice(0, size, n, size).(*mat.Dense).Zero()
	l.step = [regions]*mat.Dense{updating: update, holding: flow}
}

// trigger returns T, for which ξᵀTξ = Σ eᵀMe − xᵀNx over the sensors.
func (l *loop) trigger(triggers []etc.Quadratic) *mat.Dense {
	t, first := mat.NewDense(len(l.units), len(l.units), nil), l.states
	for j, q := range triggers {
		states := l.system.Sensors[j].States
		for a, row := range states {
			for b, column := range states {
				t.Set(row, column, -(q.N.At(a, b)+q.N.At(b, a))/2*l.units[row]*l.units[column])
				t.Set(first+a, first+b, (q.M.At(a, b)+q.M.At(b, a))/2*l.units[first+a]*l.units[first+b])
			}
		}
		first += len(states)
	}
	return t
}

// unscaled returns a quadratic form on ξ as one on the paper's (x, x̂), by rows. The
// entries of x̂ are in the order of the states.
func (l *loop) unscaled(p *mat.Dense) [][]float64 {
	size, sorted := len(l.units), slices.Sorted(slices.Values(l.measured))
	change := mat.NewDense(size, size, nil)
	for state := range l.states {
		change.Set(state, state, 1/l.units[state])
	}
	for k, state := range l.measured {
		change.Set(l.states+k, l.states+slices.Index(sorted, state), 1/l.units[l.states+k])
		change.Set(l.states+k, state, -1/l.units[l.states+k])
	}
	return rows(congruent(change, p))
}

// congruent is aᵀ·p·a for a symmetric p.
func congruent(a, p *mat.Dense) *mat.Dense {
	var right, out mat.Dense
	right.Mul(p, a)
	out.Mul(right.T(), a)
	return &out
}

func rows(m *mat.Dense) [][]float64 {
	out := make([][]float64, m.RawMatrix().Rows)
	for i := range out {
		out[i] = mat.Row(nil, i, m)
	}
	return out
}
