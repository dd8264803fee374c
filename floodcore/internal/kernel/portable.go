package kernel

import (
	"math/bits"
)

// Portable is the kernel in plain Go.
var Portable = Kernel{physicalOneFrame, physicalCompeting, linksOneFrame, linksCompeting}

// portableSpace is the working space of the portable kernel.
type portableSpace struct {
	senders, ofOneFrame []sender
	ofFrame             signals
}

// row holds one sender's values, and its links as sets so that the portable kernel need not visit the other lanes.
type row struct {
	powers *[GroupSize]power
	losses *[GroupSize]float32
	// These are the listeners that have a link from the sender, and those whose link is so strong that without
	// interference it reaches the top of the delivery curve.
	listeners, strong uint64
}

// sender is a node that sends in a step, and has a row.
type sender struct {
	*row
	frame Frame
}

// findRows returns the rows of each [tile], which is one group of senders, by the sender's lane.
func (l *Links) findRows(delivery *Table) [][GroupSize]row {
	rows := make([][GroupSize]row, len(l.tiles))
	for i, t := range l.tiles {
		for left, start := t.senders, t.start; left != 0; left, start = left&(left-1), start+l.width {
			r := &rows[i][lowest(left)]
			if l.losses != nil {
				r.losses = (*[GroupSize]float32)(l.losses[start:])
			} else {
				r.powers = (*[GroupSize]power)(l.powers[start:])
			}
			for lane := range l.width {
				value, isLink := l.valueAt(start + lane)
				r.listeners |= oneIf(isLink) << lane
				r.strong |= oneIf(r.powers != nil && delivery.at(value) == delivery.cells[delivery.last]) << lane
			}
		}
	}
	return rows
}

// start sets Reached. It returns the senders in the order of their numbers, which every sum and product follows, and
// the nodes that have a strong link from one of them.
func (s *Step) start() (senders []sender, strong uint64) {
	l := s.Links
	rowsByTile := l.rows.Get(func() [][GroupSize]row { return l.findRows(&s.Rule.Delivery) })
	senders, count, reached := s.portable.senders, 0, uint64(0)
	for i := range l.tiles {
		t, rows := &l.tiles[i], &rowsByTile[i]
		frames := (*[GroupSize]Frame)(s.Frames[t.group*GroupSize:])
		for left := s.Sending[t.group] & t.senders; left != 0; left &= left - 1 {
			lane := lowest(left)
			r := &rows[lane]
			senders[count] = sender{r, frames[lane]}
			count++
			reached, strong = reached|r.listeners, strong|r.strong
		}
	}
	s.Reached = reached & s.Listening
	return senders[:count], strong
}

// isSparse reports whether visiting each link from the senders to some listeners is quicker than visiting each pair
// of a sender and a listener. The costs are in units of the time for one such pair.
func isSparse(senders []sender, listeners uint64) bool {
	const linkCost, senderCost, fewListeners = 3, 6, 12
	if bits.OnesCount64(listeners) <= fewListeners {
		return false
	}
	cost := 0
	for i := range senders {
		cost += senderCost + linkCost*bits.OnesCount64(senders[i].listeners&listeners)
	}
	return cost < len(senders)*bits.OnesCount64(listeners)
}

// nextFour takes the four lowest lanes out of a set that is not empty. If it has fewer, the last lane of the
// group makes up the number.
func nextFour(lanes uint64) (a, b, c, d uint, rest uint64) {
	second := lanes & (lanes - 1)
	third := second & (second - 1)
	fourth := third & (third - 1)
	highest := uint64(1) << (GroupSize - 1)
	rest = fourth & (fourth - 1)
	return lowest(lanes), lowest(second | highest), lowest(third | highest), lowest(fourth | highest), rest
}

// receptionUniform returns the draw that decides whether the listener in a lane decodes and notices a frame.
func receptionUniform(random uint64, lane uint) float32 {
	return uniform(draw(random, lane, receptionDraw))
}

// either returns the probability of at least one of two independent events. The conversion keeps the compiler from
// fusing the multiplication with the addition, which would round differently on some processors.
func either(a, b float32) float32 { return a + float32(b*(1-a)) }

// lowest returns the lowest lane of a set that is not empty. The remainder spares the compiler its bounds checks.
func lowest(lanes uint64) uint { return uint(bits.TrailingZeros64(lanes)) % GroupSize }

func oneIf(condition bool) uint64 {
	if condition {
		return 1
	}
	return 0
}
