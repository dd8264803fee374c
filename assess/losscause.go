package assess

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// MainLoss names the most common way in which a variant's events fail. The phrase follows the words
// "fails mostly through".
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

// explainLosses returns two sentences about a network that does not work: the most obvious cause,
// and what to do about it.
func explainLosses(s *scenario.Scenario, basis Basis) string {
	const weakDelivery = 0.9
	n := s.Network
	if len(n.Failures) > 0 && basis == FromSimulation {
		return "Node " + n.IDs[n.Failures[0].Node] + " stops during the run, as network.failures says. " +
			`Run "wcbplan place --redundant" to find relays that can stand in for each other.`
	}
	for t := range wcb.SlotTypes {
		if steps := s.Protocol.Slots[t].Steps(); n.Model != scenario.Bernoulli && steps < n.MaxHops {
			return fmt.Sprintf("The %v slot's window ends after %s, but a flood needs %d to reach every node. "+
				"Lengthen the window, or set it to auto.", t, human.Count(steps, "step"), n.MaxHops)
		}
	}
	link, hasLinks := weakestNeededLink(n)
	switch {
	case n.Model == scenario.Bernoulli || !hasLinks:
		return "The delivery ratios (pdr) given for the slots are too low. " +
			"Raise the number of transmissions (n) or of slots, and measure them again."
	case link.Delivery < weakDelivery:
		return fmt.Sprintf("The network depends on weak links such as %s→%s, which delivers %s of its frames. "+
			`Raise the transmit power (radio.tx_power_dbm), or run "wcbplan place" to add relays.`,
			n.IDs[link.From], n.IDs[link.To], human.Percent(link.Delivery))
	case s.Protocol.ClockError > 0:
		return "The links are strong, so the likely cause is clock drift (radio.clock_error_ppm). " +
			"Lengthen protocol.sync_guard, or shorten the epoch."
	case len(n.Sources) > 0:
		return "The links are strong, so the likely cause is interference (network.interference). " +
			"Hop over more channels with protocol.hopping, or add slots."
	}
	return "The links are strong, so the likely cause is too few transmissions or slots. " +
		`Run "wcbplan validate" to see where floods are lost, or "wcbplan optimize" to find parameters that work.`
}

// weakestNeededLink returns the weakest link that the control loop cannot do without. With only stronger
// links, no path would lead from the controller to some sensor or actuator, or from some sensor back.
// It reports false for a network that has no links, or that lacks such a path even with all of them.
func weakestNeededLink(n *scenario.Network) (weakest floodcore.Link, found bool) {
	links := slices.SortedStableFunc(slices.Values(n.Links),
		func(a, b floodcore.Link) int { return cmp.Compare(b.Delivery, a.Delivery) })
	reachesAll := func(links []floodcore.Link, nodes []int) bool {
		hops, _ := floodcore.NewGraph(len(n.IDs), links).Hops(n.Roles.Controller)
		return !slices.ContainsFunc(nodes, func(node int) bool { return hops[node] == floodcore.Unreachable })
	}
	reversed := slices.Clone(links)
	for i, l := range links {
		reversed[i].From, reversed[i].To = l.To, l.From
	}
	last := sort.Search(len(links), func(i int) bool {
		return reachesAll(links[:i+1], slices.Concat(n.Roles.Sensors, n.Roles.Actuators)) &&
			reachesAll(reversed[:i+1], n.Roles.Sensors)
	})
	if last == len(links) {
		return weakest, false
	}
	return links[last], true
}
