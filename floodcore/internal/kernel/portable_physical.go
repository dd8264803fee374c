package kernel

import (
	"math"
	"math/bits"
)

// physicalOneFrame is the receiver of the physical channel for senders that all have the same frame.
func physicalOneFrame(s *Step) {
	rule := &s.Rule
	for left := s.addPowers(s.listSenders()); left != 0; left &= left - 1 {
		lane := bits.TrailingZeros64(left) % GroupSize
		power := s.strongest[lane]
		overNoise := power / s.Interference[lane]
		decodeMiss := either(rule.Delivery.Miss(overNoise), rule.EqualFrames.Miss(power/(s.total[lane]-power)))
		s.decide(lane, decodeMiss, rule.Delivery.Miss(overNoise*rule.DetectionFactor))
	}
}

// physicalCompeting is the receiver of the physical channel for senders whose frames may differ.
func physicalCompeting(s *Step) {
	rule, senders := &s.Rule, s.listSenders()
	for left := s.addPowers(senders); left != 0; left &= left - 1 {
		lane := bits.TrailingZeros64(left) % GroupSize
		power := s.strongest[lane]
		frame, sameFrame := strongestFrame(s.Links.values[lane:], senders, power)
		overNoise := power / s.Interference[lane]
		overOthers := power / (s.total[lane] - sameFrame)
		decodeMiss := either(rule.Delivery.Miss(overNoise), rule.EqualFrames.Miss(power/(sameFrame-power)))
		decodeMiss = either(decodeMiss, rule.DifferentFrames.Miss(overOthers*rule.CaptureFactor))
		noticeMiss := either(rule.Delivery.Miss(overNoise*rule.DetectionFactor), rule.DifferentFrames.Miss(overOthers))
		s.Offered[lane] = frame
		s.decide(lane, decodeMiss, noticeMiss)
	}
}

// addPowers starts a step. It sets the strongest and the total power at each listener, and returns the listeners
// that get any.
func (s *Step) addPowers(senders []sender) (reached uint64) {
	s.Reached, s.Decoded, s.Noticed = 0, 0, 0
	if len(senders) == 0 {
		return 0
	}
	// Two listeners are taken at a time, so that neither waits for its own last addition.
	for left := s.Listening; left != 0; {
		first := bits.TrailingZeros64(left) % GroupSize
		last := (bits.Len64(left) - 1) % GroupSize
		left &^= 1<<first | 1<<last
		a, b := addPair(s.Links.values, senders, uint32(first), uint32(last))
		s.strongest[first], s.total[first] = math.Float32frombits(a.strongest), a.total
		s.strongest[last], s.total[last] = math.Float32frombits(b.strongest), b.total
		reached |= oneIf(a.strongest != 0)<<first | oneIf(b.strongest != 0)<<last
	}
	return reached
}

// signal is what one listener receives. The strongest power is kept as the bits of a float32, because positive
// floats compare as their bits do, and integers are compared faster.
type signal struct {
	strongest uint32
	total     float32
}

// addPair returns the signals at the listeners in two lanes. It is not inlined, so that the compiler can keep the
// variables of its loop in registers.
//
//go:noinline
func addPair(powers []float32, senders []sender, laneA, laneB uint32) (a, b signal) {
	for _, from := range senders {
		atA, atB := powers[from.row+laneA], powers[from.row+laneB]
		a = signal{max(a.strongest, math.Float32bits(atA)), a.total + atA}
		b = signal{max(b.strongest, math.Float32bits(atB)), b.total + atB}
	}
	return a, b
}

// strongestFrame returns the frame of the first sender whose power is the strongest, and the power of all senders of
// that frame. The powers are those of one listener, by the sender's row.
//
//go:noinline
func strongestFrame(powers []float32, senders []sender, strongest float32) (frame int32, sameFrame float32) {
	for _, from := range senders {
		if powers[from.row] == strongest {
			frame = from.frame
			break
		}
	}
	for _, from := range senders {
		power := math.Float32bits(powers[from.row])
		if from.frame != frame {
			power = 0
		}
		sameFrame += math.Float32frombits(power)
	}
	return frame, sameFrame
}
