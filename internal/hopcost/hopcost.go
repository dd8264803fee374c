// Package hopcost prices a slot from hop counts alone, as if no frame were lost.
package hopcost

import (
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
)

// ByNode returns each node's radio-on time and transmissions, as means over some floods.
// Each flood is given by every node's hop count from its initiator.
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

// SpreadEvenly is the mean radio-on time with as many nodes at each of 1 to maxHops hops.
func SpreadEvenly(slot *floodcore.Slot, maxHops int) (mean time.Duration) {
	for hops := 1; hops <= maxHops; hops++ {
		radioOn, _ := slot.Lossless(hops)
		mean += radioOn / time.Duration(maxHops)
	}
	return mean
}
