package model

import (
	"context"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// shiftSurvey is isolated floods of one slot type in which a few nodes have clocks that are
// far off. It says what so many missed steps, at the start or at the end, do to each node. In S
// all others have the errors of one epoch, since late relays prolong a flood for later ones.
type shiftSurvey struct {
	slot  floodcore.Slot
	nodes [][]shifted // by node, and by [shiftSurvey.class]
}

type shifted struct{ floods, missed, radioOnMs, sent float64 }

type shiftKey struct {
	floods scenario.CacheKey
	most   int
	others float64 // the standard deviation of their errors, in nanoseconds
}

// class counts the steps that a clock error costs: from 0, for losing all by being early, over
// the slot's steps for losing none, to twice that for losing all by being late.
func (v *shiftSurvey) class(by time.Duration) int {
	steps, step := v.slot.Steps(), v.slot.Step
	if by > v.slot.Guard {
		return steps + min(int((by-v.slot.Guard+step-1)/step), steps)
	}
	return min(max(int((v.slot.Window+by+v.slot.Guard)/step), 0), steps)
}

// of returns a node's share of floods missed at a clock error, and what each costs it.
func (v *shiftSurvey) of(node int, by time.Duration) (loss float64, cost Cost) {
	classes, class, none := v.nodes[node], v.class(by), v.slot.Steps()
	for classes[class].floods == 0 && class != none { // too few floods, so take a smaller error
		class += min(max(none-class, -1), 1)
	}
	c := classes[class]
	floods := max(c.floods, 1)
	return c.missed / floods, Cost{RadioOnMs: c.radioOnMs / floods, SendingMs: c.sent * ms(v.slot.Airtime) / floods}
}

func (solver *Solver) surveyShifts(ctx context.Context, s *scenario.Scenario, t wcb.SlotType) (*shiftSurvey, error) {
	key := shiftKey{s.FloodsKey(t), solver.mostFloods(s, wcb.Data, announcers{}) / 5, 0}
	if t == wcb.Sync {
		key.others = s.Protocol.ClockError * float64(s.Protocol.Epoch)
	}
	return solver.shifts.Get(key, func() (*shiftSurvey, error) {
		network, nodes := s.Network, len(s.Network.IDs)
		v := &shiftSurvey{slot: s.Protocol.Slots[t], nodes: make([][]shifted, nodes)}
		for node := range v.nodes {
			v.nodes[node] = make([]shifted, 2*v.slot.Steps()+1)
		}
		rng := stream.New(solver.options.Seed, -1-int(t), stream.ModelFloods)
		flooder := floodcore.NewFlooder(network.Topology, rng)
		flood := floodcore.Flood{
			Slot: &v.slot, Awake: floodcore.AllNodes(nodes), Initiators: []int{network.Roles.Controller},
		}
		// So few at once that they hardly affect each other.
		const nodesForOneShift = 12
		reach := v.slot.Window + v.slot.Guard + v.slot.Step
		errors := make([]time.Duration, nodes)
		for i := range key.most {
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			if t == wcb.Event {
				flood.Initiators[0] = network.Roles.Sensors[rng.IntN(len(network.Roles.Sensors))]
			}
			flood.Frequency, flood.Shifts = s.Protocol.Frequency(i, 0), flood.Shifts[:0]
			for node := range errors {
				errors[node] = time.Duration(key.others * rng.NormFloat64())
				if rng.IntN(nodesForOneShift) == 0 {
					errors[node] = time.Duration(rng.Int64N(int64(2*reach))) - reach
				}
				if node == flood.Initiators[0] || node == network.Roles.Controller {
					errors[node] = 0
				}
				if errors[node].Abs() > v.slot.Guard {
					flood.Shifts = append(flood.Shifts, floodcore.Shift{Node: node, By: errors[node]})
				}
			}
			flooder.Restart()
			v.add(flooder.Run(&flood), errors, t == wcb.Event && s.Protocol.DetectCorrupted)
		}
		return v, nil
	})
}

func (v *shiftSurvey) add(o *floodcore.Outcome, errors []time.Duration, noticingCounts bool) {
	reached := o.Decoded
	if noticingCounts {
		reached = o.Detected
	}
	for node, by := range errors {
		c := &v.nodes[node][v.class(by)]
		c.floods++
		c.radioOnMs += ms(o.RadioOn[node])
		c.sent += float64(o.Sent[node])
		if !reached.Has(node) {
			c.missed++
		}
	}
}
