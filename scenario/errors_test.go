package scenario_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

const (
	onHall = "version: 1\nextends: hall\n"
	// onPlant is the two-state plant of the manual, on one sensor and one actuator.
	onPlant = onHall + "network: {sensors: [53], actuators: [57]}\nplant: {time_unit: 20s, x0: [1, 0], "
)

func refusal(t *testing.T, name, content string) string {
	t.Helper()
	_, err := scenario.Parse(name, []byte(content))
	if _, ok := errors.AsType[*scenario.Error](err); !ok {
		t.Errorf("%s\ngives %v, not a scenario error", content, err)
		return ""
	}
	return err.Error()
}

func TestBadInputNamesFileLineKeyAndRemedy(t *testing.T) {
	for _, c := range [][2]string{
		{onHall + "epcoh: 5s", `s.yaml:3: epcoh: unknown key; did you mean "epoch"?`},
		{
			onHall + "protocol:\n  event_slot: 2",
			`s.yaml:4: protocol.event_slot: unknown key; did you mean "event_slots"?`,
		},
		{onHall + "event_slots: 2", `did you mean "protocol.event_slots"?`},
		{onHall + "radio: {tx_power: 2}", `did you mean "tx_power_dbm"?`},
		{onHall + "radio: {chip: cc2583}", `radio.chip: "cc2583" is not known; did you mean "cc2538"?`},
		{onHall + "event_rate: 1.5", `s.yaml:3: event_rate: "1.5" is above 1; give a fraction`},
		{onHall + "network: {controller: 99}", `s.yaml:3: network.controller: unknown node "99"; use one of 50, 51`},
		{onHall + "network: {controller: 75}", `also a sensor or an actuator`},
		{onHall + "network: {disabled: [75]}", `node "75" is in network.disabled`},
		{onHall + "radio: {tx_power_dbm: -60}", `network.sensors: controller 73 cannot reach sensor 75; add a relay`},
		{
			onHall + "protocol: {slots: {data: {payload_bytes: 121}}}",
			`s.yaml:3: protocol.slots.data.payload_bytes: makes a frame of 128 bytes, ` +
				`over the limit of 127; give at most 120`,
		},
		{
			onHall + "epoch: 200ms",
			`s.yaml:3: epoch: 200ms is shorter than the active part of an epoch, 204.3 ms; lengthen it`,
		},
		{onHall + "protocol: {slots: {ack: {window: 0.5ms}}}", `protocol.slots.ack.window: is shorter than one step`},
		{onHall + "radio: {chip: custom}", `radio.byte_time: is missing`},
		{onHall + "network: {links: nowhere.csv}", `s.yaml:3: network.links: nowhere.csv: cannot be read`},
		{onHall + "network: {nodes: 10001}", `give at most 10000`},
		{onHall + "event_rate: 0.9\nevents: {burst_length: 2}", `allow an event_rate of at most 0.6667`},
		{"version: 2\nfuture: 1", `s.yaml:1: version: 2 is newer than this program`},
		{"version: 1\nextends: hal", `did you mean "hall"?`},
		{"", `is not a scenario`},
		{"version: 1\nnetwork:\n\tnodes: 3", `s.yaml:3: invalid YAML`},

		// What general configuration libraries let through.
		{onHall + "epoch: 5", `s.yaml:3: epoch: "5" has no unit; write 5s or 5ms`},
		{onHall + "protocol: {event_slots: 2.7}", `is not a whole number`},
		{onHall + "protocol: {event_slots: true}", `is not a finite number`},
		{onHall + "protocol: {event_slots: 010}", `has a leading zero`},
		{onHall + "protocol: {recovery_pairs: -1}", `is too small; give at least 0`},
		{onHall + "event_rate: .nan", `is not a finite number`},
		{onHall + "event_rate: 0,5", `has a comma`},
		{onHall + "epoch: 5s\nEpoch: 6s", `s.yaml:4: Epoch: unknown key; did you mean "epoch"?`},
		{onHall + "epoch: 5s\nepoch: 6s", `s.yaml:4: epoch: is given twice, also on line 3`},
		{onHall + "colour:", `s.yaml:3: colour: unknown key`},
		{onHall + "epoch:", `s.yaml:3: epoch: has no value`},
		{onHall + "---\nepoch: 5s", `a second YAML document starts here`},
		{onHall + "radio.chip: cc2420", `nest it: radio: {chip: …}`},

		{onPlant + "a: [[0, 1], [-2]], b: [0, 1], gain: [1, -4], sigma: 0.1}", `plant.a: row 2 has 1 entries`},
		{onPlant + "a: [[0, 1]], b: [0, 1], gain: [1, -4], sigma: 0.1}", `plant.a: is 1×2`},
		{onPlant + "a: [[0, 1], [-2, 3]], b: [0, 1, 2], gain: [1, -4], sigma: 0.1}", `plant.b: is 3×1`},
		{onPlant + "a: [[0, 1], [-2, 3]], b: [0, 1], gain: [1], sigma: 0.1}", `plant.gain: is 1×1; it must be 1×2`},
		{onPlant + "a: [[1, 0], [0, 2]], b: [0, 1], lqr: {q: [1, 1], r: 1}, sigma: 0.1}", `not stabilisable`},
		{onPlant + "a: [[1, 0], [0, 2]], b: [0, 1], gain: [1, -4], sigma: 0.1}", `not stabilisable`},
		{
			onPlant + "a: [[0, 1], [-2, 3]], b: [0, 1], gain: [1, -4], triggers: [{states: [1], sigma: 0.1}]}",
			`the gain uses state 2, which no sensor measures`,
		},
		{
			onPlant + "a: [[0, 1], [-2, 3]], b: [0, 1], gain: [1, -4], triggers: [{states: [1, 2], m: [1]}]}",
			`m of sensor 1 is 1×1`,
		},
		{
			onPlant + "a: [" + strings.Repeat("0, ", 501) + "], b: [0, 1], gain: [1], sigma: 0.1}",
			`over the limit of 500 states`,
		},
		{onHall + "network: {sensors: [53]}", `lists 1 nodes, but the plant has 10 sensors`},
	} {
		if got := refusal(t, "s.yaml", c[0]); !strings.Contains(got, c[1]) {
			t.Errorf("%.200s\ngives %s\nwant  %s", c[0], got, c[1])
		}
	}
}

