package model

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/wcb"
)

// phases is a radio-on time in ms for each phase.
type phases [wcb.Phases]float64

func (p phases) total() float64 { return floats.Sum(p[:]) }

// ledger adds up one kind of epoch, node by node and phase by phase.
type ledger struct {
	*prices
	nodes  []Cost
	phases phases
}

// book charges a node for an expected number of slots with and without a flood.
func (l *ledger) book(node int, phase wcb.Phase, t wcb.SlotType, busy, silent float64) {
	p := &l.prices[t]
	l.add(node, phase, Cost{
		busy*p.busy[node].RadioOnMs + silent*p.silentMs, busy * p.busy[node].SendingMs, busy + silent,
	})
}

func (l *ledger) add(node int, phase wcb.Phase, c Cost) {
	l.nodes[node] = l.nodes[node].plus(c)
	l.phases[phase] += c.RadioOnMs / float64(len(l.nodes))
}

// epochLedgers are the three kinds of epoch.
type epochLedgers struct{ periodic, quiet, event *ledger }

// newLedgers books the S and EV slots, and what false detections add to a quiet epoch.
func (o independent) newLedgers(p *prices) epochLedgers {
	l, slots := epochLedgers{o.newLedger(p), o.newLedger(p), o.newLedger(p)}, float64(o.Protocol.EventSlots)
	for node := range o.Network.IDs {
		l.quiet.book(node, wcb.EventPhase, wcb.Event, 0, slots)
		l.event.book(node, wcb.EventPhase, wcb.Event, slots, 0)
	}
	if o.Protocol.FalseDetection > 0 {
		o.bookWithSleepers(l.quiet, bySensors(0, 1), o.asleep(false))
	}
	return l
}

// book adds all that follows the event phase.
func (o independent) book(l epochLedgers, senders []senderShare) {
	o.bookCollection(l.periodic, 1, o.solveRecovery(o.allAwake()), make([]float64, len(o.Network.IDs)))
	for _, s := range asIfBySensors(senders) {
		o.bookWithSleepers(l.event, s, o.asleep(true))
	}
}

func (o independent) bookWithSleepers(l *ledger, senders senderShare, asleep []float64) {
	e := o.allAwake()
	e.Triggered = senders.sensors
	e.SensorAsleep = mean(pick(asleep, o.Sensors))
	e.ControllerAsleep = asleep[o.Controller]
	o.bookCollection(l, senders.share, o.solveRecovery(e), asleep)
}

func (c *costs) setEpochs(o independent, l epochLedgers) {
	periodic, quiet, event := l.periodic, l.quiet, l.event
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
func (o independent) newLedger(p *prices) *ledger {
	l := &ledger{prices: p, nodes: make([]Cost, len(o.Network.IDs))}
	for node, q := range o.loss[wcb.Sync] {
		l.book(node, wcb.SyncPhase, wcb.Sync, 1, 0)
		if node != o.Controller {
			wideGuard := o.Protocol.Gaps().WideGuard
			wide := math.Pow(q, wcb.MaxSyncMisses) * (ms(wideGuard-o.Protocol.Slots[wcb.Sync].Guard) + q*ms(wideGuard))
			l.add(node, wcb.SyncPhase, Cost{RadioOnMs: wide})
		}
	}
	return l
}

// bookCollection adds a share of all that follows the event phase. A slot is busy
// if its initiator is awake, and otherwise costs its whole window.
func (o independent) bookCollection(l *ledger, share float64, e recovery, asleep []float64) {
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
			// The chain is for the mean sensor, and this one is awake more or less often.
			awake = 1 - asleep[node]*free/k
			own := 0.0
			if reporting > 0 {
				own = awake * k / reporting
			}
			busyData, led, slotsShare = own*reportingSquared/k, awake*(1-e.ControllerAsleep), share*own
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
