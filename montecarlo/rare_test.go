package montecarlo

import (
	"fmt"
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// alternating returns replications that are p × (1 − spread) and p × (1 + spread) by turns. Their standard error is
// p × spread/√31, and their effective sample size is 32/(1 + spread²).
func alternating(p, spread float64) (values [replications]float64) {
	for i := range values {
		values[i] = p * (1 + spread*float64(2*(i%2)-1))
	}
	return values
}

func allAlternating(p, spread float64) *replicatedFailures {
	var found replicatedFailures
	for kind := range found {
		found[kind] = alternating(p, spread)
	}
	return &found
}

// beforeSplitting returns a simulation whose ordinary runs had 100 events in each variant.
func beforeSplitting(s *scenario.Scenario, o Options) *simulation {
	o.Progress = func(int, int) {}
	ordinary := tally{sums: [sumCount]float64{sumControlNeeded: 100}, eventsBySenders: make([][2]int, 5)}
	return &simulation{Scenario: s, Options: o, tallies: [2][]tally{{ordinary}, {ordinary}}}
}

// withRareBursts has a source that is on for 1 s in every 1000 s. It returns the share of epochs that meet a burst.
func withRareBursts(t *testing.T) (*scenario.Scenario, float64) {
	t.Helper()
	s := testkit.Parse(t, line, "network.interference", "[{mean_on: 1s, mean_off: 999s}, {mean_on: 1s, mean_off: 9s}]")
	return s, (1 + s.Protocol.Active(wcb.Periodic, 1).Seconds()) / 1000
}

func TestCombiningReplications(t *testing.T) {
	e, size := combine(alternating(0.01, 0.5))
	relativeError := 0.5 / math.Sqrt(31)
	skewedT := student31 + (2*student31*student31+1)/(3*math.Sqrt(32))
	checkEstimate(t, "the mean", e, 0.01*(1-student31*relativeError), 0.01, 0.01*math.Exp(skewedT*relativeError))
	testkit.Near(t, "the effective sample size", size, 32/1.25, 1e-9)
	_, size = combine([replications]float64{0.3})
	testkit.Near(t, "that of a single hit", size, 1, 1e-9)
	_, size = combine([replications]float64{})
	testkit.Near(t, "that of no hit", size, 0, 0)
}

func TestTheGrowthOfTheEffort(t *testing.T) {
	bernoulli, links := testkit.Bernoulli(t, "1"), testkit.Parse(t, line)
	bursts, burstShare := withRareBursts(t)
	e, _ := combine(alternating(0.01, 0.5))
	usual, none, oneHit := allAlternating(0.01, 0.5), &replicatedFailures{}, allAlternating(0.01, 0.5)
	oneHit[readingLost] = [replications]float64{0.3}
	for name, c := range map[string]struct {
		s               *scenario.Scenario
		focus           *Focus
		found           *replicatedFailures
		effort          int
		precision, want float64
	}{
		"precise enough":             {bernoulli, nil, usual, 500, 0.5, 0},
		"twice too wide":             {bernoulli, nil, usual, 500, e.RelativeWidth() / 2, 1.5 * 4},
		"far too wide":               {bernoulli, nil, usual, 500, 0.001, maxGrowth},
		"not trusted":                {bernoulli, nil, oneHit, 500, 0.5, maxGrowth},
		"not trusted, nor needed":    {bernoulli, &Focus{}, oneHit, 500, 0.5, 0},
		"impossible, on 9 nodes":     {bernoulli, nil, none, 451, 0.5, 0},
		"not yet shown impossible":   {bernoulli, nil, none, 450, 0.5, maxGrowth},
		"never impossible on links":  {links, nil, none, 451, 0.5, maxGrowth},
		"30 bursts have to be found": {bursts, nil, usual, 400, 0.5, 1.5 * 30 / (32 * 400 * burstShare)},
	} {
		got := beforeSplitting(c.s, Options{Focus: c.focus}).growthNeeded(c.found, c.effort, c.precision)
		testkit.Near(t, name, got, c.want, 1e-9)
	}
}

func report(sim *simulation, ordinary Failure, found *replicatedFailures, effort int) *Result {
	r := &Result{Failure: ordinary, Rare: &Rare{Slots: 1000}}
	sim.reportRareFailures(r, found, effort, 0.1)
	return r
}

// The variance is 0.01² × 0.25/31, which p(1 − p)/n matches at n = 99 × 124. An epoch without recovery has 8 slots.
func TestATrustedEstimateReportsItsGain(t *testing.T) {
	s := testkit.Bernoulli(t, "1")
	r := report(beforeSplitting(s, Options{Focus: &Focus{}}), Failure{}, allAlternating(0.01, 0.5), 10)
	quality := r.Rare.Failures[commandLost]
	testkit.Near(t, "equivalent epochs", quality.EquivalentEpochs, 99*124, 1e-9)
	testkit.Near(t, "gain", quality.Gain, 99*124*8/1000.0, 1e-9)
	if !quality.Trusted || quality.Key != "actuation" || len(r.Warnings) != 1 ||
		!testkit.Warns(r.Warnings, "to measure lost commands, end-to-end failures of WCB-E and end-to-end") {
		t.Errorf("%+v, with the warnings %q", quality, r.Warnings)
	}
	r = report(beforeSplitting(s, Options{}), Failure{}, allAlternating(0.25, 0), 10)
	if quality := r.Rare.Failures[commandLost]; quality.Gain != 0 || r.Warnings != nil {
		t.Errorf("with no variance: %+v, and the warnings %q", quality, r.Warnings)
	}
}

// One lost flood more, among 32 × 100, would change the first pass by 1/3200.
func TestOnLinksTheFirstPassAllowsForAnUnseenLoss(t *testing.T) {
	r := report(beforeSplitting(testkit.Parse(t, line), Options{}), Failure{}, allAlternating(0.25, 0), 100)
	checkSymmetric(t, "the first pass", *r.Failure.CollectionFirstPass, 0.25, ln20/3200)
	checkSymmetric(t, "actuation", *r.Failure.Actuation, 0.25, 0)
}

func TestAnUntrustedEstimateKeepsTheOrdinaryInterval(t *testing.T) {
	found := allAlternating(0.25, 0)
	for _, kind := range []int{eventMissed, readingLost, commandLost, periodicFailed} {
		found[kind] = [replications]float64{0.032} // a mean of 0.001
	}
	r := report(beforeSplitting(testkit.Bernoulli(t, "1"), Options{}), Failure{
		Collection: &Estimate{High: 0.0041}, Actuation: &Estimate{High: 0.0005},
		EndToEndPeriodic: &Estimate{Mean: 0.02, Low: 0.01, High: 0.03},
	}, found, 10)
	checkEstimate(t, "not measured", *r.Failure.EventDetection, 0, 0.001, 1)
	checkEstimate(t, "inside the interval", *r.Failure.Collection, 0, 0.001, 0.0041)
	checkEstimate(t, "above it", *r.Failure.Actuation, 0, 0.0005, 0.0005)
	checkEstimate(t, "below it", *r.Failure.EndToEndPeriodic, 0.01, 0.01, 0.03)
	if quality := r.Rare.Failures[readingLost]; quality.Trusted || quality.Gain != 0 ||
		!testkit.Warns(r.Warnings, "lost readings and lost commands are too rare for this run to measure") ||
		!testkit.Warns(r.Warnings, "below 0.0041 with 95 % confidence") ||
		!testkit.Warns(r.Warnings, "no reliable estimate of missed events and end-to-end failures of WCB-P,") {
		t.Errorf("%+v, with the warnings %q", quality, r.Warnings)
	}
}

func TestWhatSplittingCannotSampleWidensTheIntervals(t *testing.T) {
	s, burstShare := withRareBursts(t)
	sim := beforeSplitting(s, Options{})
	sim.tallies[wcb.EventTriggered][0].sums[sumSilentSensor] = 3
	sim.tallies[wcb.Periodic][0].sums[sumSilentSensor] = 2
	for effort, want := range map[int]float64{10: 0.03 + burstShare, 1000: 0.03} {
		r := report(sim, Failure{}, allAlternating(0.25, 0), effort)
		checkEstimate(t, "actuation", *r.Failure.Actuation, 0.25, 0.25, 0.25+want)
		if !testkit.Warns(r.Warnings, "in 0.03 of all events") ||
			testkit.Warns(r.Warnings, "interference") != (effort == 10) {
			t.Errorf("an effort of %d gives the warnings %q", effort, r.Warnings)
		}
	}
}

func checkCovers(t *testing.T, what string, e Estimate, want, precision float64) {
	t.Helper()
	if low, high := e.Interval(0.9999); want < low || want > high || e.RelativeWidth() > precision {
		t.Errorf("%s: got %g [%g, %g], want %g to within %g", what, e.Mean, e.Low, e.High, want, precision)
	}
}

// Each flood misses each node with the probability q, and there is no recovery. The network has 4 sensors, 3 actuators
// and 7 nodes with a role, of which one announces the event.
func TestSplittingFindsTheExactProbabilities(t *testing.T) {
	const q = 0.01
	s := testkit.Bernoulli(t, "0.99", "epochs", "2", "protocol.recovery_pairs", "0")
	r := testkit.Must(Simulate(t.Context(), s, Options{Rare: true, Seed: 1}))
	collected, actuated, awake := math.Pow(1-q, 4), math.Pow(1-q*q, 3), math.Pow(1-q*q, 6)
	for kind, want := range [...]float64{
		q * q, 1 - collected, 1 - collected, 1 - actuated, 1 - awake*collected*actuated, 1 - collected*actuated,
	} {
		checkCovers(t, failureKinds[kind].name, **r.Failure.fields()[kind], want, 0.1)
	}
}

// Only EV floods are lost, and a listener misses both with the probability 0.25. A quarter of the events leave 6 nodes
// with a role listening, and the others leave 3.
func TestSplittingDrawsTheEventsThatOccurred(t *testing.T) {
	s := *testkit.Bernoulli(t, "1", "protocol.slots.event.pdr", "0.5")
	s.Events = nil
	sim := beforeSplitting(&s, Options{Focus: &Focus{Only: new(wcb.EventTriggered)}})
	sim.tallies[wcb.EventTriggered][0].eventsBySenders = [][2]int{1: {2, 0}, 3: {0, 6}, 4: {}}
	found, _, err := sim.replicate(t.Context(), 0, 200, 0)
	if err != nil {
		t.Fatal(err)
	}
	for kind, want := range map[int]float64{
		eventMissed: 0.25, eventTriggeredFailed: 1 - 0.25*math.Pow(0.75, 6) - 0.75*math.Pow(0.75, 3),
	} {
		e, _ := combine(found[kind])
		checkCovers(t, failureKinds[kind].name, e, want, 0.05)
	}
}

// WCB-P has S, T, A and two CTRL slots here. Splitting skips S, and gives each CTRL slot 12 times the effort.
func TestARoundCountsItsSlots(t *testing.T) {
	o := Options{Workers: 1, Budget: 1e6, Focus: &Focus{Only: new(wcb.Periodic)}}
	sim := beforeSplitting(testkit.Parse(t, line), o)
	done := 0
	sim.Progress = func(d, _ int) { done = d }
	const effort, want = 3, replications * 3 * (1 + 1 + 12 + 12)
	if _, slots, err := sim.replicate(t.Context(), 0, effort, 100); slots != want || done != 100+want || err != nil {
		t.Errorf("%d slots, and a progress of %d, want %d: %v", slots, done, want, err)
	}
}

// On perfect links no failure is ever found, so the effort grows as fast as it may. Each unit of effort takes 832
// slots, and the first round has 4 units. The second has 32, unless that would leave too little for a third.
func TestRoundsGrowUntilTheBudgetIsSpent(t *testing.T) {
	const unit = replications * 26
	for budget, want := range map[int]int{1: 4, 8: 4, 20: 4 + 16, 40: 4 + 36, 68: 4 + 32} {
		o := Options{Rare: true, Budget: budget * unit, Focus: &Focus{Only: new(wcb.Periodic)}}
		r := testkit.Must(Simulate(t.Context(), testkit.Parse(t, line), o))
		testkit.Near(t, fmt.Sprint("the effort within a budget of ", budget),
			float64(r.Rare.Slots)/unit, float64(want), 0)
	}
}

func TestSplittingStopsOnceItIsPreciseEnough(t *testing.T) {
	s := testkit.Bernoulli(t, "0.99", "epochs", "2")
	r := testkit.Must(Simulate(t.Context(), s, Options{Rare: true, Focus: &Focus{}, Seed: 1}))
	checkCovers(t, "lost commands", *r.Failure.Actuation, 1-math.Pow(1-1e-4, 3), 0.3)
	if r.Rare.Slots > FocusBudget(s)/4 || r.Warnings != nil {
		t.Errorf("it took %d slots, and warns of %q", r.Rare.Slots, r.Warnings)
	}
}
