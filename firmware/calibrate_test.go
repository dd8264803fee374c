package firmware

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func logOf(tb testing.TB, s *scenario.Scenario, v wcb.Variant, seed uint64) string {
	tb.Helper()
	var log strings.Builder
	return testkit.Must(&log, WriteLog(tb.Context(), &log, s, v, seed)).String()
}

// known has another loss in each slot type.
func known(tb testing.TB, epochs string) *scenario.Scenario {
	return testkit.Bernoulli(tb, "0.9", "epochs", epochs, "epoch", "7s", "event_rate", "0.6", "protocol.slots.sync.pdr",
		"0.98", "protocol.slots.data.pdr", "0.95",
		"protocol.slots.ack.pdr", "0.85", "protocol.slots.control.pdr", "0.8", "protocol.slots.event.radio_on_quiet",
		"4.1ms")
}

// recovers allows twice the 95 % interval, since a dozen figures must all lie in theirs.
func recovers(t *testing.T, c *Calibration, truth *scenario.Scenario) {
	t.Helper()
	holds := func(what string, e *montecarlo.Estimate, want float64) {
		if e == nil || want < 2*e.Low-e.Mean || want > 2*e.High-e.Mean || e.RelativeWidth() > 0.2 {
			t.Errorf("%s is %+v, want %v", what, e, want)
		}
	}
	holds("event rate", c.EventRate, truth.Events.Rate)
	holds("quiet EV slot", c.Slots[wcb.Event].RadioOnQuietMs, 4.1)
	for slot, m := range truth.Measured {
		holds(c.Slots[slot].Type+" loss", c.Slots[slot].Loss, m.Loss[0])
		holds(c.Slots[slot].Type+" time", c.Slots[slot].RadioOnMs, m.RadioOn.Seconds()*1000)
		testkit.Near(t, "stated loss", c.Scenario.Measured[slot].Loss[0], c.Slots[slot].Loss.Mean, 1e-6)
		testkit.Near(t, "stated time", c.Scenario.Measured[slot].RadioOn.Seconds(), m.RadioOn.Seconds(), 0.01)
	}
	n := c.Scenario.Network
	if fmt.Sprint(n.IDs, n.Roles, c.Scenario.Protocol.Epoch) != fmt.Sprint(truth.Network.IDs, truth.Network.Roles,
		truth.Protocol.Epoch) {
		t.Errorf("nodes %v, roles %v, epoch %v", n.IDs, n.Roles, c.Scenario.Protocol.Epoch)
	}
}

func TestCalibrateRecoversWhatWasSimulated(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	s := known(t, "3000")
	c := testkit.Must(Calibrate([]string{testkit.Write(t, t.TempDir(), "log", logOf(t, s, wcb.EventTriggered, 1))},
		nil))
	if recovers(t, c, s); c.Epochs != 3000 || c.GarbledLines+c.Restarts+c.MissingEpochs > 0 {
		t.Errorf("%+v", c)
	}
}

func TestCalibrateToleratesADamagedLog(t *testing.T) {
	t.Parallel()
	s, rng, dir := known(t, "1500"), rand.New(rand.NewPCG(1, 1)), t.TempDir()
	damage := func(log string) string {
		var out strings.Builder
		for line := range strings.Lines(log) {
			switch at, harm := rng.IntN(len(line)), rng.IntN(50); {
			case strings.Contains(line, " 77:") || strings.Contains(line, " 78:") || harm == 0:
				line = ""
			case harm == 1:
				line = line[:at] // and runs into the next
			case harm == 2:
				line = line[:at] + line[at+1:]
			case harm == 3:
				line = line[:at] + `\xff` + line[at:]
			case harm == 4:
				line += line + "[2021-03-01 10:00:00,000] INFO:firefly.1: 1.firefly < b'Starting'\n"
			}
			out.WriteString(line)
		}
		return out.String()
	}
	rebooted := strings.ReplaceAll(logOf(t, s, wcb.EventTriggered, 2), "2021-03-01", "2021-03-02")
	paths := []string{
		testkit.Write(t, dir, "second", damage(rebooted)),
		testkit.Write(t, dir, "first", damage(logOf(t, s, wcb.EventTriggered, 1))),
	}
	c := testkit.Must(Calibrate(paths, nil))
	if recovers(t, c, s); c.Restarts != 1 || c.MissingEpochs != 4 || c.Epochs != 2996 || c.GarbledLines < 1000 {
		t.Errorf("%+v", c)
	}
}

