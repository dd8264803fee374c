package model

import (
	"slices"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/wcb"
)

// recovery is the outcome of an epoch's recovery, with each node's part in it.
type recovery struct {
	bernoulli.Epoch
	incomplete float64
	slots      []bernoulli.Slots // by node; for a node that only relays, if it is awake
}

// ackLossSteps divide the relays into classes. One that misses the A frame stays for
// recovery even if all readings arrived, so weak relays pay far more than the mean.
// A class is solved once, at its mean losses, within which the cost is nearly linear.
var ackLossSteps = []float64{0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.75}

func (o odds) relayClasses() [][]int {
	hasRole := make([]bool, len(o.Network.IDs))
	for _, node := range append(slices.Clone(o.Sensors), o.Controller) {
		hasRole[node] = true
	}
	classes := make([][]int, len(ackLossSteps)+1)
	for node, loss := range o.loss[wcb.Ack] {
		if class, _ := slices.BinarySearch(ackLossSteps, loss); !hasRole[node] {
			classes[class] = append(classes[class], node)
		}
	}
	return slices.DeleteFunc(classes, func(nodes []int) bool { return nodes == nil })
}

func (o odds) solveRecovery(e bernoulli.Epoch) recovery {
	slots, classes := make([]bernoulli.Slots, len(o.Network.IDs)), o.relayClasses()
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
	for _, node := range o.Sensors {
		slots[node] = outcome.Sensor
	}
	return recovery{e, outcome.Incomplete, slots}
}
