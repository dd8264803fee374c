package floodcore

import (
	"cmp"
	"slices"
)

// edge is a link seen from one of its ends. The weight is a delivery
// probability on the links channel, and a power in units of the sensitivity on
// the physical one.
type edge struct {
	node   int32
	weight float64
}

// graph holds the links of one frequency.
type graph struct {
	out [][]edge // by sender, strongest first

	// One of these two serves floods with one initiator.
	dense  *denseTables
	sparse *sparseTables
}

func newGraph(c *Channel, links []Link, frequency int, weight func(Link) float64) *graph {
	g := &graph{out: make([][]edge, c.nodes)}
	for _, l := range links {
		if l.Frequency != 0 && l.Frequency != frequency {
			continue
		}
		if w := weight(l); w > 0 {
			g.out[l.From] = append(g.out[l.From], edge{int32(l.To), w})
		}
	}
	for _, edges := range g.out {
		strongestFirst(edges)
	}
	powers, odds := g.out, deliveryOdds
	if c.kind == linksKind {
		powers, odds = hazards(g.out), arrivalOdds
	}
	if c.nodes <= 64 {
		g.dense = newDenseTables(powers, odds)
	} else {
		g.sparse = newSparseTables(powers, odds)
	}
	return g
}

func strongestFirst(edges []edge) {
	slices.SortFunc(edges, func(a, b edge) int {
		return cmp.Or(cmp.Compare(b.weight, a.weight), cmp.Compare(a.node, b.node))
	})
}
