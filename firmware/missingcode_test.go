package firmware

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

// twoTanks has a PI loop for each of its two sensors.
func twoTanks(t *testing.T, keysAndValues ...string) *scenario.Scenario {
	t.Helper()
	return testkit.Parse(t, `{version: 1, epoch: 1s, epochs: 50,
		network: {generator: {kind: line, nodes: 5, spacing_m: 5}, controller: 1, sensors: [2, 3], actuators: [4, 5]},
		plant: {time_unit: 1s, a: [-0.1 0; 0 -0.1], b: [1 0; 0 1], x0: [1 1], sigma: 0.1,
			pid: [{reading: 1, input: 1, kp: 0.1, ti: 9s}, {reading: 2, input: 2, kp: 0.1, ti: 9s}]}}`,
		keysAndValues...)
}

// The firmware keeps a second value, such as an integral, only from the sensors that it lists as height sensors.
func TestEverySensorsIntegralReachesTheController(t *testing.T) {
	needs := Review(twoTanks(t))
	mentions(t, fmt.Sprint(needs.Edits), "NUM_HEIGHT_SENSORS to 2", "height_sensor_id to {2, 3}")
	mentions(t, fmt.Sprint(needs.CodeToWrite), "integral, in app_post_S of these sensors: 2, 3", "in every epoch")
	if needs.Limits != nil {
		t.Errorf("the firmware can run this, yet: %q", needs.Limits)
	}
}

func TestTheAdviceNamesTheCodeThatTheFirmwareLacks(t *testing.T) {
	for _, s := range []*scenario.Scenario{twoTanks(t), testkit.Load(t, "hall"), testkit.Bernoulli(t, "1")} {
		needs := Review(s)
		code := fmt.Sprint(needs.CodeToWrite)
		mentions(t, code, "read each sensor at the top of app_post_S", "Do not read at EPOCH_PRE_START_EV",
			"drive each actuator in app_post_CTRL")
		if isShipped := s.Pools; strings.Contains(code, "write your triggers") == isShipped {
			t.Errorf("only the five pools' controller is shipped, yet: %s", code)
		}
		params, warnings := exported(t, s)
		mentions(t, params, "Code that you must still write", "Drive each actuator")
		if want := len(needs.Limits) + len(needs.Edits) + len(needs.CodeToWrite); len(warnings) != want {
			t.Errorf("export warns of %d things, and the review has %d", len(warnings), want)
		}
	}
	mentions(t, fmt.Sprint(Review(testkit.Load(t, "hall", "epoch", "30s")).CodeToWrite), "write your triggers")
}

func TestWhatALoopNeedsAndTheFirmwareLacksIsALimit(t *testing.T) {
	const noTrigger = "no trigger at the controller"
	mentions(t, fmt.Sprint(Review(twoTanks(t, "plant.state_at", "controller")).Limits), noTrigger)
	periodic := Review(twoTanks(t, "plant.state_at", "controller", "protocol.variant", "periodic"))
	if testkit.Warns(periodic.Limits, noTrigger) {
		t.Errorf("WCB-P needs no trigger, yet: %q", periodic.Limits)
	}
	oneSensor := twoTanks(t, "network.sensors", "[2]", "plant.triggers", "[{readings: [1, 2], sigma: 0.1}]",
		"plant.sigma", "null")
	mentions(t, fmt.Sprint(Review(oneSensor).Limits), "T frame holds 2 values, and sensor 2 must send 4",
		"payload_bytes: 9")
	ble := Review(twoTanks(t, "radio", "{chip: nrf52840, phy: ble-1m}"))
	if mentions(t, fmt.Sprint(ble.Limits), "firmware of your own"); ble.Edits != nil {
		t.Errorf("no edit helps BLE, yet: %q", ble.Edits)
	}
}

func TestOnlyWhatADesignNeedsIsListed(t *testing.T) {
	const secondReading, integral = "put the second reading", "compute the controller's state"
	const setpoints = "give the setpoints"
	oneSensor := []string{
		"network.sensors", "[2]", "plant.triggers", "[{readings: [1, 2], sigma: 0.1}]", "plant.sigma", "null",
	}
	for _, c := range []struct {
		settings []string
		want     [3]bool
	}{
		{nil, [3]bool{false, true, false}},
		{[]string{"plant.state_at", "controller"}, [3]bool{}},
		{[]string{"plant.setpoints", "[{at: 5s, value: [1, 1]}]"}, [3]bool{false, true, true}},
		{oneSensor, [3]bool{true, true, false}},
	} {
		code := Review(twoTanks(t, c.settings...)).CodeToWrite
		got := [3]bool{
			testkit.Warns(code, secondReading), testkit.Warns(code, integral), testkit.Warns(code, setpoints),
		}
		if got != c.want {
			t.Errorf("%q gives %q", c.settings, code)
		}
	}
}

// HALL's nodes are built in, but only five of its sensors are listed as height sensors.
func TestAnotherPlantOnATestbedNeedsItsOwnLists(t *testing.T) {
	s := testkit.Load(t, "hall", "plant", "{time_unit: 1s, a: -1, b: [[1, 1, 1, 1, 1]], x0: 1, sigma: 0.1, "+
		"c: [1; 1; 1; 1; 1; 1; 1; 1; 1; 1], lqr: {q: 1, r: [1, 1, 1, 1, 1]}}")
	mentions(t, fmt.Sprint(Review(s).Edits), "NUM_HEIGHT_SENSORS to 10", "height_sensor_id to")
}
