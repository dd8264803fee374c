package model

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// slotSet says, for each slot type, whether it is in the set.
type slotSet [wcb.SlotTypes]bool

// A pilot is a short first run of a slot type's floods, which may show that the slot type does not matter. It still
// has to give the radio-on times, and more precisely if a battery life is to be judged.
const fewestPilotFloods, fewestFloodsForBatteryLife = 1000, 4000

// pilotFloods returns the number of floods that can show a slot type's part of the failure probability to be
// negligible. If none of n floods is lost, that part is bounded by about ways × (3/n)^slots. Here slots is the number
// that must all be lost, and ways is the number of choices of the nodes that lose them. The result makes that bound
// half of the negligible probability.
func (solver *Solver) pilotFloods(s *scenario.Scenario, t wcb.SlotType) float64 {
	p, roles := &s.Protocol, s.Network.Roles
	ways, slots := float64(1+len(roles.Sensors)+len(roles.Actuators)), float64(p.EventSlots)
	switch t {
	case wcb.Control:
		ways, slots = float64(len(roles.Actuators)), float64(p.ControlSlots)
	case wcb.Data, wcb.Ack:
		slots = float64(p.RecoveryPairs + 1)
		if p.Recovery == wcb.Dedicated { // each missing reading gets only one more slot
			slots = min(slots, 2)
		}
		ways = math.Pow(float64(len(roles.Sensors)), slots)
	}
	floods := max(bound.RuleOfThree*math.Pow(2*ways/solver.options.NegligibleFailure, 1/slots), fewestPilotFloods)
	if s.Requirements.MinLifetime > 0 {
		return max(floods, fewestFloodsForBatteryLife)
	}
	return floods
}

// measuredFigures returns the figures of a network with a topology. With [Options.NegligibleFailure] it starts with
// pilots, and measures in full only the slot types that matter.
func (solver *Solver) measuredFigures(
	ctx context.Context, s *scenario.Scenario, senders []senderShare,
) (*epochFigures, error) {
	var pilots slotSet
	for t := range pilots {
		pilots[t] = solver.options.NegligibleFailure > 0
	}
	co, err := solver.newCorrelated(ctx, s, senders, pilots)
	if err != nil {
		return nil, err
	}
	f := topologyFigures(co, senders)
	if pilots == (slotSet{}) {
		return f, nil
	}
	full, err := solver.newCorrelated(ctx, s, senders, co.negligibleSlots(f.failure, solver.options.NegligibleFailure))
	switch {
	case err != nil:
		return nil, err
	case full.slots == co.slots && slices.Equal(full.events, co.events):
		return f, nil
	}
	return topologyFigures(full, senders), nil
}

// negligibleSlots returns the slot types whose part of an upper bound on the failure probability is below a level. For
// EV slots only the events with one sender count, because the others have no pilot.
func (co *correlated) negligibleSlots(upper Failure, level float64) (negligible slotSet) {
	sleeps, slots := 0.0, co.Protocol.EventSlots
	for _, class := range co.events {
		if class.count() == 1 {
			unobserved := floats.Sum(pick(class.unobservedMisses(slots), co.neededNodes()))
			sleeps += class.share * (class.repeats.meanOf(class.repeats.inARow(slots).fails) + unobserved)
		}
	}
	negligible[wcb.Event] = sleeps < level
	negligible[wcb.Data], negligible[wcb.Ack] = upper.Collection < level, upper.Collection < level
	negligible[wcb.Control] = upper.Actuation < level
	return negligible
}
