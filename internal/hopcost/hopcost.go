// Package hopcost estimates the radio-on time in a slot from hop counts alone, assuming that no frame is
// lost. It averages [floodcore.Slot.Lossless] over floods or over nodes.
package hopcost

import (
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
)

// ByNode returns each node's radio-on time and number of transmissions, averaged over one or more floods.
// floods[i][node] is the node's hop count from the initiator of flood i.
func ByNode(slot *floodcore.Slot, floods [][]int) (radioOnMs, transmissions []float64) {
	nodes, share := len(floods[0]), 1/float64(len(floods))
	radioOnMs, transmissions = make([]float64, nodes), make([]float64, nodes)
	for _, hops := range floods {
		for node, h := range hops {
			radioOn, sent := slot.Lossless(h)
			radioOnMs[node] += share * float64(radioOn) / float64(time.Millisecond)
			transmissions[node] += share * float64(sent)
		}
	}
	return radioOnMs, transmissions
}

// SpreadEvenly returns the mean radio-on time in a network that has equally many nodes at each distance
// from 1 to maxHops hops.
func SpreadEvenly(slot *floodcore.Slot, maxHops int) (mean time.Duration) {
	for hops := 1; hops <= maxHops; hops++ {
		radioOn, _ := slot.Lossless(hops)
		mean += radioOn / time.Duration(maxHops)
	}
	return mean
}
