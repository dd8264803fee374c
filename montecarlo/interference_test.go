package montecarlo_test

import (
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/wcb"
)

// lossesOfALink returns how often a node misses one CTRL slot, and two in a row.
func lossesOfALink(t *testing.T, settings ...string) (one, two montecarlo.Estimate) {
	t.Helper()
	s := testkit.Parse(t, `{version: 1, epoch: 1s, protocol: {slots: {control: {n: 1, window: 1ms}}},
		network: {links: [{src: a, dst: b, prr: 1}], symmetric: true,
		controller: a, sensors: [b], actuators: [b]}}`, settings...)
	loss := func(repeats int) montecarlo.Estimate {
		return testkit.Must(montecarlo.Floods(t.Context(), s,
			montecarlo.FloodOptions{Slot: wcb.Control, Floods: 200_000, Repeats: repeats, Seed: 1})).PDR.Complement()
	}
	return loss(1), loss(2)
}

func TestBurstsBreakTheSquareLawAndEqualSteadyLossDoesNot(t *testing.T) {
	one, two := lossesOfALink(t, "network.interference", "[{mean_on: 100ms, mean_off: 1900ms}]")
	testkit.Near(t, "loss in bursts", one.Mean, 0.05, 0.05)
	if two.Low < 15*one.High*one.High {
		t.Errorf("in bursts, one slot loses %+v and two lose only %+v", one, two)
	}
	one, two = lossesOfALink(t, "network.interference", "[{mean_on: 1s, mean_off: 0s, loss: 0.05}]")
	for _, p := range []pair{{"one slot", 0.05, &one}, {"two slots", 0.05 * 0.05, &two}} {
		if !p.covered(together) {
			t.Error("without bursts,", p)
		}
	}
}

func TestHoppingHelpsOnlyAgainstASourceOnFewChannels(t *testing.T) {
	const hopping = "[11, 18, 25, 16, 23, 14, 21, 12, 19, 26, 17, 24, 15, 22, 13, 20]"
	twoSlots := func(source, sequence string) montecarlo.Estimate {
		_, two := lossesOfALink(t, "network.interference", "[{mean_on: 100ms, mean_off: 900ms"+source+"}]",
			"protocol.hopping", sequence)
		return two
	}
	if fixed, hopped := twoSlots(", wifi_channel: 1", "[12]"),
		twoSlots(", wifi_channel: 1", hopping); fixed.Low < 0.09 || hopped.Mean > 0 {
		t.Errorf("against Wi-Fi: %+v on one channel, and %+v hopping", fixed, hopped)
	}
	if fixed, hopped := twoSlots("", "[12]"),
		twoSlots("", hopping); fixed.Low < 0.09 || math.Abs(fixed.Mean-hopped.Mean) > fixed.High-fixed.Low {
		t.Errorf("against a source on all channels: %+v on one channel, and %+v hopping", fixed, hopped)
	}
}

func TestCorruptedFramesKeepNodesAwake(t *testing.T) {
	t.Parallel()
	missed := func(detect string) *montecarlo.Estimate {
		s := testkit.Load(t, "hall", "event_rate", "1", "events.senders", "7", "protocol.event_slots", "1", "epochs",
			"200", "protocol.detect_corrupted", detect)
		return simulate(t, s, montecarlo.Options{Seed: 1}).Failure.EventDetection
	}
	// Table 4 has a ratio of 2.6 here.
	if on, off := missed("true"), missed("false"); off.Low < 2*on.High {
		t.Errorf("nodes miss %+v with detection, and %+v without", on, off)
	}
}
