package floodcore_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// site has randomly placed nodes, about 20 m apart, and one Wi-Fi source.
func site(tb testing.TB, nodes int) *scenario.Scenario {
	tb.Helper()
	return testkit.Parse(tb, fmt.Sprintf(`{version: 1, epoch: 60s, event_rate: 0.1, network: {
		generator: {kind: random, nodes: %d, spacing_m: 20}, path_loss: {exponent: 2.6},
		interference: [{position: [60, 60], power_dbm: 10, mean_on: 2ms, mean_off: 20ms}],
		controller: 1, sensors: [2, 3, 4], actuators: [5]}}`, nodes))
}

// crowdedSite is like site, with the nodes so close that most of them hear each other.
func crowdedSite(tb testing.TB, nodes int) *scenario.Scenario {
	tb.Helper()
	return testkit.Must(site(tb, nodes).With(scenario.Set("network.generator.spacing_m", "5")))
}

// moments compares the means of two samples of equal size.
type moments struct{ sum, squares [2]float64 }

func (m *moments) add(side int, v float64) {
	m.sum[side] += v
	m.squares[side] += v * v
}

func (m *moments) z(n float64) float64 {
	variance := 0.0
	for side := range 2 {
		variance += m.squares[side] - m.sum[side]*m.sum[side]/n
	}
	if m.sum[0] == m.sum[1] {
		return 0
	}
	return (m.sum[0] - m.sum[1]) / math.Sqrt(variance)
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// The two kernels give the same floods, so the comparison with the plain implementation holds for both.
func TestBothKernelsGiveTheSameFloods(t *testing.T) {
	t.Parallel()
	for name, s := range map[string]*scenario.Scenario{
		"DEPT": testkit.Load(t, "dept"), "DEPT on links": testkit.Load(t, "dept", "network.channel", "links"),
		"BLE":       testkit.Must(crowdedSite(t, 70).With(scenario.Set("radio", "{chip: nrf52840, phy: ble-2m}"))),
		"200 nodes": site(t, 200), "100 crowded nodes": crowdedSite(t, 100),
	} {
		n := s.Network
		fastest, portable := floodcore.NewFlooder(n.Channel, seeded(1)), floodcore.NewFlooder(n.Channel, seeded(1))
		portable.UsePortableKernel()
		all := floodcore.AllNodes(len(n.IDs))
		for i := range 600 {
			flood := floodcore.Flood{
				Slot: &s.Protocol.Slots[wcb.Event], Initiators: n.Roles.Sensors[:1+i%3], Awake: all,
				Start: time.Duration(i) * time.Second, Frequency: s.Protocol.Frequency(i, 0),
			}
			sampling := floodcore.LossSampling{Needed: all, DeafShare: float64(i%4/2) / 2, IsDeaf: i%4 == 3}
			if !reflect.DeepEqual(fastest.SampleLosses(&flood, sampling), portable.SampleLosses(&flood, sampling)) {
				t.Fatalf("%s: flood %d differs", name, i)
			}
		}
	}
}

func TestTheKernelMatchesThePlainImplementation(t *testing.T) {
	noisy := testkit.Load(t, "dept", "radio.tx_power_dbm", "-7",
		"network.interference", "[{position: [20, 1], power_dbm: 0, mean_on: 1ms, mean_off: 5ms}]")
	large, crowded := site(t, 200), crowdedSite(t, 100)
	for _, c := range []struct {
		name            string
		s               *scenario.Scenario
		slot            wcb.SlotType
		senders, floods int
	}{
		{"DEPT", testkit.Load(t, "dept"), wcb.Sync, 1, 40_000},
		{"DEPT, weak and jammed", noisy, wcb.Data, 1, 40_000},
		{"DEPT, three initiators", noisy, wcb.Event, 3, 40_000},
		{"DEPT, ten initiators", testkit.Load(t, "dept"), wcb.Event, 10, 20_000},
		{"100 crowded nodes", crowded, wcb.Data, 1, 8000},
		{"100 crowded nodes, three initiators", crowded, wcb.Event, 3, 8000},
		{"200 nodes", large, wcb.Data, 1, 2000},
		{"200 nodes, three initiators", large, wcb.Event, 3, 2000},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			network, slot := c.s.Network, &c.s.Protocol.Slots[c.slot]
			initiators, nodes := network.Roles.Sensors[:c.senders], len(network.IDs)
			plain := floodcore.NewPlain(network.Channel, c.s.Radio.Receiver, seeded(1))
			tuned := floodcore.NewFlooder(network.Channel, seeded(2))
			names := [...]string{
				"delivery", "detection", "transmissions", "radio-on time", "share of the first initiator",
			}
			// The last row sums over the nodes, and so sees small shifts and correlations.
			stats := make([][len(names)]moments, nodes+1)
			add := func(side int, of func(node int) floodcore.PlainNode) {
				var total [len(names)]float64
				for node := range nodes {
					n := of(node)
					for i, v := range [...]float64{
						indicator(n.Decoded), indicator(n.Detected), float64(n.Sent), float64(n.RadioOn.Microseconds()),
						indicator(n.Decoded && n.Origin == initiators[0]),
					} {
						stats[node][i].add(side, v)
						total[i] += v
					}
				}
				for i, v := range total {
					stats[nodes][i].add(side, v)
				}
			}
			flood := floodcore.Flood{
				Slot: slot, Initiators: initiators, Awake: floodcore.AllNodes(nodes), Frequency: 12,
			}
			floods := testkit.Size(c.floods/4, c.floods)
			for range floods {
				expected := plain.Run(slot, initiators, flood.Frequency)
				add(0, func(node int) floodcore.PlainNode { return expected[node] })
				tuned.Restart()
				o := tuned.Run(&flood)
				add(1, func(node int) floodcore.PlainNode {
					return floodcore.PlainNode{
						Decoded: o.Decoded.Has(node), Detected: o.Detected.Has(node), Origin: o.Origin(node),
						Sent: int(o.Sent[node]), RadioOn: o.RadioOn[node],
					}
				})
			}
			limit := distuv.UnitNormal.Quantile(1 - 0.001/2/float64(len(stats)*len(names)))
			for node := range stats {
				for i, name := range names {
					if z := stats[node][i].z(float64(floods)); !(math.Abs(z) < limit) {
						t.Errorf("row %d: %s differs by %.1f standard errors", node, name, z)
					}
				}
			}
		})
	}
}

func TestAFloodAllocatesNothing(t *testing.T) {
	for name, s := range map[string]*scenario.Scenario{
		"DEPT": testkit.Load(t, "dept"), "200 nodes": site(t, 200),
		"links":     testkit.Load(t, "dept", "network.channel", "links"),
		"bernoulli": testkit.Load(t, "dept", "network.channel", "bernoulli"),
	} {
		for _, senders := range []int{0, 1, 3} {
			f := floodcore.NewFlooder(s.Network.Channel, seeded(1))
			portable := floodcore.NewFlooder(s.Network.Channel, seeded(1))
			portable.UsePortableKernel()
			flood := floodcore.Flood{
				Slot: &s.Protocol.Slots[wcb.Event], Initiators: s.Network.Roles.Sensors[:senders],
				Awake: floodcore.AllNodes(len(s.Network.IDs)), Frequency: 12,
			}
			run := func() {
				flood.Start += s.Protocol.Epoch
				f.Run(&flood)
				portable.Run(&flood)
			}
			if n := testing.AllocsPerRun(50, run); n != 0 {
				t.Errorf("%s with %d senders: %v allocations", name, senders, n)
			}
		}
	}
}
