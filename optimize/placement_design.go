package optimize

import (
	"slices"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/scenario"
)

func (s *relaySearch) weaker() scenario.Setting { return override.Weaker(s.site, s.MarginDB) }

// build adds a set's relays to the site. Auto windows get room for the most hops under any condition.
func (s *relaySearch) build(chosen relaySet) (*scenario.Scenario, error) {
	settings := slices.Clone(lenient)
	for _, r := range s.relays(chosen) {
		settings = append(settings, scenario.Place(r.ID, scenario.Point{X: r.X, Y: r.Y, Z: r.Z}))
	}
	design, err := s.site.With(settings...)
	if err != nil || s.MarginDB == 0 && !s.Redundant {
		return design, err
	}
	weakened, err := design.With(append(slices.Clone(lenient), s.weaker())...)
	if err != nil {
		return nil, err
	}
	hops := weakened.Network.MaxHops
	if s.Redundant {
		hops = mostHopsAfterADeath(weakened.Network)
	}
	if hops <= design.PlannedHops() {
		return design, nil
	}
	return design.With(append(slices.Clone(lenient), override.Set("network.hops", hops))...)
}

// mostHopsAfterADeath is the largest hop count of a flood with any one relay dead.
func mostHopsAfterADeath(n *scenario.Network) int {
	most := n.MaxHops
	relays := assess.RelaysByImportance(n)
	const mostTried = 12 // those that others rely on most
	for _, id := range relays[:min(len(relays), mostTried)] {
		dead, _ := n.Node(id) // it came from this network
		links := slices.DeleteFunc(slices.Clone(n.Links),
			func(l floodcore.Link) bool { return l.From == dead || l.To == dead })
		graph := floodcore.NewGraph(len(n.IDs), links)
		for _, initiator := range append(slices.Clone(n.Roles.Sensors), n.Roles.Controller) {
			hops, _ := graph.Hops(initiator)
			most = max(most, slices.Max(hops))
		}
	}
	return most
}
