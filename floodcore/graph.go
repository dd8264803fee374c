package floodcore

import (
	"github.com/wcbplan/wcbplan/floodcore/internal/kernel"
	"github.com/wcbplan/wcbplan/internal/lazy"
)

// graph holds the links of one frequency, with the nodes given by their places; see [numbering].
type graph struct {
	// into holds the links into each group of 64 listeners.
	into []*kernel.Links
	// Weighted floods fill these in as they need them. The clusters are indexed by place and direction, and the deaf
	// sets by the initiator's place.
	clusters [][2]lazy.Value[*cluster]
	deafSets []lazy.Value[deafSetsByNode]
}

// linkValue returns what the kernel stores for a link on a frequency; see [kernel.Links].
type linkValue func(l Link, frequency int) (value float32, isLink bool)

// newGraph builds the graph of one frequency from lists of links that are valid on it.
func (c *Channel) newGraph(frequency int, valueOf linkValue, lists ...[]Link) *graph {
	type placedLink struct {
		from, to int32
		value    float32
	}
	count := 0
	for _, list := range lists {
		count += len(list)
	}
	links, isPhysical := make([]placedLink, 0, count), c.kind == physicalKind
	g := &graph{into: make([]*kernel.Links, groupsFor(c.nodes))}
	sendersInto := make([]NodeSet, len(g.into))
	for group := range sendersInto {
		sendersInto[group] = NewNodeSet(c.nodes)
	}
	for _, list := range lists {
		for _, l := range list {
			if value, isLink := valueOf(l, frequency); isLink {
				from, to := c.placeOf[l.From], c.placeOf[l.To]
				links = append(links, placedLink{from, to, value})
				sendersInto[to/kernel.GroupSize].Add(int(from))
			}
		}
	}
	for group, senders := range sendersInto {
		g.into[group] = kernel.NewLinks(min(c.nodes-group*kernel.GroupSize, kernel.GroupSize), senders, isPhysical)
	}
	for _, l := range links {
		g.into[l.to/kernel.GroupSize].Add(int(l.from), int(l.to%kernel.GroupSize), l.value)
	}
	g.clusters, g.deafSets = make([][2]lazy.Value[*cluster], c.nodes), make([]lazy.Value[deafSetsByNode], c.nodes)
	return g
}

// groupsFor returns the number of the kernel's groups that some nodes fill. That is also the length of their NodeSet.
func groupsFor(nodes int) int { return (nodes + kernel.GroupSize - 1) / kernel.GroupSize }

// direction selects the links into a node, or those out of it.
type direction int

const (
	inbound direction = iota
	outbound
)

// eachLink calls visit with the other end and the value of each link of a node.
func (g *graph) eachLink(node int, d direction, visit func(other int, value float32)) {
	if d == inbound {
		g.into[node/kernel.GroupSize].EachInto(node%kernel.GroupSize, visit)
		return
	}
	for group := range g.into {
		g.into[group].EachFrom(node, func(lane int, value float32) { visit(group*kernel.GroupSize+lane, value) })
	}
}
