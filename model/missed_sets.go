package model

import (
	"math"
	"math/bits"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
)

// missedSet is a set of nodes that miss a flood together.
type missedSet struct {
	nodes  floodcore.NodeSet
	end    int     // the state at the end of the flood
	weight float64 // a number of floods, or a probability
}

// missedSets adds up the weights of entries with the same nodes and end state. The zero value is ready to use.
type missedSets struct {
	misses []missedSet
	// index finds an entry by a 64-bit hash. A collision among a few thousand entries is too unlikely to
	// check for.
	index   map[uint64]int
	scratch floodcore.NodeSet // reused by addCommon
}

// add adds weight to an entry, and copies the nodes if the entry is new. It ignores an empty set.
func (t *missedSets) add(nodes floodcore.NodeSet, end int, weight float64) {
	hash, members := uint64(end), uint64(0)
	for _, word := range nodes {
		hash = (hash ^ hash>>31) * 0x9e3779b97f4a7c15
		hash = (hash ^ hash>>29 ^ word) * 0xbf58476d1ce4e5b9
		members |= word
	}
	if members == 0 || weight == 0 {
		return
	}
	if i, known := t.index[hash]; known {
		t.misses[i].weight += weight
		return
	}
	if t.index == nil {
		t.index = map[uint64]int{}
	}
	t.index[hash] = len(t.misses)
	t.misses = append(t.misses, missedSet{slices.Clone(nodes), end, weight})
}

// addCommon adds the intersection of each of the misses with a set, with its weight multiplied by factor.
func (t *missedSets) addCommon(misses []missedSet, set floodcore.NodeSet, factor float64) {
	for _, m := range misses {
		t.scratch = t.scratch[:0]
		for w := range set {
			t.scratch = append(t.scratch, m.nodes[w]&set[w])
		}
		t.add(t.scratch, m.end, factor*m.weight)
	}
}

// resample shortens a list to about limit entries, with about the same total weight. The heaviest entries are kept as
// they are. The others are replaced by a systematic sample of them, in which each is kept in proportion to its weight.
func resample(misses []missedSet, limit int) []missedSet {
	if len(misses) <= limit {
		return misses
	}
	step := sampleStep(misses, limit)
	kept, carried := make([]missedSet, 0, limit+1), step/2
	for _, m := range misses {
		if m.weight >= step {
			kept = append(kept, m)
		} else if carried += m.weight; carried >= step {
			carried -= step
			kept = append(kept, missedSet{m.nodes, m.end, step})
		}
	}
	return kept
}

// sampleStep returns the weight that divides the heavy entries from the light ones. Keeping every heavy entry, and one
// light entry for each step of their total weight, then gives about limit entries. The list must be longer than that.
func sampleStep(misses []missedSet, limit int) float64 {
	step := math.Inf(1)
	for {
		heavy, lightWeight := 0, 0.0
		for _, m := range misses {
			if m.weight >= step {
				heavy++
			} else {
				lightWeight += m.weight
			}
		}
		next := lightWeight / float64(limit-heavy)
		if heavy >= limit || !(next < step/2) { // a smaller change would gain few entries
			return step
		}
		step = next
	}
}

// countCommon returns the number of nodes that are in both sets.
func countCommon(a, b floodcore.NodeSet) (count int) {
	for w := range a {
		count += bits.OnesCount64(a[w] & b[w])
	}
	return count
}

// setOf returns the union of the lists, as a set with room for the given number of nodes.
func setOf(nodes int, lists ...[]int) floodcore.NodeSet {
	set := floodcore.NewNodeSet(nodes)
	for _, node := range slices.Concat(lists...) {
		set.Add(node)
	}
	return set
}
