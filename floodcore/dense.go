package floodcore

import "math/bits"

// On a dense network, of at most 64 nodes, a set of nodes is one word.

const denseSubsets = 1 << denseGroup

// gatherDense sets f.signals of the listeners that some sender reaches, and returns those.
func (f *Flooder) gatherDense(t *subsetTables, sending, listening uint64) (reached uint64) {
	var rows [maxDenseNodes/denseGroup + 1]*[64]signal
	groups := 0
	for ; sending != 0; groups, sending = groups+1, sending>>denseGroup {
		subset := groups*denseSubsets + int(sending%denseSubsets)
		reached |= t.reached[subset]
		rows[groups] = t.row(subset, 0)
	}
	reached &= listening
	addRows(f.signalsOf(0), rows[:groups], reached)
	return reached
}

// splitDense sets f.offered and f.sameFrame of the listeners that gatherDense returned.
func (f *Flooder) splitDense(t *subsetTables, sending, reached uint64) {
	var sendersOf [maxDenseNodes]uint64 // by frame
	for open := sending; open != 0; open &= open - 1 {
		sendersOf[f.frame[bits.TrailingZeros64(open)]%maxDenseNodes] |= open & -open
	}
	signals := f.signalsOf(0)
	for ; reached != 0; reached &= reached - 1 {
		node := bits.TrailingZeros64(reached) % 64
		frame := f.frame[signals[node].strongest.sender()]
		// Summed in the order of gatherDense, so that rounding never puts it above the total.
		var power float32
		senders := sendersOf[frame%maxDenseNodes]
		for base, left := 0, sending; left != 0; base, left = base+denseSubsets, left>>denseGroup {
			power += t.signals[(base+int(senders%denseSubsets))*t.nodes+node].total
			senders >>= denseGroup
		}
		f.offered[node], f.sameFrame[node] = frame, power
	}
}
