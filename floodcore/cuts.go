package floodcore

import "slices"

// Cuts returns, for each node, how many others a flood from a node can reach only
// through it, over links of any quality. It finds the dominators by the iteration
// of Cooper, Harvey and Kennedy.
func (g *Graph) Cuts(from int) []int {
	n := len(g.good)
	into := make([][]int32, n)
	order, rank := make([]int, 0, n), slices.Repeat([]int{Unreachable}, n) // in postorder
	var visit func(node int)
	visit = func(node int) {
		rank[node] = 0
		for _, to := range slices.Concat(g.good[node], g.weak[node]) {
			into[to] = append(into[to], int32(node))
			if rank[to] == Unreachable {
				visit(int(to))
			}
		}
		rank[node] = len(order)
		order = append(order, node)
	}
	visit(from)
	order = order[:len(order)-1]

	through := slices.Repeat([]int{Unreachable}, n) // the nearest node that every path passes
	through[from] = from
	meet := func(a, b int) int {
		for a != b {
			if rank[a] < rank[b] {
				a = through[a]
			} else {
				b = through[b]
			}
		}
		return a
	}
	for changed := true; changed; {
		changed = false
		for _, node := range slices.Backward(order) {
			common := Unreachable
			for _, before := range into[node] {
				if common == Unreachable && through[before] != Unreachable {
					common = int(before)
				} else if through[before] != Unreachable && common != from {
					common = meet(common, int(before))
				}
			}
			changed = changed || through[node] != common
			through[node] = common
		}
	}
	cuts := make([]int, n)
	for _, node := range order {
		cuts[through[node]] += 1 + cuts[node]
	}
	cuts[from] = 0
	return cuts
}
