package planner

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

// In this loop, dx/dt = 10x + u with u = −25x. It is stable when sampled every 70 ms with no delay, but the
// network's latency takes most of that epoch, and then it diverges.
const lateLoop = `{version: 1, epoch: 70ms, epochs: 2000,
protocol: {recovery_pairs: 0, control_slots: 1, event_slots: 1},
network: {generator: {kind: line, nodes: 4, spacing_m: 25}, controller: 1, sensors: [4], actuators: [4]},
plant: {time_unit: 1s, a: [[10]], b: [[1]], x0: [1], gain: [[-25]], triggers: [{states: [1], sigma: 0.001}]}}`

func TestTheBreakEvenOfALosslessNetwork(t *testing.T) {
	// WCB-P takes S + 4 T + A + 2 CTRL = 5.4 + 15.6 + 5.8 + 10 = 36.8 ms. WCB-E adds two EV slots of 3 ms to
	// that after an event, and otherwise takes S and two quiet EV slots of 4 ms. So the variants cost the same
	// at a rate of (36.8 − 13.4) / (42.8 − 13.4).
	s := testkit.Bernoulli(t, "1", "protocol.slots.event.radio_on_quiet", "4ms")
	b := testkit.Must(FindBreakEven(t.Context(), s, Options{}))
	const rate = 23.4 / 29.4
	testkit.Near(t, "the rate", b.BreakEvenEventRate, rate, 1e-9)
	testkit.Near(t, "the time between random events", *b.BreakEvenIntervalS, -60/math.Log(1-rate), 1e-9)
	testkit.Near(t, "the saving", *b.Saving, 1-(0.3*42.8+0.7*13.4)/36.8, 1e-9)

	noEvents := testkit.Must(FindBreakEven(t.Context(), testkit.Must(s.With(scenario.Set("event_rate", "null"))), Options{}))
	if noEvents.BreakEvenEventRate != b.BreakEvenEventRate || noEvents.Saving != nil ||
		!strings.Contains(noEvents.Summary, "79.6 %") {
		t.Errorf("with no event rate: %+v", noEvents)
	}
}

func TestWhenASimulationSplits(t *testing.T) {
	plain := testkit.Bernoulli(t, "0.99", "epochs", "20")
	limited := testkit.Must(plain.With(scenario.Set("requirements.max_failure", "1e-3")))
	for name, c := range map[string]struct {
		scenario *scenario.Scenario
		options  Options
		splits   bool
	}{
		"no limit":          {plain, Options{}, false},
		"a limit":           {limited, Options{}, true},
		"a precision":       {limited, Options{Precision: 0.5}, false},
		"never":             {limited, Options{Splitting: SplitNever}, false},
		"always, no limits": {plain, Options{Splitting: SplitAlways}, true},
	} {
		c.options.Budget = 50_000
		if r := testkit.Must(Simulate(t.Context(), c.scenario, c.options)); (r.Rare != nil) != c.splits {
			t.Errorf("%s: splitting is %v", name, r.Rare != nil)
		}
	}
}

func TestALargeReportGetsFewerRuns(t *testing.T) {
	// 9 nodes and 4 + 2 + 2 slots make 72 node-slots in an epoch, out of 1e8.
	for epochs, want := range map[string]int{"100": montecarlo.DefaultRuns, "200000": 6, "5000000": 2} {
		if got := affordableRuns(testkit.Bernoulli(t, "1", "epochs", epochs)); got != want {
			t.Errorf("%s epochs get %d runs, want %d", epochs, got, want)
		}
	}
}

