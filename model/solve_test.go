package model_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

var options = model.Options{Seed: 1, Floods: 2000}

func solve(t *testing.T, s *scenario.Scenario) *model.Result {
	t.Helper()
	return testkit.Must(model.Solve(t.Context(), s, options))
}

// The figures are from the paper's tables of control performance, latency and radio-on time.
func TestPresetsMatchThePaper(t *testing.T) {
	for preset, paper := range map[string]struct{ quiet, event, periodic, latencyE, latencyP, iae, breakEven float64 }{
		"hall": {13.81, 65.51, 59.50, 192.021, 180.023, 0.1084, 0.884},
		"dept": {18.82, 76.93, 69.98, 253, 237.017, 0.1088, 0.880},
	} {
		r := solve(t, testkit.Load(t, preset))
		e, p := r.EventTriggered, r.Periodic
		testkit.Near(t, preset+" quiet epoch", e.QuietEpochMs, paper.quiet, 0.015)
		testkit.Near(t, preset+" event epoch", e.EventEpochMs, paper.event, 0.015)
		testkit.Near(t, preset+" periodic epoch", p.RadioOnMs, paper.periodic, 0.015)
		testkit.Near(t, preset+" WCB-E latency", e.LatencyMs, paper.latencyE, 1/paper.latencyE)
		testkit.Near(t, preset+" WCB-P latency", p.LatencyMs, paper.latencyP, 1/paper.latencyP)
		testkit.Near(t, preset+" samples", *e.Samples, 148, 5.0/148)
		testkit.Near(t, preset+" WCB-E IAE", *e.IAESum, paper.iae, 0.01)
		testkit.Near(t, preset+" WCB-P IAE", *p.IAESum, 0.1085, 0.01)
		testkit.Near(t, preset+" break-even", r.BreakEvenEventRate, paper.breakEven, 0.01)
		for _, slot := range r.Slots {
			if slot.RadioOnSource != model.Estimated {
				t.Errorf("%s: the %s slot's time is %s, not predicted", preset, slot.Type, slot.RadioOnSource)
			}
		}
	}
}

func TestLosslessFiguresByHand(t *testing.T) {
	r := solve(t, testkit.Bernoulli(t, "1", "protocol.slots.event.radio_on_quiet", "4.15ms",
		"radio", "{chip: custom, byte_time: 32us, turnaround: 192us, preamble: 160us, software_delay: 50us, "+
			"sensitivity_dbm: -97, "+
			"listen_ma: 20, send_ma: 20, cpu_ma: 5, sleep_ma: 0.002}", "battery",
		"{capacity_mah: 1000, self_discharge_per_year: 0.08766}"))
	const periodic, quiet = 5.4 + 4*3.9 + 5.8 + 2*5, 5.4 + 2*4.15
	const event = periodic + 2*3
	const mixed = 0.3*event + 0.7*quiet
	const currentMA = (25*mixed + 0.002*(60_000-mixed)) / 60_000
	e := r.EventTriggered
	for what, figures := range map[string][2]float64{
		"periodic": {r.Periodic.RadioOnMs, periodic}, "quiet": {e.QuietEpochMs, quiet},
		"event":      {e.EventEpochMs, event},
		"duty cycle": {e.DutyCycle, mixed / 60_000}, "saving": {r.Saving, 1 - mixed/periodic},
		"break-even":      {r.BreakEvenEventRate, (periodic - quiet) / (event - quiet)},
		"paper's formula": {e.PaperRadioOnMs, 0.3*event + 0.7*(5.4+2*3)},
		"charge":          {e.ChargeMC, 60 * currentMA}, "life": {e.LifetimeDays, 1000 / (currentMA + 0.01) / 24},
		"failure": {r.Failure.EndToEnd, 0},
	} {
		testkit.Near(t, what, figures[0], figures[1], 1e-12)
	}
}

func TestTheVariantsCostTheSameAtTheBreakEven(t *testing.T) {
	rate := solve(t, testkit.Bernoulli(t, "0.95")).BreakEvenEventRate
	r := solve(t, testkit.Bernoulli(t, "0.95", "event_rate", fmt.Sprint(rate)))
	testkit.Near(t, "radio-on time", r.EventTriggered.RadioOnMs, r.Periodic.RadioOnMs, 1e-12)
}

