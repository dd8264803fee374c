package validation_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/validation"
	"github.com/wcbplan/wcbplan/wcb"
)

func check(t *testing.T, s *scenario.Scenario, seed uint64) *validation.Result {
	t.Helper()
	return testkit.Must(validation.Check(t.Context(), s, validation.Options{Options: montecarlo.Options{Seed: seed}}))
}

func verdict(r *validation.Result, key string) validation.Verdict {
	return r.Rows[slices.IndexFunc(r.Rows, func(row validation.Row) bool { return row.Key == key })].Verdict
}

func finding(r *validation.Result, kind string) validation.Finding {
	return append(slices.DeleteFunc(slices.Clone(r.Findings),
		func(f validation.Finding) bool { return f.Kind != kind }), validation.Finding{})[0]
}

func TestCorrectFormulasRaiseNoAlarm(t *testing.T) {
	t.Parallel()
	if r := check(t, testkit.Bernoulli(t, "0.8"), 1); r.Verdict != validation.Agrees {
		t.Error(r.Summary)
	}
	s := testkit.Bernoulli(t, "0.9", "epochs", "100")
	for seed := range uint64(testkit.Size(40, 100)) {
		if r := check(t, s, seed); r.Verdict == validation.Disagrees {
			t.Errorf("seed %d: %s", seed, r.Summary)
		}
	}
}

func TestTooFewFailuresAreUndecided(t *testing.T) {
	t.Parallel()
	scenarios := []*scenario.Scenario{testkit.Bernoulli(t, "0.999"), testkit.Load(t, "hall"), testkit.Load(t, "dept")}
	for _, s := range scenarios[:testkit.Size(1, 3)] {
		r := check(t, s, 1)
		if r.Verdict != validation.Undecided || verdict(r, "failure.collection") != validation.Undecided ||
			verdict(r, "periodic.radio_on_ms") != validation.Agrees {
			t.Errorf("%s: %s", s.Name, r.Summary)
		}
	}
}

func TestAGivenRadioOnTimeThatIsAFifthOffDisagrees(t *testing.T) {
	t.Parallel()
	checkGivenRadioOnTimes(t, star(t, "1"))
}

func TestAGivenRadioOnTimeThatIsAFifthOffDisagreesInHall(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	for _, channel := range []string{"physical", "bernoulli"} {
		s := testkit.Load(t, "hall", "network.channel", channel, "event_rate", "0.2", "epochs", "100")
		checkGivenRadioOnTimes(t, s)
	}
}

func checkGivenRadioOnTimes(t *testing.T, s *scenario.Scenario) {
	t.Helper()
	o := montecarlo.FloodOptions{Slot: wcb.Ack, Floods: 5000, OnTopology: true, Seed: 2}
	rightMs := testkit.Must(montecarlo.Floods(t.Context(), s, o)).RadioOnMs.Mean
	for factor, want := range map[float64]validation.Verdict{
		0.8: validation.Disagrees, 1: validation.Agrees, 1.2: validation.Disagrees,
	} {
		given := scenario.Set("protocol.slots.ack.radio_on", fmt.Sprint(factor*rightMs, "ms"))
		r := check(t, testkit.Must(s.With(given)), 1)
		explained := finding(r, "stated_radio_on").Slot == "ack"
		if verdict(r, "slots.ack.radio_on_ms") != want || explained != (want == validation.Disagrees) ||
			explained != (r.Verdict == validation.Disagrees) {
			t.Errorf("at %v times the right time: %s %+v", factor, r.Summary, r.Findings)
		}
	}
}

// star has a controller 1 with perfect links to nodes 2 to 8, and a node 9 behind 8.
func star(t *testing.T, lastLink string, settings ...string) *scenario.Scenario {
	t.Helper()
	links := "{src: 8, dst: 9, prr: " + lastLink + "}"
	for node := 2; node <= 8; node++ {
		links += fmt.Sprintf(", {src: 1, dst: %d, prr: 1}", node)
	}
	return testkit.Parse(t, "{version: 1, epoch: 10s, epochs: 300, event_rate: 0.5, network: {symmetric: true, "+
		"controller: 1, sensors: [2], actuators: [9], links: ["+links+"]}}", settings...)
}

func TestFindingsNameTheCause(t *testing.T) {
	t.Parallel()
	if r := check(t, star(t, "1"), 1); len(r.Findings) > 0 {
		t.Errorf("a perfect network has %+v", r.Findings)
	}
	if bursts := check(t, star(t, "1", "network.interference", "[{mean_on: 1s, mean_off: 20s}]"), 1); verdict(bursts,
		"failure.end_to_end") != validation.Agrees {
		t.Errorf("under long bursts: %s %+v", bursts.Summary, bursts.Findings)
	}
	weak := check(t, star(t, "0.7"), 1)
	if nodes := finding(weak, "weak_nodes").Nodes; !slices.Equal(nodes, []string{"9"}) ||
		finding(weak, "window").Kind != "" {
		t.Errorf("%+v", weak.Findings)
	}
	if n := len(slices.DeleteFunc(slices.Clone(weak.Findings),
		func(f validation.Finding) bool { return f.Kind != "weak_nodes" })); n != 1 {
		t.Errorf("the one weak node is named %d times", n)
	}
	for _, c := range []struct {
		kind, says string
		r          *validation.Result
	}{
		{"repeated_slot", "The same weak nodes miss both", weak},
		{
			"repeated_slot", "lasts longer than a slot",
			check(t, star(t, "1", "network.interference", "[{mean_on: 50ms, mean_off: 1s}]"), 1),
		},
		{
			"window", "Lengthen protocol.slots.control.window",
			check(t, star(t, "1", "protocol.slots.control.window", "1ms"), 1),
		},
		{
			"stated_loss", "gives a loss of 1e-4 for the data slot",
			check(t, star(t, "0.7", "protocol.slots.data.pdr", "0.9999"), 1),
		},
		{
			"weak_channels", "on channel 11, against <",
			check(t, star(t, "1", "protocol.hopping", "[11, 26]", "network.interference",
				"[{channels: [11], mean_on: 50ms, mean_off: 1s}]"), 1),
		},
		{"failed_nodes", "network.disabled", check(t, star(t, "1", "network.failures", "[{node: 8, at: 10min}]"), 1)},
	} {
		if !strings.Contains(finding(c.r, c.kind).Text, c.says) {
			t.Errorf("no %s that says %q in %+v", c.kind, c.says, c.r.Findings)
		}
	}
}

// The formulas assume that all sensors miss an event equally often. Here sensors 2 and 3 always miss it.
func TestAGapThatNoSlotExplainsNamesItsPhase(t *testing.T) {
	t.Parallel()
	s := testkit.Bernoulli(t, "0.999", "protocol.recovery_pairs", "8", "protocol.slots.event.node_pdr", "{2: 0, 3: 0}")
	r := check(t, s, 1)
	if text := finding(r, "phase").Text; !strings.Contains(text, "the recovery phase") {
		t.Errorf("%s %+v", r.Summary, r.Findings)
	}
}
