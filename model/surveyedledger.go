package model

import (
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/wcb"
)

// surveyedLedger books what follows the event phase, from the chains that gave the failures.
type surveyedLedger struct {
	*ledger
	*surveyed
}

// busy is a node's cost for floods that start in the states with these weights.
func (l surveyedLedger) busy(t wcb.SlotType, node int, weights byState) Cost {
	return l.prices[t].scaled(expected(&l.slots[t].cost, node, weights))
}

// silent is the cost of so many slots in which a node hears nothing.
func (l surveyedLedger) silent(t wcb.SlotType, slots float64) Cost {
	return Cost{RadioOnMs: slots * l.prices[t].silentMs, Slots: slots}
}

// bookIntact charges a node for a share of epochs in which the controller and all
// sensors are awake. The chain ran from start.
func (l surveyedLedger) bookIntact(node int, share float64, start byState, chain *collected) {
	if start.total() == 0 {
		return
	}
	scale := share / start.total()
	weights, sensors := start.scaled(scale), float64(len(l.Network.Roles.Sensors))
	l.add(node, wcb.CollectionPhase,
		l.busy(wcb.Data, node, weights).times(sensors).plus(l.busy(wcb.Ack, node, weights)))
	l.add(node, wcb.DisseminationPhase, l.busy(wcb.Control, node, weights).times(float64(l.Protocol.ControlSlots)))
	if l.Protocol.Recovery == wcb.Dedicated {
		l.add(node, wcb.RecoveryPhase, l.dedicatedRecovery(node, start, chain).times(scale))
	} else {
		l.add(node, wcb.RecoveryPhase, l.competingRecovery(node, chain).times(scale))
	}
}

// retry is a node's cost for a T slot of recovery, which is higher where the flood dies.
func (l surveyedLedger) retry(node int, runs, stalls byState) Cost {
	stalled := l.prices[wcb.Data].scaled(expected(&l.slots[wcb.Data].costIfFails, node, stalls))
	return stalled.plus(l.busy(wcb.Data, node, runs.without(stalls)))
}

func (l surveyedLedger) competingRecovery(node int, chain *collected) (sum Cost) {
	ackLoss := l.slots[wcb.Ack].lossOf(node)
	silentPair := l.silent(wcb.Data, 1).plus(l.silent(wcb.Ack, 1))
	for pair, runs := range chain.runs {
		stays := l.slots[wcb.Data].lossOf(node).given(ackLoss)
		for state, silent := range stays {
			stays[state] = math.Pow(1-math.Pow(silent, wcb.MaxSilentPairs), float64(max(pair+1-wcb.MaxSilentPairs, 0)))
		}
		runs = runs.given(stays)
		sum = sum.plus(l.retry(node, runs, chain.stalls[pair].given(stays))).plus(l.busy(wcb.Ack, node, runs))

		// A node that misses the last A frame stays on. If a sensor does too, that sends until it gives up.
		left, last := len(chain.runs)-pair, chain.completes[pair]
		withSensor := last.given(l.slots[wcb.Ack].acks.withSensor[node])
		alone := last.given(ackLoss).without(withSensor)
		sending := min(left, wcb.MaxMissedAcks)
		sum = sum.plus(silentPair.times(alone.total() * float64(min(left, wcb.MaxSilentPairs))))
		sum = sum.plus(l.busy(wcb.Data, node,
			withSensor).plus(l.silent(wcb.Ack, withSensor.total())).times(float64(sending)))
		if !l.slots[wcb.Ack].acks.sensors.Has(node) {
			sum = sum.plus(silentPair.times(withSensor.total() * float64(min(left-sending, wcb.MaxSilentPairs))))
		}
	}
	return sum
}

func (l surveyedLedger) dedicatedRecovery(node int, start byState, chain *collected) (sum Cost) {
	if len(chain.runs) == 0 {
		return sum
	}
	// A node that missed the bitmap also sits through the slots that nobody uses.
	ackLoss := l.slots[wcb.Ack].lossOf(node)
	for slot, runs := range chain.runs {
		unused := start.without(runs).given(ackLoss)
		sum = sum.plus(l.retry(node, runs, chain.stalls[slot])).plus(l.silent(wcb.Data, unused.total()))
	}
	return sum.plus(l.busy(wcb.Ack, node, chain.runs[0])).plus(l.silent(wcb.Ack,
		chain.completes[0].given(ackLoss).total()))
}

