package wcb_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

// The firmware's schedule gives these, and logs them as Table 7's whole ms.
func TestLatenciesOfTheFirmware(t *testing.T) {
	for preset, wantMs := range map[string][2]float64{"hall": {192.35, 180.39}, "dept": {253.14, 237.21}} {
		for v, want := range wantMs {
			got := testkit.Load(t, preset).Protocol.Latency(wcb.Variant(v), 10, 0)
			testkit.Near(t, fmt.Sprint(preset, wcb.Variant(v)), got.Seconds()*1000, want, 0.005/want)
		}
	}
}

// The nodes of a rig.
const (
	controller = iota
	sensorA
	sensorB
	actuator
	relay
	nodes
)

// rig is a bus that loses only the floods that a test names. It is also the application.
type rig struct {
	protocol  wcb.Protocol
	bus       *wcb.Bus
	triggered []int

	slots                   []string // as the type, and who initiated
	present                 [nodes]int
	delivered, acknowledged []int
	latency                 time.Duration
}

func newRig(v wcb.Variant, recovery wcb.Recovery, pairs int, lose func(e wcb.Entry, node int) bool) *rig {
	r := &rig{triggered: []int{0}}
	r.protocol = wcb.Protocol{
		Epoch: time.Second, EventSlots: 2, RecoveryPairs: pairs, ControlSlots: 2, Recovery: recovery,
		Hopping: []int{26},
	}
	for t := range r.protocol.Slots {
		r.protocol.Slots[t] = floodcore.Slot{
			Transmissions: 2, Step: time.Millisecond, Window: 5 * time.Millisecond, Guard: wcb.Guard,
			Assumed: floodcore.Assumed{
				Loss: make([]float64, nodes), RadioOn: 3 * time.Millisecond, RadioOnQuiet: 5 * time.Millisecond,
			},
		}
	}
	roles := wcb.Roles{Controller: controller, Sensors: []int{sensorA, sensorB}, Actuators: []int{actuator}}
	r.bus = wcb.NewBus(&r.protocol, roles, v, floodcore.NewBernoulli(nodes), rand.New(rand.NewPCG(1, 2)))
	r.bus.Observe(func(e wcb.Entry, flood *floodcore.Flood, o *floodcore.Outcome) {
		r.slots = append(r.slots, fmt.Sprint(e.Type, flood.Initiators))
		for node := range flood.Awake.All() {
			if r.present[node]++; lose(e, node) {
				o.Decoded.Remove(node)
				o.Detected.Remove(node)
			}
		}
	})
	return r
}

func (r *rig) Triggered(sensor int) bool             { return slices.Contains(r.triggered, sensor) }
func (r *rig) Delivered(sensor int)                  { r.delivered = append(r.delivered, sensor) }
func (r *rig) Acknowledged(sensor int)               { r.acknowledged = append(r.acknowledged, sensor) }
func (r *rig) Actuated(_ int, latency time.Duration) { r.latency = latency }

func lossless(wcb.Entry, int) bool { return false }

