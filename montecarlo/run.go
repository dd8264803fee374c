package montecarlo

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// run is the state of one simulated run of one variant.
type run struct {
	*scenario.Scenario
	variant  wcb.Variant
	bus      *wcb.Bus
	app      application
	watcher  Watcher
	epoch    int                // the next one to run
	failures []scenario.Failure // the node failures that are still to come
	failedAt []int              // by node, the epoch at which it failed, or else the length of the run
}

// newRun prepares the run with the given number. The two variants of a run get the same sensor noise, but each has its
// own random stream for the channel.
func newRun(s *scenario.Scenario, v wcb.Variant, seed uint64, number int) *run {
	channel := stream.EventChannel
	if v == wcb.Periodic {
		channel = stream.PeriodicChannel
	}
	r := &run{
		Scenario: s, variant: v, failures: s.Network.Failures,
		failedAt: slices.Repeat([]int{s.Epochs}, len(s.Network.IDs)),
		bus:      wcb.NewBus(&s.Protocol, s.Network.Roles, v, s.Network.Channel, stream.New(seed, number, channel)),
	}
	if s.Plant != nil {
		loop := s.Plant.Start(s.Protocol.Epoch, s.Epochs, stream.New(seed, number, stream.PlantNoise))
		loop.ExpectLatency(s.Protocol.Latency(v, len(s.Plant.Sensors), 0))
		r.app = loop
	} else {
		r.app = newEventGenerator(s, stream.New(seed, number, stream.Events))
	}
	return r
}

// until continues the run until it has done end epochs. It calls visit after the slots of each epoch, before the plant
// advances to the next.
func (r *run) until(ctx context.Context, end int, visit func(*wcb.Report)) error {
	for ; r.epoch < end; r.epoch++ {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		for len(r.failures) > 0 && r.failures[0].At <= time.Duration(r.epoch)*r.Protocol.Epoch {
			node := r.failures[0].Node
			r.bus.Fail(node)
			r.failedAt[node], r.failures = min(r.failedAt[node], r.epoch), r.failures[1:]
		}
		r.app.Sample()
		report := r.bus.Run(r.app)
		visit(report)
		r.tellWatcher(report)
		if err := r.app.Advance(); err != nil {
			return fmt.Errorf("in the simulation of %v: %w", r.variant, err)
		}
	}
	return nil
}

// ms converts a duration to milliseconds.
func ms(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
