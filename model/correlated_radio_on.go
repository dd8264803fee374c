package model

import (
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/wcb"
)

// correlatedSum adds collection, recovery and dissemination to a costSum, from the results of
// [correlated.runChains].
type correlatedSum struct {
	*costSum
	*correlated
}

// busy returns a node's cost in slots with a flood. The weights are the expected numbers of such slots, by
// the state at their start.
func (cs correlatedSum) busy(t wcb.SlotType, node int, weights byState) Cost {
	return cs.slotCosts[t].scaled(expectedCost(&cs.slots[t].cost, node, weights))
}

// silent returns any node's cost in an expected number of slots without a flood.
func (cs correlatedSum) silent(t wcb.SlotType, slots float64) Cost {
	return Cost{RadioOnMs: slots * cs.slotCosts[t].silentMs, Slots: slots}
}

// addAllAwake adds a node's cost for a share of epochs in which it, the controller and all sensors are awake:
//
//	share·(K·t_T + t_A + C·t_CTRL + expected recovery)
//
// The chain's probabilities are joint with start, whose total must be above 0, and are divided by that
// total to make them conditional.
func (cs correlatedSum) addAllAwake(node int, share float64, start byState, chain *collectionResult) {
	scale := share / start.total()
	weights, sensors := start.scaled(scale), float64(len(cs.Network.Roles.Sensors))
	cs.add(node, wcb.CollectionPhase,
		cs.busy(wcb.Data, node, weights).times(sensors).plus(cs.busy(wcb.Ack, node, weights)))
	cs.add(node, wcb.DisseminationPhase, cs.busy(wcb.Control, node, weights).times(float64(cs.Protocol.ControlSlots)))
	if cs.Protocol.Recovery == wcb.Dedicated {
		cs.add(node, wcb.RecoveryPhase, cs.dedicatedRecovery(node, start, chain).times(scale))
	} else {
		cs.add(node, wcb.RecoveryPhase, cs.competingRecovery(node, chain).times(scale))
	}
}

// retry returns a node's cost in a T slot of recovery that is used with the probability runs, of which
// lost is the part in which the flood is lost. A lost flood has its own cost, because nodes that it does
// not reach listen to the end of the slot.
func (cs correlatedSum) retry(node int, runs, lost byState) Cost {
	inLost := cs.slotCosts[wcb.Data].scaled(expectedCost(&cs.slots[wcb.Data].costIfLost, node, lost))
	return inLost.plus(cs.busy(wcb.Data, node, runs.without(lost)))
}

// competingRecovery returns a node's expected cost in competing recovery.
//
// The node takes part in each pair that the controller runs, unless it has left after two pairs in a row
// in which it heard nothing. With s = q_T·q_A, it is still there in pair p, counted from 0, with a
// probability of about
//
//	(1 − s²)^max(p − 1, 0)
//
// A node that misses the final A frame does not learn that recovery is over, and listens for up to two
// silent pairs more. If a sensor misses that frame too, the sensor first sends in up to four pairs, which
// the node relays.
func (cs correlatedSum) competingRecovery(node int, chain *collectionResult) (sum Cost) {
	ackLoss := cs.slots[wcb.Ack].lossByState[node]
	silentPair := cs.silent(wcb.Data, 1).plus(cs.silent(wcb.Ack, 1))
	for pair, runs := range chain.runs {
		var stays byState
		for state, s := range cs.slots[wcb.Data].lossByState[node].weightedBy(ackLoss) {
			stays[state] = math.Pow(1-math.Pow(s, wcb.MaxSilentPairs), float64(max(pair+1-wcb.MaxSilentPairs, 0)))
		}
		runs = runs.weightedBy(stays)
		sum = sum.plus(cs.retry(node, runs, chain.lost[pair].weightedBy(stays))).plus(cs.busy(wcb.Ack, node, runs))

		pairsLeft, finished := len(chain.runs)-pair, chain.finishes[pair]
		withSensor := finished.weightedBy(cs.slots[wcb.Ack].acks.withSensor[node])
		alone := finished.weightedBy(ackLoss).without(withSensor)
		sending := min(pairsLeft, wcb.MaxMissedAcks)
		sum = sum.plus(silentPair.times(alone.total() * float64(min(pairsLeft, wcb.MaxSilentPairs))))
		unansweredPair := cs.busy(wcb.Data, node, withSensor).plus(cs.silent(wcb.Ack, withSensor.total()))
		sum = sum.plus(unansweredPair.times(float64(sending)))
		if !slices.Contains(cs.Network.Roles.Sensors, node) {
			sum = sum.plus(silentPair.times(withSensor.total() * float64(min(pairsLeft-sending, wcb.MaxSilentPairs))))
		}
	}
	return sum
}

// dedicatedRecovery returns a node's expected cost in dedicated recovery: the T slots that are used, and
// the closing A slot if any is. A node that missed the bitmap also listens through the slots that are not
// used.
func (cs correlatedSum) dedicatedRecovery(node int, start byState, chain *collectionResult) (sum Cost) {
	if len(chain.runs) == 0 {
		return sum
	}
	ackLoss := cs.slots[wcb.Ack].lossByState[node]
	for slot, runs := range chain.runs {
		unused := start.without(runs).weightedBy(ackLoss)
		sum = sum.plus(cs.retry(node, runs, chain.lost[slot])).plus(cs.silent(wcb.Data, unused.total()))
	}
	unusedAck := chain.finishes[0].weightedBy(ackLoss)
	return sum.plus(cs.busy(wcb.Ack, node, chain.runs[0])).plus(cs.silent(wcb.Ack, unusedAck.total()))
}

