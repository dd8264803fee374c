package kernel

import (
	"math/bits"
	"sync/atomic"
)

// Links holds the links into one group of listeners. Each node with such a link has a row, which has a value for
// every listener. On the physical channel a value is the received power divided by the sensitivity, and on the links
// channel it is the probability that the link loses a frame.
type Links struct {
	tiles  []tile // in the order of their groups
	values []float32
	width  int // the length of a row: the number of listeners, rounded up to whole blocks
	noLink float32
	// rows is for the portable kernel, which fills it in when it first needs it.
	rows atomic.Pointer[[][GroupSize]row]
}

// tile finds the rows of one group of senders. They follow each other in the order of the senders' lanes.
type tile struct {
	senders uint64 // the nodes of the group that have a row
	group   int
	start   int // the index in values of the first row
}

// NewLinks returns room for the links into a group with a number of listeners. The argument senders holds, by group,
// the nodes that get a row. Every value starts as noLink.
func NewLinks(listeners int, senders []uint64, noLink float32) *Links {
	l := &Links{width: (listeners + blockSize - 1) / blockSize * blockSize, noLink: noLink}
	length := 0
	for group, members := range senders {
		if members != 0 {
			l.tiles = append(l.tiles, tile{members, group, length})
			length += bits.OnesCount64(members) * l.width
		}
	}
	// The spare values at the end let the portable kernel treat every row as that of a whole group.
	l.values = make([]float32, length+GroupSize-l.width)
	if noLink != 0 {
		for i := range l.values {
			l.values[i] = noLink
		}
	}
	return l
}

// Row returns a sender's values by the listener's lane, or nil if it has no row. The caller may set them until
// the first step uses the links.
func (l *Links) Row(node int) []float32 {
	group, lane := node/GroupSize, node%GroupSize
	for i := range l.tiles {
		if t := &l.tiles[i]; t.group == group && t.senders>>lane&1 != 0 {
			return l.values[t.start+bits.OnesCount64(t.senders&(1<<lane-1))*l.width:][:l.width]
		}
	}
	return nil
}

// EachInto calls visit with every sender that has a row, and its value for the listener in a lane.
func (l *Links) EachInto(lane int, visit func(sender int, value float32)) {
	at := lane
	for _, t := range l.tiles {
		for left := t.senders; left != 0; left &= left - 1 {
			visit(t.group*GroupSize+bits.TrailingZeros64(left), l.values[at])
			at += l.width
		}
	}
}
