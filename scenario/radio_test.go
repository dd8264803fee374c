package scenario_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

const fourNodes = `{version: 1, epoch: 1s, event_rate: 0.5,
	network: {generator: {kind: line, nodes: 4, spacing_m: 5}, controller: 1, sensors: [4], actuators: [3]}}`

func nordic(t *testing.T, phy string, settings ...string) *scenario.Scenario {
	t.Helper()
	return testkit.Parse(t, fourNodes, append([]string{"radio.chip", "nrf52840", "radio.phy", phy}, settings...)...)
}

func TestTheProfilesAreTheLibrarysRadios(t *testing.T) {
	for chip, want := range map[string]floodcore.Radio{"cc2538": floodcore.CC2538(0), "cc2420": floodcore.CC2420()} {
		got := testkit.Parse(t, fourNodes, "radio.chip", chip).Radio
		for dB := -8.0; dB < 20; dB += 0.5 {
			g, w := got.Receiver, want.Receiver
			if math.Abs(g.Delivery.At(dB)-w.Delivery.At(dB)) > 1e-12 || g.EqualFrames.At(dB) != w.EqualFrames.At(dB) ||
				g.DifferentFrames.At(dB) != w.DifferentFrames.At(dB) {
				t.Errorf("%s: the curves differ at %v dB", chip, dB)
			}
		}
		got.Receiver.Delivery = want.Receiver.Delivery
		got.Receiver.EqualFrames = want.Receiver.EqualFrames
		got.Receiver.DifferentFrames = want.Receiver.DifferentFrames
		if got != want {
			t.Errorf("%s: %+v", chip, got)
		}
	}
}

// A T frame has 10 bytes before its CRC.
func TestStepsOnTheNRF52840(t *testing.T) {
	for phy, airUs := range map[string]int64{
		"802.15.4": 160 + 32 + 320 + 64, "ble-2m": 20 + 40 + 8, "ble-1m": 32 + 80 + 16, "ble-500k": 376 + 160 + 54,
		"ble-125k": 376 + 640 + 216,
	} {
		if slot := nordic(t, phy).Protocol.Slots[wcb.Data]; slot.Step.Microseconds() != airUs+200 || !slot.InARow {
			t.Errorf("%s: %+v", phy, slot)
		}
	}
}

func TestChannelsKeepTheirPlaceInTheSpectrum(t *testing.T) {
	s := testkit.Parse(t, fourNodes, "radio.chip", "nrf52840", "protocol.hopping", "[12, 26]")
	ble := testkit.Must(s.With(scenario.Set("radio.phy", "ble-2m")))
	saved := testkit.Must(scenario.Parse("saved.yaml", testkit.Must(ble.YAML("."))))
	if want := []int{floodcore.BLEFrequency(4), floodcore.BLEFrequency(39)}; !slices.Equal(saved.Protocol.Hopping,
		want) { // 2410 and 2480 MHz
		t.Error(saved.Protocol.Hopping)
	}
	// Wi-Fi 6 is centred on 2437 MHz.
	var jammed []int
	for channel := range 40 {
		s := nordic(t, "ble-1m", "protocol.hopping", fmt.Sprint(channel), "network.interference",
			"[{wifi_channel: 6, power_dbm: -20, mean_on: 1s, mean_off: 0s}]")
		flood := floodcore.Flood{
			Slot: &s.Protocol.Slots[wcb.Sync], Initiators: []int{0}, Awake: floodcore.AllNodes(4),
			Frequency: s.Protocol.Hopping[0],
		}
		if floodcore.NewFlooder(s.Network.Channel, rand.New(rand.NewPCG(1, 1))).Run(&flood).Decoded.Len() == 0 {
			jammed = append(jammed, 2402+2*channel)
		}
	}
	if fmt.Sprint(jammed) != "[2428 2430 2432 2434 2436 2438 2440 2442 2444 2446]" {
		t.Error(jammed)
	}
}

func TestAPowerThatTheRadioLacks(t *testing.T) {
	// Release 1.0.0 had these chips, and took any power.
	for _, c := range []struct {
		chip     string
		powerDBm float64
	}{{"cc2538", 2}, {"cc2538", 8}, {"cc2538", -10}, {"cc2420", 4}} {
		s := testkit.Parse(t, fourNodes, "radio.chip", c.chip, "radio.tx_power_dbm", fmt.Sprint(c.powerDBm))
		if s.TxPowerDBm != c.powerDBm || !testkit.Warns(s.Warnings, fmt.Sprint("no level of ", c.powerDBm, " dBm")) {
			t.Errorf("%v gives %v dBm, and %q", c, s.TxPowerDBm, s.Warnings)
		}
	}
	custom := testkit.Parse(t, fourNodes, "radio",
		"{chip: custom, tx_power_dbm: 20, listen_ma: 9, send_ma: 90, sleep_ma: 0.001, byte_time: 32us, "+
			"turnaround: 192us, preamble: 160us, software_delay: 20us, sensitivity_dbm: -97}")
	if custom.TxPowerDBm != 20 || custom.Radio.SendMA != 90 {
		t.Errorf("a custom chip sends %v dBm with %v mA", custom.TxPowerDBm, custom.Radio.SendMA)
	}
	_, err := scenario.Parse("s.yaml", []byte(fourNodes),
		testkit.Settings("radio.chip", "nrf52840", "radio.tx_power_dbm", "-10")...)
	if !strings.Contains(fmt.Sprint(err), "the nearest are -12 and -8") {
		t.Errorf("-10 dBm on the nRF52840 gives %v", err)
	}
	if s := testkit.Load(t, "hall", "radio.chip", "nrf52840"); s.TxPowerDBm != 0 || s.Radio.SendMA != 4.8 {
		t.Errorf("HALL's −1 dBm becomes %v", s.TxPowerDBm)
	}
}