func TestADivergingPlantIsExplainedByEveryCall(t *testing.T) {
	ctx, s, o := t.Context(), testkit.Parse(t, lateLoop), Options{Runs: 2, Splitting: SplitNever}
	_, solveErr := Solve(ctx, s, o)
	_, simulateErr := Simulate(ctx, s, o)
	_, validateErr := Validate(ctx, s, o)
	_, compareErr := Compare(ctx, []Design{{"a", s}, {"b", s}}, o)
	for i, err := range []error{solveErr, simulateErr, validateErr, compareErr} {
		if !assess.IsDivergence(err) || !strings.Contains(err.Error(), "latency") {
			t.Errorf("call %d gives %v", i, err)
		}
	}
	if _, warnings, err := Export(ctx, s, o); err != nil || !testkit.Warns(warnings, "the plant diverges") {
		t.Errorf("export gives %q and %v", warnings, err)
	}

	report := testkit.Must(NewReport(ctx, s, o))
	if report.Study.Stated() != s || report.Model.EventRate != 1 || !report.Recommendation.DoesNotWork {
		t.Errorf("the report says: %s", report.Recommendation.Summary)
	}
	limited := testkit.Must(s.With(scenario.Set("requirements.max_failure", "0.1")))
	if m := testkit.Must(FindMargins(ctx, limited, o)); !m.PlantDiverges || m.Robustness != nil || m.Stable {
		t.Errorf("the margins are %+v", m)
	}
}

func TestMarginsNeedASiteOrALoop(t *testing.T) {
	_, err := FindMargins(t.Context(), testkit.Bernoulli(t, "0.99"), Options{})
	if text := fmt.Sprint(err); !strings.Contains(text, "network") || !strings.Contains(text, "no control loop") {
		t.Errorf("got %v", err)
	}
}

func TestADesignComparedWithItselfDoesNotDiffer(t *testing.T) {
	s := testkit.Bernoulli(t, "0.9", "epochs", "50")
	slower := testkit.Must(s.With(scenario.Set("protocol.event_slots", "3"), scenario.Set("requirements.max_latency", "1ms")))
	o := Options{Runs: 4, Splitting: SplitNever}
	c := testkit.Must(Compare(t.Context(), []Design{{"first", s}, {"same", s}, {"slower", slower}}, o))
	for _, f := range c.Figures {
		if d := f.Differences[1]; f.Differences[0] != nil || d.Mean != 0 || !d.WithinChance {
			t.Errorf("%s differs by %+v", f.Key, d)
		}
	}
	for _, want := range []string{"same differs from first by no more than chance", "slower misses the latency limit"} {
		if !strings.Contains(c.Summary, want) {
			t.Errorf("%q is not in: %s", want, c.Summary)
		}
	}
	if !strings.Contains(fmt.Sprint(c.Keys), "{protocol.event_slots [2 2 3]}") {
		t.Errorf("the differing keys are %v", c.Keys)
	}
	if _, err := Compare(t.Context(), []Design{{"alone", s}}, o); err == nil {
		t.Error("one design was compared")
	}
}

func TestTheWeakPointsOfAChain(t *testing.T) {
	// 1 ↔ 2 ↔ 3 → 4, and 5 → 1. So 2 carries 3 and 4, node 4 cannot answer, and nothing reaches 5.
	dir := t.TempDir()
	testkit.Write(t, dir, "links.csv", "src,dst,prr\n1,2,1\n2,1,1\n2,3,0.6\n3,2,0.95\n3,4,0.8\n5,1,1\n")
	path := testkit.Write(t, dir, "site.yaml", "{version: 1, network: {links: links.csv, controller: 1}}")
	got := testkit.Must(DescribeNetwork(path, TopologyOptions{ListMeasuredLinks: true}))
	facts := fmt.Sprint(got.MaxHops, got.Unreachable, got.NoWayBack, got.CutNodes, got.Nodes[1].CutsOff,
		got.WeakestLinks, *got.LinkRanges.PRR, got.LinkRanges.RSSIDBm, len(got.MeasuredLinks))
	if want := "3 [5] [4] [2 3] 2 [{2 3 0.6} {3 4 0.8} {1 2 1}] {0.6 1} <nil> 6"; facts != want {
		t.Errorf("got %s, want %s", facts, want)
	}
}
