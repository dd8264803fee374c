package model

import (
	"github.com/wcbplan/wcbplan/internal/isolated"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// floodsForCosts returns how many of some floods are enough to estimate radio-on times.
func floodsForCosts(floods int) int { return max(floods/5, min(floods, 2000)) }

// timedFloods returns how many of a slot type's floods run to their end, for the sake of their radio-on times. The
// others end once it is known who loses them. EV and CTRL floods need fewer, because they are a small part of an epoch.
func timedFloods(t wcb.SlotType, floods int) int {
	const fewest = 400
	if t == wcb.Event || t == wcb.Control || floods <= fewestPilotFloods {
		return max(floods/10, fewest)
	}
	return floodsForCosts(floods)
}

// servesCostsOnly reports whether floods serve mainly to estimate radio-on times. That is so for S slots, and where the
// scenario gives the loss. A loss that is given for EV slots holds only for the default senders.
func servesCostsOnly(s *scenario.Scenario, t wcb.SlotType, senders eventSenders) bool {
	return t == wcb.Sync || s.Measured[t].Loss != nil && (t != wcb.Event || senders == defaultSenders(s))
}

// maxFloods returns the limit on the number of plain isolated floods for a slot type. With isPilot, it is the limit
// of a first look at a slot type that may turn out not to matter. Floods with several initiators get no pilot, because
// their failures may come from a few sets of initiators that a pilot would not meet.
func (solver *Solver) maxFloods(s *scenario.Scenario, t wcb.SlotType, senders eventSenders, isPilot bool) int {
	floods := solver.options.Floods
	if floods <= 0 {
		floods = isolated.DefaultFloods(len(s.Network.IDs))
	}
	switch {
	case t == wcb.Sync && solver.options.NegligibleFailure > 0 && s.Requirements.MinLifetime == 0:
		return min(floods, fewestPilotFloods)
	case servesCostsOnly(s, t, senders):
		return floodsForCosts(floods)
	case t == wcb.Event && senders != defaultSenders(s): // These senders account for only some of the events.
		floods /= 2
	}
	if isPilot && senders.count() == 1 {
		if pilot := solver.pilotFloods(s, t); pilot <= float64(floods/2) {
			return int(pilot)
		}
	}
	return floods
}
