package kernel

// physicalOneFrame is the receiver of the physical channel for senders that all have the same frame.
//
// Most listeners need no sum. One that has a strong link and no interference can lose the frame only to the other
// senders, and its draw usually exceeds the highest probability of that.
func physicalOneFrame(s *Step) {
	senders, strong := s.start()
	rule, interference, random := &s.Rule, s.Interference, s.Random
	worstMiss := either(rule.Delivery.cells[rule.Delivery.last].decode(), rule.EqualFrames.cells[0].decode())
	var decoded, noticed uint64
	for left := s.Reached & strong &^ s.Watched; left != 0; left &= left - 1 {
		if lane := lowest(left); interference[lane] == 1 {
			decoded |= oneIf(receptionUniform(random, lane) > worstMiss) << lane
		}
	}
	open := s.Reached &^ decoded
	if isSparse(senders, open) {
		s.addLinks(senders, open)
	} else {
		s.addPairs(senders, open)
	}
	for ; open != 0; open &= open - 1 {
		lane := lowest(open)
		strongest, u := s.strongest[lane].float(), receptionUniform(random, lane)
		noise := rule.Delivery.at(strongest * powerScale / interference[lane])
		s.DecodeMiss[lane] = either(noise.decode(), rule.EqualFrames.at(strongest/(s.total[lane]-strongest)).decode())
		s.NoticeMiss[lane] = noise.notice()
		decoded |= oneIf(u > s.DecodeMiss[lane]) << lane
		noticed |= oneIf(u > s.NoticeMiss[lane]) << lane
	}
	s.Decoded, s.Noticed = decoded, decoded|noticed
}

// physicalCompeting is the receiver of the physical channel for senders whose frames may differ.
func physicalCompeting(s *Step) {
	const fewSenders = 20 // so few are not worth sorting by frame
	senders, _ := s.start()
	byLink := s.Reached
	if len(senders) > fewSenders && !isSparse(senders, s.Reached) {
		byLink = s.addPairsByFrame(senders, s.Reached)
	}
	if byLink != 0 {
		s.addLinksByFrame(senders, byLink)
	}
	rule, interference, random := &s.Rule, s.Interference, s.Random
	var decoded, noticed uint64
	for left := s.Reached; left != 0; left &= left - 1 {
		lane := lowest(left)
		strongest, sameFrame, u := s.strongest[lane].float(), s.sameFrame[lane], receptionUniform(random, lane)
		noise := rule.Delivery.at(strongest * powerScale / interference[lane])
		equal := rule.EqualFrames.at(strongest / (sameFrame - strongest))
		different := rule.DifferentFrames.at(strongest / (s.total[lane] - sameFrame))
		s.DecodeMiss[lane] = either(either(noise.decode(), equal.decode()), different.decode())
		s.NoticeMiss[lane] = either(noise.notice(), different.notice())
		decoded |= oneIf(u > s.DecodeMiss[lane]) << lane
		noticed |= oneIf(u > s.NoticeMiss[lane]) << lane
	}
	s.Decoded, s.Noticed = decoded, decoded|noticed
}
