package etc

import (
	"math"
	"testing"
	"time"
)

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
			within(t, "the output", outputs[epoch], lower/2-setpoint(float64(epoch+1)), 1e-4)
		}
		within(t, "the IAE", l.IAE()[0], absolute/epochs, 1e-4)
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
		within(t, "the command", u[0], -2*(reading[0]+3*slope), 1e-6)
	}
}

// With Td/Filter = epoch/ln 2, the derivative's filter closes half of its lag in each epoch.
func TestTheMatricesOfTwoPIDLoops(t *testing.T) {
	d := PID{Loops: []PIDLoop{
		{Reading: 1, Kp: 3, Ti: 8 * time.Second, Td: 6 * time.Second, Filter: 3 * math.Ln2},
		{Reading: 1, Kp: 5, Ti: 4 * time.Second},
	}}.discrete(2, 1, 2*time.Second, 0)
	const derivative = 3 * (6 / 2) * 0.5 // Kp · Td/epoch · the share closed
	equalMatrices(t, "F", d.F, matrix(3, 1, 0, 0, 0, 0.5, 0, 0, 0, 1))
	equalMatrices(t, "G", d.G, matrix(3, 0, 0.25, 0, 0.5, 0, 0.5))
	equalMatrices(t, "H", d.H, matrix(1, -3, derivative, -5))
	equalMatrices(t, "J", d.J, matrix(1, 0, -3-5-derivative))
	equalMatrices(t, "the proportional gains", d.readingGains(), matrix(1, 0, -8))
}
