package scenario_test

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Two sensors, each with a perfect link to the controller alone.
const twoSensors = `{version: 1, epoch: 1s, network: {symmetric: true, controller: a, sensors: [b, c], actuators: [b],
	links: [{src: a, dst: b, prr: 1}, {src: a, dst: c, prr: 1}]}}`

// controllerDecodes runs a flood of one step.
func controllerDecodes(s *scenario.Scenario, initiators []int, frequency int) bool {
	flood := floodcore.Flood{
		Slot:       &floodcore.Slot{Transmissions: 1, Step: time.Millisecond, Window: time.Millisecond},
		Initiators: initiators, Awake: floodcore.AllNodes(len(s.Network.IDs)), Frequency: frequency,
	}
	flooder := floodcore.NewFlooder(s.Network.Channel, rand.New(rand.NewPCG(1, uint64(frequency))))
	return flooder.Run(&flood).Decoded.Has(s.Network.Roles.Controller)
}

func TestMeasuredLinksGainWhatThePowerGains(t *testing.T) {
	s := testkit.Parse(t, twoSensors, "network.links", "[{src: a, dst: b, rssi: -80}, {src: a, dst: c, rssi: -80}]",
		"network.symmetric", "true", "network.measured_at_dbm", "-4", "radio.tx_power_dbm", "3")
	testkit.Near(t, "loss in dB", -s.Network.Links[0].RSSIDBm, 73, 1e-12)
}

// Wi-Fi channel 6 spans 2426 to 2448 MHz, and 802.15.4 channel k lies at 2405 + 5(k − 11) MHz.
func TestAWiFiChannelJamsTheChannelsInsideIt(t *testing.T) {
	s := testkit.Parse(t, twoSensors, "network.interference", "[{mean_on: 1s, mean_off: 0s, wifi_channel: 6}]")
	for k := floodcore.FirstFrequency; k <= floodcore.LastFrequency; k++ {
		megahertz := 2405 + 5*(k-11)
		want := megahertz < 2426 || megahertz > 2448
		if got := controllerDecodes(s, s.Network.Roles.Sensors[:1], k); got != want {
			t.Errorf("on channel %d a frame arrives: %v, want %v", k, got, want)
		}
	}
}

func TestTheStatedCaptureDecidesBetweenTwoFrames(t *testing.T) {
	for capture, want := range map[string]bool{"0": false, "1": true} {
		s := testkit.Parse(t, twoSensors, "network.capture", capture)
		for k := floodcore.FirstFrequency; k <= floodcore.LastFrequency; k++ {
			if got := controllerDecodes(s, s.Network.Roles.Sensors, k); got != want {
				t.Errorf("with capture %s a frame arrives on channel %d: %v", capture, k, got)
			}
		}
	}
}

func TestTheControllerIsOneHopIntoTheSensorsFloods(t *testing.T) {
	s := testkit.Parse(t, twoSensors)
	for slotType := range wcb.SlotTypes {
		slot := s.Protocol.Slots[slotType]
		want := time.Duration(2*slot.Transmissions-1) * slot.Step
		if slotType == wcb.Event || slotType == wcb.Data {
			want += slot.Guard + slot.Step
		}
		radioOnMs, _ := s.LosslessCost(slotType)
		testkit.Near(t, slotType.String(), radioOnMs[s.Network.Roles.Controller], want.Seconds()*1000, 1e-12)
	}
}

func TestTheBitmapHasABitForEachSensor(t *testing.T) {
	for sensors, wantBytes := range map[int]int{1: 2, 16: 2, 17: 3, 24: 3, 25: 4} {
		ids := make([]string, sensors)
		for i := range ids {
			ids[i] = strconv.Itoa(i + 2)
		}
		s := testkit.Bernoulli(t, "1", "network.nodes", "30", "network.sensors", "["+strings.Join(ids, ", ")+"]")
		if got, want := s.Protocol.Slots[wcb.Ack].Airtime, s.Radio.Airtime(wcb.Ack.FrameBytes(wantBytes)); got != want {
			t.Errorf("with %d sensors an A frame takes %v, want %v", sensors, got, want)
		}
	}
}
