package etc

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func mustHold(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// twoTanks reads half of the lower of two levels, whose setpoint steps between two samples.
func twoTanks(t *testing.T, controller Controller, sigma float64) *System {
	t.Helper()
	process, err := NewLinear(LinearModel{
		TimeUnit: time.Second, A: mat.NewDense(2, 2, []float64{-0.1, 0.2, 0, -0.2}),
		B:         mat.NewDense(2, 1, []float64{0, 0.3}),
		C:         mat.NewDense(1, 2, []float64{0.5, 0}),
		Setpoints: []Setpoint{{At: 2500 * time.Millisecond, Value: []float64{1}}},
	})
	s := &System{Process: process, Controller: controller, Sensors: []Sensor{{[]int{0}, Relative(1, sigma, 1e-6)}}}
	if err != nil || s.Check() != nil {
		t.Fatal(err, s.Check())
	}
	return s
}

func pi(kp float64, ti time.Duration) PID { return PID{[]PIDLoop{{Kp: kp, Ti: ti}}, 1, 1} }

// runFor returns the run, and its output after each epoch of 1 s.
func runFor(
	s *System, epochs int, latency time.Duration, update func(l *Loop, epoch int) (deliver, actuate bool),
) (*Loop, []float64) {
	l := s.Start(time.Second, epochs, rand.New(rand.NewPCG(1, 1)))
	l.ExpectLatency(latency)
	var outputs []float64
	for epoch := range epochs {
		l.Sample()
		deliver, actuate := update(l, epoch)
		if deliver {
			l.Delivered(0)
			l.Acknowledged(0)
		}
		if actuate {
			l.Actuated(0, latency)
		}
		_ = l.Advance() // a divergence shows in the outputs
		outputs = append(outputs, l.Outputs()[0])
	}
	return l, outputs
}

func always(*Loop, int) (bool, bool) { return true, true }

func onEvents(l *Loop, _ int) (bool, bool) {
	event := l.Triggered(0) || l.ControllerTriggered()
	return event, event
}

func TestPIWithLimitsAndLossesEqualsFineSteps(t *testing.T) {
	const epochs, steps, kp, ti, most = 60, 20_000, 1.5, 8.0, 1.2
	delivered, actuated := func(epoch int) bool { return epoch%7 != 4 }, func(epoch int) bool { return epoch%5 != 1 }
	for _, inSensor := range []bool{false, true} {
		s := twoTanks(t, pi(kp, ti*time.Second), 0.1)
		s.InputLimits, s.StateInSensors = []Limits{{-1, most}}, inSensor
		l, outputs := runFor(s, epochs, 250*time.Millisecond,
			func(_ *Loop, epoch int) (bool, bool) { return delivered(epoch), actuated(epoch) })

		var lower, upper, held, integral, heldIntegral, sent, applied, absolute float64
		setpoint := func(at float64) float64 { return math.Min(math.Floor(at/2.5), 1) }
		for epoch := range epochs {
			reading, r := lower/2, setpoint(float64(epoch))
			if delivered(epoch) {
				held = reading
			}
			if delivered(epoch) || !inSensor {
				heldIntegral = integral
			}
			if delivered(epoch) || actuated(epoch) {
				sent = min(max(kp*(r-held+heldIntegral/ti), -1), most)
			}
			e := r - held
			if inSensor {
				e = r - reading
			}
			if sent < most || e < 0 {
				integral += e
			}
			for step := range steps {
				if step == steps/4 && actuated(epoch) {
					applied = sent
				}
				lower, upper = lower+(-0.1*lower+0.2*upper)/steps, upper+(-0.2*upper+0.3*applied)/steps
				absolute += math.Abs(lower/2-setpoint(float64(epoch)+(float64(step)+0.5)/steps)) / steps
			}
			mustHold(t, "the output", outputs[epoch], lower/2-setpoint(float64(epoch+1)), 1e-4)
		}
		mustHold(t, "the IAE", l.IAE()[0], absolute/epochs, 1e-4)
		if share := l.Saturated()[0]; share == 0 || share > 0.5 {
			t.Errorf("it saturates for %v of the run", share)
		}
	}
}

func TestTheDerivativeIsExactOnARampWhateverTheEpoch(t *testing.T) {
	for _, epoch := range []time.Duration{10 * time.Millisecond, 5 * time.Second} {
		law, u := PID{[]PIDLoop{{Kp: 2, Td: 3 * time.Second}}, 1, 1}.Start(epoch, 0), []float64{0}
		const slope, epochs = 0.5, 2000
		var reading []float64
		for k := range epochs {
			reading = []float64{slope * float64(k) * epoch.Seconds()}
			law.Command(u, reading, []float64{0})
			law.Advance(reading, []float64{0}, u)
		}
		mustHold(t, "the command", u[0], -2*(reading[0]+3*slope), 1e-6)
	}
}

func TestAStateSpaceIntegratorEqualsPI(t *testing.T) {
	one := func(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }
	_, want := runFor(twoTanks(t, pi(1.5, 8*time.Second), 0.1), 40, 0, always)
	_, got := runFor(twoTanks(t, StateSpace{one(0), one(60), one(-1.5 / 8), one(-1.5), time.Minute}, 0.1), 40, 0,
		always)
	if !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// With no trigger on its state, PI under WCB-E would stop short of its setpoint.
func TestEitherHomeOfTheIntegratorReachesTheSetpoint(t *testing.T) {
	for _, inSensor := range []bool{false, true} {
		s := twoTanks(t, pi(0.5, 10*time.Second), 0.3)
		s.StateInSensors = inSensor
		byController, events := 0, 0
		_, outputs := runFor(s, 400, 0, func(l *Loop, epoch int) (bool, bool) {
			event, _ := onEvents(l, epoch)
			if event {
				events++
			}
			if l.ControllerTriggered() {
				byController++
			}
			if epoch < 3 && event || epoch == 3 && !l.Triggered(0) {
				t.Errorf("the first event must be the new setpoint, but in epoch %d there is one: %v", epoch, event)
			}
			return event, event
		})
		if math.Abs(outputs[399]) > 0.005 || events > 100 || (byController == 0) != inSensor {
			t.Errorf("in the sensor: %v; it ends at %v after %d events, %d by the controller", inSensor, outputs[399],
				events, byController)
		}
	}
}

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

// For a scalar random walk, P = (q + √(q² + 4qr)) / 2 and M = P / (P + r).
func TestTheFiltersGainIsKalmans(t *testing.T) {
	const q, r = 2 * 0.5, 3 / 0.5
	o := Observer{mat.NewDense(1, 1, []float64{2}), mat.NewDense(1, 1, []float64{3})}
	p := (q + math.Sqrt(q*q+4*q*r)) / 2
	mustHold(t, "the gain", o.gain(identity(1), identity(1), 0.5).At(0, 0), p/(p+r), 1e-12)
}

// relay is a controller of a library user's own.
type relay struct{}

func (r relay) Start(time.Duration, time.Duration) Law { return r }
func (relay) Advance(_, _, _ []float64)                {}
func (relay) Command(u, errors, _ []float64)           { u[0] = 1 - math.Copysign(1, errors[0]) }

func TestAControllerOfOnesOwn(t *testing.T) {
	_, outputs := runFor(twoTanks(t, relay{}, 0.05), 200, 0, onEvents)
	if low, high := floats.Min(outputs[100:]), floats.Max(outputs[100:]); low > 0 || high < 0 || high-low > 0.5 {
		t.Errorf("a relay must cycle about the setpoint, not from %v to %v", low, high)
	}
}
