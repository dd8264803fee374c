package model

import (
	"math/bits"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
)

// miss is a set of nodes that lose a flood together, with the sources' state at its end.
type miss struct {
	nodes  floodcore.NodeSet
	end    int
	weight float64 // a count of floods, or a probability
}

// missTable adds up equal misses. Its zero value is ready to use.
type missTable struct {
	misses []miss
	index  map[uint64]int // by hash; two of a table's few thousand will not share one
}

// add copies the nodes if they are new, and ignores an empty set.
func (t *missTable) add(nodes floodcore.NodeSet, end int, weight float64) {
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
	t.misses = append(t.misses, miss{slices.Clone(nodes), end, weight})
}

// addCommon adds each of some misses, cut down to the nodes that are also in a set.
func (t *missTable) addCommon(misses []miss, set floodcore.NodeSet, factor float64, scratch floodcore.NodeSet) {
	for _, m := range misses {
		for w := range scratch {
			scratch[w] = m.nodes[w] & set[w]
		}
		t.add(scratch, m.end, factor*m.weight)
	}
}

// thinned returns at most about so many misses with the same total weight. It samples
// the light ones systematically, which leaves every expectation as it was.
func thinned(misses []miss, most int) []miss {
	if len(misses) <= most {
		return misses
	}
	each := totalWeight(misses) / float64(most)
	kept, carried := make([]miss, 0, most+1), each/2
	for _, m := range misses {
		if m.weight >= each {
			kept = append(kept, m)
			continue
		}
		carried += m.weight
		if carried >= each {
			carried -= each
			kept = append(kept, miss{m.nodes, m.end, each})
		}
	}
	return kept
}

func totalWeight(misses []miss) (sum float64) {
	for _, m := range misses {
		sum += m.weight
	}
	return sum
}

// common counts the nodes that are in both sets.
func common(a, b floodcore.NodeSet) (count int) {
	for w := range a {
		count += bits.OnesCount64(a[w] & b[w])
	}
	return count
}

func setOf(nodes int, lists ...[]int) floodcore.NodeSet {
	set := floodcore.NewNodeSet(nodes)
	for _, node := range slices.Concat(lists...) {
		set.Add(node)
	}
	return set
}
