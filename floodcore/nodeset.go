package floodcore

import (
	"iter"
	"math/bits"
	"slices"
)

// NodeSet is a set of nodes: node i is bit i%64 of word i/64.
type NodeSet []uint64

// NewNodeSet returns an empty set with room for nodes 0 to nodes−1.
func NewNodeSet(nodes int) NodeSet { return make(NodeSet, (nodes+63)/64) }

// AllNodes returns the set of nodes 0 to nodes−1.
func AllNodes(nodes int) NodeSet {
	s := NewNodeSet(nodes)
	for w := range s {
		s[w] = 1<<min(nodes-64*w, 64) - 1
	}
	return s
}

// Has reports whether node is in the set.
func (s NodeSet) Has(node int) bool { return s[uint(node)/64]>>(uint(node)%64)&1 != 0 }

// Add puts node in the set.
func (s NodeSet) Add(node int) { s[uint(node)/64] |= 1 << (uint(node) % 64) }

// Remove takes node out of the set.
func (s NodeSet) Remove(node int) { s[uint(node)/64] &^= 1 << (uint(node) % 64) }

// Len returns the number of nodes in the set.
func (s NodeSet) Len() int {
	n := 0
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// overlaps reports whether some node is in both sets.
func (s NodeSet) overlaps(other NodeSet) bool {
	for w, word := range s {
		if word&other[w] != 0 {
			return true
		}
	}
	return false
}

// All yields the nodes in ascending order. The loop may remove the current one.
func (s NodeSet) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(w*64 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// Slice lists the nodes in ascending order.
func (s NodeSet) Slice() []int { return slices.Collect(s.All()) }
