package model

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// phases is a radio-on time in ms for each phase.
type phases [wcb.Phases]float64

func (p phases) total() float64 { return floats.Sum(p[:]) }

// price is what one slot of a type costs each node.
type price struct {
	busy             []Cost
	meanMs, silentMs float64
	source           Source
}

type prices [wcb.SlotTypes]price

// newPrice takes a stated time as the network's mean, and shares it out among the
// nodes as isolated floods do. On the Bernoulli channel all nodes pay alike.
func (solver *Solver) newPrice(ctx context.Context, s *scenario.Scenario, t wcb.SlotType) (price, error) {
	slot, stated := &s.Protocol.Slots[t], ms(s.Measured[t].RadioOn)
	p := price{silentMs: ms(s.QuietRadioOn(t)), source: HopCounts}
	if stated > 0 {
		p.source = Stated
	}
	if s.Network.Model == scenario.Bernoulli {
		p.meanMs = ms(slot.Assumed.RadioOn)
		p.busy = slices.Repeat([]Cost{{p.meanMs, float64(slot.Transmissions) * ms(slot.Airtime)}}, len(s.Network.IDs))
		return p, nil
	}
	times, err := solver.slotTimes(ctx, s, t)
	if err != nil {
		return price{}, err
	}
	radioOnMs, transmissions := slices.Clone(times.radioOnMs), times.transmissions
	p.meanMs = mean(radioOnMs)
	if stated == 0 {
		p.source = Estimated
	} else {
		floats.Scale(stated/p.meanMs, radioOnMs)
		p.meanMs = stated
	}
	for node := range radioOnMs {
		p.busy = append(p.busy, Cost{radioOnMs[node], transmissions[node] * ms(slot.Airtime)})
	}
	return p, nil
}

// ledger adds up one kind of epoch, node by node and phase by phase.
type ledger struct {
	*prices
	nodes  []Cost
	phases phases
}

// book charges a node for an expected number of slots with and without a flood.
func (l *ledger) book(node int, phase wcb.Phase, t wcb.SlotType, busy, silent float64) {
	p := &l.prices[t]
	l.add(node, phase, Cost{busy*p.busy[node].RadioOnMs + silent*p.silentMs, busy * p.busy[node].SendingMs})
}

func (l *ledger) add(node int, phase wcb.Phase, c Cost) {
	l.nodes[node].RadioOnMs += c.RadioOnMs
	l.nodes[node].SendingMs += c.SendingMs
	l.phases[phase] += c.RadioOnMs / float64(len(l.nodes))
}

func (c *costs) addEpochs(o odds, p *prices, awake recovery, senders []senderShare) {
	n, slots := len(c.nodes), float64(o.Protocol.EventSlots)
	periodic, quiet, event := o.newLedger(p), o.newLedger(p), o.newLedger(p)
	for node := range n {
		quiet.book(node, wcb.EventPhase, wcb.Event, 0, slots)
		event.book(node, wcb.EventPhase, wcb.Event, slots, 0)
	}
	o.bookCollection(periodic, 1, awake, make([]float64, n))
	withSleepers := func(l *ledger, share float64, triggered int, asleep []float64) {
		e := o.allAwake()
		e.Triggered, e.SensorAsleep, e.ControllerAsleep = triggered, mean(pick(asleep, o.Sensors)), asleep[o.Controller]
		o.bookCollection(l, share, o.solveRecovery(e), asleep)
	}
	if o.Protocol.FalseDetection > 0 {
		withSleepers(quiet, 1, 0, o.asleep(false))
	}
	for _, s := range senders {
		withSleepers(event, s.share, s.sensors, o.asleep(true))
	}
	c.periodic, c.quiet, c.event = periodic.phases, quiet.phases, event.phases
	for node := range c.nodes {
		c.nodes[node] = Node{Periodic: periodic.nodes[node], Quiet: quiet.nodes[node], Event: event.nodes[node]}
		for t := range wcb.SlotTypes {
			c.nodes[node].Loss[t] = o.loss[t][node]
		}
	}
}

// newLedger starts with the S slot. A node has missed the last three with
// probability q³ and then wakes early; it stays late if it misses this one too.
func (o odds) newLedger(p *prices) *ledger {
	l := &ledger{prices: p, nodes: make([]Cost, len(o.Network.IDs))}
	for node, q := range o.loss[wcb.Sync] {
		l.book(node, wcb.SyncPhase, wcb.Sync, 1, 0)
		if node != o.Controller {
			wide := math.Pow(q, wcb.MaxSyncMisses) * (ms(wcb.WideGuard-wcb.Guard) + q*ms(wcb.WideGuard))
			l.add(node, wcb.SyncPhase, Cost{RadioOnMs: wide})
		}
	}
	return l
}

// bookCollection adds a share of all that follows the event phase. A slot is busy
// if its initiator is awake, and otherwise costs its whole window.
func (o odds) bookCollection(l *ledger, share float64, e recovery, asleep []float64) {
	k, free := float64(e.Sensors), float64(e.Sensors-e.Triggered)
	// The first two moments of the number of sensors that are awake.
	reporting := k - free*e.SensorAsleep
	reportingSquared := reporting*reporting + free*e.SensorAsleep*(1-e.SensorAsleep)
	isSensor := make([]bool, len(asleep))
	for _, node := range o.Sensors {
		isSensor[node] = true
	}
	for node := range asleep {
		awake := 1 - asleep[node]
		busyData, led, slots, slotsShare := awake*reporting, awake*(1-e.ControllerAsleep), e.slots[node], share*awake
		if isSensor[node] {
			awake = reporting / k
			busyData, led, slotsShare = reportingSquared/k, awake*(1-e.ControllerAsleep), share
		} else if node == o.Controller {
			led, slotsShare = awake, share
		}
		l.book(node, wcb.CollectionPhase, wcb.Data, share*busyData, share*(k*awake-busyData))
		l.book(node, wcb.CollectionPhase, wcb.Ack, share*led, share*(awake-led))
		l.book(node, wcb.RecoveryPhase, wcb.Data, slotsShare*slots.Data, slotsShare*slots.SilentData)
		l.book(node, wcb.RecoveryPhase, wcb.Ack, slotsShare*slots.Ack, slotsShare*slots.SilentAck)
		repeats := share * float64(o.Protocol.ControlSlots)
		l.book(node, wcb.DisseminationPhase, wcb.Control, repeats*led, repeats*(awake-led))
	}
}
