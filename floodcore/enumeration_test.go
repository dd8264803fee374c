package floodcore

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// enumNode is one node's state in the exact enumeration; −1 stands for none.
type enumNode struct {
	sendAt, frame, first, sent, offAfter int
	detected                             bool
}

type enumState [4]enumNode

// smallSite is a network of four nodes whose floods can be enumerated.
type smallSite struct {
	name  string
	build func(nodes int) *Channel // Nodes beyond the fourth have no links.
	// receive returns the probability of each frame that a listener may decode, or of corrupted or silence, when
	// some nodes send the given frames.
	receive func(listener int, frames [4]int) map[int]float64
}

// These stand for no frame.
const silence, corrupted = -1, -2

func linksSite(delivery [4][4]float64, capture float64) smallSite {
	var links []Link
	for from, row := range delivery {
		for to, p := range row {
			links = append(links, Link{From: from, To: to, Delivery: p})
		}
	}
	links = slices.DeleteFunc(links, func(l Link) bool { return l.Delivery == 0 })
	build := func(nodes int) *Channel { return must(NewLinks(nodes, links, capture, nil)) }
	return smallSite{"links", build, func(listener int, frames [4]int) map[int]float64 {
		results := map[int]float64{}
		for arrived := range 1 << len(frames) {
			p, heard := 1.0, []int(nil)
			for from, frame := range frames {
				chance := delivery[from][listener]
				if frame == silence {
					chance = 0
				}
				if arrived>>from&1 == 1 {
					p, heard = p*chance, append(heard, frame)
				} else {
					p *= 1 - chance
				}
			}
			if heard == nil {
				results[silence] += p
			} else if slices.Min(heard) != slices.Max(heard) {
				results[corrupted] += p * (1 - capture)
				p *= capture
			}
			for _, frame := range heard {
				results[frame] += p / float64(len(heard))
			}
		}
		return results
	}}
}

// physicalSite takes each link's margin over the CC2538's sensitivity, in dB. A margin of 0 stands for no link.
func physicalSite(marginDB [4][4]float64) smallSite {
	radio := CC2538(0)
	var links []Link
	for from, row := range marginDB {
		for to, margin := range row {
			if margin != 0 {
				links = append(links, Link{From: from, To: to, RSSIDBm: radio.SensitivityDBm + margin})
			}
		}
	}
	build := func(nodes int) *Channel { return must(NewPhysicalSite(Site{Nodes: nodes, Links: links}, radio)) }
	return smallSite{"physical", build, func(listener int, frames [4]int) map[int]float64 {
		var strongest, total float64
		byFrame, offered := map[int]float64{}, silence
		for from, frame := range frames {
			if frame != silence && marginDB[from][listener] != 0 {
				power := math.Pow(10, marginDB[from][listener]/10)
				total, byFrame[frame] = total+power, byFrame[frame]+power
				if power > strongest {
					strongest, offered = power, frame
				}
			}
		}
		if offered == silence {
			return map[int]float64{silence: 1}
		}
		r, overOthers := radio.Receiver, toDB(strongest/max(total-byFrame[offered], 0))
		decodes := r.Delivery.At(toDB(strongest)) * r.EqualFrames.At(toDB(strongest/(byFrame[offered]-strongest))) *
			r.DifferentFrames.At(overOthers-r.CaptureMarginDB)
		notices := r.Delivery.At(toDB(strongest)+r.DetectionMarginDB) * r.DifferentFrames.At(overOthers)
		return map[int]float64{offered: decodes, corrupted: notices - decodes, silence: 1 - notices}
	}}
}

// enumerate follows every combination of receptions through a flood, and returns the probability of each end state.
func (site smallSite) enumerate(initiators []int, transmissions, steps int) map[enumState]float64 {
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
				for n, q := range site.step(state, node, step, transmissions) {
					after[node] = n
					choose(node+1, after, p*q)
				}
			}
			choose(0, state, p)
		}
		states = next
	}
	return states
}

