package montecarlo_test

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

func simulate(tb testing.TB, s *scenario.Scenario, o montecarlo.Options) *montecarlo.Result {
	tb.Helper()
	return testkit.Must(montecarlo.Simulate(tb.Context(), s, o))
}

func solve(t *testing.T, s *scenario.Scenario) *model.Result {
	t.Helper()
	return testkit.Must(model.Solve(t.Context(), s, model.Options{}))
}

// pair is an exact value with its estimate.
type pair struct {
	name     string
	exact    float64
	estimate *montecarlo.Estimate
}

func (p pair) String() string {
	return fmt.Sprintf("%s: %.6g against %.6g [%.6g, %.6g]", p.name, p.exact, p.estimate.Mean, p.estimate.Low,
		p.estimate.High)
}

// together is the confidence of each interval that leaves a thousand correct ones a
// 1 % chance of a miss.
const together = 1 - 1e-5

func (p pair) covered(confidence float64) bool {
	low, high := p.estimate.Interval(confidence)
	return low <= p.exact*(1+1e-9) && p.exact*(1-1e-9) <= high
}

func failures(m *model.Result, r *montecarlo.Result) []pair {
	exact, f := m.Failure, r.Failure
	return []pair{
		{"detection", exact.EventDetection, f.EventDetection},
		{"first pass", exact.CollectionFirstPass, f.CollectionFirstPass},
		{"collection", exact.Collection, f.Collection}, {"actuation", exact.Actuation, f.Actuation},
		{"end to end", exact.EndToEnd, f.EndToEnd}, {"periodic end to end", exact.EndToEndPeriodic, f.EndToEndPeriodic},
	}
}

func costs(m *model.Result, r *montecarlo.Result) []pair {
	pairs := []pair{
		{"event rate", m.EventRate, &r.EventRate}, {"saving", m.Saving, &r.Saving},
		{"break-even", m.BreakEvenEventRate, r.BreakEvenEventRate},
		{"quiet epoch", m.EventTriggered.QuietEpochMs, r.EventTriggered.QuietEpochMs},
		{"event epoch", m.EventTriggered.EventEpochMs, r.EventTriggered.EventEpochMs},
	}
	for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		exact, e := m.Of(v), r.Of(v)
		pairs = append(pairs,
			pair{v.String() + " radio-on", exact.RadioOnMs, &e.RadioOnMs},
			pair{v.String() + " latency", exact.MeanLatencyMs, e.LatencyMs},
			pair{v.String() + " recovery", exact.PhasesMs.Recovery, &e.PhasesMs.Recovery},
			pair{v.String() + " sync", exact.PhasesMs.Sync, &e.PhasesMs.Sync},
			pair{v.String() + " current", exact.CurrentMA, &e.CurrentMA},
			pair{v.String() + " worst node", exact.WorstNode.LifetimeDays, &e.WorstNode.LifetimeDays})
	}
	return pairs
}

func TestBernoulliMatchesTheClosedForms(t *testing.T) {
	t.Parallel()
	for _, c := range [][]string{
		{"0.999"}, {"0.8"}, {"0.8", "protocol.recovery", "dedicated"}, {"0.8", "protocol.recovery_pairs", "0"},
		{"0.5", "protocol.recovery_pairs", "8"},
		{"0.8", "events.senders", "3", "protocol.event_slots", "1", "protocol.control_slots", "3"},
		{"0.8", "protocol.false_detection", "0.05"},
		{"0.8", "protocol.false_detection", "0.05", "protocol.recovery", "dedicated"},
		{
			"0.9", "protocol.slots.control.node_pdr", "{6: 0.4}", "protocol.slots.event.node_pdr", "{1: 0.6, 9: 0.3}",
			"protocol.slots.data.node_pdr", "{1: 0.7}",
		},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			s := testkit.Bernoulli(t, c[0], append(c[1:], "epochs", fmt.Sprint(testkit.Size(2000, 5000)))...)
			m, r := solve(t, s), simulate(t, s, montecarlo.Options{Runs: 32, Seed: 1})
			if !m.Exact || r.Periodic.RadioOnMs.RelativeWidth() > 0.005 {
				t.Fatalf("exact is %v, and the interval %+v", m.Exact, r.Periodic.RadioOnMs)
			}
			for _, p := range append(costs(m, r), failures(m, r)...) {
				if !p.covered(together) {
					t.Error(p)
				}
			}
		})
	}
}

func TestAWeakRelayPaysForItsOwnRecovery(t *testing.T) {
	t.Parallel()
	for _, recovery := range []string{"competing", "dedicated"} {
		s := testkit.Bernoulli(t, "0.95", "epochs", "5000", "protocol.recovery", recovery,
			"protocol.slots.ack.node_pdr", "{9: 0.4}", "protocol.slots.data.node_pdr", "{9: 0.6}")
		m, r := solve(t, s), simulate(t, s, montecarlo.Options{Runs: 32, Seed: 1})
		if m.Periodic.WorstNode.ID != "9" {
			t.Errorf("%s: the worst node is %s", recovery, m.Periodic.WorstNode.ID)
		}
		for _, p := range costs(m, r) {
			if !p.covered(together) {
				t.Error(recovery, p)
			}
		}
	}
}

