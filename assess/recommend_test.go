package assess

import (
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

const chain = `{version: 1, epoch: 10s, epochs: 200, event_rate: 0.2, network: {symmetric: true,
	links: [{src: C, dst: R, prr: 1}, {src: R, dst: S, prr: 1}, {src: C, dst: A, prr: 1}],
	controller: C, sensors: [S], actuators: [A]}}`

func byFormulas(t *testing.T, s *scenario.Scenario) *Recommendation {
	t.Helper()
	return RecommendByFormulas(s, testkit.Must(model.Solve(t.Context(), s, model.Options{Seed: 1, Floods: 2000})))
}

func bySimulation(t *testing.T, s *scenario.Scenario) *Recommendation {
	t.Helper()
	return RecommendBySimulation(s, testkit.Must(montecarlo.Simulate(t.Context(), s, montecarlo.Options{Seed: 1})))
}

func refusesBoth(t *testing.T, r *Recommendation, start, cause string) {
	t.Helper()
	if !strings.HasPrefix(r.Summary, start) || !strings.Contains(r.Summary, cause) ||
		strings.Contains(r.Summary, "Use WCB") {
		t.Errorf("want %q and then %q, got: %s", start, cause, r.Summary)
	}
	if r.Variant != "none" || !r.Missed || !r.DoesNotWork || r.StatusOf(wcb.Periodic) != Missed {
		t.Errorf("%+v", r)
	}
}

func TestANetworkThatDoesNotWorkGetsNoVariant(t *testing.T) {
	t.Parallel()
	const start = "This network does not work: "
	for cause, s := range map[string]*scenario.Scenario{
		"which delivers 10 %":           testkit.Parse(t, chain, "network.links.2.prr", "0.1"),
		"(pdr) given for the slots":     testkit.Bernoulli(t, "0.5", "epochs", "200"),
		"data slot's window ends after": testkit.Parse(t, chain, "protocol.slots.data.window", "1ms"),
		"cause is clock drift":          testkit.Parse(t, chain, "radio.clock_error_ppm", "900", "epoch", "120s"),
		"cause is interference": testkit.Parse(t, chain, "network.interference",
			"[{nodes: [R], mean_on: 50ms, mean_off: 10ms}]"),
	} {
		refusesBoth(t, byFormulas(t, s), start, cause)
		refusesBoth(t, bySimulation(t, s), start, cause)
	}
	stated := testkit.Parse(t, chain, "network.channel", "bernoulli", "protocol.slots",
		"{sync: {pdr: 0.4}, event: {pdr: 0.4}, data: {pdr: 0.4}, ack: {pdr: 0.4}, control: {pdr: 0.4}}")
	refusesBoth(t, byFormulas(t, stated), start, "(pdr) given for the slots")
	dying := testkit.Parse(t, chain, "network.failures", "[{node: R, at: 100s}]")
	refusesBoth(t, bySimulation(t, dying), start, "Node R stops during the run")
}

func TestAnUnreliableNetworkIsNamedUnlessALimitShowsIt(t *testing.T) {
	t.Parallel()
	const note = "This network is unreliable"
	for _, c := range []struct {
		s    *scenario.Scenario
		want bool
	}{
		{testkit.Bernoulli(t, "0.9"), true},
		{testkit.Bernoulli(t, "0.9999"), false},
		{testkit.Bernoulli(t, "0.9", "requirements.max_failure", "0.9"), false},
	} {
		r := byFormulas(t, c.s)
		if strings.Contains(r.Summary, note) != c.want || strings.Contains(r.Summary, "plant") ||
			r.Variant != "event_triggered" || r.DoesNotWork {
			t.Error(r.Summary)
		}
	}
}

// Where only WCB-E loses its events, WCB-P is still a design that works.
func TestAVariantThatDoesNotWorkYieldsToTheOther(t *testing.T) {
	t.Parallel()
	s := testkit.Bernoulli(t, "1", "protocol.slots.event.pdr", "0.3")
	r := byFormulas(t, s)
	if r.Variant != "periodic" || r.DoesNotWork || !strings.Contains(r.Summary, "but it fails in") {
		t.Error(r.Summary)
	}
	r = byFormulas(t, testkit.Must(s.With(scenario.Set("requirements.max_latency", "1ms"))))
	if r.DoesNotWork || !strings.HasPrefix(r.Summary, "Neither variant meets the requirements") {
		t.Error(r.Summary)
	}
}

// Each loop is unstable by theory, and grows too slowly for a run of 200 epochs to show it.
func TestALoopThatGrowsSlowlyGetsNoVariant(t *testing.T) {
	t.Parallel()
	for cause, plant := range map[string]string{
		// The pole in continuous time is 0.0003 − 0.0002.
		"The controller is the cause": "a: 0.0003, b: 1, gain: -0.0002",
		// An integrator with the gain k and the delay τ needs k·τ < π/2.
		"plant.input_delays are the cause": "a: 0, b: 1, gain: -0.016, input_delays: [100s]",
		// It also needs k·h < 2 for the epoch h.
		"The epoch is the cause": "a: 0, b: 1, gain: -0.207",
	} {
		s := testkit.Parse(t, chain, "event_rate", "null", "plant", "{time_unit: 1s, x0: 1, sigma: 0.01, "+plant+"}")
		refusesBoth(t, byFormulas(t, s), "Use neither: the plant diverges under both variants.", cause)
		refusesBoth(t, bySimulation(t, s), "Use neither: the plant diverges under both variants.", cause)
	}
}

func TestUndecidedIsNeverWordedAsMet(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, chain, "requirements.max_failure", "1e-14", "network.links.2.prr", "0.9999")
	for next, r := range map[string]*Recommendation{
		`Run "wcbplan simulate"`: byFormulas(t, s), "More --runs": bySimulation(t, s),
	} {
		if !strings.Contains(r.Summary, next) || !strings.Contains(r.Summary, "is undecided whether") ||
			r.Missed || r.StatusOf(r.Shown) != Undecided {
			t.Error(r.Summary)
		}
	}
}

