package floodcore

import (
	"math"
	"math/bits"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore/internal/kernel"
)

// LossSampling says how [Flooder.SampleLosses] biases a flood, and when it may end it. The zero value does neither.
type LossSampling struct {
	// Needed holds the nodes whose losses are to be measured. Initiators and sleeping nodes in it are ignored.
	Needed NodeSet
	// NoticeIsEnough makes a loss mean that a node notices no frame. Otherwise it means that it decodes none.
	NoticeIsEnough bool
	// DeafShare is the share of the floods in which some nodes are deaf, from 0 to below 1. The others are plain.
	DeafShare float64
	// IsDeaf says whether this is one of the floods with deaf nodes. The caller must set it in that share of its
	// floods, at random or in turns.
	IsDeaf bool
	// Until, if not nil, ends the flood as soon as it is known which of these nodes and of the needed ones lose it.
	// The outcome then tells only who has received which frame so far. Its RadioOn and Sent are not set.
	Until NodeSet
}

// weighting is the state of a weighted flood. Its nodes are given by their places; see [numbering].
type weighting struct {
	isOn, noticeIsEnough bool
	// isImpossible says that a deaf node was certain to receive a frame, so that the flood's weight is 0.
	isImpossible bool
	// endsEarly says that the flood may end once the nodes in awaited have received it.
	endsEarly        bool
	awaited          NodeSet
	needed           []int32
	firstInitiator   int32
	initiators, deaf NodeSet
	// missChance is the probability that a node misses all the steps so far, given who sent in them. It is 1 for
	// the nodes that are not in hadAChance.
	missChance []float64
	hadAChance NodeSet
	usable     [setsPerNode]NodeSet // working space
}

func newWeighting(nodes int) weighting {
	return weighting{
		needed: make([]int32, 0, nodes), initiators: NewNodeSet(nodes), deaf: NewNodeSet(nodes),
		missChance: slices.Repeat([]float64{1}, nodes), hadAChance: NewNodeSet(nodes), awaited: NewNodeSet(nodes),
	}
}

// SampleLosses is like [Flooder.Run], but estimates rare losses by importance sampling. Over many floods, the mean of
// [Outcome.Weight] × any function of the outcome equals that function's true mean.
// On the Bernoulli channel SampleLosses is the same as Run.
//
// In some floods a set D of nodes is deaf. Each such set holds a needed node, alone or with the part of the network
// that is most likely to be cut off with it. A node that misses a flood never sends in it, so making D deaf makes an
// outcome more likely by the factor 1/∏w(v). The product is over the nodes v of D, and w(v) is the probability that
// v misses every step, given who sent. If a(D) is the share of all floods in which D is deaf, the weight is
//
//	1 / (1 − DeafShare + Σ a(D)/∏w(v))
//
// where the sum is over the sets whose nodes all missed the flood. This is the balance heuristic of Veach and
// Guibas (1995). No weight exceeds 1/(1 − DeafShare). A way of losing a flood that no set fits is found only by the
// plain floods, so an upper bound must allow for what that many plain floods could have missed.
func (f *Flooder) SampleLosses(flood *Flood, d LossSampling) *Outcome {
	if f.channel.kind == bernoulliKind || len(flood.Initiators) == 0 || d.DeafShare == 0 && d.Until == nil {
		return f.Run(flood)
	}
	w, g := &f.weighting, f.channel.graphs[flood.Frequency]()
	f.findListeners(flood, d)
	w.isOn, w.endsEarly, w.noticeIsEnough = d.DeafShare > 0 && len(w.needed) > 0, d.Until != nil, d.NoticeIsEnough
	if w.isOn && d.IsDeaf {
		sets := f.usableSets(g, w.needed[f.random.below(len(w.needed))])
		copy(w.deaf, sets[f.random.below(len(sets))])
	}
	o := f.Run(flood)
	if w.isOn {
		o.Weight /= 1 - d.DeafShare + d.DeafShare*f.deafOverPlain(g)
	}
	w.reset()
	return o
}

// reset ends a weighted flood.
func (w *weighting) reset() {
	w.isOn, w.isImpossible, w.endsEarly = false, false, false
	for group, left := range w.hadAChance {
		for ; left != 0; left &= left - 1 {
			w.missChance[group*kernel.GroupSize+bits.TrailingZeros64(left)] = 1
		}
		w.hadAChance[group], w.deaf[group] = 0, 0
	}
}

