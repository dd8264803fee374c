package model

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/wcb"
)

// enumerateEpoch returns a node's expected radio-on time in collection and dissemination, by summing
// over every set of nodes that can be awake.
func enumerateEpoch(node int, senders []int, asleep float64) (sum float64) {
	for set := range 1 << 5 {
		awake := func(node int) bool { return set>>node&1 == 1 }
		slot := func(initiator int, busy, silent float64) float64 {
			if awake(initiator) {
				return busy
			}
			return silent
		}
		p := 1.0
		for other := range 5 {
			if slices.Contains(senders, other) {
				p *= chance(awake(other), 1)
			} else {
				p *= chance(awake(other), 1-asleep)
			}
		}
		if awake(node) {
			sum += p * (slot(sensor1, tT, wT) + slot(sensor2, tT, wT) + slot(controller, tA+2*tCTRL, wA+2*wCTRL))
		}
	}
	return sum
}

func TestEpochsWithoutRecoveryMatchEnumeration(t *testing.T) {
	s := fiveNodes(t, "protocol.recovery_pairs", "0", "protocol.false_detection", "0.1",
		"protocol.slots.event.pdr", "0.5")
	f := bernoulliFigures(s, []senderShare{sensorsOnly(1, 0.25), sensorsOnly(2, 0.75)})
	const missesEvent, staysQuiet = 0.45 * 0.45, 0.9 * 0.9
	meanEvent := 0.0
	for node, n := range f.nodes {
		sync, wide := tS, ms(s.Protocol.Gaps().WideGuard)
		if node != controller {
			sync += 0.008 * (wide - guard + 0.2*wide)
		}
		event := sync + 2*tEV + 0.75*enumerateEpoch(node, []int{sensor1, sensor2}, missesEvent) +
			0.125*enumerateEpoch(node, []int{sensor1}, missesEvent) +
			0.125*enumerateEpoch(node, []int{sensor2}, missesEvent)
		near(t, fmt.Sprint("event, node ", node), n.Event.RadioOnMs, event)
		near(t, fmt.Sprint("quiet, node ", node), n.Quiet.RadioOnMs, sync+2*wEV+enumerateEpoch(node, nil, staysQuiet))
		sending := 0.0
		for slot, frames := range [...]float64{wcb.Sync: 3, wcb.Data: 2 * 2, wcb.Ack: 3, wcb.Control: 2 * 2} {
			sending += frames * ms(s.Protocol.Slots[slot].Airtime)
		}
		nearCost(t, fmt.Sprint("WCB-P, node ", node), n.Periodic, Cost{sync + 2*tT + tA + 2*tCTRL, sending, 6})
		meanEvent += event / 5
	}
	near(t, "the network's mean", f.event.total(), meanEvent)
	near(t, "a quiet epoch's slots", f.nodes[relay].Quiet.Slots, 3+5*(1-staysQuiet))
}

// Package bernoulli gives the expected numbers of recovery slots, and is tested there.
func TestRecoveryCostsWhatItsSlotsCost(t *testing.T) {
	cost := func(s bernoulli.Slots) float64 { return s.Data*tT + s.SilentData*wT + s.Ack*tA + s.SilentAck*wA }
	for _, design := range []string{"competing", "dedicated"} {
		halves := []senderShare{sensorsOnly(1, 0.5), sensorsOnly(1, 0.5)}
		f := bernoulliFigures(fiveNodes(t, "protocol.recovery", design), halves)
		out := bernoulli.Epoch{
			Sensors: 2, RecoveryPairs: 3, Dedicated: design == "dedicated", Triggered: 1,
			DataLoss: 0.2, OverheardLoss: 0.2, AckLoss: 0.2, OtherDataLoss: 0.2, OtherAckLoss: 0.2,
			SensorAsleep: 0.04, ControllerAsleep: 0.04,
		}.Solve()
		near(t, design, f.event[wcb.RecoveryPhase], (cost(out.Controller)+2*cost(out.Sensor)+2*0.96*cost(out.Other))/5)
	}
}

// No reading is lost, so a node stays for the one dedicated T slot just if it misses the A frame.
func TestEachNodeStaysForRecoveryByItsOwnAckLoss(t *testing.T) {
	for _, roles := range []string{"[2, 3]", "[2, 3, 4, 5]"} {
		in := independentOf(fiveNodes(t, "network.sensors", roles, "protocol.recovery", "dedicated",
			"protocol.recovery_pairs", "1", "protocol.slots.data.pdr", "1"))
		in.loss[wcb.Ack] = []float64{0, 0.02, 0.4, 0.15, 0.9}
		for node, slots := range in.recoverySlots(in.allAwake()) {
			near(t, fmt.Sprint("sensors ", roles, ", node ", node), slots.SilentData, in.loss[wcb.Ack][node])
		}
	}
	// With no relays and equal sensors, one solution of the chain serves every node.
	in := independentOf(fiveNodes(t, "network.sensors", "[2, 3, 4, 5]", "protocol.recovery_pairs", "1"))
	near(t, "the controller's pair", in.recoverySlots(in.allAwake())[controller].Ack, 1-math.Pow(0.8, 4))
}
