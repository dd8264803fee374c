package model

import (
	"context"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/internal/base/stream"
	"github.com/wcbplan/wcbplan/internal/core/isolated"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// losses is each node's probability of missing a flood of one slot type.
type losses struct {
	upper  []float64 // as the formulas use them
	seen   []float64 // without the bound for nodes that lost too few
	source Source
	floods int
}

type lossKey struct {
	network       *scenario.Network
	slot          wcb.SlotType
	transmissions int
	step, window  time.Duration
	senders       int
	detection     bool
}

// fewLosses is the rule of three: when none of n floods is lost, the loss is
// below 3/n with 95 % confidence. No node is credited with less.
const fewLosses = 3

func (solver *Solver) slotLosses(ctx context.Context, s *scenario.Scenario, t wcb.SlotType) (losses, error) {
	if stated := s.Measured[t].Loss; stated != nil {
		return losses{upper: stated, seen: stated, source: Stated}, nil
	}
	key := newLossKey(s, t)
	return solver.losses.Get(key, func() (losses, error) { return solver.estimate(ctx, s, key) })
}

func newLossKey(s *scenario.Scenario, t wcb.SlotType) lossKey {
	slot := &s.Protocol.Slots[t]
	key := lossKey{s.Network, t, slot.Transmissions, slot.Step, slot.Window, 1, t == wcb.Event && s.Protocol.DetectCorrupted}
	if t == wcb.Event && s.Events != nil {
		key.senders = s.Events.Senders
	}
	return key
}

func (solver *Solver) estimate(ctx context.Context, s *scenario.Scenario, key lossKey) (losses, error) {
	nodes := len(s.Network.IDs)
	floods := solver.options.Floods
	if floods <= 0 {
		floods = min(100_000, 2_000_000/nodes)
	}
	rng := stream.New(solver.options.Seed, int(key.slot), stream.ModelFloods)
	runner := isolated.New(s, s.Network.Topology, key.slot, nil, key.senders, rng)
	missed, sent := make([]int, nodes), make([]int, nodes)
	for flood := range floods {
		if flood%64 == 0 && ctx.Err() != nil {
			return losses{}, ctx.Err()
		}
		o := runner.Trial()
		reached := o.Decoded
		if key.detection {
			reached = o.Detected
		}
		for _, node := range runner.Initiators() {
			sent[node]++
			reached.Add(node)
		}
		if reached.Len() < nodes {
			for node := range missed {
				if !reached.Has(node) {
					missed[node]++
				}
			}
		}
	}
	l := losses{make([]float64, nodes), make([]float64, nodes), Estimated, floods}
	if slices.Max(missed) < fewLosses {
		l.source = UpperBound
	}
	for node := range nodes {
		if listened := float64(floods - sent[node]); listened > 0 {
			l.seen[node] = float64(missed[node]) / listened
			l.upper[node] = min(float64(max(missed[node], fewLosses))/listened, 1)
		}
	}
	return l, nil
}
