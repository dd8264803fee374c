package floodcore

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"
)

// weightSum estimates a probability from weighted floods.
type weightSum struct{ sum, squares float64 }

func (s weightSum) with(weight float64) weightSum {
	return weightSum{s.sum + weight, s.squares + weight*weight}
}

func (s weightSum) effectiveCount() float64 { return s.sum * s.sum / s.squares }

// check reports whether the estimate from some floods is within 4 standard errors of a probability. It also allows
// 0.5 % for the rounding of the powers and of the curves.
func (s weightSum) check(t *testing.T, what string, floods int, want float64) {
	t.Helper()
	n := float64(floods)
	if got := s.sum / n; math.Abs(got-want) > 4*math.Sqrt(s.squares-s.sum*s.sum/n)/n+0.005*want {
		t.Errorf("%s: got %.4g, want %.4g", what, got, want)
	}
}

// reliableSites lose few floods. Nodes 2 and 3 are closely tied, so they tend to be cut off together.
func reliableSites() []smallSite {
	return []smallSite{
		linksSite([4][4]float64{
			{0, 0.999, 0.9, 0}, {0.99, 0, 0.98, 0.9}, {0.9, 0.98, 0, 0.9999}, {0, 0.9, 0.9999, 0},
		}, 0.6),
		physicalSite([4][4]float64{{0, 13, 4, 0}, {12, 0, 8.2, 3}, {4, 8, 0, 14}, {0, 3.5, 13, 0}}),
	}
}

// The weights must be right for any function of the outcome, such as how often each node sent, and who noticed a frame
// without decoding it.
func TestWeightedFloodsMatchExactEnumeration(t *testing.T) {
	t.Parallel()
	const transmissions, steps = 2, 5
	floods, slot := sampleSize(60_000, 600_000), testSlot(transmissions, steps)
	for _, site := range reliableSites() {
		for _, initiators := range [][]int{{0}, {0, 3}} {
			exact := map[enumState]float64{}
			for state, p := range site.enumerate(initiators, transmissions, steps) {
				exact[state.visible()] += p
			}
			for _, noticeIsEnough := range []bool{false, true} {
				f, seen := NewFlooder(site.build(4), newRand()), map[enumState]weightSum{}
				flood := Flood{Slot: slot, Initiators: initiators, Awake: AllNodes(4)}
				for i := range floods {
					o := f.SampleLosses(&flood, LossSampling{
						Needed: flood.Awake, NoticeIsEnough: noticeIsEnough, DeafShare: 0.75, IsDeaf: i%4 > 0,
					})
					state := visibleIn(o, slot)
					seen[state] = seen[state].with(o.Weight)
				}
				what, rarest := fmt.Sprint(site.name, " from ", initiators, ", notice ", noticeIsEnough), 1.0
				for state, weights := range seen {
					// Where frames collide, a node that decodes none nearly always notices one. Making it deaf to
					// decoding then does not make silence likely, so those outcomes are hardly sampled.
					isSampled := noticeIsEnough || len(initiators) == 1 || state[1].detected && state[2].detected
					if isSampled && weights.effectiveCount() >= 100 {
						weights.check(t, fmt.Sprint(what, state), floods, exact[state])
						rarest = min(rarest, exact[state])
					}
				}
				if rarest*float64(floods) > 25 {
					t.Errorf("%s: counting could measure the rarest outcome too, which has %.2g", what, rarest)
				}
			}
		}
	}
}

func TestFloodsThatEndEarlyGiveTheExactLosses(t *testing.T) {
	t.Parallel()
	const transmissions, steps = 3, 7
	floods, slot := sampleSize(100_000, 600_000), testSlot(transmissions, steps)
	needed := NodeSet{1 << 3}
	for _, site := range reliableSites() {
		var exact [4]float64
		for state, p := range site.enumerate([]int{0}, transmissions, steps) {
			if state[3].first < 0 {
				exact[3] += p
			}
			if state[3].first < 0 && state[2].first < 0 {
				exact[2] += p
			}
		}
		f, stepsRun := NewFlooder(site.build(4), newRand()), 0
		f.Trace(func(int, NodeSet, NodeSet, NodeSet) { stepsRun++ })
		var lost [4]weightSum
		for i := range floods {
			o := f.SampleLosses(&Flood{Slot: slot, Initiators: []int{0}, Awake: AllNodes(4)},
				LossSampling{Needed: needed, DeafShare: 0.5, IsDeaf: i%2 == 0, Until: NodeSet{1 << 2}})
			if !o.Decoded.Has(3) {
				lost[3] = lost[3].with(o.Weight)
			}
			if !o.Decoded.Has(3) && !o.Decoded.Has(2) {
				lost[2] = lost[2].with(o.Weight)
			}
		}
		lost[3].check(t, site.name+", node 3", floods, exact[3])
		lost[2].check(t, site.name+", nodes 2 and 3", floods, exact[2])
		if lost[2].effectiveCount() < 100*exact[2]*float64(floods) || stepsRun > 5*floods {
			t.Errorf("%s: a loss of %.2g rests on %.0f floods, and a flood had %.1f steps", site.name, exact[2],
				lost[2].effectiveCount(), float64(stepsRun)/float64(floods))
		}
	}
}

