package firmware

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

var powersDBm = []float64{7, 5, 3, 1, 0, -1, -3, -5, -7, -9, -11, -13, -15, -24}

type exporter struct {
	*scenario.Scenario
	out      strings.Builder
	warnings []string
}

// Export returns a scenario as the firmware's params.py, and a warning for each way
// in which the firmware cannot follow it.
func Export(s *scenario.Scenario) (params []byte, warnings []string) {
	e := &exporter{Scenario: s}
	// Python reads an encoding from a comment in the first two lines, so users' text comes later.
	e.line("# Settings for the WCB firmware, written by wcbplan.\n#\n# Scenario: %+q\n", s.Name)
	e.radio()
	e.slots()
	e.epoch()
	e.nodes()
	e.line(`
# Not part of a scenario. Set them for your testbed.
testbed = "unitn"
on_board = 1
synch_bs = 0
sync_ack = 1
boot_chop = "nohop"
logging = True
start_time = "asap"
duration = %d
test_version = "std"
seed_num = 1`, int((time.Duration(s.Epochs) * s.Protocol.Epoch).Seconds()))
	return []byte(e.out.String()), e.warnings
}

func (e *exporter) line(format string, args ...any) { fmt.Fprintf(&e.out, format+"\n", args...) }

func (e *exporter) warn(format string, args ...any) {
	e.warnings = append(e.warnings, fmt.Sprintf(format, args...))
}

func (e *exporter) radio() {
	power := slices.MinFunc(powersDBm, func(a, b float64) int { return cmp.Compare(math.Abs(a-e.TxPowerDBm), math.Abs(b-e.TxPowerDBm)) })
	if power != e.TxPowerDBm {
		e.warn("the firmware cannot send at %v dBm; the nearest, %v dBm, is written", e.TxPowerDBm, power)
	}
	if e.Radio.Step(10) != floodcore.CC2538(0).Step(10) {
		e.warn("the firmware runs on the CC2538, whose timing differs from this radio's; check the windows with radio.chip: cc2538")
	}
	used, chmap := slices.Compact(slices.Sorted(slices.Values(e.Protocol.Hopping))), "nohop"
	if len(used) > 1 {
		if chmap = "nomap"; !slices.ContainsFunc(used, func(f int) bool { return !slices.Contains(channelMaps["blacklist"], f) }) {
			chmap = "blacklist"
		}
		if len(used) != len(channelMaps[chmap]) {
			e.warn("the firmware hops over one channel, over 15, 20, 25 and 26, or over all 16; chmap %q is written in place of protocol.hopping", chmap)
		} else if !slices.Equal(e.Protocol.Hopping, channelMaps[chmap]) {
			e.warn("the firmware takes these channels in another order; check the scenario with protocol.hopping: %s", strings.ReplaceAll(fmt.Sprint(channelMaps[chmap]), " ", ", "))
		}
		if e.Protocol.HoppingOrder != wcb.FirmwareOrder {
			e.warn("the firmware has its own order of channels; check the scenario with protocol.hopping_order: firmware")
		}
	}
	e.line("powers = [%v]\nchannels = [%d]\nchmap = %q\n", power, used[len(used)-1], chmap)
}

func (e *exporter) slots() {
	roles := e.Network.Roles
	payloads := [wcb.SlotTypes]int{wcb.Data: 5, wcb.Ack: max((len(roles.Sensors)+7)/8, 2), wcb.Control: 2 * len(roles.Actuators)}
	for t := range wcb.SlotTypes {
		slot := e.Protocol.Slots[t]
		window := (slot.Window + time.Millisecond - 1).Truncate(time.Millisecond)
		if wcb.WholeTicks(window) != slot.Window {
			e.warn("the firmware takes windows in whole ms; the %v window of %.2f ms is written as %v", t, slot.Window.Seconds()*1000, window)
		}
		if slot.Transmissions > maxTransmissions {
			e.warn("the firmware sends at most %d times; n of the %v slot is %d, and is written as %[1]d", maxTransmissions, t, slot.Transmissions)
		}
		if slot.Step != e.Radio.Step(t.FrameBytes(payloads[t])) {
			e.warn("params.py does not set payloads; change that of the %v slot in the firmware's application", t)
		}
		e.line("n_tx_%s = %d\ndur_%[1]s = %[3]d", slotNames[t], min(slot.Transmissions, maxTransmissions), window.Milliseconds())
	}
}

