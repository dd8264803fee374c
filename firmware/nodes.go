package firmware

import (
	"cmp"
	"maps"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wcbplan/wcbplan/wcb"
)

// MeasuredNode is the figures of one node.
type MeasuredNode struct {
	ID string `json:"id"`
	// Hops is its usual distance from the controller; 0 if the log does not give it.
	Hops int `json:"hops,omitempty"`
	// Slots has the floods that it missed. For data, they are its readings that the controller missed.
	Slots [wcb.SlotTypes]NodeLoss `json:"slots"`
}

// NodeLoss counts the floods of one slot type.
type NodeLoss struct {
	Type   string `json:"type"`
	Trials int    `json:"trials"`
	Lost   int    `json:"lost"`
	// StandsOut says that it loses more than the other nodes, beyond chance.
	StandsOut bool `json:"stands_out,omitempty"`
}

func (l NodeLoss) share() float64 { return float64(l.Lost) / float64(max(l.Trials, 1)) }

// hopCounts takes each node's commonest. The firmware prints the relays before the first S
// frame, one less than the hops. It is nil if all print 0, as a build with no radio does.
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

// markOutliers takes out the worst node for as long as its part of all losses is unlikely
// under one common rate. It returns the sum over the rest.
func markOutliers(nodes []MeasuredNode, t wcb.SlotType) (rest NodeLoss) {
	const falseAlarm = 0.01 // over all nodes together
	var losses []*NodeLoss
	for i := range nodes {
		loss := &nodes[i].Slots[t]
		losses = append(losses, loss)
		rest.Trials += loss.Trials
		rest.Lost += loss.Lost
	}
	slices.SortStableFunc(losses, func(a, b *NodeLoss) int { return cmp.Compare(b.share(), a.share()) })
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