// Two chains of perfect links are joined by one link, which loses a frame with the probability q and has three tries.
// Deafening one node cannot cut the far chain off.
func TestAWholeBranchIsCutOff(t *testing.T) {
	const q, floods = 1e-3, 20_000
	for _, nodes := range []int{12, 140} {
		links, order := shuffledLine(nodes)
		for i, l := range links {
			if l.From == order[5] && l.To == order[6] || l.From == order[6] && l.To == order[5] {
				links[i].Delivery = 1 - q
			}
		}
		f, needed := NewFlooder(must(NewLinks(nodes, links, 1, nil)), newRand()), NewNodeSet(nodes)
		needed.Add(order[10])
		flood := Flood{Slot: testSlot(3, 20), Initiators: order[:1], Awake: AllNodes(nodes)}
		flood.Slot.InARow = true
		var lost weightSum
		for i := range floods {
			o := f.SampleLosses(&flood, LossSampling{Needed: needed, DeafShare: 0.5, IsDeaf: i%2 == 0, Until: needed})
			if !o.Decoded.Has(order[10]) {
				lost = lost.with(o.Weight)
			}
		}
		lost.check(t, fmt.Sprint(nodes, " nodes"), floods, q*q*q)
	}
}

// A source that is on for the share π of the time, in long bursts, makes a link of the loss q lose everything.
func TestDeafNodesAndForcedBurstsCombine(t *testing.T) {
	const q, share, floods = 1e-6, 1e-6, 40_000
	source := Source{MeanOn: time.Second, MeanOff: (1/share - 1) * time.Second}
	source.Exposures = []Exposure{{Node: 1, Loss: 1}}
	f := NewFlooder(must(NewLinks(2, []Link{{From: 0, To: 1, Delivery: 1 - q}}, 1, []Source{source})), newRand())
	f.FavourLosses(true)
	var lost weightSum
	for i := range floods {
		f.Restart()
		o := f.SampleLosses(&Flood{Slot: testSlot(1, 1), Initiators: []int{0}, Awake: AllNodes(2), Frequency: 26},
			LossSampling{Needed: AllNodes(2), DeafShare: 0.5, IsDeaf: i%2 == 0})
		if !o.Decoded.Has(1) {
			lost = lost.with(o.Weight)
		}
	}
	lost.check(t, "the loss", floods, q+share)
}

func TestNobodyIsDeafIfNoNeededNodeListens(t *testing.T) {
	f := NewFlooder(reliableSites()[0].build(4), newRand())
	flood := Flood{Slot: testSlot(3, 7), Initiators: []int{0}, Awake: NodeSet{0b0111}}
	o := f.SampleLosses(&flood, LossSampling{Needed: NodeSet{0b1001}, DeafShare: 0.5, IsDeaf: true})
	if o.Weight != 1 || !slices.Equal(o.Decoded, flood.Awake) {
		t.Errorf("the flood reached %v, with the weight %v", o.Decoded.Slice(), o.Weight)
	}
}

// Node 0 starts the flood. Nodes 3, 4 and 5 hang on one weak link, and node 1 is close to the initiator.
func TestDeafSetsFollowTheWeakestTies(t *testing.T) {
	var links []Link
	for _, l := range []Link{
		{From: 0, To: 1, Delivery: 0.9999}, {From: 1, To: 2, Delivery: 0.9}, {From: 2, To: 3, Delivery: 0.5},
		{From: 3, To: 4, Delivery: 0.999}, {From: 4, To: 5, Delivery: 0.9999}, {From: 3, To: 5, Delivery: 0.99},
	} {
		links = append(links, l, Link{From: l.To, To: l.From, Delivery: l.Delivery})
	}
	c := must(NewLinks(6, links, 1, nil))
	want := []NodeSet{{0b010000}, {0b111000}, {0b111100}, {0b111110}}
	if got := c.deafSetsOf(c.graphs[0](), 0, 4); !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got the sets %06b, want %06b", got, want)
	}
}