// With 300 seeds, a true coverage of 95 % shows as at least 90.5 % but for one case in 2000.
func TestIntervalsCoverTheTruth(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	const seeds = 300
	for name, c := range map[string]struct {
		s    *scenario.Scenario
		runs int
	}{
		"lossy": {testkit.Bernoulli(t, "0.8", "epochs", "60"), 16},
		"many nodes alike": {
			testkit.Bernoulli(t, "0.7", "epochs", "40", "network.nodes", "40", "network.sensors", "[2]"), 16,
		},
		"rare losses":        {testkit.Bernoulli(t, "0.999", "epochs", "60"), 16},
		"one run, in parts":  {testkit.Bernoulli(t, "0.8", "epochs", "1000"), 1},
		"correlated epochs":  {testkit.Bernoulli(t, "0.9", "epochs", "200", "events.burst_length", "10"), 12},
		"two runs in bursts": {testkit.Bernoulli(t, "0.9", "epochs", "1000", "events.burst_length", "5"), 2},
	} {
		m, hits := solve(t, c.s), map[string]int{}
		for seed := range uint64(seeds) {
			r := simulate(t, c.s, montecarlo.Options{Runs: c.runs, Seed: seed, Workers: 1})
			for _, p := range append(costs(m, r), failures(m, r)...) {
				if hits[p.name] += 0; p.covered(0.95) {
					hits[p.name]++
				}
			}
		}
		for figure, n := range hits {
			if n < 0.905*seeds+0.5 {
				t.Errorf("%s, %s: covered in %d of %d", name, figure, n, seeds)
			}
		}
		if n := hits["WCB-E radio-on"]; n > 0.99*seeds {
			t.Errorf("%s: the radio-on time is covered in %d of %d, so its interval is too wide", name, n, seeds)
		}
	}
}

func TestNoFailureSeenGivesAnUpperBound(t *testing.T) {
	e := simulate(t, testkit.Bernoulli(t, "1", "epochs", "1000"), montecarlo.Options{Runs: 10}).Failure.Actuation
	if e.Mean != 0 || e.Low != 0 {
		t.Errorf("%+v", e)
	}
	testkit.Near(t, "Clopper and Pearson's bound for 0 in 10,000", e.High, 3.688e-4, 1e-3)
}

// On the Bernoulli channel the closed forms are exact, and so give the true differences.
func TestDifferencesCoverTheTruthAndGainFromPairing(t *testing.T) {
	t.Parallel()
	seeds := testkit.Size(30, 100)
	leastCovered := int(math.Ceil(0.95*float64(seeds) - 3*math.Sqrt(0.95*0.05*float64(seeds)))) // 3 standard errors
	first := testkit.Bernoulli(t, "0.95", "epochs", "300", "battery.nodes", "{9: {capacity_mah: 500}}")
	second := testkit.Must(first.With(testkit.Settings("protocol.control_slots", "1", "epoch", "50s")...))
	a := testkit.Must(model.Solve(t.Context(), first, model.Options{}))
	b := testkit.Must(model.Solve(t.Context(), second, model.Options{}))
	truth := map[string]float64{
		"radio-on": b.EventTriggered.RadioOnMs - a.EventTriggered.RadioOnMs,
		"current":  b.EventTriggered.CurrentMA - a.EventTriggered.CurrentMA,
		"life":     b.EventTriggered.WorstNode.LifetimeDays - a.EventTriggered.WorstNode.LifetimeDays,
		"failure":  b.Failure.EndToEnd - a.Failure.EndToEnd,
	}
	covered := map[string]int{}
	var pairedWidth, independentWidth float64
	for seed := range uint64(seeds) {
		o := montecarlo.Options{Runs: 8, Seed: seed, Workers: 1}
		x := testkit.Must(montecarlo.Simulate(t.Context(), first, o))
		y := testkit.Must(montecarlo.Simulate(t.Context(), second, o))
		d := y.EventTriggered.Minus(&x.EventTriggered.Variant)
		for name, e := range map[string]montecarlo.Estimate{
			"radio-on": *d.RadioOnMs, "current": *d.CurrentMA, "life": *d.LifetimeDays,
			"failure": y.Failure.EndToEnd.Minus(*x.Failure.EndToEnd),
		} {
			if e.Low <= truth[name] && truth[name] <= e.High {
				covered[name]++
			}
		}
		independent := y.EventTriggered.RadioOnMs.Minus(x.EventTriggered.RadioOnMs)
		pairedWidth += d.RadioOnMs.High - d.RadioOnMs.Low
		independentWidth += independent.High - independent.Low
	}
	t.Logf("covered %v of %d; pairing makes the interval %.1f times narrower", covered, seeds,
		independentWidth/pairedWidth)
	for name := range truth {
		if covered[name] < leastCovered {
			t.Errorf("%s is covered in %d of %d", name, covered[name], seeds)
		}
	}
	if pairedWidth > independentWidth/2 {
		t.Error("pairing gains little")
	}
}
