package floodcore

import "math/bits"

// A crowded network has more than 64 nodes, and so many links that looking up groups
// of senders is cheaper than adding up the links.

const (
	crowdedSubsets = 1 << crowdedGroup
	groupsInAWord  = 64 / crowdedGroup
)

func crowded(nodes, links int) bool { return nodes <= maxCrowdedNodes && 5*links > nodes*nodes }

// gatherCrowded sets f.reached to the listeners that some sender reaches, and f.signals of those.
func (f *Flooder) gatherCrowded(t *subsetTables, competing bool) {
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
		f.splitCrowded(t, subsets[:groups])
	}
}

// splitCrowded sets f.offered and f.sameFrame of the listeners in f.reached.
func (f *Flooder) splitCrowded(t *subsetTables, subsets []int) {
	var sendersOf [maxCrowdedNodes][maxCrowdedNodes / 64]uint64 // by frame
	for sender := range f.sending.All() {
		NodeSet(sendersOf[f.frame[sender]][:]).Add(sender)
	}
	for w, open := range f.reached {
		for ; open != 0; open &= open - 1 {
			node := w*64 + bits.TrailingZeros64(open)
			frame := f.frame[f.signals[node].strongest.sender()]
			// Summed in the order of gatherCrowded, so that rounding never puts it above the total.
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
