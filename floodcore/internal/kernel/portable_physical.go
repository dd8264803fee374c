package kernel

import "math"

// physicalOneFrame is the receiver of the physical channel for senders that all have the same frame.
//
// Most listeners need no sum. One that has a strong link and no interference can lose the frame only to the other
// senders, and its draw is usually too high for that however strong they are.
func physicalOneFrame(s *Step) {
	senders, strong := s.start()
	rule, interference, random := &s.Rule, s.Interference, s.Random
	worstMiss := either(rule.Delivery.misses[rule.Delivery.last], rule.EqualFrames.misses[0])
	var decoded uint64
	for left := s.Reached & strong &^ s.Watched; left != 0; left &= left - 1 {
		lane := lowest(left)
		if interference[lane] == 1 {
			decoded |= left & -left & -oneIf(receptionUniform(random, lane) > worstMiss)
		}
	}
	open := s.Reached &^ decoded
	if isSparse(senders, open) {
		s.addLinks(senders, open)
	} else {
		s.addPairs(senders, open)
	}
	for left := open; left != 0; left &= left - 1 {
		lane := lowest(left)
		power := math.Float32frombits(s.strongest[lane])
		miss := either(rule.Delivery.Miss(power/interference[lane]), rule.EqualFrames.Miss(power/(s.total[lane]-power)))
		s.DecodeMiss[lane], s.portable.draws[lane] = miss, receptionUniform(random, lane)
		decoded |= oneIf(s.portable.draws[lane] > miss) << lane
	}
	noticed := decoded
	for left := s.Reached & (s.Watched | ^decoded); left != 0; left &= left - 1 {
		lane := lowest(left)
		overNoise := math.Float32frombits(s.strongest[lane]) / s.Interference[lane]
		s.NoticeMiss[lane] = rule.Delivery.Miss(overNoise * rule.DetectionFactor)
		noticed |= oneIf(s.portable.draws[lane] > s.NoticeMiss[lane]) << lane
	}
	s.Decoded, s.Noticed = decoded, noticed
}

// physicalCompeting is the receiver of the physical channel for senders whose frames may differ.
func physicalCompeting(s *Step) {
	const fewSenders = 20 // so few are not worth sorting by frame
	rule := &s.Rule
	senders, _ := s.start()
	byLink := s.Reached
	if len(senders) > fewSenders && !isSparse(senders, s.Reached) {
		byLink = s.addPairsByFrame(senders, s.Reached)
	}
	if byLink != 0 {
		s.addLinksByFrame(senders, byLink)
	}
	var decoded uint64
	for left := s.Reached; left != 0; left &= left - 1 {
		lane := lowest(left)
		power, sameFrame := math.Float32frombits(s.strongest[lane]), s.sameFrame[lane]
		miss := either(rule.Delivery.Miss(power/s.Interference[lane]), rule.EqualFrames.Miss(power/(sameFrame-power)))
		miss = either(miss, rule.DifferentFrames.Miss(power/(s.total[lane]-sameFrame)*rule.CaptureFactor))
		s.DecodeMiss[lane], s.portable.draws[lane] = miss, receptionUniform(s.Random, lane)
		decoded |= oneIf(s.portable.draws[lane] > miss) << lane
	}
	noticed := decoded
	for left := s.Reached & (s.Watched | ^decoded); left != 0; left &= left - 1 {
		lane := lowest(left)
		power := math.Float32frombits(s.strongest[lane])
		s.NoticeMiss[lane] = either(rule.Delivery.Miss(power/s.Interference[lane]*rule.DetectionFactor),
			rule.DifferentFrames.Miss(power/(s.total[lane]-s.sameFrame[lane])))
		noticed |= oneIf(s.portable.draws[lane] > s.NoticeMiss[lane]) << lane
	}
	s.Decoded, s.Noticed = decoded, noticed
}