// sleepCase is a share of events in which a given node is awake, but a sensor or the controller is not.
type sleepCase struct {
	share           float64
	sleepingSensors float64 // their mean number in those events, multiplied by share
}

// sleepCases splits the events in which a given node is awake by who else is asleep. In the remaining
// events the node itself sleeps, and has no further cost.
type sleepCases struct {
	allAwake         float64   // the controller and all sensors are awake
	sensorsAsleep    sleepCase // the controller is awake, but not every sensor
	controllerAsleep sleepCase
}

// sleepCases returns the cases of each node.
func (co *correlated) sleepCases() []sleepCases {
	roles, nodes := co.Network.Roles, len(co.Network.IDs)
	all, sensors := slices.Repeat([]sleepCases{{allAwake: 1}}, nodes), setOf(nodes, roles.Sensors)
	for _, class := range co.events {
		for _, m := range class.repeats.inARow(co.Protocol.EventSlots).missedAll {
			share, sleeping := class.share*m.weight*co.noFalseDetection(), float64(countCommon(m.nodes, sensors))
			for node := range all {
				switch cases := &all[node]; {
				case m.nodes.Has(node):
				case m.nodes.Has(roles.Controller):
					cases.controllerAsleep.add(share, sleeping)
				case sleeping > 0:
					cases.sensorsAsleep.add(share, sleeping)
				default: // Only nodes that collection does not need are asleep.
					continue
				}
				all[node].allAwake -= share
			}
		}
	}
	return all
}

func (c *sleepCase) add(share, sleepingSensors float64) {
	c.share += share
	c.sleepingSensors += share * sleepingSensors
}

// addEventEpoch adds every node's cost in an epoch with an event, summed over its [sleepCases].
func (cs correlatedSum) addEventEpoch(f chainResult) {
	// The cases with sleepers use the distribution of the state given that a node slept, advanced to the
	// middle of the first pass.
	states := cs.stationary()
	if f.slept.total() > 0 {
		states = f.slept.scaled(1 / f.slept.total())
	}
	slot := cs.Protocol.Slots[wcb.Data].Window + cs.Protocol.Gaps().Slot
	states = states.then(cs.transitionOver(time.Duration(len(cs.Network.Roles.Sensors)) * slot / 2))

	start, chain := cs.stationary().without(f.slept), f.collection[wcb.EventTriggered]
	if start.total() < 0.01 { // Nearly every event has a sleeper, so WCB-E's chain is too inexact to scale up.
		start, chain = cs.stationary(), f.collection[wcb.Periodic]
	}
	for node, cases := range cs.sleepCases() {
		cs.addAllAwake(node, max(cases.allAwake, 0), start, chain)
		cs.addSensorsAsleep(node, cases.sensorsAsleep, states)
		cs.addControllerAsleep(node, cases.controllerAsleep, states)
	}
}

// firstPass returns a node's cost in the K slots of a sleepCase. The slots of sleeping sensors are silent.
func (cs correlatedSum) firstPass(node int, c sleepCase, states byState) Cost {
	sent := c.share*float64(len(cs.Network.Roles.Sensors)) - c.sleepingSensors
	return cs.busy(wcb.Data, node, states).times(sent).plus(cs.silent(wcb.Data, c.sleepingSensors))
}

// addSensorsAsleep adds a node's cost when the controller is awake but some sensors are not. Their
// readings never arrive, so competing recovery runs all R pairs, each a silent T slot and an A flood.
// Dedicated recovery has a silent T slot for each sleeping sensor, up to R, and one A flood.
func (cs correlatedSum) addSensorsAsleep(node int, c sleepCase, states byState) {
	weights, pairs := states.scaled(c.share), float64(cs.Protocol.RecoveryPairs)
	ack := cs.busy(wcb.Ack, node, weights)
	recovery := cs.silent(wcb.Data, c.share).plus(ack).times(pairs)
	if cs.Protocol.Recovery == wcb.Dedicated {
		recovery = cs.silent(wcb.Data, min(c.sleepingSensors, c.share*pairs)).plus(ack.times(min(pairs, 1)))
	}
	cs.add(node, wcb.CollectionPhase, cs.firstPass(node, c, states).plus(ack))
	cs.add(node, wcb.RecoveryPhase, recovery)
	cs.add(node, wcb.DisseminationPhase, cs.busy(wcb.Control, node, weights).times(float64(cs.Protocol.ControlSlots)))
}

// addControllerAsleep adds a node's cost when the controller sleeps, so that all A and CTRL slots are
// silent. In competing recovery the sensors send for up to four pairs and then give up. In dedicated
// recovery they have no bitmap, so every slot is silent.
func (cs correlatedSum) addControllerAsleep(node int, c sleepCase, states byState) {
	pairs, ack := cs.Protocol.RecoveryPairs, cs.silent(wcb.Ack, c.share)
	recovery := cs.busy(wcb.Data, node, states.scaled(c.share)).plus(ack).times(float64(min(pairs, wcb.MaxMissedAcks)))
	if cs.Protocol.Recovery == wcb.Dedicated {
		recovery = cs.silent(wcb.Data, c.share*float64(pairs)).plus(ack.times(float64(min(pairs, 1))))
	}
	cs.add(node, wcb.CollectionPhase, cs.firstPass(node, c, states).plus(ack))
	cs.add(node, wcb.RecoveryPhase, recovery)
	cs.add(node, wcb.DisseminationPhase, cs.silent(wcb.Control, c.share*float64(cs.Protocol.ControlSlots)))
}
