package floodcore

import (
	"slices"

	"github.com/wcbplan/wcbplan/floodcore/internal/kernel"
)

// numbering gives each node a place, which is its number in the kernel. The kernel's work for a sender grows with the
// number of groups of 64 places that it reaches, so in a large network neighbours get neighbouring places.
type numbering struct {
	placeOf, nodeAt []int32
	isRenumbered    bool // false if every node's place is its own number
}

// maxUnorderedNodes is the size up to which a network has too few groups to gain from renumbering.
const maxUnorderedNodes = 2 * kernel.GroupSize

func newNumbering(nodes int, links []Link) numbering {
	n := numbering{placeOf: make([]int32, nodes), isRenumbered: nodes > maxUnorderedNodes}
	if n.isRenumbered {
		n.nodeAt = neighboursTogether(nodes, links)
	} else {
		for node := range int32(nodes) {
			n.nodeAt = append(n.nodeAt, node)
		}
	}
	for place, node := range n.nodeAt {
		n.placeOf[node] = int32(place)
	}
	return n
}

// neighboursTogether orders the nodes so that each group of 64 lies close together. It always takes next the node
// with the most links from the group that it is filling. When a group is full, the counts fall to an eighth, so that
// the next group starts beside it and then grows around its own first nodes.
func neighboursTogether(nodes int, links []Link) []int32 {
	const taken, carriedOver = -1, 8
	hearers := make([][]int32, nodes)
	for _, l := range links {
		hearers[l.From] = append(hearers[l.From], int32(l.To))
	}
	order, linksFromGroup := make([]int32, 0, nodes), make([]int32, nodes)
	for len(order) < nodes {
		next := slices.Index(linksFromGroup, slices.Max(linksFromGroup))
		order, linksFromGroup[next] = append(order, int32(next)), taken
		for _, node := range hearers[next] {
			if linksFromGroup[node] != taken {
				linksFromGroup[node]++
			}
		}
		if len(order)%kernel.GroupSize != 0 {
			continue
		}
		for node, count := range linksFromGroup {
			if count != taken {
				linksFromGroup[node] = count / carriedOver
			}
		}
	}
	return order
}

// toPlaces sets places to the places of a set of nodes.
func (n *numbering) toPlaces(places, nodes NodeSet) { n.translate(places, nodes, n.placeOf) }

// toNodes sets nodes to the nodes at a set of places.
func (n *numbering) toNodes(nodes, places NodeSet) { n.translate(nodes, places, n.nodeAt) }

func (n *numbering) translate(to, from NodeSet, numberOf []int32) {
	if !n.isRenumbered || from.Len() == len(numberOf) {
		for w := range to {
			to[w] = from[w]
		}
		return
	}
	clear(to)
	for member := range from.All() {
		to.Add(int(numberOf[member]))
	}
}
