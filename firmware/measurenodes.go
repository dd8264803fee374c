package firmware

import (
	"cmp"
	"maps"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wcbplan/wcbplan/wcb"
)

// MeasuredNode holds the measurements of one node.
type MeasuredNode struct {
	// ID is the id of the node in the calibrated scenario, or in the logs if the scenario lacks the node.
	ID string `json:"id"`
	// Hops is the node's most frequent hop count from the controller, or 0 if the logs do not give it.
	Hops int `json:"hops,omitempty"`
	// Slots counts the floods that the node missed, indexed by [wcb.SlotType]. For the data slot, it counts the
	// node's own readings that the controller missed.
	Slots [wcb.SlotTypes]NodeLoss `json:"slots"`
}

// NodeLoss counts the floods of one slot type at one node.
type NodeLoss struct {
	// Type is the name of the slot type in a scenario, such as "data".
	Type string `json:"type"`
	// Trials is the number of floods whose outcome the logs show.
	Trials int `json:"trials"`
	// Lost is the number of those floods that were missed.
	Lost int `json:"lost"`
	// StandsOut is true if the node loses significantly more than the others, by a binomial test at the 1 % level
	// over all nodes.
	StandsOut bool `json:"stands_out,omitempty"`
}

func (l NodeLoss) lossRate() float64 { return float64(l.Lost) / float64(max(l.Trials, 1)) }

// hopCounts returns the most frequent hop count of each node. The firmware prints the number of relays before the
// first S frame, which is the hop count minus 1. The result is nil if every node prints 0, as a build with no
// radio does.
func hopCounts(epochs []*epochLog, ids []string) map[string]int {
	hops := map[string]int{}
	for _, id := range ids {
		votes := map[int]int{}
		for _, epoch := range epochs {
			n := epoch.nodes[id]
			if n[statusLine] != nil && n[syncLine] != nil && n[syncLine][syncHeard] > 0 {
				votes[n[statusLine][statusRelays]+1]++
			}
		}
		hops[id] = commonest(votes)
	}
	if largest(hops) <= 1 {
		return nil
	}
	return hops
}

func largest(counts map[string]int) int {
	return slices.Max(append(slices.Collect(maps.Values(counts)), 0))
}

// markOutliers sets StandsOut on the nodes that lose significantly more floods of a type than the others, and
// returns the totals of the remaining nodes.
//
// If all nodes had the same loss rate, then of L lost floods in all, the number at a node with n of the N trials
// would be Binomial(L, n/N). The nodes are tested against that, the worst first, and each outlier is removed from
// the totals before the next test. The level of each test is 1 % divided by the number of nodes (Bonferroni).
func markOutliers(nodes []MeasuredNode, t wcb.SlotType) (rest NodeLoss) {
	const falseAlarm = 0.01
	var losses []*NodeLoss
	for i := range nodes {
		loss := &nodes[i].Slots[t]
		losses = append(losses, loss)
		rest.Trials += loss.Trials
		rest.Lost += loss.Lost
	}
	slices.SortStableFunc(losses, func(a, b *NodeLoss) int { return cmp.Compare(b.lossRate(), a.lossRate()) })
	for _, loss := range losses {
		if loss.Lost == 0 || loss.Trials == rest.Trials {
			break
		}
		part := distuv.Binomial{N: float64(rest.Lost), P: float64(loss.Trials) / float64(rest.Trials)}
		if part.Survival(float64(loss.Lost-1)) < falseAlarm/float64(len(nodes)) {
			loss.StandsOut = true
			rest.Trials -= loss.Trials
			rest.Lost -= loss.Lost
		}
	}
	return rest
}
