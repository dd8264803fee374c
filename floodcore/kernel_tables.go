package floodcore

import "math/bits"

// subsetTables holds the tables of the dense and the crowded kernel. The nodes are divided into small
// groups, and for every subset of a group the tables hold the signal at each node when that subset
// sends. A listener therefore costs one look-up for each group, however many nodes send.
type subsetTables struct {
	nodes, words int
	// reached holds, for each subset, the NodeSet of the nodes that have a link from it.
	reached []uint64
	// signals is indexed by subset, and then by node.
	signals []signal
}

// These are the sizes of the groups. Larger groups need fewer look-ups, but more of the processor's cache.
const (
	denseGroup   = 6 // in a network of up to maxDenseNodes
	crowdedGroup = 4 // in a larger network; it must divide 64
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

// row returns a subset's signals at the 64 nodes of one word of a NodeSet. Entries beyond the last node
// belong to the next subset and must not be used. The fixed length saves a bounds check.
func (t *subsetTables) row(subset, word int) *[64]signal {
	return (*[64]signal)(t.signals[subset*t.nodes+word*64:])
}

// addRows sets the signal of each listener in one word of a NodeSet to its sum over the rows.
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
