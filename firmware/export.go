package firmware

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// powersDBm are the transmit powers that the firmware supports.
var powersDBm = []float64{7, 5, 3, 1, 0, -1, -3, -5, -7, -9, -11, -13, -15, -24}

// exporter works out the params.py of a scenario, and what else the firmware needs in order to run it.
type exporter struct {
	*scenario.Scenario
	written            wcb.Protocol // the protocol as the firmware will run it
	numbers            []string     // the id of each node in the firmware
	sensors, actuators []string     // the firmware's ids of the nodes with these roles
	topology           int          // the index in testbeds of the one with the same roles, or −1

	out                          strings.Builder
	warnings, edits, codeToWrite []string
}

// Needs lists what stands between a scenario and running it on the firmware. Each entry is a message for the user.
type Needs struct {
	// Limits lists every way in which the firmware cannot follow the scenario. It includes the hard limits that
	// the function [Limits] returns, and smaller differences such as rounded slot windows.
	Limits []string
	// Edits lists the changes that the firmware's source needs, with the values to write. CodeToWrite lists the
	// code that the firmware lacks altogether, such as reading the sensors.
	Edits, CodeToWrite []string
}

// Review returns what [Export] would warn of, sorted by kind, without writing a params.py.
func Review(s *scenario.Scenario) Needs {
	if s.Profile.PHY != "802.15.4" {
		return Needs{Limits: []string{otherPHY + ", so this design needs firmware of your own"}}
	}
	e := newExporter(s)
	return Needs{e.warnings, e.edits, e.codeToWrite}
}

const otherPHY = "the firmware runs 802.15.4 on the CC2538, and has no settings for BLE"

// newExporter writes the settings that come from the scenario to e.out, and collects all the warnings.
func newExporter(s *scenario.Scenario) *exporter {
	e := &exporter{Scenario: s, written: s.Protocol, numbers: firmwareIDs(s.Network), warnings: Limits(s)}
	e.topology = slices.IndexFunc(testbeds, func(name string) bool { return sameRoles(s.Network, name) })
	e.sensors, e.actuators = pick(e.numbers, s.Network.Roles.Sensors), pick(e.numbers, s.Network.Roles.Actuators)
	e.written.Recovery = wcb.Competing
	e.radio()
	e.slots()
	e.epoch()
	e.nodes()
	e.checkTimes()
	e.editRoles()
	e.editBitmaps()
	e.editTiming()
	e.listCodeToWrite()
	e.editSleep()
	return e
}

// Export returns the text of the firmware's params.py for a scenario. The warnings name each way in which the
// firmware cannot follow the scenario, each edit that its source needs, and the code that it lacks. The last two
// are also listed in a comment at the top of the file.
//
// Export returns an error if the scenario's radio is not IEEE 802.15.4.
func Export(s *scenario.Scenario) (params []byte, warnings []string, err error) {
	if s.Profile.PHY != "802.15.4" {
		return nil, nil, s.Fault("radio.phy", otherPHY)
	}
	e := newExporter(s)
	e.line(`
# The bootstrap measures each clock's skew; without it, ordinary crystals lose
# synchronisation in long periods. Start all nodes together, or the controller last.
synch_bs = 1
sync_ack = 1
boot_chop = "nohop"
on_board = 1

# Not part of a scenario. Set them for your testbed.
testbed = "unitn"
logging = True
start_time = "asap"
duration = %d
test_version = "std"
seed_num = 1`, int((time.Duration(s.Epochs) * s.Protocol.Epoch).Seconds()))

	// Python takes the file's encoding from a comment in the first two lines, so the scenario's name must come
	// later.
	params = fmt.Appendf(nil, "# Settings for the WCB firmware, written by wcbplan.\n#\n# Scenario: %+q\n", s.Name)
	if e.warnings != nil {
		params = append(params, "#\n# The firmware cannot follow all of it. \"wcbplan export\" "+
			"warns of each difference.\n"...)
	}
	list := func(heading, label string, items []string) {
		if len(items) > 0 {
			params = fmt.Appendf(params, "#\n# %s\n", heading)
		}
		for i, item := range items {
			params = fmt.Appendf(params, "# %d. %s.\n", i+1, human.Capitalised(item))
			e.warn("%s %d of %d: %s", label, i+1, len(items), item)
		}
	}
	list("Edits that the firmware's source still needs:", "edit", e.edits)
	list("The firmware reads no sensor and drives no actuator. Code that you must still write:",
		"code that you must write,", e.codeToWrite)
	return fmt.Appendf(params, "\n%s", &e.out), e.warnings, nil
}

