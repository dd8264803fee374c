package montecarlo

import (
	"context"
	"fmt"
	"time"

	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// run is one run of one variant.
type run struct {
	*scenario.Scenario
	variant  wcb.Variant
	bus      *wcb.Bus
	app      application
	epoch    int
	failures []scenario.Failure // still to come
	diedAt   []int              // by node, the first epoch that it missed
}

// newRun gives both variants of a run the same noise, so that they differ only by
// their protocol.
func newRun(s *scenario.Scenario, v wcb.Variant, seed uint64, number int) *run {
	channel := stream.EventChannel
	if v == wcb.Periodic {
		channel = stream.PeriodicChannel
	}
	r := &run{
		Scenario: s, variant: v, failures: s.Network.Failures, diedAt: make([]int, len(s.Network.IDs)),
		bus: wcb.NewBus(&s.Protocol, s.Network.Roles, v, s.Network.Channel, stream.New(seed, number, channel)),
	}
	for node := range r.diedAt {
		r.diedAt[node] = s.Epochs
	}
	if s.Plant != nil {
		loop := s.Plant.Start(s.Protocol.Epoch, s.Epochs, stream.New(seed, number, stream.PlantNoise))
		loop.ExpectLatency(s.Protocol.Latency(v, len(s.Plant.Sensors), 0))
		r.app = loop
	} else {
		r.app = newBareEvents(s, stream.New(seed, number, stream.Events))
	}
	return r
}

// until runs epochs up to the given one, and shows each to visit before the plant
// moves on.
func (r *run) until(ctx context.Context, end int, visit func(*wcb.Report)) error {
	for ; r.epoch < end; r.epoch++ {
		select {
		case <-ctx.Done():
			return ctx.Err()
		default:
		}
		for len(r.failures) > 0 && r.failures[0].At <= time.Duration(r.epoch)*r.Protocol.Epoch {
			node := r.failures[0].Node
			r.bus.Fail(node)
			r.diedAt[node], r.failures = min(r.diedAt[node], r.epoch), r.failures[1:]
		}
		r.app.Sample()
		visit(r.bus.Run(r.app))
		if err := r.app.Advance(); err != nil {
			return fmt.Errorf("%v, simulated: %w", r.variant, err)
		}
	}
	return nil
}

func ms(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
