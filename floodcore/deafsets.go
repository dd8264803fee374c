package floodcore

import (
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/internal/lazy"
)

// setsPerNode is the largest number of deaf sets for one needed node.
const setsPerNode = 4

// deafSetsByNode holds the deaf sets for the floods of one initiator, by the place of the needed node.
type deafSetsByNode []lazy.Value[[]NodeSet]

// deafSetsOf returns the sets of places that may be made deaf in a flood from an initiator, for the sake of a needed
// node. The sets only guide importance sampling: a poor one costs precision, and causes no bias.
func (c *Channel) deafSetsOf(g *graph, initiator, needed int32) []NodeSet {
	byNeeded := g.deafSets[initiator].Get(func() deafSetsByNode { return make(deafSetsByNode, c.nodes) })
	return byNeeded[needed].Get(func() []NodeSet { return c.findDeafSets(g, initiator, needed) })
}

// findDeafSets returns the needed node alone, and then the sets that are tied most weakly to the other nodes. It
// considers the clusters around the needed node that leave out the initiator, and everything outside each cluster
// around the initiator that leaves out the needed node.
func (c *Channel) findDeafSets(g *graph, initiator, needed int32) []NodeSet {
	around, source := c.clusterOf(g, needed, inbound), c.clusterOf(g, initiator, outbound)
	const kept = 2 * setsPerNode // The two kinds of candidate may be the same sets.
	weakest := append(make([]candidateSet, 0, kept+1), candidateSet{around.nodes[:1], false, math.MinInt32})
	consider := func(next candidateSet) {
		at := len(weakest)
		for next.tie < weakest[at-1].tie {
			at--
		}
		weakest = slices.Insert(weakest, at, next)[:min(len(weakest)+1, kept)]
	}
	for last := 1; last < len(around.nodes) && around.nodes[last] != initiator; last++ {
		consider(candidateSet{around.nodes[:last+1], false, around.ties[last]})
	}
	for last := 0; last < len(source.nodes) && source.nodes[last] != needed; last++ {
		consider(candidateSet{source.nodes[:last+1], true, source.ties[last]})
	}
	sets := make([]NodeSet, 0, setsPerNode)
	for _, candidate := range weakest {
		set := candidate.members(c.nodes)
		if !slices.ContainsFunc(sets, func(earlier NodeSet) bool { return slices.Equal(earlier, set) }) {
			sets = append(sets, set)
		}
		if len(sets) == setsPerNode {
			break
		}
	}
	return sets
}

// candidateSet is the first nodes of a cluster, or else all the nodes outside them.
type candidateSet struct {
	cluster   []int32
	isOutside bool
	tie       tie
}

func (s candidateSet) members(nodes int) NodeSet {
	if s.isOutside {
		set := AllNodes(nodes)
		for _, place := range s.cluster {
			set.Remove(int(place))
		}
		return set
	}
	set := NewNodeSet(nodes)
	for _, place := range s.cluster {
		set.Add(int(place))
	}
	return set
}

// cluster is a list of places that grows from one node along the strongest links, as in Prim's algorithm. Nodes that
// tend to lose a flood together come early in each other's clusters.
type cluster struct {
	nodes []int32
	// ties[i] is the sum of the ties of the links between the first i+1 nodes and all others.
	ties []tie
}

// maxClusterSize keeps the time to grow a cluster small beside that of the floods that use it.
const maxClusterSize = 256

// tie is the strength of a link, as about −256·log₂ of the probability that it loses a frame. Ties add up as losses
// multiply. They are whole numbers, so that every processor finds the same clusters.
type tie int32

// tieOf returns the tie of a link that has a value in the kernel.
func (c *Channel) tieOf(value float32) tie {
	const leastLoss, fractionBits = 1e-4, 23 - 8
	loss := value
	if c.kind == physicalKind {
		loss = c.rule.Delivery.DecodeMiss(value)
	}
	// The bits of a float32 are close to a linear function of its logarithm.
	return tie((math.Float32bits(1) - math.Float32bits(max(loss, leastLoss))) >> fractionBits)
}

// clusterOf returns the cluster that grows from a place along the links of one direction.
func (c *Channel) clusterOf(g *graph, place int32, d direction) *cluster {
	return g.clusters[place][d].Get(func() *cluster { return c.growCluster(g, int(place), d) })
}

func (c *Channel) growCluster(g *graph, next int, d direction) *cluster {
	const isMember = -1
	// These are the strongest tie of each node to a member, and the sum of its ties to members.
	strongest, sum := make([]tie, c.nodes), make([]tie, c.nodes)
	size := min(c.nodes, maxClusterSize)
	grown, across := &cluster{make([]int32, 0, size), make([]tie, 0, size)}, tie(0)
	for {
		strongest[next] = isMember
		across -= sum[next]
		g.eachLink(next, d, func(other int, value float32) {
			if t := c.tieOf(value); t > 0 && strongest[other] != isMember {
				strongest[other] = max(strongest[other], t)
				sum[other] += t
				across += t
			}
		})
		grown.nodes, grown.ties = append(grown.nodes, int32(next)), append(grown.ties, across)
		if across == 0 || len(grown.nodes) == size {
			return grown
		}
		next = slices.Index(strongest, slices.Max(strongest))
	}
}
