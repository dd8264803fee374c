package floodcore

import "slices"

// Unreachable is the hop count of a node that no path leads to.
const Unreachable = -1

// GoodDelivery is the smallest delivery probability of a good link. Hop counts use good links where
// they can.
const GoodDelivery = 0.5

// Graph is the connectivity of a network, for finding hop counts and single points of failure.
type Graph struct{ good, weak [][]int32 }

// NewGraph returns the graph of the links whose Delivery is positive. It ignores their frequencies, so
// give each ordered pair of nodes only once.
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

// Hops returns each node's distance in hops from the node from, over links that deliver at least
// [GoodDelivery]. A node that good links do not reach gets the length of the shortest path among those
// with the fewest weak links, and is also listed in overWeak. A node with no path gets [Unreachable].
func (g *Graph) Hops(from int) (hops, overWeak []int) {
	hops = slices.Repeat([]int{Unreachable}, len(g.good))
	type visit struct{ node, hops int }
	entries := []visit{{from, 0}}
	for round := 0; len(entries) > 0; round++ {
		// Each round allows one more weak link. It merges two queues that are both sorted by distance:
		// the nodes entered over a weak link, and the breadth-first search that starts from them.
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

// Cuts returns, for each node, how many other nodes would be cut off from the node from if it failed.
// Links of any quality count, and the entry of from itself is 0. It computes the dominator tree with
// the iterative algorithm of Cooper, Harvey and Kennedy.
func (g *Graph) Cuts(from int) []int {
	n := len(g.good)
	predecessors := make([][]int32, n)
	order, rank := make([]int, 0, n), slices.Repeat([]int{Unreachable}, n) // in postorder
	var visit func(node int)
	visit = func(node int) {
		rank[node] = 0
		for _, to := range slices.Concat(g.good[node], g.weak[node]) {
			predecessors[to] = append(predecessors[to], int32(node))
			if rank[to] == Unreachable {
				visit(int(to))
			}
		}
		rank[node] = len(order)
		order = append(order, node)
	}
	visit(from)
	order = order[:len(order)-1]

	dominator := slices.Repeat([]int{Unreachable}, n) // the immediate dominator: the nearest node on every path
	dominator[from] = from
	commonDominator := func(a, b int) int {
		for a != b {
			if rank[a] < rank[b] {
				a = dominator[a]
			} else {
				b = dominator[b]
			}
		}
		return a
	}
	for changed := true; changed; {
		changed = false
		for _, node := range slices.Backward(order) {
			common := Unreachable
			for _, before := range predecessors[node] {
				if common == Unreachable && dominator[before] != Unreachable {
					common = int(before)
				} else if dominator[before] != Unreachable && common != from {
					common = commonDominator(common, int(before))
				}
			}
			changed = changed || dominator[node] != common
			dominator[node] = common
		}
	}
	cuts := make([]int, n)
	for _, node := range order {
		cuts[dominator[node]] += 1 + cuts[node]
	}
	cuts[from] = 0
	return cuts
}
