package model

import (
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/wcb"
)

// newSums starts the sums for the three kinds of epoch with their S and EV slots. The sum for a quiet
// epoch is then complete, and includes the slots that nodes stay awake for after a false detection.
func (in independent) newSums(p *slotCosts) epochSums {
	sums, slots := epochSums{in.newSum(p), in.newSum(p), in.newSum(p)}, float64(in.Protocol.EventSlots)
	for node := range in.Network.IDs {
		sums.quiet.addSlots(node, wcb.EventPhase, wcb.Event, 0, slots)
		sums.event.addSlots(node, wcb.EventPhase, wcb.Event, slots, 0)
	}
	if in.Protocol.FalseDetection > 0 {
		in.addAfterEventPhase(sums.quiet, sensorsOnly(0, 1), in.asleep(false))
	}
	return sums
}

// newSum starts a sum with the S slot. A node that has missed the last three S frames wakes the wide guard
// G early, in place of the usual guard g. If it misses this frame too, it also listens for G after the
// slot. Its expected radio-on time is therefore
//
//	t_S + q_S³·((G − g) + q_S·G)
func (in independent) newSum(p *slotCosts) *costSum {
	sum := &costSum{slotCosts: p, nodes: make([]Cost, len(in.Network.IDs))}
	for node, q := range in.loss[wcb.Sync] {
		sum.addSlots(node, wcb.SyncPhase, wcb.Sync, 1, 0)
		if node != in.Controller {
			wideGuard := in.Protocol.Gaps().WideGuard
			wide := math.Pow(q, wcb.MaxSyncMisses) * (ms(wideGuard-in.Protocol.Slots[wcb.Sync].Guard) + q*ms(wideGuard))
			sum.add(node, wcb.SyncPhase, Cost{RadioOnMs: wide})
		}
	}
	return sum
}

// addEpochs adds collection, recovery and dissemination to the sums for WCB-P and for an epoch with an event.
func (in independent) addEpochs(sums epochSums, senders []senderShare) {
	in.addAfterEventPhase(sums.periodic, sensorsOnly(0, 1), make([]float64, len(in.Network.IDs)))
	for _, s := range controllerAsSensor(senders) {
		in.addAfterEventPhase(sums.event, s, in.asleep(true))
	}
}

// addAfterEventPhase adds collection, recovery and dissemination for the share of epochs that have the
// given senders. Those sensors are awake, and any other node sleeps with its probability in asleep. A node
// that is awake pays t_X for a slot whose initiator is awake, and the time of a silent slot otherwise.
//
// Let n be the number of sensors that are awake. A node that is not a sensor sleeps independently of n,
// and so has E[n] busy T slots when it is awake. A sensor is itself one of the n: together the sensors
// have E[n²] busy T slots, which they share in proportion to how often each is awake.
func (in independent) addAfterEventPhase(sum *costSum, senders senderShare, asleep []float64) {
	e, share := in.allAwake(), senders.share
	e.Triggered = senders.sensors
	e.SensorAsleep, e.ControllerAsleep = mean(pick(asleep, in.Sensors)), asleep[in.Controller]
	k, listening := float64(e.Sensors), float64(e.Sensors-e.Triggered)
	meanN := k - listening*e.SensorAsleep
	meanNSquared := meanN*meanN + listening*e.SensorAsleep*(1-e.SensorAsleep)
	for node, slots := range in.recoverySlots(e) {
		awake := 1 - asleep[node]
		busyData, withController, weight := awake*meanN, awake*(1-e.ControllerAsleep), share*awake
		if slices.Contains(in.Sensors, node) {
			awake = 1 - asleep[node]*listening/k
			relative := 0.0 // how often this sensor is awake, relative to the mean sensor
			if meanN > 0 {
				relative = awake * k / meanN
			}
			busyData, withController, weight = relative*meanNSquared/k, awake*(1-e.ControllerAsleep), share*relative
		} else if node == in.Controller {
			withController, weight = awake, share
		}
		sum.addSlots(node, wcb.CollectionPhase, wcb.Data, share*busyData, share*(k*awake-busyData))
		sum.addSlots(node, wcb.CollectionPhase, wcb.Ack, share*withController, share*(awake-withController))
		sum.addSlots(node, wcb.RecoveryPhase, wcb.Data, weight*slots.Data, weight*slots.SilentData)
		sum.addSlots(node, wcb.RecoveryPhase, wcb.Ack, weight*slots.Ack, weight*slots.SilentAck)
		control := share * float64(in.Protocol.ControlSlots)
		sum.addSlots(node, wcb.DisseminationPhase, wcb.Control, control*withController, control*(awake-withController))
	}
}

// recoverySlots returns the expected recovery slots of each node, as [bernoulli.Outcome] defines them.
//
// A node that misses the A frame stays for recovery even if all readings arrived, so a node with weak
// links spends far longer there than the mean node. The chain is therefore solved once for each class of
// nodes with a similar q_A, at the class's mean losses.
func (in independent) recoverySlots(e bernoulli.Epoch) []bernoulli.Slots {
	slots := make([]bernoulli.Slots, len(in.Network.IDs))
	relays := slices.DeleteFunc(floodcore.AllNodes(len(slots)).Slice(),
		func(node int) bool { return node == in.Controller || slices.Contains(in.Sensors, node) })
	var outcome bernoulli.Outcome
	if len(relays) == 0 {
		outcome = e.Solve()
	}
	for _, class := range in.byAckLoss(relays) {
		e.OtherDataLoss, e.OtherAckLoss = mean(pick(in.loss[wcb.Data], class)), mean(pick(in.loss[wcb.Ack], class))
		outcome = e.Solve()
		for _, node := range class {
			slots[node] = outcome.Other
		}
	}
	slots[in.Controller] = outcome.Controller
	classes := in.byAckLoss(in.Sensors)
	for _, class := range classes {
		if len(classes) > 1 {
			e.OverheardLoss, e.AckLoss = mean(pick(in.loss[wcb.Data], class)), mean(pick(in.loss[wcb.Ack], class))
			outcome = e.Solve()
		}
		for _, node := range class {
			slots[node] = outcome.Sensor
		}
	}
	return slots
}

// ackLossSteps are the values of q_A that separate the classes. Within a class the time in recovery is
// nearly linear in q_A.
var ackLossSteps = []float64{0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.75}

// byAckLoss sorts nodes into classes by q_A, and returns those that are not empty.
func (in independent) byAckLoss(nodes []int) [][]int {
	classes := make([][]int, len(ackLossSteps)+1)
	for _, node := range nodes {
		class, _ := slices.BinarySearch(ackLossSteps, in.loss[wcb.Ack][node])
		classes[class] = append(classes[class], node)
	}
	return slices.DeleteFunc(classes, func(nodes []int) bool { return nodes == nil })
}
