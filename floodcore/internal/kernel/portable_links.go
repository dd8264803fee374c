package kernel

import "math/bits"

// linksOneFrame is the receiver of the links channel for senders that all have the same frame.
func linksOneFrame(s *Step) {
	for left := s.multiplyLosses(s.listSenders()); left != 0; left &= left - 1 {
		lane := bits.TrailingZeros64(left) % GroupSize
		miss := either(s.Interference[lane], s.total[lane])
		s.decide(lane, miss, miss)
	}
}

// linksCompeting is the receiver of the links channel for senders whose frames may differ.
func linksCompeting(s *Step) {
	senders := s.listSenders()
	for left := s.multiplyLosses(senders); left != 0; left &= left - 1 {
		lane := bits.TrailingZeros64(left) % GroupSize
		frame, collide := s.drawArrivals(senders, lane)
		noticeMiss := either(s.Interference[lane], s.total[lane])
		decodeMiss := noticeMiss
		if collide {
			decodeMiss = either(noticeMiss, s.Rule.CollisionLoss)
		}
		s.Offered[lane] = frame
		s.decide(lane, decodeMiss, noticeMiss)
	}
}

// multiplyLosses starts a step. It sets each listener's total to the probability that all its links lose their
// frames, and returns the listeners for which that is below 1.
func (s *Step) multiplyLosses(senders []sender) (reached uint64) {
	s.Reached, s.Decoded, s.Noticed = 0, 0, 0
	if len(senders) == 0 {
		return 0
	}
	losses := s.Links.values
	for left := s.Listening; left != 0; left &= left - 1 {
		lane := bits.TrailingZeros64(left) % GroupSize
		allLost := float32(1)
		for _, from := range senders {
			allLost *= losses[from.row+uint32(lane)]
		}
		s.total[lane] = allLost
		reached |= oneIf(allLost < 1) << lane
	}
	return reached
}

// drawArrivals draws which senders' frames arrive at a listener, given that at least one does. It returns one of
// those frames, chosen uniformly, and whether they differ. Whether any arrives is left to the last draw of the step,
// so that the probability of missing them all stays known however small it is.
//
// The first frame to arrive is that of the sender at which the product of the losses so far falls to a random level.
// That level lies between the product of all losses and 1. Each later sender has a draw of its own.
func (s *Step) drawArrivals(senders []sender, lane int) (frame int32, collide bool) {
	level := either(s.total[lane], uniform(draw(s.Random, lane, firstArrivalDraw)))
	lostSoFar := float32(1)
	best := int32(-1) // the highest rank of an arrival
	for i, from := range senders {
		loss := s.Links.values[from.row+uint32(lane)]
		if loss == 1 {
			continue
		}
		lostSoFar *= loss
		random := draw(s.Random, lane, firstSenderDraw+uint32(i))
		if best < 0 && lostSoFar > level || best >= 0 && uniform(random) <= loss {
			continue
		}
		collide = collide || best >= 0 && from.frame != frame
		// The multiplication makes the rank depend on the low bits, which had no part in the arrival.
		if rank := int32(random * drawStride >> 1); rank > best {
			best, frame = rank, from.frame
		}
	}
	return frame, collide
}
