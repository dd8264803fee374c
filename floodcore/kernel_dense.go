package floodcore

import "math/bits"

// The dense kernel serves networks of at most 64 nodes, in which a set of nodes is one word.

const denseSubsets = 1 << denseGroup

// sumSignalsDense returns the listeners that some sender reaches, and sets their f.signals.
func (f *Flooder) sumSignalsDense(t *subsetTables, sending, listening uint64) (reached uint64) {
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

// separateFramesDense finds, for each listener in reached, the frame of its strongest sender
// (f.offered) and the power of all senders of that frame (f.sameFrame).
func (f *Flooder) separateFramesDense(t *subsetTables, sending, reached uint64) {
	var sendersOf [maxDenseNodes]uint64 // by frame
	for open := sending; open != 0; open &= open - 1 {
		sendersOf[f.frame[bits.TrailingZeros64(open)]%maxDenseNodes] |= open & -open
	}
	signals := f.signalsOf(0)
	for ; reached != 0; reached &= reached - 1 {
		node := bits.TrailingZeros64(reached) % 64
		frame := f.frame[signals[node].strongest.sender()]
		// The powers are added in the same order as in sumSignalsDense, so that rounding never makes the
		// power of one frame exceed the total.
		var power float32
		senders := sendersOf[frame%maxDenseNodes]
		for base, left := 0, sending; left != 0; base, left = base+denseSubsets, left>>denseGroup {
			power += t.signals[(base+int(senders%denseSubsets))*t.nodes+node].total
			senders >>= denseGroup
		}
		f.offered[node], f.sameFrame[node] = frame, power
	}
}
