package floodcore

import "slices"

// Unreachable is the hop count of a node that no path leads to.
const Unreachable = -1

// GoodDelivery is the least delivery of a link that counts as a hop.
const GoodDelivery = 0.5

// Graph answers questions about hop counts.
type Graph struct{ good, weak [][]int32 }

// NewGraph returns the graph of the links' Delivery. It reads no frequencies:
// give each directed pair once.
func NewGraph(nodes int, links []Link) *Graph {
	g := &Graph{good: make([][]int32, nodes), weak: make([][]int32, nodes)}
	for _, l := range links {
		if l.Delivery >= GoodDelivery {
			g.good[l.From] = append(g.good[l.From], int32(l.To))
		} else if l.Delivery > 0 {
			g.weak[l.From] = append(g.weak[l.From], int32(l.To))
		}
	}
	return g
}

// Hops returns each node's distance from a node over links that deliver at
// least [GoodDelivery]. Nodes that these do not reach are measured over as few
// weaker links as possible, and are also listed in overWeak.
func (g *Graph) Hops(from int) (hops, overWeak []int) {
	hops = slices.Repeat([]int{Unreachable}, len(g.good))
	type visit struct{ node, hops int }
	entries := []visit{{from, 0}}
	for round := 0; len(entries) > 0; round++ {
		// Two queues in order of distance: entries by a weak link, and the
		// breadth-first search from them.
		var queue, next []visit
		for len(entries)+len(queue) > 0 {
			var v visit
			if len(queue) == 0 || len(entries) > 0 && entries[0].hops < queue[0].hops {
				v, entries = entries[0], entries[1:]
			} else {
				v, queue = queue[0], queue[1:]
			}
			if hops[v.node] != Unreachable {
				continue
			}
			hops[v.node] = v.hops
			if round > 0 {
				overWeak = append(overWeak, v.node)
			}
			for _, to := range g.good[v.node] {
				if hops[to] == Unreachable {
					queue = append(queue, visit{int(to), v.hops + 1})
				}
			}
			for _, to := range g.weak[v.node] {
				if hops[to] == Unreachable {
					next = append(next, visit{int(to), v.hops + 1})
				}
			}
		}
		entries = next
	}
	slices.Sort(overWeak)
	return hops, overWeak
}
