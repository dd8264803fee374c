package config

import (
	"fmt"
	"iter"
)

// Kind is the kind of value that a [Node] holds.
type Kind int

// The kinds of node.
const (
	EmptyNode  Kind = iota // a key with nothing after it
	NullNode               // an explicit null
	ScalarNode             // a single value
	ListNode
	MapNode
)

// Node is one value of a parsed document: a single value, a list or a map.
type Node struct {
	Kind  Kind
	Value string   // the text of a single value, as it was written
	Keys  []string // the keys of a map, one for each of [Node.Items]
	// Patch marks a map that [ParseSetting] made from a dotted key. It changes only a part of an
	// existing value, and its key may be the number of an entry in a list.
	Patch bool
	// Warnings are set on the root only. They describe what the format forbids but the parser accepted.
	Warnings []string

	items []*Node
	line  int
}

// Text returns the single value under a key of a map, with its line.
func (n *Node) Text(key string) (text string, line int, ok bool) {
	for i, k := range n.Keys {
		if k == key && n.items[i].Kind == ScalarNode {
			return n.items[i].Value, n.items[i].line, true
		}
	}
	return "", 0, false
}

func (n *Node) put(key string, value *Node) {
	n.Keys, n.items = append(n.Keys, key), append(n.items, value)
}

// Describe names the node's value for an error message, such as "a list".
func (n *Node) Describe() string {
	switch n.Kind {
	case ListNode:
		return "a list"
	case MapNode:
		return "a map"
	case ScalarNode:
		return fmt.Sprintf("%.60q", n.Value)
	}
	return "nothing"
}

// IsMap reports whether the node is a map.
func (n *Node) IsMap() bool { return n.Kind == MapNode }

// IsList reports whether the node is a list.
func (n *Node) IsList() bool { return n.Kind == ListNode }

// IsEmpty reports whether the node is a null or has no value.
func (n *Node) IsEmpty() bool { return n.Kind == EmptyNode || n.Kind == NullNode }

// Scalar returns the text of a single value.
func (n *Node) Scalar() (text string, ok bool) { return n.Value, n.Kind == ScalarNode }

// Line returns the line of the node's key, or of the node itself if it has no key.
func (n *Node) Line() int { return n.line }

// Items returns the entries of a list, or the values of a map.
func (n *Node) Items() []*Node { return n.items }

// Pairs yields the keys of a map with their values, in order. A repeated key is yielded each time.
func (n *Node) Pairs() iter.Seq2[string, *Node] {
	return func(yield func(string, *Node) bool) {
		for i, key := range n.Keys {
			if !yield(key, n.items[i]) {
				return
			}
		}
	}
}
