package model

import (
	"slices"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// price is what one slot of a type costs each node.
type price struct {
	busy             []Cost
	meanMs, silentMs float64
	source           Source
	// toStated is the factor that gives isolated floods the stated mean time.
	toStated float64
}

type prices [wcb.SlotTypes]price

func (p *price) scaled(c Cost) Cost { return Cost{p.toStated * c.RadioOnMs, c.SendingMs, c.Slots} }

// assumedPrice is that on the Bernoulli channel, where all nodes pay alike.
func assumedPrice(s *scenario.Scenario, t wcb.SlotType) price {
	slot := &s.Protocol.Slots[t]
	p := price{meanMs: ms(slot.Assumed.RadioOn), silentMs: ms(s.QuietRadioOn(t)), source: HopCounts}
	if s.Measured[t].RadioOn > 0 {
		p.source = Stated
	}
	p.busy = slices.Repeat([]Cost{{p.meanMs, float64(slot.Transmissions) * ms(slot.Airtime), 1}}, len(s.Network.IDs))
	return p
}

// price takes a stated time as the network's mean, and shares it out among the nodes
// as isolated floods do. An EV slot costs what its mix of senders makes it.
func (v *surveyed) price(t wcb.SlotType) price {
	nodes, states := len(v.Network.IDs), v.stationary()
	p := price{busy: make([]Cost, nodes), silentMs: ms(v.QuietRadioOn(t)), source: Estimated, toStated: 1}
	for node := range nodes {
		p.meanMs += expected(&v.slots[t].cost, node, states).RadioOnMs / float64(nodes)
	}
	if stated := ms(v.Measured[t].RadioOn); stated > 0 {
		p.source, p.toStated, p.meanMs = Stated, stated/p.meanMs, stated
	}
	classes := []eventClass{{senderShare{share: 1}, v.slots[t]}}
	if t == wcb.Event {
		classes = v.events
	}
	for _, class := range classes {
		for node := range nodes {
			p.busy[node] = p.busy[node].plus(p.scaled(expected(&class.cost, node, states)).times(class.share))
		}
	}
	return p
}
