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
		"the nearest power, -3 dBm":    {"radio.chip", "nrf52840", "radio.tx_power_dbm", "-4"},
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
			"height_sensor_id to {3, 4, 5}", "mathfunct.c, delete the line that defines", "each of the 80 nodes",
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
