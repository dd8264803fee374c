package floodcore

import "math/bits"

// subsetTables split the senders into groups, and hold the signal that each subset of
// a group brings to each node. A listener so costs one look-up for each group, however
// many nodes send.
type subsetTables struct {
	nodes, words int
	reached      []uint64 // by subset, the NodeSet that it reaches at all
	signals      []signal // by subset, then by node
}

// Larger groups take fewer look-ups, and more of the processor's cache.
const (
	denseGroup   = 6 // senders, in a network of up to maxDenseNodes
	crowdedGroup = 4 // senders, in a larger one; a word holds whole groups
)

const (
	maxDenseNodes   = 64
	maxCrowdedNodes = 256
)

func newSubsetTables(g *graph, nodes, groupSize int) *subsetTables {
	subsets, words := (nodes+groupSize-1)/groupSize<<groupSize, (nodes+63)/64
	t := &subsetTables{
		nodes: nodes, words: words,
		reached: make([]uint64, subsets*words), signals: make([]signal, subsets*nodes+64),
	}
	for subset := range subsets {
		group, members := subset>>groupSize, subset%(1<<groupSize)
		sender := group*groupSize + bits.TrailingZeros(uint(members))
		if members == 0 || sender >= nodes {
			continue
		}
		others := subset & (subset - 1)
		signals, reached := t.signals[subset*nodes:][:nodes], t.reachedBy(subset)
		copy(signals, t.signals[others*nodes:])
		copy(reached, t.reachedBy(others))
		addSender(signals, g.from(sender))
		for _, e := range g.from(sender) {
			reached.Add(int(e.node))
		}
	}
	return t
}

func (t *subsetTables) reachedBy(subset int) NodeSet { return t.reached[subset*t.words:][:t.words] }

// row is a subset's signals at one word of nodes. Beyond the last node it overlaps the
// next row, and in return needs no bounds check.
func (t *subsetTables) row(subset, word int) *[64]signal {
	return (*[64]signal)(t.signals[subset*t.nodes+word*64:])
}

// addRows sets the signals of a word of listeners to the sums over some rows.
func addRows(signals *[64]signal, rows []*[64]signal, listeners uint64) {
	for ; listeners != 0; listeners &= listeners - 1 {
		bit := bits.TrailingZeros64(listeners) % 64
		var sum signal
		for _, row := range rows {
			sum = sum.with(row[bit])
		}
		signals[bit] = sum
	}
}