func (e *exporter) line(format string, args ...any) { fmt.Fprintf(&e.out, format+"\n", args...) }

func (e *exporter) warn(format string, args ...any) {
	e.warnings = append(e.warnings, fmt.Sprintf(format, args...))
}

// checkTimes warns of windows and epochs that the firmware builds without an error, but cannot run correctly.
func (e *exporter) checkTimes() {
	p := &e.written
	for t := range wcb.SlotTypes {
		if p.Slots[t].Window > maxWindow {
			e.warn("%s overflows in the firmware, so this build will not work; give at most %v",
				slotKey(t, "window"), maxWindow)
		}
	}
	if active := p.Active(wcb.EventTriggered, len(e.sensors)); active > p.Epoch {
		e.warn("the epoch is shorter than the %.1f ms that the firmware needs, with windows in whole ms "+
			"and competing recovery, so this build will not work; lengthen the epoch", active.Seconds()*1000)
	}
	if p.Slots[wcb.Sync].Window > maxBootstrapWindow && p.Epoch > maxPlainPeriod {
		e.warn("with a sync window over %v the bootstrap cannot measure clock skew, and ordinary crystals lose "+
			"synchronisation in periods over %v; shorten one of the two", maxBootstrapWindow, maxPlainPeriod)
	}
}

func (e *exporter) radio() {
	power := slices.MinFunc(powersDBm, func(a, b float64) int {
		return cmp.Compare(math.Abs(a-e.TxPowerDBm), math.Abs(b-e.TxPowerDBm))
	})
	if power != e.TxPowerDBm {
		e.warn("the firmware cannot send at %v dBm; the nearest power, %v dBm, is written", e.TxPowerDBm, power)
	}
	if gaps := e.Protocol.Gaps(); gaps != (&wcb.Protocol{}).Gaps() || e.Protocol.Slots[wcb.Sync].Guard != wcb.Guard ||
		e.Protocol.Slots[wcb.Data].Guard != wcb.Guard {
		e.warn("the scenario's gaps or guard times are not the firmware's 2 ms between slots, 20 ms after S and " +
			"0.153 ms before a slot; params.py cannot set them, so its latency and energy will differ")
	}
	if e.Protocol.Slots[wcb.Sync].InARow {
		e.warn("the firmware's floods alternate between sending and listening; " +
			"check the windows with protocol.flood: alternating")
	}
	if e.Radio.Step(10) != floodcore.CC2538(0).Step(10) {
		e.warn("the firmware runs on the CC2538, whose timing differs from this radio's; " +
			"check the windows with radio.chip: cc2538")
	}
	e.line("powers = [%v]\nchannels = [%d]\nchmap = %q\n", power, slices.Max(e.Protocol.Hopping), e.channelMap())
}

// channelMap returns the value of chmap that comes closest to the scenario's hopping sequence.
func (e *exporter) channelMap() string {
	wanted := e.Protocol.Hopping
	if len(distinct(wanted)) == 1 {
		return oneChannel
	}
	m, sameChannels := nearestMap(wanted)
	if !sameChannels {
		e.warn("the firmware has fixed channel maps; %q is written in place of protocol.hopping, "+
			"so check the scenario with %s", m.name, asList(m.hopping))
	} else if !slices.Equal(wanted, m.hopping) {
		e.warn("the firmware uses these channels in another order; check the scenario with protocol.hopping: %s",
			asList(m.hopping))
	}
	if e.Protocol.HoppingOrder != wcb.FirmwareOrder {
		e.warn("the firmware has its own order of channels; check the scenario with protocol.hopping_order: firmware")
	}
	return m.name
}

