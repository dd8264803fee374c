package model

import (
	"context"

	"github.com/wcbplan/wcbplan/internal/base/stream"
	"github.com/wcbplan/wcbplan/internal/core/isolated"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// slotTimes is each node's mean over isolated floods of one slot type, which is how
// the paper measured its own.
type slotTimes struct{ radioOnMs, transmissions []float64 }

func (solver *Solver) slotTimes(ctx context.Context, s *scenario.Scenario, t wcb.SlotType) (slotTimes, error) {
	return solver.times.Get(s.FloodsKey(t), func() (slotTimes, error) {
		nodes := len(s.Network.IDs)
		floods := min(max(400_000/nodes, 400), 10_000)
		runner := isolated.New(s, s.Network.Topology, t, nil, initiators(s, t), stream.New(solver.options.Seed, int(t), stream.ModelTimes))
		times := slotTimes{make([]float64, nodes), make([]float64, nodes)}
		for range floods {
			if ctx.Err() != nil {
				return slotTimes{}, ctx.Err()
			}
			o := runner.Trial()
			for node := range nodes {
				times.radioOnMs[node] += ms(o.RadioOn[node]) / float64(floods)
				times.transmissions[node] += float64(o.Sent[node]) / float64(floods)
			}
		}
		return times, nil
	})
}