func TestALossThatWasNeverSeenIsNotSetToZero(t *testing.T) {
	s := testkit.Bernoulli(t, "1", "epochs", "100")
	c := testkit.Must(Calibrate([]string{testkit.Write(t, t.TempDir(), "log", logOf(t, s, wcb.Periodic, 1))}, s))
	testkit.Near(t, "the rule of three", c.Scenario.Measured[wcb.Sync].Loss[0], 3.0/800, 1e-6)
	if c.Epochs != 100 || c.GarbledLines+c.Restarts+c.MissingEpochs > 0 {
		t.Errorf("an undamaged log gives %+v", c)
	}
	if c.EventRate != nil || !testkit.Warns(c.Warnings, "upper bound") {
		t.Errorf("%+v", c)
	}
}

// threeNodes is a run as serial ports show it: E = 3, C = 1, R = 1, and a latency of 86 ms.
// The actuator is 3 hops away, and misses every other S flood.
func threeNodes(epochs int, withStart bool) map[string]string {
	logs := map[string]string{}
	for id, role := range map[int]string{
		1: "SINK #:1 1 1 1 1 1 1", 12: "SENSOR #:1 1 0 0 1 0 1 1", 30: "ACTUATOR #:1 1 1 1 1 0 1 -5 86",
	} {
		text := ""
		if withStart {
			text = fmt.Sprintf("I am alive! Node ID:%d\nWCB config. Node ID %[1]x\nPeriod: 163840\n", id) +
				"S: 4 294 0\nT: 1 163 5\nA: 2 196 2\nEV: 3 98 0\nCONTROL: 5 360 2\nSet Tx Power: -7\n"
		}
		for epoch := 1; epoch <= epochs; epoch++ {
			lines := fmt.Sprintf("%s\nS #:0 2 2:0 0 -3 %d\nR #:4 %d\nM #:1 0:0 1 0\n", role, id/15,
				4*flag(id != 30 || epoch%2 == 0)) +
				"E #:966 200 246 100 120 300\nF #:200 246 100 120 300:1 3 1 1 1\n"
			text += strings.ReplaceAll(lines, "#", fmt.Sprint(epoch))
		}
		logs[fmt.Sprintf("node%d.txt", id)] = text
	}
	return logs
}

func calibrated(
	t *testing.T, logs map[string]string, base *scenario.Scenario, settings ...string,
) (*Calibration, error) {
	t.Helper()
	var paths []string
	dir := t.TempDir()
	for name, text := range logs {
		paths = append(paths, testkit.Write(t, dir, name, text))
	}
	return Calibrate(paths, base, testkit.Settings(settings...)...)
}

func TestPlainLogsGiveSettingsHopsAndEachNodesLoss(t *testing.T) {
	logs := threeNodes(40, true)
	logs["ttyUSB0"] = strings.ReplaceAll(logs["node30.txt"], "\n", "\r\n\x1b[32m[10:00:00.123]\x1b[0m ")
	delete(logs, "node30.txt")
	logs["node12.txt"] = strings.Replace(logs["node12.txt"], "M 25:", "M 2:", 1)
	c := testkit.Must(calibrated(t, logs, nil))
	s, p := c.Scenario, c.Scenario.Protocol
	got := fmt.Sprint(s.Network.IDs, p.Epoch, s.TxPowerDBm, p.EventSlots, p.RecoveryPairs, p.ControlSlots, c.Hops,
		c.Epochs, c.Restarts)
	for _, slot := range p.Slots {
		got += fmt.Sprint(" ", slot.Transmissions, "/", slot.Window.Round(1e6))
	}
	if want := "[1 12 30] 5s -7 3 1 1 3 40 0 4/9ms 3/3ms 1/5ms 2/6ms 5/11ms"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	testkit.Near(t, "an EV slot", c.Slots[wcb.Event].RadioOnMs.Mean, 82/32.768, 1e-9)
	testkit.Near(t, "the actuator's S loss", s.Measured[wcb.Sync].Loss[2], 0.5, 1e-9)
	testkit.Near(t, "the sensor's, by the rule of three", s.Measured[wcb.Sync].Loss[1], 3.0/40, 1e-6)

	again := testkit.Must(calibrated(t, threeNodes(40, false), s))
	if !reflect.DeepEqual(again.Scenario.Measured[wcb.Sync], s.Measured[wcb.Sync]) {
		t.Errorf("without the start, and on its own result: %v", again.Scenario.Measured)
	}
}