// broken is the events in which a node is awake, though some that collection needs are not.
type broken struct {
	share           float64
	sleepingSensors float64 // their mean number, times the share
}

// wakefulness splits the events by what a node finds after the EV slots.
type wakefulness struct {
	intact                            float64
	withoutSensors, withoutController broken
}

func (v *surveyed) wakefulness() []wakefulness {
	roles, nodes := v.Network.Roles, len(v.Network.IDs)
	all, sensors := slices.Repeat([]wakefulness{{intact: 1}}, nodes), setOf(nodes, roles.Sensors)
	for _, class := range v.events {
		for _, m := range class.repeats.inARow(v.Protocol.EventSlots).missedAll {
			share, sleeping := class.share*m.weight*v.noFalseDetection(), float64(common(m.nodes, sensors))
			for node := range all {
				w := &all[node]
				kind := &w.withoutSensors
				switch {
				case m.nodes.Has(node):
					w.intact -= share
					continue
				case m.nodes.Has(roles.Controller):
					kind = &w.withoutController
				case sleeping == 0:
					continue
				}
				w.intact -= share
				kind.share += share
				kind.sleepingSensors += share * sleeping
			}
		}
	}
	return all
}

// bookEvents charges every node for an epoch with an event.
func (l surveyedLedger) bookEvents(f followed) {
	start, states := l.stationary().without(f.slept), l.stationary()
	if f.slept.total() > 0 {
		states = f.slept.scaled(1 / f.slept.total())
	}
	// The sources move on while collection runs.
	halfway := l.over(time.Duration(len(l.Network.Roles.Sensors)) * (l.Protocol.Slots[wcb.Data].Window +
		l.Protocol.Gaps().Slot) / 2)
	states = states.then(halfway)
	chain := f.collected[wcb.EventTriggered]
	if start.total() < 0.01 { // too little of that chain is left to scale up
		start, chain = l.stationary(), f.collected[wcb.Periodic]
	}
	for node, w := range l.wakefulness() {
		l.bookIntact(node, max(w.intact, 0), start, chain)
		l.bookWithoutSensors(node, w.withoutSensors, states)
		l.bookWithoutController(node, w.withoutController, states)
	}
}

// firstPass is the T slots of broken epochs. Those of sleeping sensors are silent.
func (l surveyedLedger) firstPass(node int, b broken, states byState) Cost {
	sent := b.share*float64(len(l.Network.Roles.Sensors)) - b.sleepingSensors
	return l.busy(wcb.Data, node, states).times(sent).plus(l.silent(wcb.Data, b.sleepingSensors))
}

// bookWithoutSensors has the controller wait for them in vain, through all of recovery.
func (l surveyedLedger) bookWithoutSensors(node int, b broken, states byState) {
	weights, pairs := states.scaled(b.share), float64(l.Protocol.RecoveryPairs)
	ack := l.busy(wcb.Ack, node, weights)
	recovery := l.silent(wcb.Data, b.share).plus(ack).times(pairs)
	if l.Protocol.Recovery == wcb.Dedicated {
		recovery = l.silent(wcb.Data, min(b.sleepingSensors, b.share*pairs)).plus(ack.times(min(pairs, 1)))
	}
	l.add(node, wcb.CollectionPhase, l.firstPass(node, b, states).plus(ack))
	l.add(node, wcb.RecoveryPhase, recovery)
	l.add(node, wcb.DisseminationPhase, l.busy(wcb.Control, node, weights).times(float64(l.Protocol.ControlSlots)))
}

// bookWithoutController has no A or CTRL flood, so the sensors send until they give up.
func (l surveyedLedger) bookWithoutController(node int, b broken, states byState) {
	pairs, ack := l.Protocol.RecoveryPairs, l.silent(wcb.Ack, b.share)
	recovery := l.busy(wcb.Data, node, states.scaled(b.share)).plus(ack).times(float64(min(pairs, wcb.MaxMissedAcks)))
	if l.Protocol.Recovery == wcb.Dedicated {
		recovery = l.silent(wcb.Data, b.share*float64(pairs)).plus(ack.times(float64(min(pairs, 1))))
	}
	l.add(node, wcb.CollectionPhase, l.firstPass(node, b, states).plus(ack))
	l.add(node, wcb.RecoveryPhase, recovery)
	l.add(node, wcb.DisseminationPhase, l.silent(wcb.Control, b.share*float64(l.Protocol.ControlSlots)))
}