func TestNodesActOnWhatTheyReceived(t *testing.T) {
	firstReadingOfB := func(e wcb.Entry, node int) bool {
		return node == controller && e.Phase == wcb.CollectionPhase && e.Type == wcb.Data && e.Index == 1
	}
	const (
		start   = "sync [0], event [1], event [1], data [1], data [2], ack [0], "
		command = "control [0], control [0]"
		never   = -1
	)
	both, onlyA := []int{0, 1}, []int{0}
	for _, c := range []struct {
		name                    string
		recovery                wcb.Recovery
		pairs                   int
		lose                    func(e wcb.Entry, node int) bool
		slots                   string
		delivered, acknowledged []int
		controlSlot             int
	}{
		{"no loss", wcb.Competing, 3, lossless, start + command, both, both, 0},
		{
			"a lost reading is recovered", wcb.Competing, 3, firstReadingOfB, start + "data [2], ack [0], " + command,
			both, both, 0,
		},
		{
			"a lost reading stays lost without recovery", wcb.Competing, 0, firstReadingOfB, start + command, onlyA,
			onlyA, 0,
		},
		{
			"a lost reading gets its own slot", wcb.Dedicated, 3, firstReadingOfB,
			start + "data [2], ack [0], " + command, both, both, 0,
		},
		{
			"a sensor that missed the bitmap cannot find its slot", wcb.Dedicated, 2,
			func(e wcb.Entry, node int) bool {
				return firstReadingOfB(e, node) || node == sensorB && e.Type == wcb.Ack
			},
			start + "data [], data [], ack [0], " + command, onlyA, onlyA, 0,
		},
		{
			"a sensor that hears no A frame gives up after four, and learns from CTRL", wcb.Competing, 6,
			func(e wcb.Entry, node int) bool { return node == sensorA && e.Type == wcb.Ack },
			start + strings.Repeat("data [1], ack [], ", 4) + command, both, both, 0,
		},
		{
			"a relay that missed the A frame leaves after two silent pairs", wcb.Competing, 6,
			func(e wcb.Entry, node int) bool { return node == relay && e.Type == wcb.Ack },
			start + strings.Repeat("data [], ack [], ", 2) + command, both, both, 0,
		},
		{
			"a sensor whose reading arrived competes until it sees its bit", wcb.Competing, 1,
			func(e wcb.Entry, node int) bool {
				return node == controller && e.Type == wcb.Data && (e.Index == 1 || e.Phase == wcb.RecoveryPhase) ||
					node == sensorA && e.Type == wcb.Ack
			},
			start + "data [1 2], ack [0], " + command, onlyA, nil, 0,
		},
		{
			"the second CTRL slot serves later", wcb.Competing, 3,
			func(e wcb.Entry, node int) bool { return node == actuator && e.Type == wcb.Control && e.Index == 0 },
			start + command, both, both, 1,
		},
		{
			"one EV slot is enough", wcb.Competing, 3,
			func(e wcb.Entry, _ int) bool { return e.Type == wcb.Event && e.Index == 1 }, start + command, both, both,
			0,
		},
		{
			"a sleeping actuator gets no command", wcb.Competing, 3,
			func(e wcb.Entry, node int) bool { return node == actuator && e.Type == wcb.Event }, start + command, both,
			both, never,
		},
		{
			"a sleeping sensor does not report", wcb.Competing, 1,
			func(e wcb.Entry, node int) bool { return node == sensorB && e.Type == wcb.Event },
			"sync [0], event [1], event [1], data [1], data [], ack [0], data [], ack [0], " + command, onlyA, onlyA, 0,
		},
		{
			"a sleeping controller collects nothing", wcb.Competing, 0,
			func(e wcb.Entry, node int) bool { return node == controller && e.Type == wcb.Event },
			"sync [0], event [1], event [1], data [1], data [2], ack [], control [], control []", nil, nil, never,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newRig(wcb.EventTriggered, c.recovery, c.pairs, c.lose)
			r.bus.Run(r)
			if slots := strings.Join(r.slots, ", "); slots != c.slots {
				t.Errorf("ran  %s\nwant %s", slots, c.slots)
			}
			if !slices.Equal(r.delivered, c.delivered) || !slices.Equal(r.acknowledged, c.acknowledged) {
				t.Errorf("delivered %v and acknowledged %v, want %v and %v", r.delivered, r.acknowledged, c.delivered,
					c.acknowledged)
			}
			if want := r.protocol.Latency(wcb.EventTriggered, 2, c.controlSlot); r.latency != want {
				t.Errorf("latency %v, want %v", r.latency, want)
			}
		})
	}
}

func TestWhatAnEpochCosts(t *testing.T) {
	quiet := newRig(wcb.EventTriggered, wcb.Competing, 3, lossless)
	quiet.triggered = nil
	for wantMs, r := range map[int]*rig{
		3 + 2*5: quiet, 8 * 3: newRig(wcb.EventTriggered, wcb.Competing, 3, lossless),
		6 * 3: newRig(wcb.Periodic, wcb.Competing, 3, lossless),
	} {
		if got := r.bus.Run(r).MeanRadioOn(); got != time.Duration(wantMs)*time.Millisecond {
			t.Errorf("%v cost %v, want %d ms", r.slots, got, wantMs)
		}
	}
}

func TestThreeMissedSyncsWidenTheGuard(t *testing.T) {
	r := newRig(wcb.Periodic, wcb.Competing, 3, lossless)
	loss := r.protocol.Slots[wcb.Sync].Assumed.Loss
	loss[relay] = 1
	const usual, early = 6 * 3 * time.Millisecond, wcb.WideGuard - wcb.Guard
	for epoch, want := range []time.Duration{usual, usual, usual, usual + early + wcb.WideGuard, usual + early, usual} {
		if epoch == 4 {
			loss[relay] = 0
		}
		r.bus.ClearUsage()
		if r.bus.Run(r); r.bus.Usage().RadioOn[relay] != want {
			t.Errorf("epoch %d: on for %v, want %v", epoch, r.bus.Usage().RadioOn[relay], want)
		}
	}
}

func TestAFailedSensorNeitherTriggersNorPays(t *testing.T) {
	r := newRig(wcb.EventTriggered, wcb.Competing, 3, lossless)
	r.bus.Fail(sensorA)
	if report := r.bus.Run(r); report.Triggered != 0 || report.Nodes != nodes-1 || r.present[sensorA] != 0 {
		t.Errorf("%+v, and it was in %d slots", report, r.present[sensorA])
	}
}
