package floodcore

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"
)

func newRand() *rand.Rand { return rand.New(rand.NewPCG(1, 0)) }

func testSlot(transmissions, steps int) *Slot {
	return &Slot{
		Transmissions: transmissions, Step: time.Millisecond,
		Window: time.Duration(steps)*time.Millisecond + 300*time.Microsecond, Guard: 150 * time.Microsecond,
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestStepsOfTheFirmware(t *testing.T) {
	for frameBytes, microseconds := range map[int]int{11: 786, 7: 658, 12: 818, 13: 850, 20: 1074} {
		if got := CC2538(0).Step(frameBytes); got != time.Duration(microseconds)*time.Microsecond {
			t.Errorf("a frame of %d bytes takes %v, want %d µs", frameBytes, got, microseconds)
		}
	}
}

func TestLosslessLine(t *testing.T) {
	const nodes, transmissions, steps = 130, 3, 100
	var links []Link
	for i := range nodes - 1 {
		rssi := float64(-60 + 10*(i%2)) // or a node's two neighbours would beat against each other
		links = append(links, Link{From: i, To: i + 1, Delivery: 1, RSSIDBm: rssi},
			Link{From: i + 1, To: i, Delivery: 1, RSSIDBm: rssi})
	}
	slot := testSlot(transmissions, steps)
	for name, c := range map[string]*Channel{"links": must(NewLinks(nodes, links, 1, nil)),
		"physical": must(NewPhysical(nodes, links, -97, nil))} {
		o := NewFlooder(c, newRand()).Run(&Flood{
			Slot: slot, Initiators: []int{0}, Awake: AllNodes(nodes), Frequency: 26,
		})
		for hops := 1; hops < nodes; hops++ {
			want := slot.Guard + time.Duration(hops+2*transmissions-1)*slot.Step
			if hops+2*transmissions-1 > steps {
				want = slot.Guard + slot.Window
			}
			formula, sent := slot.Lossless(hops)
			if o.RadioOn[hops] != want || formula != want || int(o.Sent[hops]) != sent ||
				o.Decoded.Has(hops) != (hops <= steps) {
				t.Errorf("%s, %d hops: on for %v (formula %v), want %v; sent %d (formula %d); decoded %v", name, hops,
					o.RadioOn[hops], formula, want, o.Sent[hops], sent, o.Decoded.Has(hops))
			}
		}
		if want := (2*transmissions - 1) * slot.Step; o.RadioOn[0] != want {
			t.Errorf("%s: the initiator is on for %v, want %v", name, o.RadioOn[0], want)
		}
	}
}

func TestSleepersNeitherRelayNorPay(t *testing.T) {
	c := must(NewLinks(3, []Link{{From: 0, To: 1, Delivery: 1}, {From: 1, To: 2, Delivery: 1}}, 1, nil))
	awake, slot := AllNodes(3), testSlot(2, 6)
	awake.Remove(1)
	o := NewFlooder(c, newRand()).Run(&Flood{Slot: slot, Initiators: []int{0}, Awake: awake, Frequency: 26})
	if o.Decoded.Len() != 0 || o.RadioOn[1] != 0 || o.RadioOn[2] != slot.Guard+slot.Window {
		t.Errorf("decoded %v, radio on %v", o.Decoded.Slice(), o.RadioOn)
	}
}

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
	const capture, transmissions, steps, floods = 0.6, 2, 5, 400_000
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
			if expected := p * floods; expected < 10 {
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

// near checks a count against a binomial's 99.99 % range.
func near(t *testing.T, what string, hits, trials int, p float64) {
	t.Helper()
	if math.Abs(float64(hits)-p*float64(trials)) > 3.9*math.Sqrt(float64(trials)*p*(1-p)) {
		t.Errorf("%s: %.5f, want %.5f", what, float64(hits)/float64(trials), p)
	}
}

func count(c *Channel, flood Flood, trials int, holds func(*Outcome) bool) (hits int) {
	f := NewFlooder(c, newRand())
	for range trials {
		if holds(f.Run(&flood)) {
			hits++
		}
		flood.Start += flood.Slot.Window
	}
	return hits
}

func TestLinksLoseFramesAsOftenAsTheorySays(t *testing.T) {
	const trials, taken = 400_000, 0.25
	always := Source{MeanOn: time.Second, Exposures: []Exposure{{Loss: taken}}}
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
				want*(1-taken)*(1-taken))
		}
	}
}

func TestABurstSpoilsAStepAsOftenAsTheorySays(t *testing.T) {
	const trials, onMs, offMs = 200_000, 3.0, 12.0
	source := Source{
		MeanOn: onMs * time.Millisecond, MeanOff: offMs * time.Millisecond, Frequencies: []int{11},
		Exposures: []Exposure{{Node: 1, Loss: 1}},
	}
	c := must(NewLinks(2, []Link{{From: 0, To: 1, Delivery: 1}}, 1, []Source{source}))
	slot := testSlot(1, 1)
	slot.Window = 100 * time.Millisecond // far enough apart to be independent
	flood := Flood{Slot: slot, Initiators: []int{0}, Awake: AllNodes(2), Frequency: 11}
	decoded := func(o *Outcome) bool { return o.Decoded.Has(1) }
	// The source must be off at the step's start and stay off for its 1 ms.
	near(t, "on its channel", count(c, flood, trials, decoded), trials, offMs/(onMs+offMs)*math.Exp(-1/offMs))
	flood.Frequency = 12
	near(t, "on another channel", count(c, flood, trials, decoded), trials, 1)
}

func TestFavouredLossesAreUnbiased(t *testing.T) {
	const trials, loss = 200_000, 1e-9
	slot := testSlot(2, 5)
	slot.Assumed.Loss = slices.Repeat([]float64{loss}, 5)
	f := NewFlooder(NewBernoulli(5), newRand())
	f.FavourLosses(true)
	var all, lost float64
	for range trials {
		o := f.Run(&Flood{Slot: slot, Initiators: []int{0}, Awake: AllNodes(5)})
		if all += o.Weight / trials; !o.Decoded.Has(3) {
			lost += o.Weight / trials
		}
	}
	if math.Abs(all-1) > 0.01 || math.Abs(lost/loss-1) > 0.04 {
		t.Errorf("the weights sum to %v, and give a loss of %v; want 1 and %v", all, lost, loss)
	}
}

func TestFavouredBurstsAreUnbiased(t *testing.T) {
	const trials, on, off = 200_000, time.Microsecond, time.Hour
	source := Source{MeanOn: on, MeanOff: off, Exposures: []Exposure{{Node: 1, Loss: 1}}}
	f := NewFlooder(must(NewLinks(2, []Link{{From: 0, To: 1, Delivery: 1}}, 1, []Source{source, source})), newRand())
	f.FavourLosses(true)
	var all, lost float64
	for range trials {
		f.Restart()
		o := f.Run(&Flood{Slot: testSlot(1, 1), Initiators: []int{0}, Awake: AllNodes(2), Frequency: 26})
		if all += o.Weight / trials; !o.Decoded.Has(1) {
			lost += o.Weight / trials
		}
	}
	if want := 2 * float64(time.Millisecond+on) / float64(off); math.Abs(all-1) > 0.01 || math.Abs(lost/want-1) > 0.02 {
		t.Errorf("the weights sum to %v, and give a loss of %v; want 1 and %v", all, lost, want)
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
