package floodcore

import (
	"errors"
	"math"

	"github.com/wcbplan/wcbplan/floodcore/internal/kernel"
)

// Receiver describes how a radio's reception depends on noise and on concurrent senders.
//
// A listener can only receive the frame of its strongest sender, whose power is P. Let S be the total
// power of the other senders of that frame, and D that of the senders of other frames. With all ratios
// in dB:
//
//	P(decoded) = Delivery(P/sensitivity) · EqualFrames(P/S) · DifferentFrames(P/D − CaptureMarginDB)
//	P(noticed) = Delivery(P/sensitivity + DetectionMarginDB) · DifferentFrames(P/D)
//
// Interference adds to the noise, and the power needed for reception rises by the same factor. A frame
// that is decoded is also noticed. A frame that is noticed but not decoded is corrupted.
type Receiver struct {
	// Delivery is the probability of decoding the frame of a single sender.
	Delivery *Curve
	// EqualFrames and DifferentFrames give the probability of receiving the stronger of two senders,
	// when their frames are the same and when they differ. Both curves must end at 1.
	EqualFrames, DifferentFrames *Curve

	// CaptureMarginDB ≥ 0 is the extra advantage over other frames that is needed to decode a whole
	// frame, beyond what is needed to notice its start-of-frame delimiter.
	CaptureMarginDB float64
	// DetectionMarginDB ≥ 0 is how much less power it takes to notice a frame than to decode it.
	DetectionMarginDB float64
	// NoiseMarginDB is how far the noise floor lies below the sensitivity. The larger it is, the more a
	// given power of interference raises the noise.
	NoiseMarginDB float64
}

var cc2538Receiver = Receiver{
	// These values were measured with CC2538 boards in the DEPT testbed (logs in the GitHub
	// repository TEXflip/LPW-networks-for-IoT-project). Collisions in that experiment limited
	// the delivery to 0.96, so the values are divided by that.
	Delivery: newCurve([]CurvePoint{
		{-5, 0}, {-3, 0.09 / 0.96}, {-1, 0.43 / 0.96}, {1, 0.73 / 0.96}, {7, 0.90 / 0.96}, {11, 0.94 / 0.96}, {17, 1},
	}),
	// These two curves are from Jacob et al. 2020, doi:10.5281/zenodo.3964355, for IEEE 802.15.4 on
	// an nRF52840. Even equal frames can be lost if their powers are similar, because the senders'
	// carrier frequencies differ slightly and the signals beat.
	EqualFrames:     newCurve([]CurvePoint{{0, 0.67}, {1, 0.94}, {2, 0.98}, {3, 1}}),
	DifferentFrames: newCurve([]CurvePoint{{-1, 0}, {0, 0.02}, {1, 0.19}, {2, 0.73}, {3, 0.96}, {4, 1}}),

	// These margins were fitted to the DEPT testbed by "wcbplan fit --paper".
	CaptureMarginDB: 2, DetectionMarginDB: 2,
	// This assumes a noise floor of −100 dBm.
	NoiseMarginDB: 3,
}

// Delivery returns the probability that a CC2538 decodes the frame of a single sender that arrives
// marginDB above its sensitivity. It is 0 below −5 dB, one half near −0.7 dB, and 1 from +17 dB. For
// another radio, use its [Receiver].
func Delivery(marginDB float64) float64 { return cc2538Receiver.Delivery.At(marginDB) }

// rule returns the receiver in the form that the kernel uses.
func (r Receiver) rule() kernel.Rule {
	return kernel.Rule{
		Delivery:        r.Delivery.table(tableShiftsDB{noticing: r.DetectionMarginDB}),
		EqualFrames:     r.EqualFrames.table(tableShiftsDB{}),
		DifferentFrames: r.DifferentFrames.table(tableShiftsDB{decoding: -r.CaptureMarginDB}),
	}
}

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
