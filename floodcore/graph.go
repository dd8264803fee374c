package floodcore

import (
	"cmp"
	"math"
	"slices"
)

// strength is the weight of a link. On the physical channel it is the received power divided by the
// sensitivity, and on the links channel it is the link's [hazard].
//
// It is stored as the bits of a float32, because positive floats compare in the same order as their
// bits. The lowest eight bits are replaced by the sender's number modulo 256. In a network of up to 256
// nodes, the maximum of several strengths therefore also identifies the strongest sender. This changes
// a power by less than 0.0002 dB.
type strength uint32

const senderBits = maxCrowdedNodes - 1

func newStrength(weight float64, sender int) strength {
	const largest = 1e30 // sums of these stay finite
	return strength(math.Float32bits(float32(min(weight, largest)))&^senderBits | uint32(sender)&senderBits)
}

func (s strength) power() float32 { return math.Float32frombits(uint32(s &^ senderBits)) }
func (s strength) sender() int    { return int(s & senderBits) }

// signal is what one listener receives from a group of senders: the strongest link, and the sum of all.
type signal struct {
	strongest strength
	total     float32
}

// with returns the signal of two groups of senders together.
func (s signal) with(other signal) signal {
	return signal{max(s.strongest, other.strongest), s.total + other.total}
}

// edge is a link in its sender's list. The node is the listener.
type edge struct {
	node     int32
	strength strength
}

// graph holds the links of one frequency.
type graph struct {
	// edges is sorted by sender, and then by listener.
	edges []edge
	// first is the index in edges of each sender's first edge, followed by len(edges).
	first []int32
	// deliveries is the delivery probability of each edge. Only the links channel has it.
	deliveries []float64

	// Exactly one of these three is set, and selects the kernel that sums the signals.
	dense, crowded *subsetTables
	sparse         *sparseTables
}

func (g *graph) from(sender int) []edge { return g.edges[g.first[sender]:g.first[sender+1]] }

// sortLinks returns a copy of the links, sorted by sender and then by listener.
func sortLinks(links []Link) []Link {
	sorted := slices.Clone(links)
	slices.SortStableFunc(sorted, func(a, b Link) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})
	return sorted
}

// newGraph builds the graph of one frequency from sorted links. It keeps those that are valid on that
// frequency and have a positive weight.
func newGraph(c *Channel, links []Link, frequency int, weight linkWeight) *graph {
	holds := func(l Link) bool { return l.Frequency == 0 || l.Frequency == frequency }
	count := 0
	for _, l := range links {
		if holds(l) {
			count++
		}
	}
	g := &graph{edges: make([]edge, 0, count), first: make([]int32, c.nodes+1)}
	for _, l := range links {
		if !holds(l) {
			continue
		}
		s := newStrength(weight(l, frequency), l.From)
		if s.power() == 0 {
			continue
		}
		g.edges = append(g.edges, edge{int32(l.To), s})
		g.first[l.From+1]++
		if c.kind == linksKind {
			g.deliveries = append(g.deliveries, l.Delivery)
		}
	}
	for sender := range c.nodes {
		g.first[sender+1] += g.first[sender]
	}
	switch {
	case c.nodes <= maxDenseNodes:
		g.dense = newSubsetTables(g, c.nodes, denseGroup)
	case isCrowded(c.nodes, len(g.edges)):
		g.crowded = newSubsetTables(g, c.nodes, crowdedGroup)
	default:
		g.sparse = newSparseTables(g, c.nodes)
	}
	return g
}
