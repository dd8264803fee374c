package model

import (
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/memo"
)

// repeatedSlots computes which nodes miss all of several consecutive EV or CTRL slots.
//
// Given the initiators, the channels and the states, the floods are independent. The nodes that miss every
// slot are the intersection of one missed set M from each slot's cell. For two slots, with z the state at
// the start of a slot and z′ at its end,
//
//	P(M, z₂′ | z₁) = Σ P₁(M₁, z₁′ | z₁) · G(gap)[z₁′, z₂] · P₂(M₂, z₂′ | z₂)
//
// where the sum is over z₁′, z₂ and all M₁ and M₂ whose intersection is M.
type repeatedSlots struct {
	*bursts
	channels      int
	gap           *transition // over the gap between two slots
	floodsPerCell float64     // in the likeliest state, as the number of plain floods that they are worth

	// everyone has the missed sets of all nodes. critical has them for the critical nodes only, so that
	// resampling does not drop their rare misses in favour of those of weak relays. pooled is critical
	// with cells merged, and is set only if the cells have few misses. It is less exact, but less likely
	// to give 0 by chance.
	everyone, critical, pooled cellTable

	outcomes memo.Table[int, *repeatOutcome] // by the number of slots
}

// cellTable holds the probability of each missed set, by group of initiators, channel and state.
type cellTable [][][maxStates][]missedSet

// repeatOutcome is the outcome of a number of consecutive slots.
type repeatOutcome struct {
	// fails is the probability that a critical node misses them all. It is indexed by the channel of the
	// first slot, and by the states at the start and at the end.
	fails []transition
	// missedAll is the distribution of the set of nodes that miss them all, averaged over channels and states.
	missedAll []missedSet
}

// These limit the number of missed sets in a cell and in a product of cells; see [resample].
const maxSetsInCell, maxSetsInProduct = 96, 512

func newRepeatedSlots(fs *floodSample, gap time.Duration) *repeatedSlots {
	r := &repeatedSlots{
		bursts: fs.bursts, channels: fs.channels, gap: fs.transitionOver(gap),
		floodsPerCell: float64(fs.floodsPerCell[fs.likeliest()]) * fs.lost[fs.likeliest()].gain(),
	}
	r.everyone = fs.merged(floodcore.AllNodes(fs.nodes), 1, fs.channels)
	r.critical = fs.merged(fs.critical, 1, fs.channels)
	const enoughLosses = 5 // in a cell
	switch lost := int(fs.lost[fs.likeliest()].effectiveCount()); {
	case lost < enoughLosses*fs.channels:
		r.pooled = fs.merged(fs.critical, len(fs.groups), poolCount(fs.channels))
	case lost < enoughLosses*fs.channels*len(fs.groups):
		r.pooled = fs.merged(fs.critical, len(fs.groups), fs.channels)
	}
	return r
}

// poolCount returns the smallest divisor of channels ≥ 4 that is itself at least 4. With that many pools,
// four consecutive slots still use different floods.
func poolCount(channels int) int {
	pools := 4
	for channels%pools != 0 {
		pools++
	}
	return pools
}

// merged converts the cells' counts to probabilities, for the given nodes only. It merges each run of
// groupsInOne groups into one. In the likeliest state it also merges the channels that are equal modulo
// pools.
func (fs *floodSample) merged(nodes floodcore.NodeSet, groupsInOne, pools int) cellTable {
	cells, likeliest := make(cellTable, len(fs.groups)/groupsInOne), fs.likeliest()
	for i := range cells {
		cells[i] = make([][maxStates][]missedSet, fs.channels)
		for channel := range fs.channels {
			for state := range fs.states {
				stride := fs.channels
				if state == likeliest {
					stride = pools
				}
				floods := fs.floodsPerCell[state] * groupsInOne * fs.channels / stride
				var table missedSets
				for group := i * groupsInOne; group < (i+1)*groupsInOne; group++ {
					for other := channel % stride; other < fs.channels; other += stride {
						table.addCommon(fs.cell(group, other, state).misses, nodes, 1/float64(floods))
					}
				}
				cells[i][channel][state] = resample(table.misses, maxSetsInCell)
			}
		}
	}
	return cells
}

// inARow returns the outcome of slots ≥ 1 consecutive slots.
func (r *repeatedSlots) inARow(slots int) *repeatOutcome {
	outcome, _ := r.outcomes.Get(slots, func() (*repeatOutcome, error) {
		outcome := &repeatOutcome{fails: r.failures(r.critical, slots), missedAll: r.missedAll(slots)}
		// Use the pooled estimate if it is higher, unless the separate cells have so many combinations of
		// floods that they would have shown about 30 failures at that probability.
		const wouldShow = 30
		pooled := r.failures(r.pooled, slots)
		combinations := float64(len(r.critical)*r.channels) * math.Pow(r.floodsPerCell, float64(slots))
		if p := r.meanOf(pooled); p > r.meanOf(outcome.fails) && p*combinations < wouldShow {
			outcome.fails = pooled
		}
		return outcome, nil
	})
	return outcome
}

// meanOf averages a failure probability over the channels and the stationary distribution of the states.
func (r *repeatedSlots) meanOf(fails []transition) (p float64) {
	start := r.stationary()
	for channel := range fails {
		p += start.then(&fails[channel]).total() / float64(len(fails))
	}
	return p
}

// failures returns the probability that some node of a table misses all the slots, averaged over the
// groups and indexed like [repeatOutcome.fails].
func (r *repeatedSlots) failures(cells cellTable, slots int) []transition {
	fails := make([]transition, r.channels)
	for _, group := range cells {
		for channel := range fails {
			for state := range r.states {
				for _, m := range r.intersect(group, channel, state, slots) {
					fails[channel][state][m.end] += m.weight / float64(len(cells))
				}
			}
		}
	}
	return fails
}

// missedAll computes [repeatOutcome.missedAll].
func (r *repeatedSlots) missedAll(slots int) []missedSet {
	var table missedSets
	start := r.stationary()
	for _, group := range r.everyone {
		for channel := range r.channels {
			for state := range r.states {
				for _, m := range r.intersect(group, channel, state, slots) {
					table.add(m.nodes, m.end, m.weight*start[state]/float64(len(r.everyone)*r.channels))
				}
			}
		}
	}
	return slices.Clip(resample(table.misses, 4*maxSetsInProduct))
}

// intersect returns the distribution of the set of nodes that miss all the slots, given the group's cells
// and the channel and state of the first slot.
func (r *repeatedSlots) intersect(group [][maxStates][]missedSet, channel, state, slots int) []missedSet {
	soFar := group[channel][state]
	for slot := 1; slot < slots && len(soFar) > 0; slot++ {
		var table missedSets
		for _, m := range soFar {
			for next := range r.states {
				table.addCommon(group[(channel+slot)%r.channels][next], m.nodes, m.weight*r.gap[m.end][next])
			}
		}
		soFar = resample(table.misses, maxSetsInProduct/r.states)
	}
	return soFar
}