func TestTailsReach1e18(t *testing.T) {
	f := solve(t, testkit.Bernoulli(t, "0.999999999")).Failure
	testkit.Near(t, "detection", f.EventDetection, 1e-18, 1e-7)
	testkit.Near(t, "first pass", f.CollectionFirstPass, 4e-9, 1e-7)
	testkit.Near(t, "actuation", f.Actuation, 3e-18, 1e-7)
	// Three sensors, the controller and two more actuators may sleep; three may miss CTRL.
	testkit.Near(t, "end to end", f.EndToEnd, 9e-18, 1e-7)
}

func TestTheFarthestNodeOfALineIsTheWorst(t *testing.T) {
	s := testkit.Parse(t, `{version: 1, epoch: 10s, event_rate: 0.1,
		network: {symmetric: true, controller: a, sensors: [b], actuators: [c],
		links: [{src: a, dst: b, prr: 1}, {src: b, dst: c, prr: 1}, {src: c, dst: d, prr: 1}]}}`)
	r := solve(t, s)
	// guard + (hops + 2N − 1) steps in S, T, A and two CTRL slots.
	const guard = 5 / 32.768
	const wantMs = 5*guard + (3+5)*0.786 + (2+3)*0.818 + (3+5)*0.850 + 2*(3+3)*0.818
	if r.Periodic.WorstNode.ID != "d" {
		t.Errorf("the worst node is %s", r.Periodic.WorstNode.ID)
	}
	testkit.Near(t, "its radio-on time", r.Periodic.WorstNode.DutyCycle*10_000, wantMs, 1e-3)
	if r.Slots[0].LossSource != model.UpperBound || r.Failure.EndToEnd == 0 ||
		!testkit.Warns(r.Warnings, "upper bounds") {
		t.Errorf("losses that were never seen must be called bounds: %v, %v, %q", r.Slots[0].LossSource,
			r.Failure.EndToEnd, r.Warnings)
	}
}

func TestASolverGivesEachScenarioItsOwnResult(t *testing.T) {
	base, solver := testkit.Load(t, "hall", "event_rate", "0.1"), model.NewSolver(options)
	for _, change := range [][]string{
		nil, {"epoch", "5s"}, {"protocol.event_slots", "3"}, {"protocol.recovery", "dedicated"},
		{"protocol.slots.data.pdr", "0.9"},
		{"protocol.slots.data.node_pdr", "{73: 0.5}"}, {"protocol.slots.ack.payload_bytes", "30"},
		{"protocol.false_detection", "0.01"},
		{"events.senders", "4"}, {"radio.listen_ma", "5"}, {"protocol.slots.event.radio_on_quiet", "3ms"},
		{"network.disabled", "[54]"},
	} {
		s := testkit.Must(base.With(testkit.Settings(change...)...))
		if shared, own := testkit.Must(solver.Solve(t.Context(), s)),
			solve(t, s); fmt.Sprint(shared) != fmt.Sprint(own) {
			t.Errorf("with %q the solver returns a cached result that does not apply", change)
		}
	}
}

func TestADivergingPlantIsAnError(t *testing.T) {
	_, err := model.Solve(t.Context(),
		testkit.Load(t, testkit.Root("examples/fast-plant/scenario.yaml"), "plant.gain", "[4, 3]"), model.Options{})
	if _, ok := errors.AsType[*etc.DivergedError](err); !ok {
		t.Errorf("got %v", err)
	}
}

// In twoSensorStar, each sensor reaches the controller half the time.
const twoSensorStar = `{version: 1, epoch: 10s, event_rate: 0.1, protocol: {slots: {event: {n: 1}}},
	network: {symmetric: true, controller: a, sensors: [b, c], actuators: [b],
	links: [{src: a, dst: b, prr: 0.5}, {src: a, dst: c, prr: 0.5}]}}`

func TestAGivenRadioOnTimeHoldsOnATopology(t *testing.T) {
	lossless := strings.ReplaceAll(twoSensorStar, "prr: 0.5", "prr: 1")
	s := testkit.Parse(t, lossless, "protocol.slots.sync.radio_on", "1.5ms")
	r := testkit.Must(model.Solve(t.Context(), s, model.Options{Floods: 2000}))
	testkit.Near(t, "S slot", r.Slots[wcb.Sync].RadioOnMs, 1.5, 1e-9)
	testkit.Near(t, "S phase", r.Periodic.PhasesMs.Sync, 1.5, 1e-3)
}