// step returns the probability of each state that one node may be in after a step.
func (site smallSite) step(state enumState, node, step, transmissions int) map[enumNode]float64 {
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
	frames := [4]int{silence, silence, silence, silence}
	for from, sender := range state {
		if sender.sendAt == step {
			frames[from] = sender.frame
		}
	}
	results := map[enumNode]float64{}
	for frame, p := range site.receive(node, frames) {
		next := n
		if frame != silence {
			next.detected, next.sendAt = true, -1 // an initiator that notices a frame stops repeating
		}
		if frame >= 0 {
			next.frame, next.sendAt = frame, step+1
			if next.first < 0 {
				next.first = frame
			}
		}
		if p > 0 {
			results[next] += p
		}
	}
	return results
}

// visible returns what an outcome shows of an end state.
func (state enumState) visible() enumState {
	for i := range state {
		state[i].sendAt, state[i].frame = 0, 0
	}
	return state
}

func visibleIn(o *Outcome, slot *Slot) (state enumState) {
	for node := range state {
		n := enumNode{first: -1, sent: int(o.Sent[node]), offAfter: -1, detected: o.Detected.Has(node)}
		if o.Decoded.Has(node) {
			n.first = o.Origin(node)
		}
		if n.sent == slot.Transmissions {
			n.offAfter = int(o.RadioOn[node] / slot.Step)
		}
		state[node] = n
	}
	return state
}

func TestBothKernelsMatchExactEnumeration(t *testing.T) {
	t.Parallel()
	const transmissions, steps = 2, 5
	floods, slot := sampleSize(20_000, 200_000), testSlot(transmissions, steps)
	for _, site := range []smallSite{
		linksSite([4][4]float64{{0, 0.8, 0.5, 0}, {0.7, 0, 0.6, 0.4}, {0.5, 0.9, 0, 0.7}, {0, 0.3, 0.8, 0}}, 0.6),
		physicalSite([4][4]float64{{0, 2, -1.5, 0}, {1, 0, 3.2, -2}, {-0.7, 5, 0, -1.1}, {0, -2.4, 1.3, 0}}),
	} {
		for _, initiators := range [][]int{{0}, {0, 3}, {0, 1, 3}} {
			if site.name == "physical" && len(initiators) == 3 { // the one listener could never decode these three
				initiators = []int{2, 3}
			}
			exact := map[enumState]float64{}
			for state, p := range site.enumerate(initiators, transmissions, steps) {
				exact[state.visible()] += p
			}
			for name, f := range onBothKernels(site.build(4), newRand) {
				seen := map[enumState]float64{}
				for range floods {
					seen[visibleIn(f.Run(&Flood{Slot: slot, Initiators: initiators, Awake: AllNodes(4)}), slot)]++
				}
				if problem := pearson(seen, exact, float64(floods)); problem != "" {
					t.Errorf("%s channel, %s kernel, from %v: %s", site.name, name, initiators, problem)
				}
			}
		}
	}
}

// pearson applies Pearson's test, with the rare outcomes in one cell. It describes a failure, or returns "".
func pearson(seen, exact map[enumState]float64, floods float64) string {
	var chi2, cells, rareSeen, rareExpected float64
	for state, p := range exact {
		if expected := p * floods; expected < 10 {
			rareSeen, rareExpected = rareSeen+seen[state], rareExpected+expected
		} else {
			chi2, cells = chi2+math.Pow(seen[state]-expected, 2)/expected, cells+1
		}
		delete(seen, state)
	}
	if rareExpected > 0 {
		chi2 += math.Pow(rareSeen-rareExpected, 2) / rareExpected
	}
	if p := (distuv.ChiSquared{K: cells}).Survival(chi2); p < 0.001 || len(seen) > 0 || cells < 20 {
		return fmt.Sprintf("χ² = %.0f over %.0f outcomes, p = %.2g; impossible outcomes: %v", chi2, cells, p, seen)
	}
	return ""
}
