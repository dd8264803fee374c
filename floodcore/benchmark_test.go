package floodcore_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// floods returns functions that each run one flood, hopping as the protocol does: an S
// flood, or an EV flood if several sensors send.
func floods(s *scenario.Scenario, senders int) (plain, tuned func()) {
	p, from, slot := &s.Protocol, []int{s.Network.Roles.Controller}, wcb.Sync
	if senders > 1 {
		from, slot = s.Network.Roles.Sensors[:senders], wcb.Event
	}
	oracle := floodcore.NewPlain(s.Network.Channel, s.Radio.Receiver, seeded(1))
	flooder := floodcore.NewFlooder(s.Network.Channel, seeded(1))
	flood := floodcore.Flood{Slot: &p.Slots[slot], Initiators: from, Awake: floodcore.AllNodes(len(s.Network.IDs))}
	epoch := 0
	plain = func() {
		epoch++
		oracle.Run(flood.Slot, from, p.Frequency(epoch, 0))
	}
	tuned = func() {
		epoch++
		flood.Start, flood.Frequency = flood.Start+p.Epoch, p.Frequency(epoch, 0)
		flooder.Run(&flood)
	}
	for range p.Hopping { // builds the tables
		plain()
	}
	return plain, tuned
}

// sideBySide takes turns between two functions, so that both meet the same load
// on the machine, and returns the nanoseconds that a call of each takes.
func sideBySide(b *testing.B, first, second func(), firstCalls, secondCalls int) (float64, float64) {
	timed := func(f func(), calls int) float64 {
		start := time.Now()
		for range calls {
			f()
		}
		return float64(time.Since(start)) / float64(calls)
	}
	var a, z float64
	for b.Loop() {
		a, z = a+timed(first, firstCalls), z+timed(second, secondCalls)
	}
	b.ReportMetric(0, "ns/op")
	return a / float64(b.N), z / float64(b.N)
}

func BenchmarkFlood(b *testing.B) {
	dept, hundred := testkit.Load(b, "dept"), site(b, 100)
	example := testkit.Load(b, testkit.Root("examples/hundred-nodes/scenario.yaml"))
	crowded := testkit.Must(hundred.With(scenario.Set("network.generator.spacing_m", "5")))
	for _, c := range []struct {
		name    string
		s       *scenario.Scenario
		senders int
	}{
		{"DEPT", dept, 1}, {"DEPT", dept, 3}, {"DEPT", dept, 10},
		{"100-nodes", hundred, 1}, {"100-nodes", hundred, 3}, {"100-nodes-example", example, 1},
		{"100-nodes-crowded", crowded, 1},
		{"1000-nodes", site(b, 1000), 1}, {"1000-nodes", site(b, 1000), 3},
	} {
		b.Run(fmt.Sprintf("%s/senders=%d", c.name, c.senders), func(b *testing.B) {
			s := c.s
			plain, tuned := floods(s, c.senders)
			calls := 10_000 / len(s.Network.IDs)
			plainNs, tunedNs := sideBySide(b, plain, tuned, calls, 10*calls)
			b.ReportMetric(plainNs, "ns/plain")
			b.ReportMetric(tunedNs, "ns/tuned")
			b.ReportMetric(plainNs/tunedNs, "speed-up")
			b.ReportMetric(tunedNs/float64(len(s.Network.Links)), "ns/link")
		})
	}
}

func BenchmarkClosedLoopDay(b *testing.B) {
	s := testkit.Load(b, "dept")
	plain, _ := floods(s, 1)
	plainNs, dayNs := sideBySide(b, plain, func() {
		if err := montecarlo.Watch(b.Context(), s, wcb.EventTriggered, 1, montecarlo.Watcher{}); err != nil {
			b.Fatal(err)
		}
	}, 600, 1)
	b.ReportMetric(dayNs, "ns/day")
	b.ReportMetric(dayNs/plainNs, "plain-floods/day")
}
