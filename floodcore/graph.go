package floodcore

import (
	"cmp"
	"math"
	"slices"
)

// strength is the weight of a link: a power in units of the sensitivity on the
// physical channel, and a hazard on the links channel.
//
// It is held as the bits of a float32, which order as integers do. The lowest eight
// are the sender's number modulo 256, so on a network of that size the maximum over
// some senders also says who is the strongest. That rounds a power by under 0.0002 dB.
type strength uint32

const senderBits = maxCrowdedNodes - 1

func newStrength(weight float64, sender int) strength {
	const largest = 1e30 // sums of these stay finite
	return strength(math.Float32bits(float32(min(weight, largest)))&^senderBits | uint32(sender)&senderBits)
}

func (s strength) power() float32 { return math.Float32frombits(uint32(s &^ senderBits)) }
func (s strength) sender() int    { return int(s & senderBits) }

// signal is what some senders bring to one listener. Both parts compose: that of two
// groups of senders follows from theirs.
type signal struct {
	strongest strength
	total     float32
}

func (s signal) with(other signal) signal {
	return signal{max(s.strongest, other.strongest), s.total + other.total}
}

// edge is a link seen from its sender.
type edge struct {
	node     int32
	strength strength
}

// graph holds the links of one frequency.
type graph struct {
	edges      []edge    // by sender, then by listener
	first      []int32   // by sender, the index of its first edge; and one past the last
	deliveries []float64 // of each edge, on the links channel

	// One of these three finds the signals of a step.
	dense, crowded *subsetTables
	sparse         *sparseTables
}

func (g *graph) from(sender int) []edge { return g.edges[g.first[sender]:g.first[sender+1]] }

// sortLinks returns a copy of some links in the order that newGraph needs.
func sortLinks(links []Link) []Link {
	sorted := slices.Clone(links)
	slices.SortStableFunc(sorted, func(a, b Link) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})
	return sorted
}

// newGraph takes the sorted links that hold on a frequency and have a weight above 0.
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
	case crowded(c.nodes, len(g.edges)):
		g.crowded = newSubsetTables(g, c.nodes, crowdedGroup)
	default:
		g.sparse = newSparseTables(g, c.nodes)
	}
	return g
}
