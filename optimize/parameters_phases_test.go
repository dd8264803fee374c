package optimize

import (
	"slices"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func phasesFor(s *scenario.Scenario, space Space) *phaseSearch {
	search := testkit.Must(newParameterSearch(s, Options{Space: space}))
	return &phaseSearch{parameterSearch: search, base: s, initial: parametersOf(s, wcb.EventTriggered)}
}

func TestOnlyDominatedScoresAreDropped(t *testing.T) {
	t.Parallel()
	// Each score is named by its current.
	scores := []score{
		{currentMA: 7, latencyMs: 10, failure: 2e-10, worstCurrentMA: 5},  // fails least by what counts
		{currentMA: 1, latencyMs: 10, failure: 0.1, worstCurrentMA: 5},    // the cheapest
		{currentMA: 2, latencyMs: 11, failure: 0.1, worstCurrentMA: 5},    // dominated by 1
		{currentMA: 3, latencyMs: 9.9, failure: 0.2, worstCurrentMA: 5},   // the fastest by what counts
		{currentMA: 4, latencyMs: 9.89999, failure: 1, worstCurrentMA: 5}, // as fast as 3, after rounding
		{currentMA: 5, latencyMs: 10, failure: 0.1, worstCurrentMA: 4},    // better only for the worst node
		{currentMA: 8, latencyMs: 10, failure: 1e-11, worstCurrentMA: 5},  // raised to the floor of 1e-10
		{currentMA: 9, latencyMs: 10, failure: 1e-12, worstCurrentMA: 5},  // and so no better than 8
	}
	for lifetime, want := range map[time.Duration][]float64{0: {1, 3, 7, 8}, day: {1, 3, 5, 7, 8}} {
		s := phaseSearch{parameterSearch: &parameterSearch{}}
		s.requirements = scenario.Requirements{MaxFailure: 0.01, MinLifetime: lifetime}
		var got []float64
		for _, kept := range s.dropDominated(slices.Clone(scores)) {
			got = append(got, kept.currentMA)
		}
		if !slices.Equal(got, want) {
			t.Errorf("for a life of %v: got %v, want %v", lifetime, got, want)
		}
	}
}

func TestFailuresFarFromTheLimitCountByTheirPowerOfTen(t *testing.T) {
	t.Parallel()
	s := phaseSearch{parameterSearch: &parameterSearch{requirements: scenario.Requirements{MaxFailure: 1e-3}}}
	var sums []score
	for i, failure := range []float64{0.08, 0.02, 0.008, 0.002, 8e-4, 2e-4, 8e-5, 2e-5} {
		sums = append(sums, score{currentMA: float64(i), failure: failure})
	}
	var got []float64
	for _, sum := range s.worthSolving(sums) {
		got = append(got, sum.currentMA)
	}
	// 0.02 counts like the cheaper 0.08, and 2e-5 like the cheaper 8e-5.
	if !slices.Equal(got, []float64{0, 2, 3, 4, 5, 6}) {
		t.Error(got)
	}
}

func TestScoresAreDifferencesThatAddUp(t *testing.T) {
	t.Parallel()
	result := func(currentMA, worstMA, latencyMs, actuation float64) *model.Result {
		m := &model.Result{Failure: model.Failure{Actuation: actuation}}
		m.Periodic.CurrentMA, m.Periodic.WorstNode.CurrentMA, m.Periodic.LatencyMs = currentMA, worstMA, latencyMs
		return m
	}
	s := phasesFor(testkit.Bernoulli(t, "1", "requirements.max_failure", "0.1"), Space{ControlSlots: []int{1, 4}})
	control := s.phases(s.initial)[3]
	options := control.scores([]*model.Result{nil, result(3, 7, 30, 0.25)}, result(2, 4, 20, 0), wcb.Periodic)
	earlier := score{currentMA: 10, worstCurrentMA: 20, latencyMs: 5, failure: 0.5}
	earlier.parameters.EventSlots = 9
	want := score{parameters: earlier.parameters, currentMA: 11, worstCurrentMA: 23, latencyMs: 15, failure: 0.75}
	want.parameters.ControlSlots, want.parameters.Slots[wcb.Control] = 4, s.initial.Slots[wcb.Control]
	if got := control.add([]score{earlier}, options); !slices.Equal(got, []score{want}) {
		t.Errorf("%+v", got)
	}
}

// On a line of h hops, a flood with N transmissions takes h + 2N − 1 steps.
func TestAWindowIsTheShortestThatHoldsItsSteps(t *testing.T) {
	t.Parallel()
	site := testkit.Parse(t, shortLine)
	s := phasesFor(site, Space{Transmissions: []int{4}})
	for spare := range 120 { // some of these steps end within a tick of a whole millisecond
		s.SpareSteps = []int{spare}
		for slot := range wcb.SlotTypes {
			needed := time.Duration(site.Network.MaxHops+7+spare) * site.Protocol.Slots[slot].Step
			options := s.slotOptions(slot)
			window := time.Duration(options[len(options)-1].WindowMs * float64(time.Millisecond))
			if options[0] != s.initial.Slots[slot] || options[len(options)-1].N != 4 ||
				wcb.WholeTicks(window) < needed || wcb.WholeTicks(window-time.Millisecond) >= needed {
				t.Fatalf("%v with %d spare steps needs %v, and gets %v", slot, spare, needed, options)
			}
		}
	}
}

// With no loss, more recovery pairs only add latency.
func TestLaterRoundsKeepOnlyTheBestCollections(t *testing.T) {
	t.Parallel()
	search := testkit.Must(newParameterSearch(testkit.Bernoulli(t, "1", "requirements.max_failure", "0.1"), Options{}))
	s := testkit.Must(search.newPhaseSearch(t.Context(), parametersOf(search.scenario, wcb.Periodic)))
	testkit.Must(s.combine(t.Context(), s.initial))
	// There is the reference, 1 sync slot, 4 values of E, 6 of R with 2 kinds of recovery, and 4 of C.
	if s.result.Screened != 1+1+4+12+4 {
		t.Errorf("screened %d", s.result.Screened)
	}
	kept := slices.Clone(s.collections)
	if len(kept) != 1 || kept[0].RecoveryPairs != 0 || kept[0].EventSlots != s.initial.EventSlots {
		t.Fatalf("%+v", kept)
	}
	other := s.initial
	other.EventSlots++
	testkit.Must(s.combine(t.Context(), other))
	if s.result.Screened != 22+1+1+4+1+4 || !slices.Equal(s.collections, kept) {
		t.Errorf("screened %d, and kept %+v", s.result.Screened, s.collections)
	}
}

// The first round is around the scenario's parameters. A second follows only if it found a better, feasible design.
func TestARoundFollowsEachNewBestDesign(t *testing.T) {
	t.Parallel()
	for latency, wantPlanned := range map[string]int64{"1ms": 1 + 4 + 12 + 4, "1s": 21 + 1 + 4 + 1 + 4} {
		s := testkit.Must(newParameterSearch(testkit.Bernoulli(t, "1", "requirements.max_latency", latency), Options{}))
		testkit.Must(s.screen(t.Context()))
		if s.planned.Load() != wantPlanned {
			t.Errorf("within %s: %d options, want %d", latency, s.planned.Load(), wantPlanned)
		}
	}
}
