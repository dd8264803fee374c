package radiolink

import "github.com/wcbplan/wcbplan/floodcore"

// WeakHop is a link that delivers less than [floodcore.GoodDelivery], but is the best way to reach a node.
type WeakHop struct {
	floodcore.Link
	Far int // the node at the end that is away from the root
}

// WeakHops returns up to limit weak links that the network needs to connect its nodes to a root. It
// follows links away from the root if outwards is true, and otherwise towards it.
//
// It starts with the nodes that good links connect to the root. It then crosses the best link to any other
// node, adds the nodes that good links connect to that one, and repeats.
func WeakHops(nodes int, links []floodcore.Link, root int, outwards bool, limit int) (hops []WeakHop) {
	ends := func(l floodcore.Link) (near, far int) {
		if outwards {
			return l.From, l.To
		}
		return l.To, l.From
	}
	good := make([][]int32, nodes)
	for _, l := range links {
		if near, far := ends(l); l.Delivery >= floodcore.GoodDelivery {
			good[near] = append(good[near], int32(far))
		}
	}
	joined := floodcore.NewNodeSet(nodes)
	for next := root; len(hops) < limit; {
		joined.Add(next)
		for queue := []int{next}; len(queue) > 0; queue = queue[1:] {
			for _, far := range good[queue[0]] {
				if !joined.Has(int(far)) {
					joined.Add(int(far))
					queue = append(queue, int(far))
				}
			}
		}
		var best WeakHop
		for _, l := range links {
			if near, far := ends(l); joined.Has(near) && !joined.Has(far) && l.Delivery > best.Delivery {
				best = WeakHop{l, far}
			}
		}
		if best.Delivery == 0 {
			break
		}
		hops, next = append(hops, best), best.Far
	}
	return hops
}