func (e *exporter) epoch() {
	p := &e.Protocol
	if p.Epoch%time.Millisecond != 0 {
		e.warn("the firmware takes the period in whole ms, and cuts off the rest")
	}
	if p.Recovery == wcb.Dedicated && p.RecoveryPairs > 0 {
		e.warn("the firmware has competing recovery only; check latency and failures with protocol.recovery: competing")
	}
	if e.Variant != nil && *e.Variant == wcb.Periodic {
		e.warn("params.py has no setting for WCB-P; the firmware's application must enter collection in every epoch, and still pays for its EV slots")
	}
	if !p.DetectCorrupted {
		e.warn("params.py has no setting for protocol.detect_corrupted")
	}
	e.line("\nperiod = %v\nn_ev_slot = %d\nn_ctrl_slot = %d\nrecovery_on = %d\nmax_tas_recv = %d\nn_emptys = [(%d, %d)]\n",
		p.Epoch.Seconds(), p.EventSlots, p.ControlSlots, min(p.RecoveryPairs, 1), p.RecoveryPairs, wcb.MaxSilentPairs, wcb.MaxMissedAcks)
}

func (e *exporter) nodes() {
	network, roles := e.Network, e.Network.Roles
	numbers := slices.Clone(network.IDs)
	if slices.ContainsFunc(numbers, func(id string) bool {
		n, err := strconv.Atoi(id)
		return err != nil || n < 1 || n > maxNodeID || strconv.Itoa(n) != id
	}) {
		e.warn("the firmware's node ids are numbers from 1 to %d, so the %d nodes are numbered anew, as listed in the file", maxNodeID, len(numbers))
		for node, id := range network.IDs {
			numbers[node] = strconv.Itoa(node + 1)
			e.line("# node %d is %+q", node+1, id)
		}
	}
	list := func(nodes ...int) string { return "[" + strings.Join(pick(numbers, nodes), ", ") + "]" }
	if len(roles.Sensors) > maxSensors {
		e.warn("the firmware's bitmap holds %d sensors, and the scenario has %d", maxSensors, len(roles.Sensors))
	}
	if slices.ContainsFunc(roles.Sensors, func(node int) bool { return slices.Contains(roles.Actuators, node) }) {
		e.warn("the firmware gives a node one role, and some node here is both a sensor and an actuator")
	}
	topology := slices.IndexFunc(testbeds, func(name string) bool { return sameRoles(network, name) })
	if topology < 0 {
		e.warn("the firmware takes sensors and actuators from wcb-test.c, not from params.py; copy the two lists there, under topology 0")
	}
	e.line("sinks = %s\nnodes = [%s]\ntopology = %d\n# The firmware reads these two from wcb-test.c, by topology.\nsensors = %s\nactuators = %s",
		list(roles.Controller), strings.Join(numbers, ", "), max(topology, 0), list(roles.Sensors...), list(roles.Actuators...))
}

func pick(ids []string, nodes []int) []string {
	picked := make([]string, len(nodes))
	for i, node := range nodes {
		picked[i] = ids[node]
	}
	return picked
}

func sameRoles(n *scenario.Network, preset string) bool {
	other, _, err := scenario.LoadNetwork(preset)
	return err == nil && slices.Equal(pick(n.IDs, n.Roles.Sensors), pick(other.IDs, other.Roles.Sensors)) &&
		slices.Equal(pick(n.IDs, n.Roles.Actuators), pick(other.IDs, other.Roles.Actuators))
}
