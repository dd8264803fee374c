package model

import (
	"context"
	"slices"

	"github.com/wcbplan/wcbplan/internal/base/bound"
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

func (solver *Solver) slotLosses(ctx context.Context, s *scenario.Scenario, t wcb.SlotType) (losses, error) {
	if stated := s.Measured[t].Loss; stated != nil {
		return losses{upper: stated, seen: stated, source: Stated}, nil
	}
	return solver.losses.Get(s.FloodsKey(t), func() (losses, error) { return solver.estimate(ctx, s, t) })
}

// initiators is the number of sensors that start a slot's flood.
func initiators(s *scenario.Scenario, t wcb.SlotType) int {
	if t == wcb.Event && s.Events != nil {
		return s.Events.Senders
	}
	return 1
}

func (solver *Solver) estimate(ctx context.Context, s *scenario.Scenario, t wcb.SlotType) (losses, error) {
	nodes := len(s.Network.IDs)
	floods := solver.options.Floods
	if floods <= 0 {
		floods = min(100_000, 2_000_000/nodes)
	}
	rng := stream.New(solver.options.Seed, int(t), stream.ModelFloods)
	runner := isolated.New(s, s.Network.Topology, t, nil, initiators(s, t), rng)
	missed, sent := make([]int, nodes), make([]int, nodes)
	for flood := range floods {
		if flood%64 == 0 && ctx.Err() != nil {
			return losses{}, ctx.Err()
		}
		o := runner.Trial()
		reached := o.Decoded
		if t == wcb.Event && s.Protocol.DetectCorrupted {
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
	if slices.Max(missed) < bound.RuleOfThree {
		l.source = UpperBound
	}
	for node := range nodes {
		if listened := float64(floods - sent[node]); listened > 0 {
			l.seen[node] = float64(missed[node]) / listened
			l.upper[node] = min(float64(max(missed[node], bound.RuleOfThree))/listened, 1)
		}
	}
	return l, nil
}
