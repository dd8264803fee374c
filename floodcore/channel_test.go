package floodcore

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

func TestLinksLoseFramesAsOftenAsTheorySays(t *testing.T) {
	const lostToSource = 0.25
	trials := sampleSize(100_000, 400_000)
	always := Source{MeanOn: time.Second, Exposures: []Exposure{{Loss: lostToSource}}}
	for _, nodes := range []int{4, 70} {
		// Node 0 reaches two relays for certain, and both send to the last node.
		last := nodes - 1
		always.Exposures[0].Node = last
		flood := Flood{Slot: testSlot(1, 2), Initiators: []int{0}, Awake: AllNodes(nodes), Frequency: 26}
		decoded := func(o *Outcome) bool { return o.Decoded.Has(last) }
		for _, p := range [][2]float64{{0.0002, 0}, {0.004, 0.005}, {0.3, 0.6}, {0.99, 0.98}, {1, 0.5}} {
			links := []Link{
				{From: 0, To: 1, Delivery: 1}, {From: 0, To: 2, Delivery: 1}, {From: 1, To: last, Delivery: p[0]},
				{From: 2, To: last, Delivery: p[1]},
			}
			what, want := fmt.Sprint(nodes, " nodes, links of ", p), 1-(1-p[0])*(1-p[1])
			near(t, what, count(must(NewLinks(nodes, links, 1, nil)), flood, trials, decoded), trials, want)
			near(t, what+", jammed twice",
				count(must(NewLinks(nodes, links, 1, []Source{always, always})), flood, trials, decoded), trials,
				want*(1-lostToSource)*(1-lostToSource))
		}
	}
}

// shuffledLine returns the links of a line whose nodes are numbered at random, and those nodes in the line's order.
func shuffledLine(nodes int) (links []Link, order []int) {
	order = rand.New(rand.NewPCG(5, 6)).Perm(nodes)
	for i := 1; i < nodes; i++ {
		links = append(links, Link{From: order[i-1], To: order[i], Delivery: 1},
			Link{From: order[i], To: order[i-1], Delivery: 1})
	}
	return links, order
}

// The kernel numbers a large network's nodes anew. Every input and result must still be by the caller's numbers.
func TestARenumberedNetworkKeepsTheCallersNumbers(t *testing.T) {
	const nodes, asleepAt, jammedAt = 300, 250, 20
	links, order := shuffledLine(nodes)
	jammer := Source{MeanOn: time.Second, Exposures: []Exposure{{Node: order[jammedAt], Loss: 1}}}
	channel := must(NewLinks(nodes, links, 1, []Source{jammer}))
	slot, awake := testSlot(2, 400), AllNodes(nodes)
	awake.Remove(order[asleepAt])
	first, second := 60, 181 // Their floods meet between the nodes at 120 and 121.
	f, sendersInStep1 := NewFlooder(channel, newRand()), NewNodeSet(nodes)
	f.Trace(func(step int, sending, _, _ NodeSet) {
		if step == 1 {
			copy(sendersInStep1, sending)
		}
	})
	o := f.Run(&Flood{Slot: slot, Initiators: []int{order[second], order[first]}, Awake: awake, Frequency: 26})
	for at, node := range order {
		origin := first
		if at > (first+second)/2 {
			origin = second
		}
		hops, isReached := max(at-origin, origin-at), at > jammedAt && at < asleepAt
		if o.Decoded.Has(node) != isReached || isReached && o.Origin(node) != order[origin] ||
			sendersInStep1.Has(node) != (hops == 1) {
			t.Fatalf("the node at %d: decoded %v, from %d", at, o.Decoded.Has(node), o.Origin(node))
		}
		if want, sent := slot.Lossless(hops); isReached && hops > 0 && hops < 30 &&
			(o.RadioOn[node] != want || int(o.Sent[node]) != sent) {
			t.Fatalf("the node at %d was on for %v and sent %d times", at, o.RadioOn[node], o.Sent[node])
		}
	}
}

// In the caller's order, nearly every group of senders of a shuffled grid reaches every group of listeners.
func TestNeighboursShareGroups(t *testing.T) {
	const side = 32
	order := rand.New(rand.NewPCG(7, 8)).Perm(side * side)
	var links []Link
	for a := range order {
		for b := range order {
			if a != b && math.Hypot(float64(a/side-b/side), float64(a%side-b%side)) < 2.5 {
				links = append(links, Link{From: order[a], To: order[b], Delivery: 1})
			}
		}
	}
	n, rows := newNumbering(len(order), links), map[[2]int32]bool{}
	for _, l := range links {
		rows[[2]int32{n.placeOf[l.From], n.placeOf[l.To] / 64}] = true
	}
	// Squares of 8 × 8 nodes would give 1.9 groups for each sender, and the shuffled order gives 11.
	if groups := float64(len(rows)) / float64(len(order)); groups > 2.5 {
		t.Errorf("a sender reaches %.1f groups", groups)
	}
}

func TestAGraphListsEachLinkInItsOwnDirection(t *testing.T) {
	links := []Link{{From: 0, To: 1, Delivery: 0.5}, {From: 1, To: 2, Delivery: 0.75}}
	g := must(NewLinks(3, links, 1, nil)).graphs[0]()
	for d, want := range map[direction]string{inbound: "0 0.5;", outbound: "2 0.25;"} {
		got := ""
		g.eachLink(1, d, func(other int, loss float32) { got += fmt.Sprint(other, loss, ";") })
		if got != want {
			t.Errorf("direction %d: got %q, want %q", d, got, want)
		}
	}
}
