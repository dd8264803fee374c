package assess

import (
	"fmt"
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// lossyReadings loses only T frames. Its one sensor has a T slot and three recovery pairs, so a
// reading is lost with the probability (1 − pdr)⁴.
func lossyReadings(t *testing.T, pdr float64, keysAndValues ...string) *scenario.Scenario {
	t.Helper()
	return testkit.Parse(t, fmt.Sprintf(`{version: 1, epoch: 10s, epochs: 200, event_rate: 0.5,
		network: {nodes: 3, hops: 1, controller: 1, sensors: [2], actuators: [3]},
		protocol: {recovery_pairs: 3, slots: {sync: {pdr: 1}, event: {pdr: 1}, data: {pdr: %v}, ack: {pdr: 1},
			control: {pdr: 1}}}}`, pdr), keysAndValues...)
}

// shareConfirmed judges a design with each of the first so many seeds.
func shareConfirmed(t *testing.T, s *scenario.Scenario, v wcb.Variant, budget, seeds int) float64 {
	t.Helper()
	confirmed := 0
	for try := range seeds {
		o := ConfirmOptions{Seed: ConfirmationSeed(1, try), Workers: 1, Budget: budget}
		if testkit.Must(Confirm(t.Context(), s, v, o)).Met() {
			confirmed++
		}
	}
	t.Logf("%+v is confirmed in %d of %d seeds", s.Requirements, confirmed, seeds)
	return float64(confirmed) / float64(seeds)
}

// justBeyond is the factor by which the designs below miss their limit.
const justBeyond = 1.001

func TestAFailureJustBeyondItsLimitIsRarelyConfirmed(t *testing.T) {
	t.Parallel()
	// The short runs see the first failure often, the second seldom and the third hardly ever.
	for _, pdr := range []float64{0.6, 0.8, 0.95} {
		t.Run(fmt.Sprint(pdr), func(t *testing.T) {
			t.Parallel()
			if pdr < 0.9 {
				testkit.Long(t)
			}
			const budget = 100_000
			failure := math.Pow(1-pdr, 4)
			missing := lossyReadings(t, pdr, "requirements.max_failure", fmt.Sprint(failure/justBeyond))
			if share := shareConfirmed(t, missing, wcb.Periodic, budget, testkit.Size(40, 1000)); share > 0.05 {
				t.Errorf("a design that misses its limit is confirmed in %.1f %% of seeds", 100*share)
			}
			sound := lossyReadings(t, pdr, "requirements.max_failure", fmt.Sprint(3*failure))
			if share := shareConfirmed(t, sound, wcb.Periodic, budget, 10); share < 0.9 {
				t.Errorf("a design with a third of its limit is confirmed in only %.0f %% of seeds", 100*share)
			}
		})
	}
}

func TestALifeJustBelowItsLimitIsRarelyConfirmed(t *testing.T) {
	t.Parallel()
	s := lossyReadings(t, 0.8, "battery.mains", "[1, 3]", "epochs", "400")
	exact := testkit.Must(model.Solve(t.Context(), s, model.Options{}))
	if !exact.Exact {
		t.Fatal("the formulas are not exact here, so they cannot stand for the truth")
	}
	asking := func(factor float64) *scenario.Scenario {
		days := factor * exact.EventTriggered.WorstNode.LifetimeDays
		return testkit.Must(s.With(scenario.Set("requirements.min_lifetime", fmt.Sprint(days, "d"))))
	}
	const budget = 100_000 // which cuts the first runs short, so that there is a second look
	seeds := testkit.Size(100, 1000)
	if share := shareConfirmed(t, asking(justBeyond), wcb.EventTriggered, budget, seeds); share > 0.05 {
		t.Errorf("a design that misses its limit is confirmed in %.1f %% of seeds", 100*share)
	}
	if share := shareConfirmed(t, asking(0.95), wcb.EventTriggered, budget, 10); share < 0.9 {
		t.Errorf("a design with 5 %% to spare is confirmed in only %.0f %% of seeds", 100*share)
	}
}

// On real links a few paths carry most of the failures, so that small samples are skewed. The
// truth is from plain runs, and the limit is the lower end of their interval.
func TestAFailureOnFadingLinksIsRarelyConfirmed(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	s := testkit.Parse(t, `{version: 1, epoch: 10s, epochs: 500, event_rate: 1, network: {
		generator: {kind: line, nodes: 5, spacing_m: 22}, path_loss: {at_1m_db: 50, exponent: 3},
		controller: 1, sensors: [4, 5], actuators: [3]}}`)
	long := testkit.Must(s.With(scenario.Set("epochs", "100000")))
	plain := montecarlo.Options{Runs: 16, Seed: 2}
	truth := testkit.Must(montecarlo.Simulate(t.Context(), long, plain)).Failure.EndToEnd
	t.Logf("the failure is %+v", *truth)
	if truth.Low < 0.9*truth.Mean || truth.Mean > 0.05 {
		t.Fatal("the failure is too loosely known, or too common for splitting")
	}
	s = testkit.Must(s.With(scenario.Set("requirements.max_failure", fmt.Sprint(truth.Low))))
	if share := shareConfirmed(t, s, wcb.EventTriggered, 400_000, 200); share > 0.05 {
		t.Errorf("a design that misses its limit is confirmed in %.1f %% of seeds", 100*share)
	}
}

func TestWhatDoesNotWorkIsRefuted(t *testing.T) {
	t.Parallel()
	o := ConfirmOptions{Seed: 1, Budget: 100_000}
	// Two readings in three are lost, and no limit on failures is stated.
	broken := testkit.Must(Confirm(t.Context(), lossyReadings(t, 0.1, "requirements.max_latency", "1s"),
		wcb.Periodic, o))
	if missed := WithStatus(Missed, broken.Requirements); !broken.Refuted() ||
		KeysOf(missed)[0] != "max_failure" {
		t.Errorf("%+v", broken)
	}
	// This loop grows by a fifth in a run, which is far too little for a run to diverge.
	drifting := lossyReadings(t, 1, "event_rate", "null", "requirements.max_latency", "1s",
		"plant", "{time_unit: 1s, a: 0.0003, b: 1, x0: 1, gain: -0.0002, sigma: 0.1}")
	if r := testkit.Must(Confirm(t.Context(), drifting, wcb.EventTriggered, o)); !r.Diverged || !r.Refuted() {
		t.Errorf("%+v", r)
	}
}

// lateFailure stops a node long after any run has ended. Its only effect is to rule out splitting.
const lateFailure = "[{node: 2, at: 1000h}]"

// Without splitting, ordinary runs with an event in every epoch must show the limit.
func TestPlainRunsDecideWhereSplittingCannot(t *testing.T) {
	t.Parallel()
	s := lossyReadings(t, 1, "network.failures", lateFailure, "requirements.max_failure", "5e-4")
	enough := testkit.Must(Confirm(t.Context(), s, wcb.EventTriggered,
		ConfirmOptions{Seed: 1, Budget: 200_000}))
	// There are twice the events that would show the limit, so the interval ends at half of it.
	testkit.Near(t, "the upper end", enough.Failure.High, 2.5e-4, 0.02)
	tooFew := testkit.Must(Confirm(t.Context(), s, wcb.EventTriggered, ConfirmOptions{Seed: 1, Budget: 20_000}))
	if tooFew.Status() != Undecided {
		t.Errorf("%+v", tooFew)
	}
}

// A failure that is right at its limit stays undecided, so all 2000 epochs of the budget are spent in each run.
func TestAFailureAtItsLimitTakesTheWholeBudget(t *testing.T) {
	t.Parallel()
	const failure = 0.3 * 0.3 * 0.3 * 0.3
	s := lossyReadings(t, 0.7, "network.failures", lateFailure, "requirements.max_failure", fmt.Sprint(failure))
	o := ConfirmOptions{Seed: 1, Budget: 2000 * montecarlo.DefaultRuns * slotsPerEpoch(s)}
	busy := testkit.Must(s.With(testkit.Settings("event_rate", "1", "epochs", "2000")...))
	want := testkit.Must(montecarlo.Simulate(t.Context(), busy, montecarlo.Options{Seed: 1})).Failure.EndToEndPeriodic
	if got := testkit.Must(Confirm(t.Context(), s, wcb.Periodic, o)).Failure; got.Low != want.Low {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestRunsAreShortenedOnlyIfTheirEpochsAreAllAlike(t *testing.T) {
	// A twentieth of this budget pays for one epoch in each of the 16 runs.
	perEpoch := 20 * 16 * slotsPerEpoch(lossyReadings(t, 1))
	const plant = "{time_unit: 1s, a: -1, b: 1, x0: 1, gain: 0, sigma: 0.1}"
	for _, c := range []struct {
		affordable, want int
		keys             []string
	}{
		{120, 120, nil}, {10, 50, nil}, {500, 200, nil},
		{120, 200, []string{"event_rate", "null", "plant", plant}},
		{120, 200, []string{"network.failures", "[{node: 2, at: 100s}]"}},
	} {
		o := ConfirmOptions{Budget: c.affordable * perEpoch}
		s := lossyReadings(t, 1, c.keys...)
		if got := testkit.Must(newConfirmer(s, wcb.Periodic, o).withShortRuns()); got.Epochs != c.want {
			t.Errorf("%+v gives %d epochs", c, got.Epochs)
		}
	}
	for nodes, want := range map[string]int{"40": 10_000_000, "100": 4_000_000} {
		s := lossyReadings(t, 1, "network.nodes", nodes)
		if got := newConfirmer(s, wcb.Periodic, ConfirmOptions{}).budget; got != want {
			t.Errorf("with %s nodes the default budget is %d", nodes, got)
		}
	}
}

// There are 16 runs of 200 epochs. Half of the epochs have an event, and WCB-P acts in all of them.
func TestTheEventsOfTheFirstRunsAreCounted(t *testing.T) {
	s := lossyReadings(t, 1)
	for v, want := range map[wcb.Variant]float64{wcb.EventTriggered: 1600, wcb.Periodic: 3200} {
		c := newConfirmer(s, v, ConfirmOptions{Seed: 1})
		if err := c.measure(t.Context(), s); err != nil {
			t.Fatal(err)
		}
		testkit.Near(t, v.String(), c.eventsSimulated, want, 0.06) // 3.4 standard deviations
	}
}