func (e *exporter) slots() {
	payloads := [wcb.SlotTypes]int{
		wcb.Data: 5, wcb.Ack: max((len(e.sensors)+7)/8, 2), wcb.Control: 2 * len(e.actuators),
	}
	for t := range wcb.SlotTypes {
		slot := e.Protocol.Slots[t]
		window := (slot.Window + time.Millisecond - 1).Truncate(time.Millisecond)
		e.written.Slots[t].Window = wcb.WholeTicks(window)
		if wcb.WholeTicks(window) != slot.Window {
			e.warn("the firmware takes windows in whole ms; the %v window of %.2f ms is written as %v",
				t, slot.Window.Seconds()*1000, window)
		}
		if slot.Transmissions > maxTransmissions {
			e.warn("the %v slot's number of transmissions is %d, and is written as %d",
				t, slot.Transmissions, maxTransmissions)
		}
		if payload := payloadBytes(e.Scenario, t); payload != payloads[t] {
			e.warn("params.py does not set payloads; change the %v slot's payload to %d bytes in %s",
				t, payload, payloadTypes)
		}
		e.line("n_tx_%s = %d", slotNames[t], min(slot.Transmissions, maxTransmissions))
		e.line("dur_%s = %d", slotNames[t], window.Milliseconds())
	}
}

func (e *exporter) epoch() {
	p := &e.written
	if p.Epoch%time.Millisecond != 0 {
		e.warn("the firmware takes the period in whole ms, and rounds it down")
	}
	p.Epoch = p.Epoch.Truncate(time.Millisecond)
	if isPeriodic(e.Scenario) {
		e.warn("params.py has no setting for WCB-P; make app_enter_collection in %s always return true. "+
			"The firmware still spends time and energy on its EV slots", application)
	}
	if !p.DetectCorrupted {
		e.warn("params.py has no setting for protocol.detect_corrupted; make app_post_EV in %s ignore corrupted_EV",
			application)
	}
	// The build truncates 1000 × period to an integer, and in floating point that would turn 1.001 s into 1000 ms.
	seconds := float64(p.Epoch.Milliseconds()) / 1000
	if builtPeriod(seconds) != p.Epoch {
		seconds = math.Nextafter(seconds, math.Inf(1))
	}
	e.line("\nperiod = %v\nn_ev_slot = %d\nn_ctrl_slot = %d", seconds, p.EventSlots, p.ControlSlots)
	e.line("recovery_on = %d\nmax_tas_recv = %d", min(p.RecoveryPairs, 1), p.RecoveryPairs)
	e.line("n_emptys = [(%d, %d)]\n", wcb.MaxSilentPairs, wcb.MaxMissedAcks)
}

// builtPeriod returns the epoch length that the firmware's build computes from the period in params.py.
func builtPeriod(seconds float64) time.Duration {
	return time.Duration(seconds*1000) * time.Millisecond
}

func (e *exporter) nodes() {
	if !slices.Equal(e.numbers, e.Network.IDs) {
		e.warn("the firmware's node ids are numbers from 1 to %d, so the %d nodes are renumbered, as listed in "+
			"params.py", maxNodeID, len(e.numbers))
		for node, id := range e.Network.IDs {
			e.line("# node %s is %+q", e.numbers[node], id)
		}
	}
	e.line("sinks = [%s]\nnodes = %s\ntopology = %d", e.numbers[e.Network.Roles.Controller], asList(e.numbers),
		max(e.topology, 0))
	e.line("# The firmware reads these two from wcb-test.c, by topology.\nsensors = %s\nactuators = %s",
		asList(e.sensors), asList(e.actuators))
}

// sameRoles reports whether a network has the same sensors and actuators as a preset.
func sameRoles(n *scenario.Network, preset string) bool {
	other, _, err := scenario.LoadNetwork(preset)
	return err == nil && slices.Equal(pick(n.IDs, n.Roles.Sensors), pick(other.IDs, other.Roles.Sensors)) &&
		slices.Equal(pick(n.IDs, n.Roles.Actuators), pick(other.IDs, other.Roles.Actuators))
}
