package floodcore_test

import (
	"fmt"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// floods returns functions that each run one flood, hopping as the protocol does: an S
// flood, or an EV flood if several sensors send.
func floods(s *scenario.Scenario, senders int) (plain, portable, fastest func()) {
	p, from, slot := &s.Protocol, []int{s.Network.Roles.Controller}, wcb.Sync
	if senders > 1 {
		from, slot = s.Network.Roles.Sensors[:senders], wcb.Event
	}
	oracle := floodcore.NewPlain(s.Network.Channel, s.Radio.Receiver, seeded(1))
	flood := floodcore.Flood{Slot: &p.Slots[slot], Initiators: from, Awake: floodcore.AllNodes(len(s.Network.IDs))}
	epoch := 0
	plain = func() {
		epoch++
		oracle.Run(flood.Slot, from, p.Frequency(epoch, 0))
	}
	runOn := func(flooder *floodcore.Flooder) func() {
		return func() {
			epoch++
			flood.Start, flood.Frequency = flood.Start+p.Epoch, p.Frequency(epoch, 0)
			flooder.Run(&flood)
		}
	}
	inGo := floodcore.NewFlooder(s.Network.Channel, seeded(1))
	inGo.UsePortableKernel()
	for range p.Hopping { // builds the tables
		plain()
	}
	return plain, runOn(inGo), runOn(floodcore.NewFlooder(s.Network.Channel, seeded(1)))
}

// timed is a function, and the number of calls in each of its turns.
type timed struct {
	run   func()
	calls int
}

// sideBySide takes turns between functions, so that all meet the same load on the machine, and returns the nanoseconds
// that a call of each takes.
func sideBySide(b *testing.B, functions ...timed) []float64 {
	ns := make([]float64, len(functions))
	for b.Loop() {
		for i, f := range functions {
			start := time.Now()
			for range f.calls {
				f.run()
			}
			ns[i] += float64(time.Since(start)) / float64(f.calls)
		}
	}
	b.ReportMetric(0, "ns/op")
	floats.Scale(1/float64(b.N), ns)
	return ns
}

func BenchmarkFlood(b *testing.B) {
	for _, c := range []struct {
		name string
		s    *scenario.Scenario
	}{
		{"DEPT", testkit.Load(b, "dept")}, {"100-nodes", site(b, 100)}, {"1000-nodes", site(b, 1000)},
		{"100-crowded-nodes", crowdedSite(b, 100)}, {"1000-crowded-nodes", crowdedSite(b, 1000)},
	} {
		for _, senders := range []int{1, 3} {
			b.Run(fmt.Sprintf("%s/senders=%d", c.name, senders), func(b *testing.B) {
				plain, portable, fastest := floods(c.s, senders)
				calls := 10_000 / len(c.s.Network.IDs)
				ns := sideBySide(b, timed{plain, calls}, timed{portable, 3 * calls}, timed{fastest, 10 * calls})
				b.ReportMetric(ns[2], "ns/flood")
				b.ReportMetric(ns[0]/ns[2], "times-plain")
				b.ReportMetric(ns[1]/ns[2], "times-portable")
				b.ReportMetric(ns[2]/float64(len(c.s.Network.Links)), "ns/link")
			})
		}
	}
}

// BenchmarkNewSite times the drawing of a site's links, alone and together with building the kernel's tables for every
// channel of the hopping list.
func BenchmarkNewSite(b *testing.B) {
	for name, s := range map[string]*scenario.Scenario{"DEPT": testkit.Load(b, "dept"), "1000-nodes": site(b, 1000)} {
		b.Run(name, func(b *testing.B) {
			number := 0
			draw := func() *scenario.Scenario {
				number++
				drawn := scenario.Set("network.plausible_site", fmt.Sprint(number))
				return testkit.Must(s.With(drawn, scenario.AllowOutOfReach()))
			}
			drawAndBuild := func() {
				n, oneStep := draw().Network, s.Protocol.Slots[wcb.Sync]
				oneStep.Window = oneStep.Step
				f := floodcore.NewFlooder(n.Channel, seeded(1))
				for _, frequency := range s.Protocol.Hopping {
					f.Run(&floodcore.Flood{
						Slot: &oneStep, Initiators: []int{0}, Awake: floodcore.AllNodes(len(n.IDs)),
						Frequency: frequency,
					})
				}
			}
			ns := sideBySide(b, timed{func() { draw() }, 2}, timed{drawAndBuild, 2})
			b.ReportMetric(ns[0], "ns/links")
			b.ReportMetric(ns[1], "ns/links-and-tables")
		})
	}
}

func BenchmarkClosedLoopDay(b *testing.B) {
	s := testkit.Load(b, "dept")
	plain, _, _ := floods(s, 1)
	day := func() {
		if err := montecarlo.Watch(b.Context(), s, wcb.EventTriggered, 1, montecarlo.Watcher{}); err != nil {
			b.Fatal(err)
		}
	}
	ns := sideBySide(b, timed{plain, 600}, timed{day, 1})
	b.ReportMetric(ns[1], "ns/day")
	b.ReportMetric(ns[1]/ns[0], "plain-floods/day")
}