func TestTheLogOverrulesABaseThatContradictsIt(t *testing.T) {
	logs := threeNodes(4, true)
	ran := testkit.Must(calibrated(t, logs, nil)).Scenario
	for key, values := range map[string][2]string{
		"radio.tx_power_dbm": {"0", "-7"}, "protocol.event_slots": {"6", "3"},
		"protocol.control_slots": {"2", "1"}, "protocol.slots.ack.n": {"3", "2"},
		"protocol.slots.data.window": {"6ms", "5ms"},
	} {
		c := testkit.Must(calibrated(t, logs, testkit.Must(ran.With(scenario.Set(key, values[0])))))
		mentions(t, fmt.Sprint(c.Warnings),
			key+" is "+values[0]+", but the log shows "+values[1]+", so the log's value is used")
		if got := c.Scenario; !reflect.DeepEqual(got.Protocol, ran.Protocol) || got.TxPowerDBm != ran.TxPowerDBm {
			t.Errorf("with another %s the result has %+v", key, got.Protocol)
		}
	}
	c := testkit.Must(calibrated(t, logs, testkit.Must(ran.With(scenario.Set("epoch", "60s")))))
	mentions(t, fmt.Sprint(c.Warnings), "epoch is 60s, but the log shows 5s")
	if c.Scenario.Protocol.Epoch != time.Minute {
		t.Errorf("the base's epoch became %v", c.Scenario.Protocol.Epoch)
	}
}

func TestLogsThatCannotBeMatchedAreRefused(t *testing.T) {
	started, bare := threeNodes(4, true), threeNodes(4, false)
	for want, change := range map[string][2]string{
		"several nodes":           {"node1.txt", bare["node1.txt"] + bare["node12.txt"]},
		"does not say which node": {"2021-03-01.txt", bare["node12.txt"]},
		"both 3 and 2 event":      {"node1.txt", strings.ReplaceAll(started["node1.txt"], ":1 3 1", ":1 2 1")},
		"begin again":             {"node12.txt", started["node12.txt"] + started["node12.txt"]},
		"different settings":      {"node12.txt", strings.Repeat("Period: 98304\n", 2) + bare["node12.txt"]},
		"with position 1":         {"node1.txt", strings.ReplaceAll(started["node1.txt"], "1 1 1 1\n", "3 1 3 2\n")},
	} {
		logs := maps.Clone(started)
		logs[change[0]] = change[1]
		_, err := calibrated(t, logs, nil)
		mentions(t, fmt.Sprint(err), want)
	}
	mentions(t, fmt.Sprint(testkit.Must(calibrated(t, bare, nil)).Warnings), "60 s is assumed", "--set epoch=")
	bare["node1.txt"] += "Ïðèâåò\n[ERROR] EPOCH: 5 - NO DATA AVAILABLE\n"
	c := testkit.Must(calibrated(t, bare, nil, "epoch", "5s"))
	mentions(t, fmt.Sprint(c.Warnings), "another code page", "NO DATA AVAILABLE")
}

func TestCalibrateNeedsALog(t *testing.T) {
	_, err := Calibrate(nil, nil)
	mentions(t, fmt.Sprint(err), "no log file")
}

