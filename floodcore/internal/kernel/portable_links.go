package kernel

// linksOneFrame is the receiver of the links channel for senders that all have the same frame.
func linksOneFrame(s *Step) {
	senders, _ := s.start()
	s.multiplyLosses(senders)
	s.decideLinks(0)
}

// linksCompeting is the receiver of the links channel for senders whose frames may differ.
func linksCompeting(s *Step) {
	senders, _ := s.start()
	s.multiplyLosses(senders)
	s.decideLinks(s.drawArrivals(senders))
}

// multiplyLosses sets each listener's total to the probability that all its links lose their frames.
func (s *Step) multiplyLosses(senders []sender) {
	for left := s.Reached; left != 0; {
		var a, b, c, d uint
		a, b, c, d, left = nextFour(left)
		lostA, lostB, lostC, lostD := float32(1), float32(1), float32(1), float32(1)
		for i := range senders {
			losses := senders[i].losses
			lostA, lostB, lostC, lostD = lostA*losses[a], lostB*losses[b], lostC*losses[c], lostD*losses[d]
		}
		s.total[a], s.total[b], s.total[c], s.total[d] = lostA, lostB, lostC, lostD
	}
}

// decideLinks draws the receptions, given the listeners at which different frames arrive if any do.
func (s *Step) decideLinks(collide uint64) {
	var noticed uint64
	for left := s.Reached; left != 0; left &= left - 1 {
		lane := lowest(left)
		miss := either(s.Interference[lane], s.total[lane])
		s.DecodeMiss[lane], s.NoticeMiss[lane] = miss, miss
		noticed |= oneIf(receptionUniform(s.Random, lane) > miss) << lane
	}
	decoded := noticed &^ collide
	for left := collide; left != 0; left &= left - 1 {
		lane := lowest(left)
		s.DecodeMiss[lane] = either(s.NoticeMiss[lane], s.Rule.CollisionLoss)
		decoded |= oneIf(receptionUniform(s.Random, lane) > s.DecodeMiss[lane]) << lane
	}
	s.Decoded, s.Noticed = decoded, noticed
}

// drawArrivals draws which senders' frames arrive at each listener, given that at least one does. It offers the
// listener one of those frames, chosen uniformly, and returns the listeners at which they differ. Whether any arrives
// is left to decideLinks, so that the probability of missing them all stays known however small it is.
//
// The first frame to arrive is that of the sender at which the product of the losses so far falls to a random level.
// That level lies between the product of all losses and 1. Each later sender has a draw of its own.
func (s *Step) drawArrivals(senders []sender) (collide uint64) {
	var level, lostSoFar [GroupSize]float32
	var bestRank [GroupSize]uint32
	var hasArrival uint64
	for left := s.Reached; left != 0; left &= left - 1 {
		lane := lowest(left)
		level[lane], lostSoFar[lane] = either(s.total[lane], uniform(draw(s.Random, lane, firstArrivalDraw))), 1
	}
	for i, from := range senders {
		var arrives, differs uint64
		for left := from.listeners & s.Reached; left != 0; left &= left - 1 {
			lane := lowest(left)
			random, loss := draw(s.Random, lane, firstSenderDraw+uint32(i)), from.losses[lane]
			lostSoFar[lane] *= loss
			isLater := hasArrival >> lane & 1
			arrival := oneIf(uniform(random) > loss)&isLater | oneIf(lostSoFar[lane] <= level[lane])&^isLater
			// The multiplication makes the rank depend on the low bits, which had no part in the arrival.
			rank, offered := (random*drawStride>>1+1)*uint32(arrival), s.Offered[lane]
			arrives |= arrival << lane
			differs |= oneIf(from.frame != offered) << lane
			if rank > bestRank[lane] {
				offered = from.frame
			}
			bestRank[lane], s.Offered[lane] = max(bestRank[lane], rank), offered
		}
		collide |= arrives & differs & hasArrival
		hasArrival |= arrives
	}
	return collide
}
