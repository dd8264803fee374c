package floodcore

import (
	"sync/atomic"

	"github.com/wcbplan/wcbplan/floodcore/internal/kernel"
)

// graph holds the links of one frequency, with the nodes given by their places; see [numbering].
type graph struct {
	// into holds the links into each group of 64 listeners.
	into []*kernel.Links
	// clusters holds, by direction and node, the clusters that weighted floods have needed so far.
	clusters [2][]atomic.Pointer[cluster]
}

// linkValue returns what the kernel stores for a link on a frequency; see [kernel.Links].
type linkValue func(l Link, frequency int) float32

// noLink returns the kernel's value for a pair of nodes without a link: no power, or certain loss.
func (c *Channel) noLink() float32 {
	if c.kind == linksKind {
		return 1
	}
	return 0
}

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
	links, noLink := make([]placedLink, 0, count), c.noLink()
	g := &graph{into: make([]*kernel.Links, groupsFor(c.nodes))}
	sendersInto := make([]NodeSet, len(g.into))
	for group := range sendersInto {
		sendersInto[group] = NewNodeSet(c.nodes)
	}
	for _, list := range lists {
		for _, l := range list {
			if value := valueOf(l, frequency); value != noLink {
				from, to := c.placeOf[l.From], c.placeOf[l.To]
				links = append(links, placedLink{from, to, value})
				sendersInto[to/kernel.GroupSize].Add(int(from))
			}
		}
	}
	for group, senders := range sendersInto {
		g.into[group] = kernel.NewLinks(min(c.nodes-group*kernel.GroupSize, kernel.GroupSize), senders, noLink)
	}
	for _, l := range links {
		// If a link is given twice, the better of the two counts on the physical channel, and either of the two may
		// deliver on the links channel.
		stored := &g.into[l.to/kernel.GroupSize].Row(int(l.from))[l.to%kernel.GroupSize]
		if c.kind == linksKind {
			*stored *= l.value
		} else {
			*stored = max(*stored, l.value)
		}
	}
	for direction := range g.clusters {
		g.clusters[direction] = make([]atomic.Pointer[cluster], c.nodes)
	}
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

// eachLink calls visit with the other end and the value of each link of a node. It may also be called for nodes
// without such a link, with the value [Channel.noLink].
func (g *graph) eachLink(node int, d direction, visit func(other int, value float32)) {
	if d == inbound {
		g.into[node/kernel.GroupSize].EachInto(node%kernel.GroupSize, visit)
		return
	}
	for group := range g.into {
		for lane, value := range g.into[group].Row(node) {
			visit(group*kernel.GroupSize+lane, value)
		}
	}
}
