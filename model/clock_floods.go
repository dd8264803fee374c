package model

import (
	"context"
	"math"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// offsetStats holds each node's loss and cost in one slot type, as a function of the offset of its clock.
// They come from isolated floods in which a few nodes have large offsets. In S slots all other nodes also
// have the offset that builds up in one epoch, because a relay that is late prolongs the flood for the
// nodes after it.
type offsetStats struct {
	slot  floodcore.Slot
	nodes [][]offsetTotals // by node and by [offsetStats.class]
}

// offsetTotals holds sums over the floods in which a node had an offset of one class.
type offsetTotals struct{ floods, missed, radioOnMs, sent float64 }

type offsetKey struct {
	floods scenario.CacheKey
	limit  int
	sigma  float64 // the standard deviation of the other nodes' offsets, in ns
}

// class groups clock offsets by the steps of the flood that the node cannot hear. The offset is positive
// for a clock that is late. In a slot of n steps, class n hears them all, class n − i misses the last i by
// being early, and class n + i misses the first i by being late.
func (stats *offsetStats) class(offset time.Duration) int {
	steps, step := stats.slot.Steps(), stats.slot.Step
	if offset > stats.slot.Guard {
		return steps + min(int((offset-stats.slot.Guard+step-1)/step), steps)
	}
	return min(max(int((stats.slot.Window+offset+stats.slot.Guard)/step), 0), steps)
}

// at returns a node's probability of missing a flood, and its mean cost, at a clock offset. If no flood
// had an offset of that class, it uses the nearest smaller offset that one had.
func (stats *offsetStats) at(node int, offset time.Duration) (loss float64, cost Cost) {
	classes, class, onTime := stats.nodes[node], stats.class(offset), stats.slot.Steps()
	for classes[class].floods == 0 && class != onTime {
		class += min(max(onTime-class, -1), 1)
	}
	c := classes[class]
	floods := max(c.floods, 1)
	return c.missed / floods, Cost{RadioOnMs: c.radioOnMs / floods, SendingMs: c.sent * ms(stats.slot.Airtime) / floods}
}

// missesAll returns q^slots, the probability that a node misses that many slots in a row at a clock
// offset. It returns 0 for an offset that costs no step, because the formulas for exact clocks already
// count that loss.
func (stats *offsetStats) missesAll(node int, offset time.Duration, slots int) float64 {
	if stats.class(offset) == stats.class(0) {
		return 0
	}
	loss, _ := stats.at(node, offset)
	return math.Pow(loss, float64(slots))
}

// measureOffsets returns the offsetStats of a slot type, from the cache or by running isolated floods. The
// controller and the initiator never have an offset.
func (solver *Solver) measureOffsets(ctx context.Context, s *scenario.Scenario, t wcb.SlotType) (*offsetStats, error) {
	key := offsetKey{s.FloodsKey(t), solver.maxFloods(s, wcb.Data, eventSenders{}, false) / 5, 0}
	if t == wcb.Sync {
		key.sigma = s.Protocol.ClockError * float64(s.Protocol.Epoch)
	}
	return solver.offsets.Get(key, func() (*offsetStats, error) {
		network, nodes := s.Network, len(s.Network.IDs)
		stats := &offsetStats{slot: s.Protocol.Slots[t], nodes: make([][]offsetTotals, nodes)}
		for node := range stats.nodes {
			stats.nodes[node] = make([]offsetTotals, 2*stats.slot.Steps()+1)
		}
		rng := stream.New(solver.options.Seed, -1-int(t), stream.ModelFloods)
		flooder := floodcore.NewFlooder(network.Topology, rng)
		flood := floodcore.Flood{
			Slot: &stats.slot, Awake: floodcore.AllNodes(nodes), Initiators: []int{network.Roles.Controller},
		}
		// One node in 12 has a large offset, which is so few that they hardly affect each other.
		const nodesPerLargeOffset = 12
		maxOffset := stats.slot.Window + stats.slot.Guard + stats.slot.Step
		offsets := make([]time.Duration, nodes)
		for i := range key.limit {
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			if t == wcb.Event {
				flood.Initiators[0] = network.Roles.Sensors[rng.IntN(len(network.Roles.Sensors))]
			}
			flood.Frequency, flood.Shifts = s.Protocol.Frequency(i, 0), flood.Shifts[:0]
			for node := range offsets {
				offsets[node] = time.Duration(key.sigma * rng.NormFloat64())
				if rng.IntN(nodesPerLargeOffset) == 0 {
					offsets[node] = time.Duration(rng.Int64N(int64(2*maxOffset))) - maxOffset
				}
				if node == flood.Initiators[0] || node == network.Roles.Controller {
					offsets[node] = 0
				}
				if offsets[node].Abs() > stats.slot.Guard {
					flood.Shifts = append(flood.Shifts, floodcore.Shift{Node: node, By: offsets[node]})
				}
			}
			flooder.Restart()
			o := flooder.Run(&flood)
			stats.add(o, reachedNodes(o, &s.Protocol, t), offsets)
		}
		return stats, nil
	})
}

// add records one flood.
func (stats *offsetStats) add(o *floodcore.Outcome, reached floodcore.NodeSet, offsets []time.Duration) {
	for node, offset := range offsets {
		c := &stats.nodes[node][stats.class(offset)]
		c.floods++
		c.radioOnMs += ms(o.RadioOn[node])
		c.sent += float64(o.Sent[node])
		if !reached.Has(node) {
			c.missed++
		}
	}
}
