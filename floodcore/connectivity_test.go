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

func TestHopsPreferGoodLinks(t *testing.T) {
	g := NewGraph(5, []Link{
		{From: 0, To: 1, Delivery: 0.9}, {From: 1, To: 2, Delivery: 0.9}, {From: 0, To: 2, Delivery: 0.1},
		{From: 2, To: 3, Delivery: 0.2},
	})
	hops, overWeak := g.Hops(0)
	if !slices.Equal(hops, []int{0, 1, 2, 3, Unreachable}) || !slices.Equal(overWeak, []int{3}) {
		t.Errorf("hops %v, over weak links %v", hops, overWeak)
	}
}

func TestALinkOfExactlyGoodDeliveryIsAHop(t *testing.T) {
	links := []Link{{From: 0, To: 1, Delivery: 0.5}, {From: 0, To: 2, Delivery: 0.499}}
	_, overWeak := NewGraph(3, links).Hops(0)
	if !slices.Equal(overWeak, []int{2}) {
		t.Errorf("nodes %v are reached over weak links, want 2 alone", overWeak)
	}
}
