package floodcore

import "math/bits"

// The crowded kernel serves networks of 65 to 256 nodes that have so many links that looking up
// groups of senders is cheaper than adding up the links.

const (
	crowdedSubsets = 1 << crowdedGroup
	groupsInAWord  = 64 / crowdedGroup
)

// isCrowded reports whether a network that is too large for the dense kernel should use the crowded
// one.
func isCrowded(nodes, links int) bool { return nodes <= maxCrowdedNodes && 5*links > nodes*nodes }

// sumSignalsCrowded sets f.reached to the listeners that some sender reaches, and sets their f.signals.
// If different frames are on the air, it also sets their f.offered and f.sameFrame.
func (f *Flooder) sumSignalsCrowded(t *subsetTables, competing bool) {
	var subsets [maxCrowdedNodes / crowdedGroup]int
	groups := 0
	for w, sending := range f.sending {
		for group := w * groupsInAWord; sending != 0; group, sending = group+1, sending>>crowdedGroup {
			members := int(sending % crowdedSubsets)
			subsets[groups] = group*crowdedSubsets + members
			groups += min(members, 1)
		}
	}
	var rows [len(subsets)]*[64]signal
	for w := range f.reached {
		var reached uint64
		used := 0
		for _, subset := range subsets[:groups] {
			if own := t.reached[subset*t.words+w]; own != 0 {
				reached |= own
				rows[used] = t.row(subset, w)
				used++
			}
		}
		f.reached[w] = reached & f.radioOn[w] &^ f.sending[w]
		addRows(f.signalsOf(w), rows[:used], f.reached[w])
	}
	if competing {
		f.separateFramesCrowded(t, subsets[:groups])
	}
}

// separateFramesCrowded finds, for each listener in f.reached, the frame of its strongest sender
// (f.offered) and the power of all senders of that frame (f.sameFrame).
func (f *Flooder) separateFramesCrowded(t *subsetTables, subsets []int) {
	var sendersOf [maxCrowdedNodes][maxCrowdedNodes / 64]uint64 // by frame
	for sender := range f.sending.All() {
		NodeSet(sendersOf[f.frame[sender]][:]).Add(sender)
	}
	for w, open := range f.reached {
		for ; open != 0; open &= open - 1 {
			node := w*64 + bits.TrailingZeros64(open)
			frame := f.frame[f.signals[node].strongest.sender()]
			// The powers are added in the same order as in sumSignalsCrowded, so that rounding never makes the
			// power of one frame exceed the total.
			var power float32
			for _, subset := range subsets {
				group := uint(subset) / crowdedSubsets
				shift := group % groupsInAWord * crowdedGroup
				members := sendersOf[frame][group/groupsInAWord] >> shift % crowdedSubsets
				power += t.signals[int(group*crowdedSubsets+uint(members))*t.nodes+node].total
			}
			f.offered[node], f.sameFrame[node] = frame, power
		}
	}
}
