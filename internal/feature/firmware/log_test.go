package firmware

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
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
	return testkit.Bernoulli(tb, "0.9", "epochs", epochs, "epoch", "7s", "event_rate", "0.6", "protocol.slots.sync.pdr", "0.98", "protocol.slots.data.pdr", "0.95",
		"protocol.slots.ack.pdr", "0.85", "protocol.slots.control.pdr", "0.8", "protocol.slots.event.radio_on_quiet", "4.1ms")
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
	if fmt.Sprint(n.IDs, n.Roles, c.Scenario.Protocol.Epoch) != fmt.Sprint(truth.Network.IDs, truth.Network.Roles, truth.Protocol.Epoch) {
		t.Errorf("nodes %v, roles %v, epoch %v", n.IDs, n.Roles, c.Scenario.Protocol.Epoch)
	}
}

func TestCalibrateRecoversWhatWasSimulated(t *testing.T) {
	t.Parallel()
	s := known(t, "3000")
	c := testkit.Must(Calibrate([]string{testkit.Write(t, t.TempDir(), "log", logOf(t, s, wcb.EventTriggered, 1))}, nil))
	if recovers(t, c, s); c.Epochs != 3000 || c.GarbledLines+c.Restarts+c.MissingEpochs > 0 {
		t.Errorf("%+v", c)
	}
}

func TestCalibrateBearsWithADamagedLog(t *testing.T) {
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
	paths := []string{testkit.Write(t, dir, "second", damage(rebooted)), testkit.Write(t, dir, "first", damage(logOf(t, s, wcb.EventTriggered, 1)))}
	c := testkit.Must(Calibrate(paths, nil))
	if recovers(t, c, s); c.Restarts != 1 || c.MissingEpochs != 4 || c.Epochs != 2996 || c.GarbledLines < 1000 {
		t.Errorf("%+v", c)
	}
}

func TestALossThatWasNeverSeenIsNotStatedAsZero(t *testing.T) {
	s := testkit.Bernoulli(t, "1", "epochs", "100")
	c := testkit.Must(Calibrate([]string{testkit.Write(t, t.TempDir(), "log", logOf(t, s, wcb.Periodic, 1))}, s))
	testkit.Near(t, "the rule of three", c.Scenario.Measured[wcb.Sync].Loss[0], 3.0/800, 1e-6)
	if c.EventRate != nil || !testkit.Warns(c.Warnings, "upper bound") {
		t.Errorf("%+v", c)
	}
}

func FuzzCalibrate(f *testing.F) {
	f.Add(logOf(f, testkit.Bernoulli(f, "0.9", "epochs", "3", "event_rate", "1", "network", "{nodes: 3, sensors: [2], actuators: [3]}"), wcb.EventTriggered, 1))
	f.Fuzz(func(t *testing.T, log string) {
		if c, err := Calibrate([]string{testkit.Write(t, t.TempDir(), "log", log)}, nil); err == nil {
			testkit.Parse(t, string(testkit.Must(c.Scenario.YAML("."))))
		}
	})
}