// findListeners finds the places of the initiators, of the needed nodes, and of all nodes that the flood waits for.
func (f *Flooder) findListeners(flood *Flood, d LossSampling) {
	w, c := &f.weighting, f.channel
	clear(w.initiators)
	for _, node := range flood.Initiators {
		w.initiators.Add(int(c.placeOf[node]))
	}
	w.firstInitiator, w.needed = c.placeOf[flood.Initiators[0]], w.needed[:0]
	clear(f.places)
	for group, nodes := range d.Until {
		f.places[group] = nodes & flood.Awake[group]
	}
	for group, nodes := range d.Needed {
		f.places[group] |= nodes & flood.Awake[group]
		for left := nodes & flood.Awake[group]; left != 0 && d.DeafShare > 0; left &= left - 1 {
			if place := c.placeOf[group*kernel.GroupSize+bits.TrailingZeros64(left)]; !w.initiators.Has(int(place)) {
				w.needed = append(w.needed, place)
			}
		}
	}
	c.toPlaces(w.awaited, f.places)
}

// received returns the places that have not lost the flood.
func (f *Flooder) received() NodeSet {
	if f.weighting.noticeIsEnough {
		return f.everNoticed
	}
	return f.everDecoded
}

// lossesAreKnown reports whether further steps could change neither who loses the flood nor its weight.
func (f *Flooder) lossesAreKnown() bool {
	w := &f.weighting
	var open uint64
	for group, received := range f.received() {
		open |= w.awaited[group] &^ received &^ w.initiators[group] &^ w.deaf[group]
		if !w.isImpossible {
			open |= w.deaf[group]
		}
	}
	return open == 0
}

// deafen takes the deaf nodes of a group out of the results of the step that the kernel has just computed. It also
// updates the missChance of the nodes that are still without the flood.
func (f *Flooder) deafen(group int) {
	w, step, deaf := &f.weighting, &f.step, f.weighting.deaf[group]
	received, misses := f.everNoticed[group]|step.Noticed, &step.NoticeMiss
	if w.noticeIsEnough {
		step.Noticed &^= deaf
	} else {
		received, misses = f.everDecoded[group]|step.Decoded, &step.DecodeMiss
		// A deaf node may still notice a frame, as often as any node that fails to decode it.
		for left := step.Decoded & deaf; left != 0; left &= left - 1 {
			lane := bits.TrailingZeros64(left)
			if f.random.uniform()*float64(step.DecodeMiss[lane]) < float64(step.NoticeMiss[lane]) {
				step.Noticed &^= 1 << lane
			}
		}
	}
	step.Decoded &^= deaf
	stillWithout := step.Reached & (deaf | ^received)
	w.hadAChance[group] |= stillWithout
	for left := stillWithout; left != 0; left &= left - 1 {
		lane := bits.TrailingZeros64(left)
		w.missChance[group*kernel.GroupSize+lane] *= float64(misses[lane])
		w.isImpossible = w.isImpossible || misses[lane] == 0
	}
}

// deafOverPlain returns how many times more likely the flood that has just run is among the floods with deaf nodes
// than among the plain ones. That is +Inf if a deaf node was certain to receive it.
func (f *Flooder) deafOverPlain(g *graph) (ratio float64) {
	w, received := &f.weighting, f.received()
	if w.isImpossible {
		return math.Inf(1)
	}
	for _, place := range w.needed {
		if received.Has(int(place)) {
			continue
		}
		sets := f.usableSets(g, place)
		for _, set := range sets {
			if !set.overlaps(received) {
				ratio += 1 / (w.chanceThatAllMiss(set) * float64(len(sets)))
			}
		}
	}
	return ratio / float64(len(w.needed))
}

// usableSets returns the deaf sets of a needed node that hold no initiator. They are valid until the next call.
func (f *Flooder) usableSets(g *graph, needed int32) []NodeSet {
	w := &f.weighting
	usable := w.usable[:0]
	for _, set := range f.channel.deafSetsOf(g, w.firstInitiator, needed) {
		if !set.overlaps(w.initiators) {
			usable = append(usable, set)
		}
	}
	return usable
}

// chanceThatAllMiss returns the product of the missChance of some nodes.
func (w *weighting) chanceThatAllMiss(nodes NodeSet) float64 {
	chance := 1.0
	for group, members := range nodes {
		for left := members & w.hadAChance[group]; left != 0; left &= left - 1 {
			chance *= w.missChance[group*kernel.GroupSize+bits.TrailingZeros64(left)]
		}
	}
	return chance
}
