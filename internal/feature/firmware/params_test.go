package firmware

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func imported(t *testing.T, params string) *scenario.Scenario {
	t.Helper()
	content, _, err := Import("params.py", []byte(params))
	if err != nil {
		t.Fatal(err)
	}
	return testkit.Parse(t, string(content))
}

func TestExportedSettingsReadBack(t *testing.T) {
	for _, s := range []*scenario.Scenario{
		testkit.Load(t, "hall"), testkit.Load(t, "dept", "epoch", "2.5s", "protocol.recovery_pairs", "0", "protocol.hopping", "[15, 20, 25, 26]", "radio.tx_power_dbm", "3"),
		testkit.Load(t, testkit.Root("examples/link-table/scenario.yaml"), "name", `"x\nperiod = 1"`),
	} {
		params, _ := Export(s)
		again := imported(t, string(params))
		for slot := range wcb.SlotTypes {
			again.Protocol.Slots[slot].Assumed = s.Protocol.Slots[slot].Assumed
		}
		if !reflect.DeepEqual(again.Protocol, s.Protocol) || !reflect.DeepEqual(again.Network.Roles, s.Network.Roles) || again.TxPowerDBm != s.TxPowerDBm {
			t.Errorf("%s\nreads as %+v", params, again.Protocol)
		}
	}
}

func TestExportWarnsWhereTheFirmwareCannotFollow(t *testing.T) {
	if _, warnings := Export(testkit.Load(t, "hall")); warnings != nil {
		t.Errorf("the firmware ran HALL, yet: %q", warnings)
	}
	for want, settings := range map[string][]string{
		"window of 6.47 ms is written as 7ms": {"protocol.slots.data.window", "6.5ms"},
		"is 9, and is written as 8":           {"protocol.slots.data.n", "9"},
		"holds 16 sensors":                    {"event_rate", "0", "network.sensors", "[50, 51, 52, 53, 54, 56, 57, 62, 63, 64, 65, 70, 71, 72, 74, 75, 76]"},
		"competing recovery only":             {"protocol.recovery", "dedicated"},
		"the nearest, -3 dBm":                 {"radio.tx_power_dbm", "-2.5"},
		"in place of protocol.hopping":        {"protocol.hopping", "[11, 12]"},
		"no setting for WCB-P":                {"protocol.variant", "periodic"},
		"does not set payloads":               {"protocol.slots.data.payload_bytes", "9"},
	} {
		if _, warnings := Export(testkit.Load(t, "hall", settings...)); !strings.Contains(fmt.Sprint(warnings), want) {
			t.Errorf("%q gives %q", settings, warnings)
		}
	}
}

const branching = `"""Two sites."""
topology = 1  # the lab
period = 0.5
powers = [3, 0]
channels = (20,)
chmap = 'nohop'
n_tx_s = 3; dur_s = 9
short = 6
n_tx_ev = 2
dur_ev = short
n_tx_t = 2
dur_t = short
n_tx_a = 3
dur_a = 9
n_tx_ctrl = 1
dur_ctrl = \
    7
n_ev_slot = 1
n_ctrl_slot = 3
recovery_on = False
max_tas_recv = 3
if topology == 0:
    sinks = [1]
    nodes = [1, 2]
elif topology == 1:
    sinks = [30]   # by the "door"
    nodes = [10, 20,
             30, 40]
else:
    sinks = [9]
if topology == 2: period = 9
`

func TestImportFollowsTheBranchThatWouldRun(t *testing.T) {
	s := imported(t, branching)
	p := s.Protocol
	got := fmt.Sprint(s.Network.IDs, s.Network.Roles.Controller, s.TxPowerDBm, p.Epoch, p.Hopping, p.EventSlots, p.RecoveryPairs, p.ControlSlots, p.Slots[wcb.Data].Window.Round(1e6), p.Slots[wcb.Control].Window.Round(1e6))
	if want := "[10 20 30 40] 2 3 500ms [20] 1 0 3 6ms 7ms"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestImportExecutesNothing(t *testing.T) {
	for last, want := range map[string]string{
		`period = __import__("os").getpid()`: "params.py:32: period is not a plain value", "period = 2 * 3": "params.py:32: period is not a plain value",
		"period += 1": "params.py:32: period is not a plain value", "nodes = list(range(1, 5))": "params.py:32: nodes is not a plain value",
		"for n in nodes:\n    period = n": "params.py:32: only blocks like", "if site == 1:\n    period = 1": "tests site, which is not set",
		"nodes = [1,": "params.py:32: a bracket or quote is not closed", `chmap = "all"`: `params.py:32: chmap is "all"`, "period = 0.01": "shorter than the active part",
		"nodes.append(50)": "params.py:32: nodes is not a plain value",
	} {
		if _, _, err := Import("params.py", []byte(branching+last)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %v", last, err)
		}
	}
}

func FuzzImport(f *testing.F) {
	f.Add(branching)
	f.Fuzz(func(t *testing.T, params string) {
		if content, _, err := Import("params.py", []byte(params)); err == nil {
			testkit.Parse(t, string(content))
		}
	})
}
