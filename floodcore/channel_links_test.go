package floodcore

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"
)

// enumNode is one node's state in the exact enumeration; −1 stands for none.
type enumNode struct {
	sendAt, frame, first, sent, offAfter int
	detected                             bool
}

type enumState [4]enumNode

// enumerate follows every combination of arrivals through a flood on the links
// channel, and returns the probability of each outcome.
func enumerate(delivery [4][4]float64, capture float64, initiators []int, transmissions, steps int) map[string]float64 {
	var start enumState
	for i := range start {
		start[i] = enumNode{sendAt: -1, frame: i, first: -1, offAfter: -1}
		if slices.Contains(initiators, i) {
			start[i].sendAt = 0
		}
	}
	states := map[enumState]float64{start: 1}
	for step := range steps {
		next := map[enumState]float64{}
		for state, p := range states {
			var choose func(node int, after enumState, p float64)
			choose = func(node int, after enumState, p float64) {
				if node == len(state) {
					next[after] += p
					return
				}
				for n, q := range enumStep(state, node, step, transmissions, delivery, capture) {
					after[node] = n
					choose(node+1, after, p*q)
				}
			}
			choose(0, state, p)
		}
		states = next
	}
	outcomes := map[string]float64{}
	for state, p := range states {
		key := ""
		for _, n := range state {
			key += fmt.Sprint(n.first, n.sent, n.offAfter, n.detected, ";")
		}
		outcomes[key] += p
	}
	return outcomes
}

func enumStep(
	state enumState, node, step, transmissions int, delivery [4][4]float64, capture float64,
) map[enumNode]float64 {
	n := state[node]
	if n.sendAt == step {
		if n.sent++; n.sent == transmissions {
			n.offAfter = step + 1
		} else if !n.detected {
			n.sendAt += 2
		}
		return map[enumNode]float64{n: 1}
	} else if n.offAfter >= 0 {
		return map[enumNode]float64{n: 1}
	}
	results := map[enumNode]float64{}
	for arrived := range 1 << len(state) {
		p, frames := 1.0, []int(nil)
		for from, sender := range state {
			chance := 0.0
			if sender.sendAt == step {
				chance = delivery[from][node]
			}
			if arrived>>from&1 == 1 {
				p, frames = p*chance, append(frames, sender.frame)
			} else {
				p *= 1 - chance
			}
		}
		if p == 0 {
			continue
		} else if frames == nil {
			results[n] += p
			continue
		}
		heard := n
		heard.detected, heard.sendAt = true, -1 // an initiator that notices a frame stops repeating
		if slices.Min(frames) != slices.Max(frames) {
			results[heard] += p * (1 - capture)
			p *= capture
		}
		for _, frame := range frames {
			got := heard
			if got.frame, got.sendAt = frame, step+1; got.first < 0 {
				got.first = frame
			}
			results[got] += p / float64(len(frames))
		}
	}
	return results
}

func TestLinksChannelMatchesExactEnumeration(t *testing.T) {
	delivery := [4][4]float64{{0, 0.8, 0.5, 0}, {0.7, 0, 0.6, 0.4}, {0.5, 0.9, 0, 0.7}, {0, 0.3, 0.8, 0}}
	const capture, transmissions, steps = 0.6, 2, 5
	floods := sampleSize(40_000, 400_000)
	var links []Link
	for from, row := range delivery {
		for to, p := range row {
			if p > 0 {
				links = append(links, Link{From: from, To: to, Delivery: p})
			}
		}
	}
	slot := testSlot(transmissions, steps)
	// Nodes beyond the fourth have no links, and only make the other kernel run.
	for _, c := range []struct {
		nodes      int
		initiators []int
	}{{4, []int{0}}, {70, []int{0}}, {4, []int{0, 3}}, {4, []int{0, 1, 3}}} {
		f, seen := NewFlooder(must(NewLinks(c.nodes, links, capture, nil)), newRand()), map[string]float64{}
		flood := Flood{Slot: slot, Initiators: c.initiators, Awake: AllNodes(c.nodes), Frequency: 26}
		for range floods {
			o, key := f.Run(&flood), ""
			for node := range 4 {
				first, offAfter := -1, -1
				if o.Decoded.Has(node) {
					first = o.Origin(node)
				}
				if o.Sent[node] == transmissions {
					offAfter = int(o.RadioOn[node] / slot.Step)
				}
				key += fmt.Sprint(first, o.Sent[node], offAfter, o.Detected.Has(node), ";")
			}
			seen[key]++
		}
		// Pearson's test, with the rare outcomes in one cell.
		var chi2, cells, rareSeen, rareExpected float64
		for key, p := range enumerate(delivery, capture, c.initiators, transmissions, steps) {
			if expected := p * float64(floods); expected < 10 {
				rareSeen, rareExpected = rareSeen+seen[key], rareExpected+expected
			} else {
				chi2, cells = chi2+math.Pow(seen[key]-expected, 2)/expected, cells+1
			}
			delete(seen, key)
		}
		if rareExpected > 0 {
			chi2 += math.Pow(rareSeen-rareExpected, 2) / rareExpected
		}
		if p := (distuv.ChiSquared{K: cells}).Survival(chi2); p < 0.001 || len(seen) > 0 || cells < 20 {
			t.Errorf("%+v: χ² = %.0f over %.0f outcomes, p = %.2g; impossible outcomes: %v", c, chi2, cells, p, seen)
		}
	}
}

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
