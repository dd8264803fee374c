package floodcore

import (
	"errors"
	"math"
)

// Receiver is how a radio copes with noise and with concurrent senders.
//
// A listener can only get the frame of its strongest sender, of power P. With S the
// summed power of the other senders of that frame, D that of the senders of other
// frames, and all ratios in dB:
//
//	P(decoded) = Delivery(P/sensitivity) · EqualFrames(P/S) · DifferentFrames(P/D − CaptureMarginDB)
//	P(noticed) = Delivery(P/sensitivity + DetectionMarginDB) · DifferentFrames(P/D)
//
// Interference raises the sensitivity as it raises the noise. Whatever is decoded is
// also noticed; a frame that is only noticed is corrupted.
type Receiver struct {
	// Delivery is the probability of decoding a lone sender.
	Delivery *Curve
	// EqualFrames and DifferentFrames are the probability of decoding the stronger of
	// two senders. Both end at 1.
	EqualFrames, DifferentFrames *Curve

	// CaptureMarginDB ≥ 0 is how much more than DifferentFrames asks it takes for a
	// whole frame to survive, and not only its start-of-frame delimiter.
	CaptureMarginDB float64
	// DetectionMarginDB ≥ 0 is how much weaker a frame may be and still be noticed.
	DetectionMarginDB float64
	// NoiseMarginDB is how far the noise floor lies below the sensitivity. It sets
	// how much a given interference hurts.
	NoiseMarginDB float64
}

var cc2538Receiver = Receiver{
	// As CC2538 boards measured it in the DEPT testbed (logs in the GitHub repository
	// TEXflip/LPW-networks-for-IoT-project), divided by the ceiling of 0.96 that the
	// experiment's own collisions caused.
	Delivery: newCurve([]CurvePoint{
		{-5, 0}, {-3, 0.09 / 0.96}, {-1, 0.43 / 0.96}, {1, 0.73 / 0.96}, {7, 0.90 / 0.96}, {11, 0.94 / 0.96}, {17, 1},
	}),
	// Jacob et al. 2020, doi:10.5281/zenodo.3964355, for IEEE 802.15.4 on an nRF52840.
	// Equal frames of similar power beat against each other, as their carriers differ.
	EqualFrames:     newCurve([]CurvePoint{{0, 0.67}, {1, 0.94}, {2, 0.98}, {3, 1}}),
	DifferentFrames: newCurve([]CurvePoint{{-1, 0}, {0, 0.02}, {1, 0.19}, {2, 0.73}, {3, 0.96}, {4, 1}}),

	// Fitted to the DEPT testbed by "wcbplan fit --paper".
	CaptureMarginDB: 2, DetectionMarginDB: 2,
	// Assumed: a noise floor of −100 dBm.
	NoiseMarginDB: 3,
}

// Delivery is the probability that a CC2538 decodes a lone frame which arrives
// marginDB above its sensitivity: 0 below −5 dB, one half near −0.7 dB and 1 from
// +17 dB. For another radio, use its [Receiver].
func Delivery(marginDB float64) float64 { return cc2538Receiver.Delivery.At(marginDB) }

func (r Receiver) check() error {
	const largestDB = 100
	switch {
	case r.Delivery == nil || r.EqualFrames == nil || r.DifferentFrames == nil:
		return errors.New("floodcore: the radio's receiver lacks a curve")
	case r.EqualFrames.highest() < 1 || r.DifferentFrames.highest() < 1:
		return errors.New("floodcore: the curves for two senders must end at 1, as a weak enough sender does no harm")
	case !(min(r.CaptureMarginDB, r.DetectionMarginDB) >= 0):
		return errors.New("floodcore: the receiver's capture and detection margins must not be negative")
	case !(max(r.CaptureMarginDB, r.DetectionMarginDB, math.Abs(r.NoiseMarginDB)) <= largestDB):
		return errors.New("floodcore: the receiver's margins must be within 100 dB")
	}
	return nil
}
