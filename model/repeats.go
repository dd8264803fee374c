package model

import (
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/memo"
)

// repeats answers who misses all of several slots in a row, as EV and CTRL come.
//
// Given the initiators, the channels and the sources' states, the slots are independent.
// The nodes that miss them all are the intersection of one miss from each slot's cell.
type repeats struct {
	*bursts
	nodes, places int
	gap           *transfer
	floodsInACell float64 // in the usual state

	// critical keeps only the nodes that can fail an epoch, so that no number of weak
	// relays crowds their rare misses out. Where a cell seldom has one, pooled gives the
	// same with cells merged, which is less exact but less often 0 by chance.
	everyone, critical, pooled missCells

	outcomes memo.Table[int, *repeated]
}

// missCells has the probability of each miss, by group, place and state.
type missCells [][][maxStates][]miss

// repeated is the outcome of some slots in a row.
type repeated struct {
	// fails is that a critical node misses them all, by the place of the first.
	fails []transfer
	// missedAll is the nodes that miss them all, starting from the stationary state.
	missedAll []miss
}

// The most misses that a cell, and a product of cells, keeps apart.
const mostInACell, mostInAProduct = 96, 512

func newRepeats(v *survey, gap time.Duration) *repeats {
	r := &repeats{
		bursts: v.bursts, nodes: v.nodes, places: v.places, gap: v.over(gap),
		floodsInACell: v.floodsInACell()[v.usual()],
	}
	r.everyone, r.critical = v.merged(floodcore.AllNodes(v.nodes), 1, v.places), v.merged(v.critical, 1, v.places)
	const resolved = 5 // losses in a cell
	switch lost := v.failed[v.usual()].floods; {
	case lost < resolved*v.places:
		r.pooled = v.merged(v.critical, len(v.groups), poolsOf(v.places))
	case lost < resolved*v.places*len(v.groups):
		r.pooled = v.merged(v.critical, len(v.groups), v.places)
	}
	return r
}

// poolsOf is the fewest pools that divide the places, and keep four slots in a row apart.
func poolsOf(places int) int {
	pools := 4
	for places%pools != 0 {
		pools++
	}
	return pools
}

// merged returns the misses of some nodes, with so many groups taken as one. In the
// usual state, places that are equal modulo pools are taken as one too.
func (v *survey) merged(nodes floodcore.NodeSet, groupsInOne, pools int) missCells {
	cells, scratch := make(missCells, len(v.groups)/groupsInOne), floodcore.NewNodeSet(v.nodes)
	usual := v.usual()
	for i := range cells {
		cells[i] = make([][maxStates][]miss, v.places)
		for place := range v.places {
			for state := range v.states {
				stride := v.places
				if state == usual {
					stride = pools
				}
				floods := v.cell(0, 0, state).floods * groupsInOne * v.places / stride
				var table missTable
				for group := i * groupsInOne; group < (i+1)*groupsInOne; group++ {
					for other := place % stride; other < v.places; other += stride {
						table.addCommon(v.cell(group, other, state).misses, nodes, 1/float64(floods), scratch)
					}
				}
				cells[i][place][state] = thinned(table.misses, mostInACell)
			}
		}
	}
	return cells
}

func (r *repeats) inARow(slots int) *repeated {
	outcome, _ := r.outcomes.Get(slots, func() (*repeated, error) {
		outcome := &repeated{fails: r.failures(r.critical, slots), missedAll: r.missedAll(slots)}
		// The cells stand as they are if so likely a failure would have shown in them.
		const wouldShow = 30
		pooled := r.failures(r.pooled, slots)
		combinations := float64(len(r.critical)*r.places) * math.Pow(r.floodsInACell, float64(slots))
		if p := r.meanOf(pooled); p > r.meanOf(outcome.fails) && p*combinations < wouldShow {
			outcome.fails = pooled
		}
		return outcome, nil
	})
	return outcome
}

func (r *repeats) meanOf(fails []transfer) (p float64) {
	start := r.stationary()
	for place := range fails {
		p += start.then(&fails[place]).total() / float64(len(fails))
	}
	return p
}

func (r *repeats) failures(cells missCells, slots int) []transfer {
	fails := make([]transfer, r.places)
	for _, group := range cells {
		for place := range fails {
			for state := range r.states {
				for _, m := range r.intersect(group, place, state, slots) {
					fails[place][state][m.end] += m.weight / float64(len(cells))
				}
			}
		}
	}
	return fails
}

func (r *repeats) missedAll(slots int) []miss {
	var table missTable
	start := r.stationary()
	for _, group := range r.everyone {
		for place := range r.places {
			for state := range r.states {
				for _, m := range r.intersect(group, place, state, slots) {
					table.add(m.nodes, m.end, m.weight*start[state]/float64(len(r.everyone)*r.places))
				}
			}
		}
	}
	return slices.Clip(thinned(table.misses, 4*mostInAProduct))
}

// intersect returns who misses all of some slots, from a place and a state on.
func (r *repeats) intersect(group [][maxStates][]miss, place, state, slots int) []miss {
	soFar := group[place][state]
	for slot := 1; slot < slots && len(soFar) > 0; slot++ {
		var table missTable
		scratch := floodcore.NewNodeSet(r.nodes)
		for _, m := range soFar {
			for next := range r.states {
				table.addCommon(group[(place+slot)%r.places][next], m.nodes, m.weight*r.gap[m.end][next], scratch)
			}
		}
		soFar = thinned(table.misses, mostInAProduct/r.states)
	}
	return soFar
}