func TestAnEventIsMissedOnlyIfEverySenderIs(t *testing.T) {
	for senders := 1; senders <= 2; senders++ {
		s := testkit.Parse(t, twoSensorStar, "events.senders", strconv.Itoa(senders))
		r := testkit.Must(model.Solve(t.Context(), s, model.Options{Floods: 20_000}))
		const controller = 0
		// 5 % is four standard errors at a loss of 0.25.
		testkit.Near(t, "EV loss", r.Nodes[controller].Loss[wcb.Event], math.Pow(0.5, float64(senders)), 0.05)
	}
}

func TestSolveLikeKeepsTheEventsOfAnEarlierResult(t *testing.T) {
	solver := model.NewSolver(options)
	earlier := solve(t, testkit.Bernoulli(t, "0.9", "event_rate", "0.6", "events.senders", "4"))
	earlier.Periodic.Samples, earlier.EventTriggered.IAESum = new(7.0), new(8.0)
	r := testkit.Must(solver.SolveLike(t.Context(), testkit.Bernoulli(t, "0.9"), earlier))
	if r.EventRate != 0.6 || r.Failure != earlier.Failure || *r.Periodic.Samples != 7 || *r.EventTriggered.IAESum != 8 {
		t.Errorf("got %+v", r)
	}
	fewerSensors := testkit.Bernoulli(t, "0.9", "network.sensors", "[2, 3, 4]")
	for _, like := range []*model.Result{earlier, {}} {
		if _, err := solver.SolveLike(t.Context(), fewerSensors, like); err == nil {
			t.Errorf("a result with the event rate %v was accepted", like.EventRate)
		}
	}
}

func TestACancelledCallLeavesTheSolverUsable(t *testing.T) {
	s, solver := testkit.Parse(t, twoSensorStar), model.NewSolver(options)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := solver.Solve(ctx, s); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if again := testkit.Must(solver.Solve(t.Context(), s)); again.Failure != solve(t, s).Failure {
		t.Errorf("after the cancelled call: %+v", again.Failure)
	}
}

func TestExactnessAndWarnings(t *testing.T) {
	tooLong := testkit.Bernoulli(t, "0.9", "epoch", "200ms", "protocol.slots.data.radio_on", "40ms")
	for name, c := range map[string]struct {
		s       *scenario.Scenario
		exact   bool
		warning string
	}{
		"equal losses":   {testkit.Bernoulli(t, "0.9"), true, ""},
		"unequal losses": {testkit.Bernoulli(t, "0.9", "protocol.slots.ack.node_pdr", "{3: 0.5}"), false, ""},
		"a node fails": {
			testkit.Bernoulli(t, "0.9", "network.failures", "[{node: 9, at: 1h}]"), false, "network.failures",
		},
		"too long": {tooLong, true, "more than the epoch"},
		// A sensor stops with the probability (1 · 0.9 · 0.9²)³ = 0.39.
		"a sensor stops": {testkit.Bernoulli(t, "0.1", "protocol.slots.sync.pdr", "0.001"), false, "stops sending"},
	} {
		r := solve(t, c.s)
		added := r.Warnings[len(c.s.Warnings):]
		if r.Exact != c.exact || testkit.Warns(added, c.warning) != (c.warning != "") {
			t.Errorf("%s: exact is %v, with the warnings %q", name, r.Exact, added)
		}
	}
}

func TestClockErrorAddsToTheFailureOfExactClocks(t *testing.T) {
	solver := model.NewSolver(options)
	exact := testkit.Must(solver.Solve(t.Context(), testkit.Parse(t, twoSensorStar)))
	before := fmt.Sprint(exact.Nodes)
	r := testkit.Must(solver.Solve(t.Context(), testkit.Parse(t, twoSensorStar, "radio.clock_error_ppm", "100")))
	clocks := r.OutOfStep[wcb.Periodic]
	if clocks <= 0 || exact.OutOfStep != [2]float64{} || fmt.Sprint(exact.Nodes) != before {
		t.Errorf("clocks fail %v with an error and %v without, or the cached nodes changed", clocks, exact.OutOfStep)
	}
	testkit.Near(t, "success", 1-r.Failure.EndToEndPeriodic, (1-clocks)*(1-exact.Failure.EndToEndPeriodic), 1e-12)
}
