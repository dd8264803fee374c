package kernel

import (
	"math/bits"
	"slices"

	"github.com/wcbplan/wcbplan/internal/lazy"
)

// Links holds the links into one group of listeners. Each node with such a link has a row, which has a value for
// every listener. On the physical channel a value is the received power divided by the sensitivity, and on the links
// channel it is the probability that the link loses a frame.
type Links struct {
	tiles []tile // in the order of their groups
	// The physical channel has powers, and the links channel has losses.
	powers []power
	losses []float32
	width  int // the length of a row: the number of listeners, rounded up to a whole vector of powers
	// rows is for the portable kernel, which fills it in when it first needs it.
	rows lazy.Value[[][GroupSize]row]
}

// tile finds the rows of one group of senders. They follow each other in the order of the senders' lanes.
type tile struct {
	senders uint64 // the nodes of the group that have a row
	group   int
	start   int // the index of the first row's first value
}

// NewLinks returns room for the links into a group with a number of listeners, on the physical channel or on the links
// channel. The argument senders holds, by group, the nodes that get a row.
func NewLinks(listeners int, senders []uint64, isPhysical bool) *Links {
	const powersInAVector = 16
	l := &Links{width: (listeners + powersInAVector - 1) / powersInAVector * powersInAVector}
	length := 0
	for group, members := range senders {
		if members != 0 {
			l.tiles = append(l.tiles, tile{members, group, length})
			length += bits.OnesCount64(members) * l.width
		}
	}
	length += GroupSize - l.width // The portable kernel treats every row as that of a whole group.
	if isPhysical {
		l.powers = make([]power, length)
	} else {
		l.losses = slices.Repeat([]float32{1}, length)
	}
	return l
}

// Add adds a link from a node that has a row to the listener in a lane. It must come before the first step. If a link
// is added twice, the stronger counts on the physical channel, and either may deliver on the links channel.
func (l *Links) Add(node, lane int, value float32) {
	at := l.rowStart(node) + lane
	if l.losses != nil {
		l.losses[at] *= value
	} else {
		l.powers[at] = max(l.powers[at], newPower(value))
	}
}

// EachFrom calls visit with the listener's lane and the value of each link from a node.
func (l *Links) EachFrom(node int, visit func(lane int, value float32)) {
	start := l.rowStart(node)
	for lane := 0; start >= 0 && lane < l.width; lane++ {
		if value, isLink := l.valueAt(start + lane); isLink {
			visit(lane, value)
		}
	}
}

// EachInto calls visit with the sender and the value of each link into the listener in a lane.
func (l *Links) EachInto(lane int, visit func(sender int, value float32)) {
	at := lane
	for _, t := range l.tiles {
		for left := t.senders; left != 0; left, at = left&(left-1), at+l.width {
			if value, isLink := l.valueAt(at); isLink {
				visit(t.group*GroupSize+bits.TrailingZeros64(left), value)
			}
		}
	}
}

func (l *Links) valueAt(index int) (value float32, isLink bool) {
	if l.losses != nil {
		return l.losses[index], l.losses[index] < 1
	}
	return l.powers[index].ratio(), l.powers[index] != 0
}

// rowStart returns the index of the first value of a node's row, or −1 if it has no row.
func (l *Links) rowStart(node int) int {
	group, lane := node/GroupSize, node%GroupSize
	for _, t := range l.tiles {
		if t.group == group && t.senders>>lane&1 != 0 {
			return t.start + bits.OnesCount64(t.senders&(1<<lane-1))*l.width
		}
	}
	return -1
}
