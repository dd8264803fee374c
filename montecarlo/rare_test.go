package montecarlo

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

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

// allAlternating returns rounds of an effort in which every probability alternates, and comes from the last stage.
func allAlternating(p, spread float64, effort int) *rounds {
	var last rounds
	for variant := range last {
		r := &last[variant]
		r.efforts, r.byStage[commandStage].values = efforts{effort, effort, effort}, alternating(p, spread)
		for kind := range r.byKind {
			r.byKind[kind].values = alternating(p, spread)
		}
	}
	return &last
}

func combine(values [replications]float64) (Estimate, float64) {
	return (&replicated{values: values}).combine()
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

// The allowance is a bound at 95 % on one side, so it is ln(0.025)/ln(0.05) times as much at the interval's end.
func TestTheAllowanceRaisesOnlyTheUpperEnd(t *testing.T) {
	e, _ := (&replicated{values: alternating(0.25, 0), allowance: 0.1}).combine()
	checkEstimate(t, "with no variance", e, 0.25, 0.25, 0.25+0.1*math.Log(0.025)/math.Log(0.05))
}

func TestTheGrowthOfTheEffort(t *testing.T) {
	bernoulli, links := testkit.Bernoulli(t, "1"), testkit.Parse(t, line)
	bursts, burstShare := withRareBursts(t)
	e, _ := combine(alternating(0.01, 0.5))
	usual, oneHit, bounded := allAlternating(0.01, 0.5, 400), allAlternating(0.01, 0.5, 500), allAlternating(0, 0, 500)
	oneHit.of(readingLost).values = [replications]float64{0.3}
	for kind := range failureKindCount {
		bounded.of(kind).allowance = 1e-5
	}
	only, forBursts := new(wcb.Periodic), 1.5*30/(32*400*burstShare)
	type byStage = [stages]float64
	for name, c := range map[string]struct {
		s         *scenario.Scenario
		focus     *Focus
		last      *rounds
		precision float64
		want      byStage // for WCB-P
	}{
		"precise enough":               {bernoulli, nil, usual, 0.5, byStage{1, 1, 1}},
		"twice too wide":               {bernoulli, nil, usual, e.RelativeWidth() / 2, byStage{1, 6, 6}},
		"only one stage is to blame":   {bernoulli, &Focus{}, usual, e.RelativeWidth() / 2, byStage{1, 1, 6}},
		"a little too wide":            {bernoulli, &Focus{}, usual, e.RelativeWidth() / 1.01, byStage{1, 1, 2}},
		"far too wide":                 {bernoulli, nil, usual, 0.001, byStage{1, 8, 8}},
		"not trusted":                  {bernoulli, nil, oneHit, 0.5, byStage{1, 8, 1}},
		"not trusted, nor needed":      {bernoulli, &Focus{}, oneHit, 0.5, byStage{1, 1, 1}},
		"impossible, on 9 nodes":       {bernoulli, nil, allAlternating(0, 0, 451), 0.5, byStage{1, 1, 1}},
		"not yet shown impossible":     {bernoulli, nil, allAlternating(0, 0, 450), 0.5, byStage{8, 8, 8}},
		"never impossible on links":    {links, nil, allAlternating(0, 0, 451), 0.5, byStage{8, 8, 8}},
		"bounded below the limit":      {links, &Focus{Limit: 3e-5, Only: only}, bounded, 0.5, byStage{1, 1, 1}},
		"not bounded at 99.8 %":        {links, &Focus{Limit: 2e-5, Only: only}, bounded, 0.5, byStage{8, 8, 8}},
		"bounded, but a figure is due": {links, &Focus{Limit: 3e-5}, bounded, 0.5, byStage{8, 8, 8}},
		"30 bursts have to be found":   {bursts, nil, usual, 0.5, byStage{forBursts, forBursts, forBursts}},
	} {
		got := beforeSplitting(c.s, Options{Focus: c.focus}).growthNeeded(c.last, c.precision)[wcb.Periodic]
		if !floats.EqualApprox(got[:], c.want[:], 1e-9) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

// The interval is 1.23 × 0.02 wide through its allowance alone, which is ±123 % of the mean.
func TestAnAllowanceNeedsLessGrowthThanASamplingError(t *testing.T) {
	last := allAlternating(0.01, 0, 100)
	last.of(commandLost).allowance = 0.02
	got := beforeSplitting(testkit.Parse(t, line), Options{}).growthFor(commandLost, &last[wcb.Periodic], 0.5)
	testkit.Near(t, "the growth", got, 1.5*1.2313/0.5, 1e-4)
}

// The last round of WCB-E took 1000 slots, and WCB-P needs no other.
func TestTheNextRoundFitsTheBudget(t *testing.T) {
	last := allAlternating(0, 0, 100)
	last[wcb.EventTriggered].slots, last[wcb.Periodic].slots = [stages]int{500, 400, 100}, [stages]int{0, 900, 900}
	var g growths
	g[wcb.EventTriggered], g[wcb.Periodic] = [stages]float64{3, 1, 1}, [stages]float64{1, 1.1, 1}
	for budget, want := range map[int]efforts{
		6300: {300, 100, 200}, // The last stage is cheap, and grows to a tenth of the 2000 slots.
		3200: {500, 100, 300}, // That does not cover three such rounds, so the next takes it all.
		1550: {200, 100, 150}, 1100: {100, 100, 100}, 0: {100, 100, 100},
	} {
		got := last.grownBy(g, budget, 3)
		if got[wcb.EventTriggered] != want || got[wcb.Periodic] != last[wcb.Periodic].efforts {
			t.Errorf("with %d slots: got %v, want %v", budget, got, want)
		}
	}
}

func report(sim *simulation, ordinary Failure, last *rounds) *Result {
	r := &Result{Failure: ordinary, Rare: &Rare{Slots: 1000}}
	sim.reportRareFailures(r, last, 0.1)
	return r
}

// The variance is 0.01² × 0.25/31, which p(1 − p)/n matches at n = 99 × 124. An epoch without recovery has 8 slots.
func TestATrustedEstimateReportsItsGain(t *testing.T) {
	s := testkit.Bernoulli(t, "1")
	r := report(beforeSplitting(s, Options{Focus: &Focus{}}), Failure{}, allAlternating(0.01, 0.5, 10))
	quality := r.Rare.Failures[commandLost]
	testkit.Near(t, "equivalent epochs", quality.EquivalentEpochs, 99*124, 1e-9)
	testkit.Near(t, "gain", quality.Gain, 99*124*8/1000.0, 1e-9)
	if !quality.Trusted || quality.Key != "actuation" || len(r.Warnings) != 1 ||
		!testkit.Warns(r.Warnings, "to measure lost commands, end-to-end failures of WCB-E and end-to-end") {
		t.Errorf("%+v, with the warnings %q", quality, r.Warnings)
	}
	r = report(beforeSplitting(s, Options{}), Failure{}, allAlternating(0.25, 0, 10))
	if quality := r.Rare.Failures[commandLost]; quality.Gain != 0 || r.Warnings != nil {
		t.Errorf("with no variance: %+v, and the warnings %q", quality, r.Warnings)
	}
}

func TestAnAllowanceBoundsAnEstimateThatIsNotTrusted(t *testing.T) {
	const atTheEnd = 1.2313 // see TestTheAllowanceRaisesOnlyTheUpperEnd
	last := allAlternating(0, 0, 10)
	last.of(readingLost).allowance, last.of(commandLost).allowance = 1e-6, 0.5
	*last.of(periodicFailed) = replicated{values: alternating(0.002, 0), allowance: 0.5}
	ordinary := Estimate{High: 0.004}
	r := report(beforeSplitting(testkit.Parse(t, line), Options{}),
		Failure{Collection: &ordinary, Actuation: &ordinary, EndToEndPeriodic: &ordinary}, last)
	testkit.Near(t, "a low bound", r.Failure.Collection.High, atTheEnd*1e-6, 1e-4)
	checkEstimate(t, "a bound above the ordinary one", *r.Failure.Actuation, 0, 0, 0.004)
	checkEstimate(t, "a trusted estimate with such a bound", *r.Failure.EndToEndPeriodic, 0.002, 0.002, 0.004)
	if !testkit.Warns(r.Warnings, "for end-to-end failures of WCB-P, plan with the upper end") {
		t.Errorf("the warnings are %q", r.Warnings)
	}
}

func TestAnUntrustedEstimateKeepsTheOrdinaryInterval(t *testing.T) {
	found := allAlternating(0.25, 0, 10)
	for _, kind := range []int{eventMissed, readingLost, commandLost, periodicFailed} {
		found.of(kind).values = [replications]float64{0.032} // a mean of 0.001
	}
	r := report(beforeSplitting(testkit.Bernoulli(t, "1"), Options{}), Failure{
		Collection: &Estimate{High: 0.0041}, Actuation: &Estimate{High: 0.0005},
		EndToEndPeriodic: &Estimate{Mean: 0.02, Low: 0.01, High: 0.03},
	}, found)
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
		r := report(sim, Failure{}, allAlternating(0.25, 0, effort))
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
	var last rounds
	if _, err := sim.replicate(t.Context(), 0, [2]efforts{wcb.EventTriggered: {200, 200, 200}}, &last, 0); err != nil {
		t.Fatal(err)
	}
	for kind, want := range map[int]float64{
		eventMissed: 0.25, eventTriggeredFailed: 1 - 0.25*math.Pow(0.75, 6) - 0.75*math.Pow(0.75, 3),
	} {
		e, _ := last.of(kind).combine()
		checkCovers(t, failureKinds[kind].name, e, want, 0.05)
	}
}

// WCB-P has S, T, A and two CTRL slots here, and splitting skips S. Nothing is lost on the Bernoulli channel.
func TestARoundCountsItsSlots(t *testing.T) {
	s := testkit.Bernoulli(t, "1", "network.sensors", "[2]")
	sim, done := beforeSplitting(s, Options{Workers: 1, Budget: 1e6}), 0
	sim.Progress = func(d, _ int) { done = d }
	const want = replications * 4 * 6
	var last rounds
	next := [2]efforts{wcb.Periodic: {4, 4, 6}}
	slots, err := sim.replicate(t.Context(), 0, next, &last, 100)
	if slots != want || done != 100+slots || err != nil {
		t.Errorf("%d slots, and a progress of %d: %v", slots, done, err)
	}
	if slots, err := sim.replicate(t.Context(), 1, next, &last, 0); slots != 0 || err != nil {
		t.Errorf("the same efforts took %d slots again: %v", slots, err)
	}
}

// On perfect links no failure is ever found, so only the allowance can decide a limit.
func TestPerfectLinksAreDecidedByTheirBound(t *testing.T) {
	for budget, isDecided := range map[int]bool{30_000: false, 3_000_000: true} {
		o := Options{Rare: true, Budget: budget, Only: new(wcb.Periodic), Focus: &Focus{Limit: 1e-8}}
		r := testkit.Must(Simulate(t.Context(), testkit.Parse(t, line), o))
		e, spent := r.Failure.EndToEndPeriodic, float64(r.Rare.Slots)/float64(budget)
		if e.Mean != 0 || e.High < 1e-8 != isDecided || spent > 1.3 || spent < 0.5 != isDecided {
			t.Errorf("a budget of %d gives %+v after %d slots", budget, e, r.Rare.Slots)
		}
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
