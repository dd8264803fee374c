package model

// lossesAreKnown reports whether enough floods have been lost to estimate the loss. Some of them must be plain floods,
// because floods with deaf nodes find only the losses that those nodes' deafness imitates.
func (fs *floodSampler) lossesAreKnown() bool {
	const enoughLosses, enoughToCount = 1500, 30
	state := fs.likeliestState
	return fs.lost[state].effectiveCount() >= enoughLosses && fs.plainLost[state] >= enoughToCount &&
		fs.lostOnNextChannel()*fs.lost[state].gain() >= enoughToCount
}

// lostOnNextChannel picks one lost flood at random, and returns the mean number of floods that were lost on the next
// channel of the hopping list. A failure takes losses in consecutive slots, so this number must be known too. It may
// be small although many floods were lost, if they were all on one channel.
func (fs *floodSampler) lostOnNextChannel() (lost float64) {
	for channel, here := range fs.lostByChannel {
		if here > 0 {
			lost += here / fs.lost[fs.likeliestState].sum * fs.lostByChannel[(channel+1)%fs.channels]
		}
	}
	return lost
}

// lossesAreRare reports whether the floods so far show that a state's losses are better weighted than counted.
// The frames of several initiators collide, and weighting does little for those losses unless they are very rare.
// Each threshold is about where a weighted flood starts to give more precision than the plain one that it displaces.
func (fs *floodSampler) lossesAreRare(state int) bool {
	const floodsToTell = 300
	if !fs.weighsRareLosses || fs.plain[state] < floodsToTell {
		return false
	}
	loss := float64(fs.plainLost[state]) / float64(fs.plain[state])
	if len(fs.groups[0]) > 1 {
		return loss < 0.001
	}
	if state == fs.likeliestState {
		loss = fs.lostOnNextChannel() / float64(fs.floodsPerCell[state]*len(fs.groups))
	}
	return loss < 0.02
}
