package montecarlo

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func withInterferenceMemory(s *scenario.Scenario, epochs float64) *simulation {
	changed, network := *s, *s.Network
	network.Memory, changed.Network = time.Duration(epochs*float64(s.Protocol.Epoch)), &network
	return &simulation{Scenario: &changed}
}

func TestBadOptionsAreRefused(t *testing.T) {
	plain := testkit.Bernoulli(t, "1", "epochs", "1")
	drifting := testkit.Load(t, "hall", "radio.clock_error_ppm", "20", "epochs", "1")
	for _, c := range []struct {
		s    *scenario.Scenario
		o    Options
		says string
	}{
		{plain, Options{Runs: -1}, "negative"}, {plain, Options{Budget: -1}, "negative"},
		{plain, Options{Precision: -0.1}, "precision"}, {plain, Options{Precision: 1}, "precision"},
		{plain, Options{Runs: 1}, "at least 2 runs"},
		{lossless(t, "network.failures", "[{node: 9, at: 1min}]"), Options{Rare: true}, "network.failures"},
		{drifting, Options{Rare: true}, "radio.clock_error_ppm"},
	} {
		if _, err := Simulate(t.Context(), c.s, c.o); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%+v gives the error %v, want one that says %q", c.o, err, c.says)
		}
	}
	if err := new(Options).fillDefaults(drifting); err != nil {
		t.Errorf("ordinary runs refuse a clock error: %v", err)
	}
}

func TestTheDefaultRunsAndBudget(t *testing.T) {
	for _, c := range []struct {
		nodes        string
		o            Options
		runs, budget int
	}{
		{"9", Options{}, 16, 50e6}, {"100", Options{Runs: 2}, 2, 10e6}, {"9", Options{Budget: 7}, 16, 7},
		{"9", Options{Runs: 2, Precision: 0.1, Focus: &Focus{}}, 8, 50e6},
		{"9", Options{Focus: &Focus{}}, 16, 8e6}, {"60", Options{Focus: &Focus{}}, 16, 2e6},
		{"100", Options{Focus: &Focus{}}, 16, 500_000},
	} {
		err := c.o.fillDefaults(testkit.Bernoulli(t, "1", "network.nodes", c.nodes))
		if err != nil || c.o.Runs != c.runs || c.o.Budget != c.budget {
			t.Errorf("got %+v, %v", c, err)
		}
	}
}

// Each run has 1000 epochs. The aim is 16 batches, of at least 20 bursts each.
func TestFewRunsAreCutIntoParts(t *testing.T) {
	for _, c := range []struct {
		runs         int
		memoryEpochs float64
		settings     []string
		want         int
	}{
		{8, 0, nil, 1}, {1, 0, nil, 16}, {2, 0, nil, 8}, {3, 0, nil, 6}, {7, 0, nil, 3},
		{1, 10, nil, 5}, {1, 100, nil, 1}, {1, 2, []string{"events.burst_length", "25"}, 2},
		{1, 0, []string{"events.times", "[0s]"}, 16}, {2, 0, []string{"events.times", "[0s]"}, 1},
		{2, 0, []string{"network.failures", "[{node: 9, at: 1min}]"}, 1},
	} {
		s := testkit.Bernoulli(t, "1", append(c.settings, "epochs", "1000")...)
		sim := withInterferenceMemory(s, c.memoryEpochs)
		sim.Runs = c.runs
		if got := sim.chooseParts(); got != c.want {
			t.Errorf("%+v: got %d parts", c, got)
		}
	}
}

