package firmware

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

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

func exported(t *testing.T, s *scenario.Scenario) (params string, warnings []string) {
	t.Helper()
	text, warnings, err := Export(s)
	if err != nil {
		t.Fatal(err)
	}
	return string(text), warnings
}

func mentions(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func TestExportedSettingsReadBack(t *testing.T) {
	for _, s := range []*scenario.Scenario{
		testkit.Load(t, "hall"),
		testkit.Load(t, "dept", "epoch", "2.5s", "protocol.recovery_pairs", "0", "protocol.hopping", "[15, 26, 25, 20]",
			"radio.tx_power_dbm", "3"),
		testkit.Load(t, testkit.Root("examples/link-table/scenario.yaml"), "name", `"x\nperiod = 1"`),
	} {
		params, _ := exported(t, s)
		again := imported(t, params)
		for slot := range wcb.SlotTypes {
			again.Protocol.Slots[slot].Assumed = s.Protocol.Slots[slot].Assumed
		}
		if !reflect.DeepEqual(again.Protocol, s.Protocol) || !reflect.DeepEqual(again.Network.Roles, s.Network.Roles) ||
			again.TxPowerDBm != s.TxPowerDBm {
			t.Errorf("%s\nreads as %+v", params, again.Protocol)
		}
	}
}

func TestExportWarnsWhereTheFirmwareCannotFollow(t *testing.T) {
	if needs := Review(testkit.Load(t, "hall")); needs.Limits != nil {
		t.Errorf("the firmware ran HALL, yet: %q", needs.Limits)
	}
	for want, settings := range map[string][]string{
		"window of 6.47 ms is written as 7ms": {"protocol.slots.data.window", "6.5ms"},
		"is 9, and is written as 8":           {"protocol.slots.data.n", "9"},
		"holds 16 sensors": {
			"event_rate", "0", "network.sensors",
			"[50, 51, 52, 53, 54, 56, 57, 62, 63, 64, 65, 70, 71, 72, 74, 75, 76]",
		},
		"competing recovery only":      {"protocol.recovery", "dedicated"},
		"the nearest, -3 dBm":          {"radio.chip", "nrf52840", "radio.tx_power_dbm", "-4"},
		"in place of protocol.hopping": {"protocol.hopping", "[11, 12]"},
		"no setting for WCB-P":         {"protocol.variant", "periodic"},
		"does not set payloads":        {"protocol.slots.data.payload_bytes", "9"},
	} {
		if _, warnings := exported(t, testkit.Load(t, "hall", settings...)); !strings.Contains(fmt.Sprint(warnings),
			want) {
			t.Errorf("%q gives %q", settings, warnings)
		}
	}
}

func TestExportWarnsOfAPeriodThatOverflows(t *testing.T) {
	for epoch, want := range map[string]string{"131072ms": "run as 0", "132s": "run as 0.928 s",
		"300s": "run as 37.9 s"} {
		s := testkit.Bernoulli(t, "1", "epoch", epoch)
		params, warnings := exported(t, s)
		mentions(t, fmt.Sprint(warnings), want)
		mentions(t, params, "The firmware cannot follow all of it", "uint64_t")
		mentions(t, fmt.Sprint(Limits(s)), want)
	}
	params, _ := exported(t, testkit.Bernoulli(t, "1", "epoch", "131071ms"))
	mentions(t, params, "\nperiod = 131.071", "\nsynch_bs = 1\n")
	if limits := Limits(testkit.Load(t, "hall")); limits != nil {
		t.Errorf("HALL breaks %q", limits)
	}
}

// In floating point, 1.001 × 1000 is less than 1001.
func TestThePeriodSurvivesTheBuildsTruncation(t *testing.T) {
	params, _ := exported(t, testkit.Bernoulli(t, "1", "epoch", "1001ms"))
	mentions(t, params, "\nperiod = 1.0010000000000001\n")
	if epoch := imported(t, params).Protocol.Epoch; epoch != 1001*time.Millisecond {
		t.Errorf("reads back as %v", epoch)
	}
}

func TestExportListsTheRemainingEdits(t *testing.T) {
	roles := func(sensors int) string {
		ids := make([]int, sensors)
		for i := range ids {
			ids[i] = 3 + i
		}
		return "{nodes: 80, controller: 1, actuators: [2], sensors: " + asList(ids) + "}"
	}
	for sensors, want := range map[int][]string{
		3: {
			"NUM_SOURCES to 3, NUM_HEIGHT_SENSORS to 3 and NUM_ACTUATORS to 1",
			"source_id to {3, 4, 5}, actuator_id to {2}",
			"height_sensor_id to {3, 4, 5}", "mathfunct.c, delete its own definition", "each of the 80 nodes",
			"LPM_PM2",
		},
		10: {"NUM_SOURCES to 10, NUM_HEIGHT_SENSORS to 10 and NUM_ACTUATORS to 1", "your triggers into"},
		17: {"a uint32_t", "payload_bytes: 4"}, 33: {"a uint64_t"}, 65: {"an array of 9 bytes"},
	} {
		params, warnings := exported(t, testkit.Bernoulli(t, "1", "network", roles(sensors)))
		mentions(t, params, want...)
		mentions(t, fmt.Sprint(warnings), want...)
	}
	params, _ := exported(t, testkit.Bernoulli(t, "1", "epoch", "300ms"))
	mentions(t, params, "WCB_CONF_APP_PRE_EPOCH_CB_TIME")
}

// The tables are those of net/wcb/wcb-chseq.c, where epoch e takes entry 7e mod 16.
func TestEveryChannelMapGoesBothWays(t *testing.T) {
	above11 := []int{12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26}
	for name, table := range map[string][]int{
		"nohop": slices.Repeat([]int{20}, 16), "blacklist": slices.Repeat([]int{15, 20, 25, 26}, 4),
		"nomap": append([]int{11}, above11...), "no11": append([]int{26}, above11...),
		"testchop": {25, 25, 15, 25, 25, 15, 25, 26, 25, 26, 15, 26, 26, 26, 26, 15},
	} {
		s := imported(t, branching+"chmap = '"+name+"'")
		for epoch := range 16 {
			if got := s.Protocol.FrequencyOf(wcb.Entry{}, epoch, 1); got != table[7*epoch%16] {
				t.Errorf("%s: epoch %d is on channel %d", name, epoch, got)
			}
		}
		params, _ := exported(t, s)
		mentions(t, params, `chmap = "`+name+`"`)
	}
}

func TestImportKeepsChangesToATestbed(t *testing.T) {
	hall, _ := exported(t, testkit.Load(t, "hall"))
	dept, _ := exported(t, testkit.Load(t, "dept"))
	unnamed := strings.NewReplacer("\nsensors", "\n#", "\nactuators", "\n#").Replace(hall)
	for params, want := range map[string]string{
		hall + "actuators = [50, 64, 57, 52, 54]":          "19 nodes, 10 sensors, [50 64 57 52 54], pools true",
		hall + "actuators = [50]":                          "19 nodes, 10 sensors, [50], pools false",
		hall + "sensors = [75, 74]":                        "19 nodes, 2 sensors, [77 64 57 52 70], pools false",
		strings.Replace(hall, " 54,", "", 1):               "18 nodes, 10 sensors, [77 64 57 52 70], pools true",
		strings.Replace(unnamed, "[50, ", "[", 1):          "18 nodes, 10 sensors, [77 64 57 52 70], pools true",
		strings.Replace(dept, " 20, 23", " 20, 21, 23", 1): "35 nodes, 10 sensors, [19 12 5 34 27], pools true",
	} {
		s := imported(t, params)
		n := s.Network
		got := fmt.Sprintf("%d nodes, %d sensors, %v, pools %v",
			len(n.IDs), len(n.Roles.Sensors), pick(n.IDs, n.Roles.Actuators), s.Pools)
		if got != want || n.Topology == nil {
			t.Errorf("got %s, want %s, on the testbed's topology", got, want)
		}
	}
}

func TestImportWarnsOfWhatAFileHides(t *testing.T) {
	for params, want := range map[string]string{
		branching + "period = 3":                          "60 s, sped up",
		strings.Replace(branching, "period = 0.5", "", 1): "60 s, sped up",
		branching + "period = 300":                        "run as 37.9 s",
		branching + "period = 60; synch_bs = 0":           "lose synchronisation",
		branching + "# Ïðèâåò":                            "params.py:32: \"Ïðèâ\" looks like another code page",
	} {
		_, warnings, err := Import("params.py", []byte(params))
		mentions(t, fmt.Sprint(warnings, err), want)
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
	got := fmt.Sprint(s.Network.IDs, s.Network.Roles.Controller, s.TxPowerDBm, p.Epoch, p.Hopping, p.EventSlots,
		p.RecoveryPairs, p.ControlSlots, p.Slots[wcb.Data].Window.Round(1e6), p.Slots[wcb.Control].Window.Round(1e6))
	if want := "[10 20 30 40] 2 3 500ms [20] 1 0 3 6ms 7ms"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestImportExecutesNothing(t *testing.T) {
	for last, want := range map[string]string{
		`period = __import__("os").getpid()`: "params.py:32: period is not a plain value",
		"period = 2 * 3":                     "params.py:32: period is not a plain value",
		"period += 1":                        "params.py:32: period is not a plain value",
		"nodes = list(range(1, 5))":          "params.py:32: nodes is not a plain value",
		"for n in nodes:\n    period = n":    "params.py:32: only blocks like",
		"if site == 1:\n    period = 1":      "tests site, which is not set",
		"nodes = [1,":                        "params.py:32: a bracket or quote is not closed",
		`chmap = "all"`:                      `params.py:32: chmap is "all"`,
		"period = 0.01":                      "shorter than the active part",
		"nodes.append(50)":                   "params.py:32: nodes is not a plain value",
	} {
		if _, _, err := Import("params.py", []byte(branching+last)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %v", last, err)
		}
	}
}

func nestedBlocks(levels int) string {
	var text strings.Builder
	for level := range levels {
		text.WriteString(strings.Repeat(" ", level) + "if topology == 1:\n")
	}
	return text.String() + strings.Repeat(" ", levels) + "period = 4\n"
}

func nestedBrackets(levels int) string {
	return "unused = " + strings.Repeat("(", levels) + strings.Repeat(")", levels) + "\n"
}

func TestImportReadsUpToItsLimits(t *testing.T) {
	s := imported(t, branching+nestedBrackets(200)+nestedBlocks(21))
	if s.Protocol.Epoch != 4*time.Second {
		t.Errorf("the epoch is %v", s.Protocol.Epoch)
	}
	for last, want := range map[string]string{
		nestedBrackets(201): "params.py:32: brackets are nested more deeply than the limit of 200 levels",
		nestedBlocks(22):    "params.py:53: blocks are nested more deeply than the limit of 21 levels",

		"powers = [" + strings.Repeat("1,", 100_001) + "]": "powers has more than the limit of 100000 entries",
		strings.Repeat("a = 1\n", 100_000):                 "has more than the limit of 100000 statements",
	} {
		if _, _, err := Import("params.py", []byte(branching+last)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.40s gives %v", last, err)
		}
	}
}

func TestAConditionSeesAValueThatWasCopied(t *testing.T) {
	s := imported(t, branching+"first = True\nsecond = first\nfirst = 0\nif second == 1: period = 4")
	if s.Protocol.Epoch != 4*time.Second {
		t.Errorf("the epoch is %v", s.Protocol.Epoch)
	}
}

func FuzzImport(f *testing.F) {
	f.Add(branching + nestedBrackets(200) + nestedBlocks(21))
	f.Add(branching)
	f.Fuzz(func(t *testing.T, params string) {
		if content, _, err := Import("params.py", []byte(params)); err == nil {
			testkit.Parse(t, string(content))
		}
	})
}