// The levels are those of the TXPOWER register in the nRF52840's product specification.
func TestTheNRF52840HasEveryLevelFromTwoToEightDBm(t *testing.T) {
	lowerMA := 0.0
	for _, dBm := range []string{"0", "2", "3", "4", "5", "6", "7", "8"} {
		s := testkit.Parse(t, fourNodes, "radio.chip", "nrf52840", "radio.tx_power_dbm", dBm)
		if s.Radio.SendMA <= lowerMA {
			t.Errorf("%s dBm draws %v mA, and the level below %v mA", dBm, s.Radio.SendMA, lowerMA)
		}
		lowerMA = s.Radio.SendMA
	}
}

func TestACustomRadioProfile(t *testing.T) {
	own := strings.Replace(string(testkit.Must(scenario.Template("nrf52840"))), "ma: 4.8", "ma: 3.4", 1)
	const site = "radio: {profile: data, phy: ble-1m}, network: {generator: {kind: line, nodes: 3, spacing_m: 5}, " +
		"controller: 1, sensors: [2], actuators: [3]}"
	s := testkit.Must(withFile(t, own, site))
	if _, inputs, _ := s.Bundle(); s.Radio.SendMA != 3.4 || len(inputs) != 1 {
		t.Errorf("%+v", s.Radio)
	}
	if _, err := withFile(t, strings.Replace(own, "[2, 1]]", "[2, 0.99]]", 1), site); !strings.Contains(fmt.Sprint(err),
		"equal_frames: must end at 1") {
		t.Error(err)
	}
}

// blueFloodLinks returns the initiator's links on one channel, as mean RSSI and share of first
// frames received. They are from every second job, which the curves were not fitted to.
func blueFloodLinks(t *testing.T, phy string) (links [][2]float64) {
	t.Helper()
	rows := testkit.Must(csv.NewReader(strings.NewReader(testkit.Read(t,
		testkit.ThirdParty(t, "radios/blueflood_per_node.csv")))).ReadAll())
	number := func(row []string, name string) float64 {
		v, _ := strconv.ParseFloat(row[slices.Index(rows[0], name)], 64)
		return v
	}
	usable := slices.DeleteFunc(slices.Clone(rows[1:]), func(row []string) bool {
		return row[1] != strings.Replace(phy, "-", "", 1) || number(row, "channels") != 1 ||
			number(row, "bytes") != 38 ||
			number(row, "initiator") != 0 || number(row, "rssi_slot0_mean") == 0 ||
			2*number(row, "received") < number(row, "rounds_logged")
	})
	var jobs []float64
	for _, row := range usable {
		jobs = append(jobs, number(row, "job"))
	}
	jobs = slices.Compact(slices.Sorted(slices.Values(jobs)))
	for _, row := range usable {
		if slices.Index(jobs, number(row, "job"))%2 == 1 {
			links = append(links, [2]float64{
				number(row, "rssi_slot0_mean"), number(row, "rx_slot0") / number(row, "rounds_logged"),
			})
		}
	}
	return links
}

func TestBLEDeliveryAgainstBlueFlood(t *testing.T) {
	for _, phy := range []string{"ble-2m", "ble-1m", "ble-500k", "ble-125k"} {
		radio, links := nordic(t, phy).Radio, blueFloodLinks(t, phy)
		var off, nominalOff, strong, strongLoss, strongExpected float64
		for _, link := range links {
			margin := link[0] - radio.SensitivityDBm
			off += math.Abs(radio.Receiver.Delivery.At(margin)-link[1]) / float64(len(links))
			nominalOff += math.Abs(floodcore.Delivery(margin)-link[1]) / float64(len(links))
			if link[0] > -70 {
				strong++
				strongLoss += 1 - link[1]
				strongExpected += 1 - radio.Receiver.Delivery.At(margin)
			}
		}
		t.Logf("%s, %d links: off by %.1f points, and %.1f with the CC2538's curve; above −70 dBm it loses %.2f %% "+
			"for a measured %.2f %%",
			phy, len(links), 100*off, 100*nominalOff, 100*strongExpected/strong, 100*strongLoss/strong)
		if off > 0.1 || off > nominalOff || max(strongLoss/strongExpected, strongExpected/strongLoss) > 3 {
			t.Errorf("%s must be within 10 points, better than the CC2538's curve, and within 3 times on strong links",
				phy)
		}
	}
}

func TestRadioProfiles(t *testing.T) {
	testkit.Near(t, "CC2538 at +7 dBm", testkit.Load(t, "hall", "radio.tx_power_dbm", "7").Radio.SendMA, 34, 0)
	s := testkit.Load(t, "hall", "radio.chip", "cc2420")
	if r := s.Radio; r.ListenMA != 18.8 || r.SendMA != 16.5 || r.SleepMA != 0.02 || r.SensitivityDBm != -95 ||
		s.Protocol.Slots[wcb.Sync].Step != 759300*time.Nanosecond {
		t.Errorf("%+v", r)
	}
	s = testkit.Load(t, "hall", "radio",
		"{chip: custom, byte_time: 4us, turnaround: 40us, preamble: 20us, software_delay: 0s, sensitivity_dbm: -97, "+
			"listen_ma: 5, send_ma: 6, sleep_ma: 0}")
	if step := s.Protocol.Slots[wcb.Sync].Step; step != 108*time.Microsecond {
		t.Errorf("a custom step takes %v", step)
	}
}
