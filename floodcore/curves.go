package floodcore

import "math"

// NegligibleDB is how far below the sensitivity a link stops counting. Such a
// link carries a fifth of the noise power.
const NegligibleDB = 10

// noiseBelowSensitivityDB places the noise floor, which sets how much a given
// interference hurts. It is an assumption: −100 dBm for the CC2538.
const noiseBelowSensitivityDB = 3

// curve is a probability against decibels: straight lines between its points,
// level beyond its ends.
type curve []struct{ dB, p float64 }

// deliveryCurve is against the signal's margin over the sensitivity. It is the
// delivery that CC2538 boards measured in the DEPT testbed (logs in the GitHub
// repository TEXflip/LPW-networks-for-IoT-project), divided by the ceiling of
// 0.96 that the experiment's own collisions caused.
var deliveryCurve = curve{
	{-5, 0}, {-3, 0.09 / 0.96}, {-1, 0.43 / 0.96}, {1, 0.73 / 0.96}, {7, 0.90 / 0.96}, {11, 0.94 / 0.96}, {17, 1},
}

// captureCurve and headerCurve are against the strongest frame's margin over
// all other frames: Jacob et al. 2020, doi:10.5281/zenodo.3964355, for two
// senders of different and of equal frames. Competing frames begin with the same
// preamble, so the second gives the chance that a collision is noticed at all.
var (
	captureCurve = curve{{-1, 0}, {0, 0.02}, {1, 0.19}, {2, 0.73}, {3, 0.96}, {4, 1}}
	headerCurve  = curve{{0, 0.67}, {1, 0.94}, {2, 0.98}, {3, 1}}
)

func (c curve) at(dB float64) float64 {
	if !(dB > c[0].dB) {
		return c[0].p
	}
	for i, right := range c[1:] {
		if dB < right.dB {
			left := c[i]
			return left.p + (right.p-left.p)*(dB-left.dB)/(right.dB-left.dB)
		}
	}
	return c[len(c)-1].p
}

// Delivery is the probability that a lone frame is decoded when it arrives
// marginDB above the radio's sensitivity: 0 below −5 dB, one half near −0.7 dB
// and 1 from +17 dB.
func Delivery(marginDB float64) float64 { return deliveryCurve.at(marginDB) }

func fromDB(dB float64) float64  { return math.Pow(10, dB/10) }
func toDB(ratio float64) float64 { return 10 * math.Log10(ratio) }
