package assess

import (
	"cmp"
	"slices"
	"sort"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// MainLoss names the phase in which a variant's events fail most, to follow "fails mostly through".
func MainLoss(f model.Failure, v wcb.Variant) string {
	asleep := f.EndToEndOf(v) - f.EndToEndPeriodic
	switch {
	case f.Collection >= max(asleep, f.Actuation):
		return "readings lost in spite of recovery"
	case f.Actuation > asleep:
		return "lost commands"
	}
	return "nodes that sleep through the event"
}

// WeakestHop returns the weakest link that the control loop cannot do without: with only stronger
// ones, no path would lead from the controller to some sensor or actuator, or from some sensor back.
// It reports false for a network that has no links, or that is cut apart.
func WeakestHop(n *scenario.Network) (weakest floodcore.Link, found bool) {
	links := slices.SortedStableFunc(slices.Values(n.Links),
		func(a, b floodcore.Link) int { return cmp.Compare(b.Delivery, a.Delivery) })
	reachesAll := func(links []floodcore.Link, nodes []int) bool {
		hops, _ := floodcore.NewGraph(len(n.IDs), links).Hops(n.Roles.Controller)
		return !slices.ContainsFunc(nodes, func(node int) bool { return hops[node] == floodcore.Unreachable })
	}
	backwards := slices.Clone(links)
	for i, l := range links {
		backwards[i].From, backwards[i].To = l.To, l.From
	}
	last := sort.Search(len(links), func(i int) bool {
		return reachesAll(links[:i+1], slices.Concat(n.Roles.Sensors, n.Roles.Actuators)) &&
			reachesAll(backwards[:i+1], n.Roles.Sensors)
	})
	if last == len(links) {
		return weakest, false
	}
	return links[last], true
}
