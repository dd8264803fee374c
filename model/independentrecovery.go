package model

import (
	"slices"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/wcb"
)

// recovery is the outcome of an epoch's recovery, with each node's part in it.
type recovery struct {
	bernoulli.Epoch
	slots []bernoulli.Slots // by node; for a node that only relays, if it is awake
}

// ackLossSteps divide nodes into classes. One that misses the A frame stays for
// recovery even if all readings arrived, so weak nodes pay far more than the mean.
// A class is solved once, at its mean losses, within which the cost is nearly linear.
var ackLossSteps = []float64{0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.75}

func (o independent) byAckLoss(nodes []int) [][]int {
	classes := make([][]int, len(ackLossSteps)+1)
	for _, node := range nodes {
		class, _ := slices.BinarySearch(ackLossSteps, o.loss[wcb.Ack][node])
		classes[class] = append(classes[class], node)
	}
	return slices.DeleteFunc(classes, func(nodes []int) bool { return nodes == nil })
}

func (o independent) relays() []int {
	others := floodcore.AllNodes(len(o.Network.IDs))
	for _, node := range append(slices.Clone(o.Sensors), o.Controller) {
		others.Remove(node)
	}
	return others.Slice()
}

func (o independent) solveRecovery(e bernoulli.Epoch) recovery {
	slots, classes := make([]bernoulli.Slots, len(o.Network.IDs)), o.byAckLoss(o.relays())
	var outcome bernoulli.Outcome
	if len(classes) == 0 {
		outcome = e.Solve()
	}
	for _, relays := range classes {
		e.OtherDataLoss, e.OtherAckLoss = mean(pick(o.loss[wcb.Data], relays)), mean(pick(o.loss[wcb.Ack], relays))
		outcome = e.Solve()
		for _, node := range relays {
			slots[node] = outcome.Other
		}
	}
	slots[o.Controller] = outcome.Controller
	classes = o.byAckLoss(o.Sensors)
	for _, sensors := range classes {
		own := outcome.Sensor
		if len(classes) > 1 { // a sensor's own losses decide how long it stays
			alike := e
			alike.OverheardLoss = mean(pick(o.loss[wcb.Data], sensors))
			alike.AckLoss = mean(pick(o.loss[wcb.Ack], sensors))
			own = alike.Solve().Sensor
		}
		for _, node := range sensors {
			slots[node] = own
		}
	}
	return recovery{e, slots}
}