func TestAllErrorsComeAtOnce(t *testing.T) {
	for name, content := range map[string]string{
		"s.yaml": onHall + "epoch: 5\nevent_rate: 2\ntitle: x\nnetwork: {controller: 99}",
		"s.toml": "version = 1\nextends = 'hall'\nepoch = 5\nevent_rate = 2\ntitle = 'x'\nnetwork.controller = 99",
		"s.json": "{\"version\": 1,\n\"extends\": \"hall\",\n\"epoch\": 5,\n\"event_rate\": 2,\n\"title\": " +
			"\"x\",\n\"network\": {\"controller\": 99}}",
	} {
		got := refusal(t, name, content)
		for i, key := range []string{"epoch", "event_rate", "title", "network.controller"} {
			if want := fmt.Sprintf("%s:%d: %s: ", name, i+3, key); !strings.Contains(got, want) {
				t.Errorf("%q is not in\n%s", want, got)
			}
		}
	}
}

func TestFilesThatExtendEachOtherAreRefused(t *testing.T) {
	dir := t.TempDir()
	testkit.Write(t, dir, "b.yaml", "version: 1\nextends: a.yaml")
	if _, err := scenario.Load(testkit.Write(t, dir, "a.yaml", "version: 1\nextends: b.yaml")); err == nil ||
		!strings.Contains(err.Error(), "leads back to itself") {
		t.Errorf("got %v", err)
	}
}

func TestAliasesCannotMultiplyAFile(t *testing.T) {
	content := "a0: &a0 [1, 1]\n"
	for i := range 28 {
		content += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	if got := refusal(t, "s.yaml", content); !strings.Contains(got, "aliases expand too far") {
		t.Errorf("got %.200s", got)
	}
}
