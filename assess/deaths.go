package assess

import (
	"cmp"
	"context"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/parallel"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Deaths is a design without each of its relays in turn. Any other node's death fails every event.
type Deaths struct {
	Relays int `json:"relays"`
	// RelaysTried is fewer on a large site, and 0 if the design misses a requirement anyway.
	RelaysTried int     `json:"relays_tried"`
	Critical    []Death `json:"critical_relays"`
	// InDoubt are the relays without which the formulas cannot tell.
	InDoubt []Death `json:"undecided_relays,omitempty"`
}

// Death is the design without one relay.
type Death struct {
	ID string `json:"id"`
	*Trial
}

// DefaultRelays is how many to try the death of: all on a site of up to 100 nodes.
func DefaultRelays(s *scenario.Scenario) int { return max(10_000/len(s.Network.IDs), 16) }

// RelaysByImportance lists the relays by how much others rely on them: first those that cut nodes off, and
// then by the largest share that they have in a node's links from nearer the controller.
func RelaysByImportance(n *scenario.Network) []string {
	fromNearer := func(l floodcore.Link) bool { return n.ControllerHops[l.From] < n.ControllerHops[l.To] }
	total, reliance := make([]float64, len(n.IDs)), make([]float64, len(n.IDs))
	for _, l := range n.Links {
		if fromNearer(l) {
			total[l.To] += l.Delivery
		}
	}
	for _, l := range n.Links {
		if fromNearer(l) {
			reliance[l.From] = max(reliance[l.From], l.Delivery/total[l.To])
		}
	}
	cuts := floodcore.NewGraph(len(n.IDs), n.Links).Cuts(n.Roles.Controller)
	nodes := floodcore.AllNodes(len(n.IDs)).Slice()
	slices.SortStableFunc(nodes, func(a, b int) int {
		return cmp.Or(cmp.Compare(cuts[b], cuts[a]), cmp.Compare(reliance[b], reliance[a]))
	})
	var ids []string
	for _, node := range nodes {
		if n.Role(node) == "relay" {
			ids = append(ids, n.IDs[node])
		}
	}
	return ids
}

// Deaths tries a design that is [AsDeployed] without each of up to so many relays.
func (j *SiteJudge) Deaths(
	ctx context.Context, design *scenario.Scenario, v wcb.Variant, most int, w Work,
) (*Deaths, error) {
	relays := RelaysByImportance(design.Network)
	tried := make([]Death, min(len(relays), most))
	err := parallel.Each(ctx, len(tried), w.Workers, func(i int) (err error) {
		defer w.advance()
		tried[i].ID = relays[i]
		tried[i].Trial, err = j.Try(ctx, design, v, FullUnlessMet, override.Without(design, relays[i]))
		return err
	})
	if err != nil {
		return nil, err
	}
	r := &Deaths{Relays: len(relays), RelaysTried: len(tried)}
	r.InDoubt = slices.DeleteFunc(slices.Clone(tried), func(d Death) bool { return !d.IsUndecided() })
	r.Critical = slices.DeleteFunc(tried, func(d Death) bool { return d.MissesNothing() })
	slices.SortStableFunc(r.Critical, func(a, b Death) int { return cmp.Compare(b.Shortfall(), a.Shortfall()) })
	return r, nil
}
