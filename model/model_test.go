package model_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"testing"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
)

func solve(t *testing.T, s *scenario.Scenario) *model.Result {
	t.Helper()
	return testkit.Must(model.Solve(t.Context(), s, model.Options{Seed: 1}))
}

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
	s := testkit.Parse(t, `{version: 1, epoch: 10s, event_rate: 0.1, network: {symmetric: true, controller: a, sensors: [b], actuators: [c],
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
	base, solver := testkit.Load(t, "hall", "event_rate", "0.1"), model.NewSolver(model.Options{Seed: 1})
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
			t.Errorf("with %q the solver remembers too much", change)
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

func ExampleSolve() {
	s, err := scenario.Load("hall", scenario.Set("event_rate", "0.25"), scenario.Set("epoch", "10s"))
	if err != nil {
		log.Fatal(err)
	}
	r, err := model.Solve(context.Background(), s, model.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v saves %.0f %%, up to an event rate of %.0f %%\n", r.Cheaper(), 100*r.Saving,
		100*r.BreakEvenEventRate)
	// Output: WCB-E saves 55 %, up to an event rate of 88 %
}