// The formulas' figures are made up here. The simulation has the true ones: with only CTRL frames
// lost, and two slots for them, one actuator misses its command in (1 − pdr)² of events.
func TestACheckNeedsASimulationForAFigureJustBeyondItsLimit(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		byFormulas      [2]float64 // under WCB-E and WCB-P, against a limit of 0.01
		variant, pdr    string
		passes          bool
		partOfTheRemark string
	}{
		{[2]float64{0.011, 0.011}, "null", "0.95", true, "confirms WCB-E"},
		{[2]float64{0.011, 0.011}, "null", "0.85", false, "does not confirm"},
		{[2]float64{0.02, 0.011}, "null", "0.95", true, "confirms WCB-P"},
		{[2]float64{0.011, 0.009}, "null", "0.85", true, "not all are shown to be met"},
		{[2]float64{0.011, 0.009}, "event_triggered", "0.85", false, "does not confirm"},
		{[2]float64{0.011, 0.001}, "null", "0.85", true, ""},
		{[2]float64{0.02, 0.02}, "null", "0.95", false, "a requirement is missed"},
	} {
		s := testkit.Bernoulli(t, "1", "network.actuators", "[6]", "protocol.slots.control.pdr", c.pdr,
			"requirements.max_failure", "0.01", "protocol.variant", c.variant)
		m := &model.Result{Saving: 0.5}
		m.Failure = model.Failure{EndToEnd: c.byFormulas[0], EndToEndPeriodic: c.byFormulas[1]}
		m.FailureSeen = m.Failure
		o := ConfirmOptions{Seed: 1, Budget: 500_000}
		passes, remark, err := RecommendByFormulas(s, m).Check(t.Context(), s, o)
		if err != nil || passes != c.passes || !strings.Contains(remark, c.partOfTheRemark) ||
			(remark == "") != (c.partOfTheRemark == "") {
			t.Errorf("%+v gives %v, %q, %v", c, passes, remark, err)
		}
	}
}

// The figures are made up, and exact.
func TestTheSummaryGivesTheReasonForTheChoice(t *testing.T) {
	const (
		breakEven = " WCB-E is the cheaper variant up to an event rate of 60 %."
		useE      = "Use WCB-E: with an event in 20 % of epochs, it needs 40 % less radio-on time than WCB-P." +
			breakEven
		misses = "misses the failure limit (0.02 against 0.001)"
	)
	for _, c := range []struct {
		saving, failureE, failureP float64
		asked, variant             string
		missed                     bool
		summary                    string
	}{
		{0.4, 0, 0, "null", "event_triggered", false, useE},
		{
			-0.1, 0, 0, "null", "periodic", false,
			"Use WCB-P: with an event in 20 % of epochs, WCB-E would need 10 % more radio-on time." + breakEven,
		},
		{0.4, 0.02, 0, "null", "periodic", false, "Use WCB-P: WCB-E needs less radio-on time, but it " + misses + "."},
		{
			0.4, 0, 0.02, "periodic", "event_triggered", true,
			useE + " The scenario asks for WCB-P in protocol.variant, but that variant " + misses + ".",
		},
		{
			0.4, 0.5, 0.02, "null", "none", true,
			"Neither variant meets the requirements. WCB-P " + misses + ". WCB-E misses the failure limit " +
				`(0.5 against 0.001) and fails in 50 % of events. Run "wcbplan optimize" to search for better ` +
				`parameters, or "wcbplan place" to add relays.`,
		},
	} {
		s := testkit.Bernoulli(t, "1", "requirements.max_failure", "0.001", "protocol.variant", c.asked)
		m := &model.Result{Exact: true, EventRate: 0.2, Saving: c.saving, BreakEvenEventRate: 0.6}
		m.Failure = model.Failure{EndToEnd: c.failureE, EndToEndPeriodic: c.failureP}
		m.FailureSeen = m.Failure
		r := RecommendByFormulas(s, m)
		if r.Summary != c.summary || r.Variant != c.variant || r.Missed != c.missed || r.DoesNotWork {
			t.Errorf("got  %+v\nwant %+v", r, c)
		}
	}
}

func TestTheFormulasCannotMeetAFailureLimitIfANodeStops(t *testing.T) {
	s := testkit.Parse(t, chain, "requirements.max_failure", "0.1", "network.failures", "[{node: R, at: 100s}]")
	if r := RecommendByFormulas(s, &model.Result{}); r.StatusOf(wcb.Periodic) != Undecided {
		t.Error(r.Summary)
	}
}

func TestAPlantThatDivergesUnderOneVariantLeavesTheOther(t *testing.T) {
	t.Parallel()
	s := testkit.Bernoulli(t, "1", "epochs", "20")
	simulation := testkit.Must(montecarlo.Simulate(t.Context(), s, montecarlo.Options{Seed: 1}))
	why := [2]string{wcb.EventTriggered: "A reason."}
	r := RecommendWithDivergence(s, simulation, why)
	if r.Summary != "Use WCB-P: under WCB-E the plant diverges. A reason." {
		t.Error(r.Summary)
	}
	tooSlow := testkit.Must(s.With(scenario.Set("requirements.max_latency", "1ms")))
	r = RecommendWithDivergence(tooSlow, simulation, why)
	if !strings.HasPrefix(r.Summary, "Neither variant") || !strings.HasSuffix(r.Summary, "A reason.") || r.DoesNotWork {
		t.Error(r.Summary)
	}
}
