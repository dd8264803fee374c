package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// slotCost is what one slot of a given type costs.
type slotCost struct {
	busy     []Cost  // by node, in a slot with a flood
	meanMs   float64 // t_X, the network's mean radio-on time in a slot with a flood
	silentMs float64 // any node's radio-on time in a slot without a flood
	source   Source
	// scale is the t_X that the scenario gives, divided by the t_X of isolated floods. It is 1 if the
	// scenario gives none, and is not used on the Bernoulli channel.
	scale float64
}

type slotCosts [wcb.SlotTypes]slotCost

// scaled adjusts a cost from isolated floods to the radio-on time that the scenario gives.
func (p *slotCost) scaled(c Cost) Cost { return Cost{p.scale * c.RadioOnMs, c.SendingMs, c.Slots} }

// bernoulliSlotCost returns the cost of a slot on the Bernoulli channel, which is the same for all nodes.
func bernoulliSlotCost(s *scenario.Scenario, t wcb.SlotType) slotCost {
	slot := &s.Protocol.Slots[t]
	p := slotCost{meanMs: ms(slot.Assumed.RadioOn), silentMs: ms(s.QuietRadioOn(t)), source: HopCounts}
	if s.Measured[t].RadioOn > 0 {
		p.source = Stated
	}
	p.busy = slices.Repeat([]Cost{{p.meanMs, float64(slot.Transmissions) * ms(slot.Airtime), 1}}, len(s.Network.IDs))
	return p
}

// slotCost returns the cost of a slot from isolated floods. If the scenario gives t_X, every node's time
// is scaled by the same factor so that the network's mean is t_X. The cost of an EV slot is averaged over
// the numbers of senders.
func (co *correlated) slotCost(t wcb.SlotType) slotCost {
	nodes, states := len(co.Network.IDs), co.stationary()
	p := slotCost{busy: make([]Cost, nodes), silentMs: ms(co.QuietRadioOn(t)), source: Estimated, scale: 1}
	for node := range nodes {
		p.meanMs += expectedCost(&co.slots[t].cost, node, states).RadioOnMs / float64(nodes)
	}
	if given := ms(co.Measured[t].RadioOn); given > 0 {
		p.source, p.scale, p.meanMs = Stated, given/p.meanMs, given
	}
	classes := []eventClass{{senderShare{share: 1}, co.slots[t]}}
	if t == wcb.Event {
		classes = co.events
	}
	for _, class := range classes {
		for node := range nodes {
			p.busy[node] = p.busy[node].plus(p.scaled(expectedCost(&class.cost, node, states)).times(class.share))
		}
	}
	return p
}

func (c Cost) times(factor float64) Cost {
	return Cost{factor * c.RadioOnMs, factor * c.SendingMs, factor * c.Slots}
}

func (c Cost) plus(o Cost) Cost {
	return Cost{c.RadioOnMs + o.RadioOnMs, c.SendingMs + o.SendingMs, c.Slots + o.Slots}
}

// phaseTimes holds a radio-on time in ms for each phase of an epoch.
type phaseTimes [wcb.Phases]float64

func (p phaseTimes) total() float64 { return floats.Sum(p[:]) }

// costSum adds up the expected cost of one kind of epoch.
type costSum struct {
	*slotCosts
	nodes  []Cost     // by node
	phases phaseTimes // averaged over the nodes
}

// epochSums holds the sums for an epoch of WCB-P, and for an epoch of WCB-E without and with an event.
type epochSums struct{ periodic, quiet, event *costSum }

// addSlots adds slots of one type to a node's cost. Busy and silent are the expected numbers of slots with
// and without a flood.
func (cs *costSum) addSlots(node int, phase wcb.Phase, t wcb.SlotType, busy, silent float64) {
	p := &cs.slotCosts[t]
	cs.add(node, phase, Cost{
		busy*p.busy[node].RadioOnMs + silent*p.silentMs, busy * p.busy[node].SendingMs, busy + silent,
	})
}

func (cs *costSum) add(node int, phase wcb.Phase, c Cost) {
	cs.nodes[node] = cs.nodes[node].plus(c)
	cs.phases[phase] += c.RadioOnMs / float64(len(cs.nodes))
}
