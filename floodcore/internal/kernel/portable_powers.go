package kernel

import (
	"slices"
)

// These functions add up the powers at some listeners. Those for sparse links visit each link. The others visit each
// pair of a sender and a listener, which takes less time for each, because the loops have no unpredictable branch.

// addPairs sets the signals of some listeners. It may overwrite that of the last lane too.
func (s *signals) addPairs(senders []sender, listeners uint64) {
	for listeners != 0 {
		var a, b, c, d uint
		a, b, c, d, listeners = nextFour(listeners)
		s.addFour(senders, a, b, c, d)
	}
}

// addFour sets the signals in four lanes. It is not inlined, so that the compiler can keep its sums in registers.
//
//go:noinline
func (s *signals) addFour(senders []sender, a, b, c, d uint) {
	a, b, c, d = a%GroupSize, b%GroupSize, c%GroupSize, d%GroupSize
	var maxA, maxB, maxC, maxD power
	var sumA, sumB, sumC, sumD float32
	for i := range senders {
		powers := senders[i].powers
		maxA, sumA = max(maxA, powers[a]), sumA+powers[a].float()
		maxB, sumB = max(maxB, powers[b]), sumB+powers[b].float()
		maxC, sumC = max(maxC, powers[c]), sumC+powers[c].float()
		maxD, sumD = max(maxD, powers[d]), sumD+powers[d].float()
	}
	s.strongest[a], s.strongest[b], s.strongest[c], s.strongest[d] = maxA, maxB, maxC, maxD
	s.total[a], s.total[b], s.total[c], s.total[d] = sumA, sumB, sumC, sumD
}

// addLinks sets the signals of some listeners, and clears those of the others.
func (s *signals) addLinks(senders []sender, listeners uint64) {
	*s = signals{}
	for i := range senders {
		powers := senders[i].powers
		for left := senders[i].listeners & listeners; left != 0; left &= left - 1 {
			lane := lowest(left)
			s.strongest[lane] = max(s.strongest[lane], powers[lane])
			s.total[lane] += powers[lane].float()
		}
	}
}

// addLinksByFrame sets the signals of some listeners. It offers each of them the frame of its first sender with the
// strongest power, and sets the power of all senders of that frame.
func (s *Step) addLinksByFrame(senders []sender, listeners uint64) {
	for left := listeners; left != 0; left &= left - 1 {
		lane := lowest(left)
		s.strongest[lane], s.total[lane], s.sameFrame[lane] = 0, 0, 0
	}
	for i := range senders {
		powers, frame := senders[i].powers, senders[i].frame
		for left := senders[i].listeners & listeners; left != 0; left &= left - 1 {
			lane := lowest(left)
			own, strongest, offered := powers[lane], s.strongest[lane], s.Offered[lane]
			if own > strongest {
				offered = frame
			}
			s.strongest[lane], s.Offered[lane] = max(strongest, own), offered
			s.total[lane] += powers[lane].float()
		}
	}
	for i := range senders {
		powers, frame := senders[i].powers, senders[i].frame
		for left := senders[i].listeners & listeners; left != 0; left &= left - 1 {
			lane := lowest(left)
			own := powers[lane]
			if s.Offered[lane] != frame {
				own = 0
			}
			s.sameFrame[lane] += own.float()
		}
	}
}

// addPairsByFrame does the work of addLinksByFrame one frame at a time. It returns the listeners for which it cannot
// tell the frame, because two frames have equally strong senders.
func (s *Step) addPairsByFrame(senders []sender, listeners uint64) (tied uint64) {
	s.addTotals(senders, listeners)
	clear(s.strongest[:])
	ofFrame := &s.portable.ofFrame
	for i, first := range senders {
		if slices.ContainsFunc(senders[:i], func(earlier sender) bool { return earlier.frame == first.frame }) {
			continue
		}
		members, reached := s.sendersOf(first.frame, senders[i:])
		ofFrame.addPairs(members, reached&listeners)
		for left := reached & listeners; left != 0; left &= left - 1 {
			lane := lowest(left)
			tied |= oneIf(ofFrame.strongest[lane] == s.strongest[lane]) << lane
			if ofFrame.strongest[lane] > s.strongest[lane] {
				s.strongest[lane], s.sameFrame[lane] = ofFrame.strongest[lane], ofFrame.total[lane]
				s.Offered[lane] = first.frame
			}
		}
	}
	return tied
}

// sendersOf returns the senders that have a frame, and the nodes that they reach.
func (s *Step) sendersOf(frame Frame, senders []sender) (members []sender, reached uint64) {
	members, count := s.portable.ofOneFrame, 0
	for _, from := range senders {
		isMember := oneIf(from.frame == frame)
		members[count] = from
		count += int(isMember)
		reached |= from.listeners * isMember
	}
	return members[:count], reached
}

// addTotals is like addPairs, but sets only the totals.
func (s *signals) addTotals(senders []sender, listeners uint64) {
	for listeners != 0 {
		var a, b, c, d uint
		a, b, c, d, listeners = nextFour(listeners)
		var sumA, sumB, sumC, sumD float32
		for i := range senders {
			powers := senders[i].powers
			sumA, sumB = sumA+powers[a].float(), sumB+powers[b].float()
			sumC, sumD = sumC+powers[c].float(), sumD+powers[d].float()
		}
		s.total[a], s.total[b], s.total[c], s.total[d] = sumA, sumB, sumC, sumD
	}
}
