package montecarlo

import (
	"math"
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// The radio-on times of a lossless epoch on the network of [testkit.Bernoulli].
const (
	periodicEpochMs = 5.4 + 4*3.9 + 5.8 + 2*5
	eventEpochMs    = periodicEpochMs + 2*3
)

// lossless has 10 epochs of 60 s, of which 4 have an event.
func lossless(t *testing.T, settings ...string) *scenario.Scenario {
	t.Helper()
	return testkit.Bernoulli(t, "1",
		append([]string{"epochs", "10", "events.times", "[0s, 2min, 3min, 7min]"}, settings...)...)
}

func windowMs(s *scenario.Scenario, t wcb.SlotType) float64 { return ms(s.Protocol.Slots[t].Window) }

// All runs are the same, so each interval shows only what ln 20 rare epochs would add to the 100 that were run.
func TestTheFiguresOfALosslessNetwork(t *testing.T) {
	s := lossless(t)
	r := testkit.Must(Simulate(t.Context(), s, Options{Runs: 10}))
	e, p := r.EventTriggered, r.Periodic
	quietMs := 5.4 + 2*ms(s.QuietRadioOn(wcb.Event))
	meanMs := 0.4*eventEpochMs + 0.6*quietMs
	pair, collection := ln20*(windowMs(s, wcb.Data)+windowMs(s, wcb.Ack)), ln20*4*windowMs(s, wcb.Data)

	checkSymmetric(t, "event rate", r.EventRate, 0.4, ln20/100)
	checkSymmetric(t, "senders", *e.Senders, 1, ln20/40)
	checkSymmetric(t, "WCB-P", p.RadioOnMs, periodicEpochMs, pair/100)
	checkSymmetric(t, "WCB-E", e.RadioOnMs, meanMs, collection/100)
	checkSymmetric(t, "quiet epoch", *e.QuietEpochMs, quietMs, pair/60)
	checkSymmetric(t, "event epoch", *e.EventEpochMs, eventEpochMs, pair/40)
	checkSymmetric(t, "duty cycle", p.DutyCycle, periodicEpochMs/60_000, pair/100/60_000)
	checkSymmetric(t, "worst duty cycle", p.WorstNode.DutyCycle, periodicEpochMs/60_000, pair/100/60_000)
	checkSymmetric(t, "event phase", e.PhasesMs.Event, 0.4*6+0.6*(quietMs-5.4), pair/100)
	checkSymmetric(t, "collection phase", p.PhasesMs.Collection, 4*3.9+5.8, pair/100)
	checkSymmetric(t, "saving", r.Saving, 1-meanMs/periodicEpochMs, collection/100/periodicEpochMs)
	checkSymmetric(t, "break-even", *r.BreakEvenEventRate, (periodicEpochMs-quietMs)/(eventEpochMs-quietMs),
		pair/40/(eventEpochMs-quietMs))
	checkSymmetric(t, "latency", *p.LatencyMs, ms(s.Protocol.Latency(wcb.Periodic, 4, 0)),
		ln20*(windowMs(s, wcb.Control)+ms(wcb.SlotGap))/(100*3))
	checkEstimate(t, "WCB-E's failure", *r.Failure.EndToEndOf(wcb.EventTriggered), 0, 0, 1-math.Pow(0.025, 1.0/40))
	checkEstimate(t, "WCB-P's failure", *r.Failure.EndToEndOf(wcb.Periodic), 0, 0, 1-math.Pow(0.025, 1.0/100))
	if e.MostSenders != 1 || p.PhasesMs.Event != (Estimate{}) || r.Warnings != nil {
		t.Errorf("%d senders, WCB-P's event phase %+v, warnings %q", e.MostSenders, p.PhasesMs.Event, r.Warnings)
	}
}

func TestFiguresThatNoEpochMeasuredAreNil(t *testing.T) {
	simulate := func(rate string) *Result {
		s := testkit.Bernoulli(t, "1", "epochs", "2", "event_rate", rate)
		return testkit.Must(Simulate(t.Context(), s, Options{}))
	}
	if r := simulate("0"); r.EventTriggered.EventEpochMs != nil || r.EventTriggered.LatencyMs != nil ||
		r.Failure.EndToEnd != nil || r.Failure.EventDetection != nil || r.BreakEvenEventRate != nil {
		t.Errorf("with no events: %+v", r)
	}
	if r := simulate("1"); r.EventTriggered.QuietEpochMs != nil || r.BreakEvenEventRate != nil || r.Saving.High >= 0 {
		t.Errorf("with no quiet epochs: %+v", r)
	}
}

// Two runs of one epoch say next to nothing.
func TestAWideIntervalEndsAtADutyCycleOfOne(t *testing.T) {
	const epochMs = 500
	s := testkit.Bernoulli(t, "1", "epoch", "500ms", "epochs", "1", "event_rate", "null", "events.times", "[0s]",
		"protocol.slots.data.window", "50ms", "protocol.slots.data.radio_on", "50ms",
		"protocol.recovery_pairs", "0", "network.sensors", "[2, 3, 4, 5, 6, 7, 8]")
	v := testkit.Must(Simulate(t.Context(), s, Options{Runs: 2})).EventTriggered
	if v.DutyCycle.High != 1 || v.WorstNode.DutyCycle.High != 1 || v.RadioOnMs.High != epochMs {
		t.Errorf("the intervals reach %v, %v and %v ms", v.DutyCycle.High, v.WorstNode.DutyCycle.High, v.RadioOnMs.High)
	}
}

// Three runs have 100 epochs each. Events are independent if they are twice the interference's memory apart.
func TestEventsWithinOneBurstAreNotIndependent(t *testing.T) {
	for _, c := range []struct{ memoryEpochs, events, want float64 }{
		{0, 300, 300}, {5, 300, 30}, {5, 7, 7}, {1000, 300, 3},
	} {
		sim := withInterferenceMemory(testkit.Bernoulli(t, "1", "epochs", "100"), c.memoryEpochs)
		sim.runsDone = 3
		got := sim.independentEvents(sample{total: []float64{sumControlNeeded: c.events}})
		testkit.Near(t, "independent events", got, c.want, 1e-12)
	}
}

func TestEventKindsAddUpOverTheBatches(t *testing.T) {
	sim := &simulation{Scenario: testkit.Bernoulli(t, "1")}
	sim.tallies[wcb.EventTriggered] = []tally{
		{eventsBySenders: [][2]int{0: {0, 2}, 4: {3, 0}}}, {eventsBySenders: [][2]int{4: {4, 0}}},
	}
	if got, want := sim.eventKinds(), []eventKind{{0, 1, 2}, {4, 0, 7}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// twoIntegrators starts at 1 and 3. Its gain asks for so much that each input stays at its limit of −0.1 a minute.
const twoIntegrators = `{time_unit: 60s, a: [[0, 0], [0, 0]], b: [[1, 0], [0, 1]], x0: [1, 3],
	gain: [[-1, 0], [0, -1]], sigma: 0, input_limits: [[-0.1, 0.1], [-0.1, 0.1]]}`

func withPlant(t *testing.T) *scenario.Scenario {
	t.Helper()
	return testkit.Bernoulli(t, "1", "plant", twoIntegrators, "network.sensors", "[2, 3]",
		"network.actuators", "[4, 5]", "epochs", "4")
}

// The first command arrives after d minutes. Each state then falls by 0.1 a minute, so its mean over 4 minutes is
// 0.1 × (4 − d)²/8 below its start. Cutting a single run into parts must not change that.
func TestControlFiguresOfTwoIntegrators(t *testing.T) {
	s := withPlant(t)
	d := s.Protocol.Latency(wcb.Periodic, 2, 0).Minutes()
	fall := 0.1 * (4 - d) * (4 - d) / 8
	for _, runs := range []int{1, 3} {
		r := testkit.Must(Simulate(t.Context(), s, Options{Runs: runs}))
		p := r.Periodic
		testkit.Near(t, "IAE sum", p.IAESum.Mean, 4-2*fall, 1e-9)
		testkit.Near(t, "largest IAE", p.IAEMax.Mean, 3-fall, 1e-9)
		testkit.Near(t, "first IAE", p.IAEByOutput[0].Mean, 1-fall, 1e-9)
		testkit.Near(t, "second IAE", p.IAEByOutput[1].Mean, 3-fall, 1e-9)
		testkit.Near(t, "saturation", p.Saturated[1].Mean, 1, 1e-9)
		checkSymmetric(t, "WCB-P's samples", *p.Samples, 4, 0)
		alone := testkit.Must(RunVariant(t.Context(), s, wcb.Periodic, Options{Runs: runs}))
		testkit.Near(t, "IAE sum of WCB-P alone", alone, 4-2*fall, 1e-9)
		if testkit.Warns(r.Warnings, "far too wide") != (runs == 1) {
			t.Errorf("%d runs give the warnings %q", runs, r.Warnings)
		}
	}
}