func TestALogWithNoEventGivesE(t *testing.T) {
	s := testkit.Bernoulli(t, "1", "epochs", "5", "event_rate", "0", "protocol.event_slots", "3")
	c := testkit.Must(calibrated(t, map[string]string{"log": logOf(t, s, wcb.EventTriggered, 1)}, nil))
	if got := c.Scenario.Protocol.EventSlots; got != 3 {
		t.Errorf("E is %d", got)
	}
}

func TestABaseWithNamesMatchesTheNumbersThatExportGave(t *testing.T) {
	site := func(a, b, c string) *scenario.Scenario {
		network := fmt.Sprintf("{nodes: 3, ids: [%s, %s, %s], controller: %[1]s, sensors: [%[2]s], actuators: [%[3]s]}",
			a, b, c)
		return testkit.Bernoulli(t, "1", "epochs", "50", "network", network, "protocol.slots.sync.node_pdr",
			"{"+c+": 0.5}")
	}
	log := logOf(t, site("1", "2", "3"), wcb.EventTriggered, 1)
	c := testkit.Must(calibrated(t, map[string]string{"log": log}, site("hub", "level", "valve")))
	testkit.Near(t, "the valve's S loss", c.Scenario.Measured[wcb.Sync].Loss[2], 0.5, 0.4)
}

func TestTheFirmwaresOwnLog(t *testing.T) {
	path := testkit.ThirdParty(t, "formats/wcb_host_build.log.gz")
	hall := testkit.Load(t, "hall", "epoch", "3s", "epochs", "3")
	got := testkit.Must(Calibrate([]string{path}, nil)).Scenario
	for slot := range wcb.SlotTypes {
		got.Protocol.Slots[slot].Assumed = hall.Protocol.Slots[slot].Assumed
	}
	got.Protocol.Hopping = hall.Protocol.Hopping
	if !reflect.DeepEqual(got.Protocol, hall.Protocol) || got.TxPowerDBm != hall.TxPowerDBm {
		t.Errorf("reads as %+v", got.Protocol)
	}

	// Each node starts with the same text, and then prints lines of the same shapes in the same order.
	const startLines, epochLines = 18, 14
	digits := regexp.MustCompile(`-?\d+`)
	layout := func(log, id string) (texts []string) {
		for line := range strings.Lines(log) {
			p := parseTestbedLine(line)
			if p.node == id && len(texts) < startLines {
				texts = append(texts, p.text)
			} else if p.node == id && len(texts) < startLines+epochLines {
				texts = append(texts, digits.ReplaceAllString(p.text, "0"))
			}
		}
		return texts
	}
	theirs, ours := string(testkit.Must(textfile.Read(path))), logOf(t, hall, wcb.EventTriggered, 1)
	for _, id := range []string{"50", "73", "75", "77"} {
		if got, want := layout(ours, id), layout(theirs, id); !slices.Equal(got, want) {
			t.Errorf("node %s prints\n%q, and in the firmware\n%q", id, got, want)
		}
	}
}

func FuzzPlainLogs(f *testing.F) {
	logs := threeNodes(2, true)
	f.Add(logs["node1.txt"], logs["node12.txt"], logs["node30.txt"])
	f.Fuzz(func(t *testing.T, first, second, third string) {
		if c, err := calibrated(t, map[string]string{"1": first, "2": second, "3": third}, nil); err == nil {
			testkit.Parse(t, string(testkit.Must(c.Scenario.YAML("."))))
		}
	})
}

func FuzzCalibrate(f *testing.F) {
	f.Add(logOf(f, testkit.Bernoulli(f, "0.9", "epochs", "3", "event_rate", "1", "network",
		"{nodes: 3, sensors: [2], actuators: [3]}"), wcb.EventTriggered, 1))
	f.Fuzz(func(t *testing.T, log string) {
		if c, err := Calibrate([]string{testkit.Write(t, t.TempDir(), "log", log)}, nil); err == nil {
			testkit.Parse(t, string(testkit.Must(c.Scenario.YAML("."))))
		}
	})
}
