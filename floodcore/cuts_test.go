package floodcore

import (
	"slices"
	"testing"
)

func TestCutsMatchRemovingEachNode(t *testing.T) {
	const nodes = 12
	reached := func(links []Link) int {
		hops, _ := NewGraph(nodes, links).Hops(0)
		return len(slices.DeleteFunc(hops, func(h int) bool { return h == Unreachable }))
	}
	rng, cuts := newRand(), 0
	for range 300 {
		var links []Link
		for pair := range nodes * nodes {
			if from, to := pair/nodes, pair%nodes; from != to && rng.Float64() < 0.17 {
				links = append(links, Link{From: from, To: to, Delivery: rng.Float64()})
			}
		}
		for node, got := range NewGraph(nodes, links).Cuts(0)[1:] {
			node++
			want := reached(links) - reached(slices.DeleteFunc(slices.Clone(links),
				func(l Link) bool { return l.From == node }))
			if cuts += want; got != want {
				t.Fatalf("node %d cuts off %d, want %d, in %v", node, got, want, links)
			}
		}
	}
	if cuts == 0 {
		t.Error("no network had a cut")
	}
}
