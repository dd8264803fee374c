package floodcore

import (
	"math"
	"slices"
)

// cluster is a list of places that grows from one node along the strongest links, as in Prim's algorithm. Nodes that
// tend to lose a flood together come early in each other's clusters. Clusters only guide importance sampling: a poor
// one costs precision, and causes no bias.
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
	if value == c.noLink() {
		return 0
	}
	loss := value
	if c.kind == physicalKind {
		loss = c.rule.Delivery.Miss(value)
	}
	// The bits of a float32 are close to a linear function of its logarithm.
	return tie((math.Float32bits(1) - math.Float32bits(max(loss, leastLoss))) >> fractionBits)
}

// clusterOf returns the cluster that grows from a place along the links of one direction.
func (c *Channel) clusterOf(g *graph, place int32, d direction) *cluster {
	known := &g.clusters[d][place]
	if known.Load() == nil { // Two goroutines that both get here grow the same cluster.
		known.Store(c.growCluster(g, int(place), d))
	}
	return known.Load()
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
