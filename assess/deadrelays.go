package assess

import (
	"cmp"
	"context"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/scenario"
)

// Deaths says which relays a design cannot do without. It comes from one trial for each relay, with
// that relay removed. Other nodes are not tried, because every event fails without the controller, a
// sensor or an actuator.
type Deaths struct {
	// Relays is the number of relays on the site.
	Relays int `json:"relays"`
	// RelaysTried may be smaller on a large site. It is 0 if the design misses a requirement with all relays.
	RelaysTried int `json:"relays_tried"`
	// Critical holds the relays without which a requirement is missed, the worst miss first.
	Critical []Death `json:"critical_relays"`
	// UndecidedRelays holds the relays without which no requirement is missed, but at least one is undecided.
	UndecidedRelays []Death `json:"undecided_relays,omitempty"`
}

// Death is the trial of a design without one relay.
type Death struct {
	ID string `json:"id"` // of the relay
	*Trial
}

// DefaultRelayTrials returns how many relays are removed in turn by default. That is all of them on a site
// of up to 100 nodes, and as few as 16 on a larger one.
func DefaultRelayTrials(s *scenario.Scenario) int { return max(10_000/len(s.Network.IDs), 16) }

// RelaysByImportance returns the ids of a network's relays, starting with the one that others rely on most.
//
// It sorts first by the number of nodes that the controller can reach only through the relay. It breaks
// ties by the relay's largest share in what any one node receives, which is the sum of the delivery ratios
// of that node's links from nodes nearer to the controller.
func RelaysByImportance(n *scenario.Network) []string {
	outward := slices.DeleteFunc(slices.Clone(n.Links),
		func(l floodcore.Link) bool { return n.ControllerHops[l.From] >= n.ControllerHops[l.To] })
	received, largestShare := make([]float64, len(n.IDs)), make([]float64, len(n.IDs))
	for _, l := range outward {
		received[l.To] += l.Delivery
	}
	for _, l := range outward {
		largestShare[l.From] = max(largestShare[l.From], l.Delivery/received[l.To])
	}
	cutOff := floodcore.NewGraph(len(n.IDs), n.Links).Cuts(n.Roles.Controller)
	nodes := floodcore.AllNodes(len(n.IDs)).Slice()
	slices.SortStableFunc(nodes, func(a, b int) int {
		return cmp.Or(cmp.Compare(cutOff[b], cutOff[a]), cmp.Compare(largestShare[b], largestShare[a]))
	})
	var ids []string
	for _, node := range nodes {
		if n.Role(node) == "relay" {
			ids = append(ids, n.IDs[node])
		}
	}
	return ids
}

// tryDeadRelays tries the design without each of its count most important relays in turn.
func (d *deployment) tryDeadRelays(ctx context.Context, count int) (*Deaths, error) {
	relays := RelaysByImportance(d.design.Network)
	trials, err := d.tryEach(ctx, count, moreUnlessMet,
		func(i int) scenario.Setting { return override.WithoutNodes(d.design, relays[i]) })
	if err != nil {
		return nil, err
	}
	r := &Deaths{Relays: len(relays), RelaysTried: count, Critical: []Death{}}
	for i, t := range trials {
		switch t.status() {
		case Missed:
			r.Critical = append(r.Critical, Death{relays[i], t})
		case Undecided:
			r.UndecidedRelays = append(r.UndecidedRelays, Death{relays[i], t})
		}
	}
	slices.SortStableFunc(r.Critical, func(a, b Death) int { return cmp.Compare(b.Shortfall(), a.Shortfall()) })
	return r, nil
}
