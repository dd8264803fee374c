package etc

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestAnObserverTracksAndPredictionCancelsTheLatency(t *testing.T) {
	m, _ := ModelOf(twoTanks(t, pi(1, 0), 0).Process)
	gain, _ := LQR(m.A, m.B, identity(2), mat.NewDense(1, 1, []float64{0.05}))
	c := StateFeedback{m.A, m.B, m.C, time.Second, gain, &Observer{identity(2), identity(1)}, true}
	// The filter starts right, so a latency of one epoch only shifts the response by that.
	_, prompt := runFor(twoTanks(t, c, 0), 120, 0, always)
	_, late := runFor(twoTanks(t, c, 0), 120, time.Second, always)
	if !floats.EqualApprox(late[4:], prompt[3:119], 1e-9) || math.Abs(prompt[119]) > 1e-6 {
		t.Errorf("%v\n%v", late, prompt)
	}
}

// The plant is dx/dt = −x + 2u with the reading 4x, so a setpoint of 8 needs x_r = 2 and u_r = 1. The reading is
// 20, so x = 5. Over a latency of ln 2 units of time, x moves to x/2 + u.
func TestStateFeedbackActsAroundTheSteadyState(t *testing.T) {
	const unit = 1000 * time.Hour
	latency := time.Duration(math.Round(math.Ln2 * float64(unit)))
	for predict, want := range map[bool]float64{false: 1 - 3*(5-2), true: 1 - 3*(5.0/2+7-2)} {
		law := StateFeedback{scalar(-1), scalar(2), scalar(4), unit, scalar(-3), nil, predict}.Start(unit, latency)
		errors, setpoints, u := []float64{12}, []float64{8}, []float64{0}
		law.Advance(errors, setpoints, []float64{7})
		law.Command(u, errors, setpoints)
		equalVectors(t, "the command", u, want)
	}
}

// For dx/dt = u, sampled every 2 s with Q·h = 1 and R/h = 2, the filter has P = 2 and M = 1/2. With a latency
// of 0.5 s, the previous command acts for 0.5 s and the new one for 1.5 s.
func TestTheMatricesOfAnObserverForAnIntegrator(t *testing.T) {
	observer := &Observer{scalar(0.5), scalar(4)}
	c := StateFeedback{scalar(0), scalar(1), scalar(1), time.Second, scalar(-3), observer, true}
	d := c.discrete(1, 1, 2*time.Second, time.Second/2)
	equalMatrices(t, "F", d.F, matrix(2, 0.5, 0.5, 0, 0))
	equalMatrices(t, "G", d.G, matrix(2, 0.5, 0))
	equalMatrices(t, "W", d.W, matrix(2, 1.5, 1))
	equalMatrices(t, "H", d.H, matrix(1, -1.5, -1.5))
	equalMatrices(t, "J", d.J, scalar(-1.5))
	equalMatrices(t, "W with no latency", c.discrete(1, 1, 2*time.Second, 0).W, scalar(2))
}

// Both readings are the one state, so setpoints that disagree give their mean. Holding x takes u = x/2.
func TestTheSteadyStateIsTheLeastSquaresOne(t *testing.T) {
	for _, scale := range []float64{1, 1e6} {
		state, input := StateFeedback{A: scalar(-1), B: scalar(2), C: matrix(2, scale, scale)}.steadyState(2, 1)
		equalMatrices(t, "x_r", state, matrix(1, 0.5/scale, 0.5/scale))
		equalMatrices(t, "u_r", input, matrix(1, 0.25/scale, 0.25/scale))
	}
}

func TestNeedsObserver(t *testing.T) {
	for i, c := range []struct {
		gain          *mat.Dense
		predict, want bool
	}{
		{matrix(1, 3, 6), false, false}, {matrix(1, 0, 0), false, false}, {matrix(1, 3e-12, 5e-12), false, true},
		{matrix(1, 3, 6), true, true},
	} {
		feedback := StateFeedback{A: identity(2), C: matrix(1, 1, 2), Gain: c.gain, Predict: c.predict}
		if feedback.NeedsObserver() != c.want {
			t.Errorf("case %d: want %v", i, c.want)
		}
	}
}
