package floodcore

import (
	"math/bits"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore/internal/kernel"
)

// Deafening says how [Flooder.RunWeighted] makes rare losses common.
type Deafening struct {
	// Needed holds the nodes whose losses are to be measured. Initiators and sleeping nodes in it are ignored.
	Needed NodeSet
	// NoticeIsEnough makes a loss mean that a node notices no frame. Otherwise it means that it decodes none.
	NoticeIsEnough bool
	// Share is the share of the floods in which some nodes are deaf, from 0 to below 1. The others are plain floods.
	Share float64
	// InThisFlood says whether this is one of the floods with deaf nodes. The caller must set it in the given share
	// of its floods, at random or in turns.
	InThisFlood bool
}

// weighting is the state of a weighted flood. Its nodes are given by their places.
type weighting struct {
	isOn, noticeIsEnough bool
	// isImpossible says that a deaf node was certain to receive a frame, so that the flood's weight is 0.
	isImpossible     bool
	needed           []int32
	initiators, deaf NodeSet
	// missChance is the probability that a node misses all the steps so far, given who sent in them.
	missChance []float64
}

// RunWeighted is like [Flooder.Run], but estimates rare losses by importance sampling. Over many floods, the mean of
// [Outcome.Weight] × any function of the outcome equals that function's true mean. An outcome whose weight is 0 is
// incomplete, and must not be used. On the Bernoulli channel RunWeighted is the same as Run.
//
// In some floods a set D of nodes is deaf. Each such set holds a needed node, alone or with the part of the network
// that is most likely to be cut off with it. A node that misses a flood never sends in it, so making D deaf makes an
// outcome more likely by the factor 1/∏w(v). The product is over the nodes v of D, and w(v) is the probability that
// v misses every step, given who sent. If a(D) is the share of all floods in which D is deaf, the weight is
//
//	1 / (1 − Share + Σ a(D)/∏w(v))
//
// where the sum is over the sets whose nodes all missed the flood. This is the balance heuristic of Veach and
// Guibas (1995). No weight exceeds 1/(1 − Share). A way of losing a flood that no set fits is found only by the
// plain floods, so an upper bound must allow for what that many plain floods could have missed.
func (f *Flooder) RunWeighted(flood *Flood, d Deafening) *Outcome {
	if f.channel.kind == bernoulliKind || len(flood.Initiators) == 0 || d.Share == 0 || !f.findNeeded(flood, d.Needed) {
		return f.Run(flood)
	}
	w, g := &f.weighting, f.channel.graphs[flood.Frequency]()
	if d.InThisFlood {
		sets, count := f.deafSetsOf(g, w.needed[f.random.below(len(w.needed))], flood.Initiators[0])
		f.listMembers(sets[f.random.below(count)], w.deaf)
	}
	for place := range w.missChance {
		w.missChance[place] = 1
	}
	w.isOn, w.noticeIsEnough = true, d.NoticeIsEnough
	o := f.Run(flood)
	if w.isImpossible {
		o.Weight = 0
	} else {
		o.Weight /= 1 - d.Share + d.Share*f.deafOverPlain(g, flood.Initiators[0])
	}
	w.isOn, w.isImpossible = false, false
	clear(w.deaf)
	return o
}

// findNeeded lists the needed nodes that listen to a flood, and reports whether there is one.
func (f *Flooder) findNeeded(flood *Flood, needed NodeSet) bool {
	w, placeOf := &f.weighting, f.channel.placeOf
	clear(w.initiators)
	for _, node := range flood.Initiators {
		w.initiators.Add(int(placeOf[node]))
	}
	w.needed = w.needed[:0]
	for node := range needed.All() {
		if flood.Awake.Has(node) && !w.initiators.Has(int(placeOf[node])) {
			w.needed = append(w.needed, placeOf[node])
		}
	}
	return len(w.needed) > 0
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
	for left := step.Reached & (deaf | ^received); left != 0; left &= left - 1 {
		lane := bits.TrailingZeros64(left)
		w.missChance[group*kernel.GroupSize+lane] *= float64(misses[lane])
		w.isImpossible = w.isImpossible || misses[lane] == 0
	}
}

// deafOverPlain returns how many times more likely the flood that has just run is among the floods with deaf nodes
// than among the plain ones.
func (f *Flooder) deafOverPlain(g *graph, firstInitiator int) (ratio float64) {
	w, received := &f.weighting, f.everDecoded
	if w.noticeIsEnough {
		received = f.everNoticed
	}
	for _, place := range w.needed {
		if received.Has(int(place)) {
			continue
		}
		sets, count := f.deafSetsOf(g, place, firstInitiator)
		for _, set := range sets[:count] {
			f.listMembers(set, f.places)
			if f.places.overlaps(received) {
				continue
			}
			allMiss := 1.0
			for member := range f.places.All() {
				allMiss *= w.missChance[member]
			}
			ratio += 1 / (allMiss * float64(count))
		}
	}
	return ratio / float64(len(w.needed))
}

// deafSet is the first nodes of a cluster, or else all other nodes that are not initiators.
type deafSet struct {
	nodes    []int32
	isOthers bool
	tie      tie // to the rest of the network
}

// setsPerNode is the largest number of deaf sets for one needed node.
const setsPerNode = 4

// deafSetsOf returns the sets that may be made deaf for the sake of a needed node. The first is that node alone. The
// others are the most weakly tied of two kinds: a cluster around the node that holds no initiator, and everything
// outside a cluster around the first initiator that does not hold the node.
func (f *Flooder) deafSetsOf(g *graph, needed int32, firstInitiator int) (sets [setsPerNode]deafSet, count int) {
	around := f.channel.clusterOf(g, needed, inbound)
	sets[0], count = deafSet{nodes: around.nodes[:1]}, 1
	consider := func(c *cluster, size int, isOthers bool) {
		at := count
		for at > 1 && c.ties[size-1] < sets[at-1].tie {
			at--
		}
		if at < setsPerNode {
			copy(sets[at+1:], sets[at:])
			sets[at], count = deafSet{c.nodes[:size], isOthers, c.ties[size-1]}, min(count+1, setsPerNode)
		}
	}
	for size := 2; size <= len(around.nodes) && !f.weighting.initiators.Has(int(around.nodes[size-1])); size++ {
		consider(around, size, false)
	}
	source := f.channel.clusterOf(g, f.channel.placeOf[firstInitiator], outbound)
	for size := 1; size <= len(source.nodes) && source.nodes[size-1] != needed; size++ {
		consider(source, size, true)
	}
	return sets, count
}

// listMembers sets members to the nodes of a deaf set.
func (f *Flooder) listMembers(set deafSet, members NodeSet) {
	clear(members)
	for _, place := range set.nodes {
		members.Add(int(place))
	}
	for w := 0; set.isOthers && w < len(members); w++ {
		members[w] = f.channel.everyNode[w] &^ members[w] &^ f.weighting.initiators[w]
	}
}

func newWeighting(nodes int) weighting {
	return weighting{
		needed: make([]int32, 0, nodes), initiators: NewNodeSet(nodes), deaf: NewNodeSet(nodes),
		missChance: slices.Repeat([]float64{1}, nodes),
	}
}