func TestAddingRunsIsTheSameAsMakingThemAtOnce(t *testing.T) {
	s := testkit.Bernoulli(t, "0.8", "epochs", "3")
	inSteps := func(totals ...int) [2][]tally {
		done, total := 0, 0
		sim := &simulation{Scenario: s, partsPerRun: 1}
		sim.Options = Options{Workers: 1, Progress: func(d, t int) { done, total = d, t }}
		for _, runs := range totals {
			if err := sim.runUpTo(t.Context(), runs); err != nil || done != 2*3*runs || total != done {
				t.Fatalf("%d runs did %d of %d epochs: %v", runs, done, total, err)
			}
		}
		return sim.tallies
	}
	if atOnce := inSteps(150); len(atOnce[0]) != maxBatches || !reflect.DeepEqual(atOnce, inSteps(8, 70, 150)) {
		t.Error("the tallies differ")
	}
}

// 10 runs are done, and the budget pays for 60. An interval that is k times too wide needs 10k² runs, plus 20 %.
func TestTheRunsThatAPrecisionNeeds(t *testing.T) {
	const slotsPerRun = 16 * 100
	withWidth := func(relative, trials float64) Estimate {
		return Estimate{1, 1 - relative, 1 + relative, uncertainty{trials: trials}}
	}
	for _, c := range []struct {
		cost, failure float64
		rare          bool
		budgetRuns    int
		want          int
	}{
		{0.0625, 0.0625, false, 60, 0}, {0.25, 0.1875, false, 60, 48}, {0.1875, 0.25, false, 60, 48},
		{0.0625, 0.25, true, 60, 0},  // splitting measures the failure
		{0.0625, 0.5, false, 60, 0},  // the failure would take 160 runs
		{0.5, 0.0625, false, 60, 60}, // a cost gets all that the budget allows
		{0.5, 0.0625, false, 1000, 10 * maxGrowth},
	} {
		sim := &simulation{Scenario: testkit.Bernoulli(t, "1", "epochs", "100"), runsDone: 10}
		sim.Options = Options{Precision: 0.125, Rare: c.rare, Budget: c.budgetRuns * slotsPerRun}
		r := &Result{Periodic: Variant{RadioOnMs: withWidth(c.cost, 0)}}
		r.Failure.Actuation = new(withWidth(c.failure, 1000))
		if got := sim.runsForPrecision(r); got != c.want {
			t.Errorf("%+v: got %d runs", c, got)
		}
	}
}

func TestTheWarningNamesWhatIsImprecise(t *testing.T) {
	r, wide := &Result{}, &Estimate{Mean: 1, Low: 0.5, High: 1.5}
	sim := &simulation{Options: Options{Budget: 99}}
	sim.warnIfImprecise(r, 0.25, []target{{"a", wide}, {"b", nil}, {"c", &Estimate{}}, {"d", wide}, {"e", wide}})
	if !testkit.Warns(r.Warnings, "99 slots is too small to measure a, d and e to within ±25 %") {
		t.Error(r.Warnings)
	}
}

func TestOneVariantAloneGivesTheSameFigures(t *testing.T) {
	s := testkit.Bernoulli(t, "0.9", "epochs", "40", "event_rate", "0.5")
	both := testkit.Must(Simulate(t.Context(), s, Options{Seed: 3, Record: true}))
	for v, other := range map[wcb.Variant]wcb.Variant{
		wcb.Periodic: wcb.EventTriggered, wcb.EventTriggered: wcb.Periodic,
	} {
		r := testkit.Must(Simulate(t.Context(), s, Options{Seed: 3, Only: &v}))
		if !reflect.DeepEqual(r.Of(v), both.Of(v)) || *r.Failure.EndToEndOf(v) != *both.Failure.EndToEndOf(v) {
			t.Errorf("%v alone gives %+v", v, r.Of(v))
		}
		if r.Of(other).RadioOnMs.Mean != 0 || r.Failure.EndToEndOf(other) != nil || r.FirstRuns[v] != nil {
			t.Errorf("%v alone gives more than it should: %+v", v, r)
		}
		recorded := testkit.Must(Record(t.Context(), s, v, 3, RecordedPoints))
		if !reflect.DeepEqual(both.FirstRuns[v], recorded) {
			t.Errorf("the first run of %v is not the one that Record gives", v)
		}
	}
}
