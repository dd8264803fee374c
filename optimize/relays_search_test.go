package optimize

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

// scriptedSearch has eight spots, and has judged every set of them already, by its size alone. So it runs no floods.
// It collects the lines that it reports.
func scriptedSearch(trial func(size int) *assess.Trial, cost func(size int) float64) (*relaySearch, *[]string) {
	var lines []string
	s := searchOn(load(line, twoSpots), PlacementOptions{Log: func(text string) { lines = append(lines, text) }})
	s.guide = guideOnALine(1, 2, 3, 5, 7, 8, 9, 11)
	s.spots, s.chains = make([]scenario.Spot, 8), []relaySet{nil}
	for members := range 1 << 8 {
		set := relaySet(slices.DeleteFunc(indices(8), func(spot int) bool { return members>>spot&1 == 0 }))
		a := &attempt{set: set, guideCost: cost(len(set)), worst: trial(len(set)), examined: true}
		a.feasible = a.worst.IsMet()
		s.tried[set.key()], s.inOrder = a, append(s.inOrder, a)
	}
	return s, &lines
}

func sameCost(int) float64 { return 1 }

// tenthPerRelay fails a tenth as often with each relay, and keeps the limit of 0.01 from three relays on.
func tenthPerRelay(size int) *assess.Trial { return trialWith(2*math.Pow(0.1, float64(size)), 200) }

func TestTheSmallestSetIsProvenOnlyByAnExhaustiveSearch(t *testing.T) {
	t.Parallel()
	// There are 8 sets of one relay and 28 of two.
	for setsLeft, proven := range map[int]bool{1000: true, 37: true, 30: false} {
		s, lines := scriptedSearch(tenthPerRelay, sameCost)
		s.setsLeft = setsLeft
		found := testkit.Must(s.smallestFeasible(t.Context()))
		if len(found.set) != 3 || found.provenFewest != proven {
			t.Errorf("with %d sets to try: %+v", setsLeft, found)
		}
		testkit.Must(s.smallestFeasible(t.Context()))
		if all := strings.Join(*lines, "\n"); strings.Count(all, ", the site misses the failure limit") != 3 {
			t.Errorf("the sizes 0 to 2 must be reported once each:\n%s", all)
		}
	}
}

func TestTheSearchEndsAfterThreeSizesWithoutProgress(t *testing.T) {
	t.Parallel()
	life := func(days ...float64) func(int) *assess.Trial {
		return func(size int) *assess.Trial { return trialWith(0.001, days[min(size, len(days)-1)]) }
	}
	costs := func(costs ...float64) func(int) float64 {
		return func(size int) float64 { return costs[min(size, len(costs)-1)] }
	}
	failing := func(int) *assess.Trial { return trialWith(0.5, 200) }
	for name, c := range map[string]struct {
		trial          func(int) *assess.Trial
		cost           func(int) float64
		chain          relaySet
		setsLeft, last int
	}{
		"no progress after size 0":         {life(50), sameCost, nil, 0, 3},
		"1 % more life is none":            {life(50, 50.5), sameCost, nil, 0, 3},
		"3 % more life is some":            {life(50, 50, 51.5), sameCost, nil, 0, 5},
		"regaining an earlier best is not": {life(50, 40, 50), costs(1, 2, 1), nil, 0, 3},
		"10 % less cost is none":           {life(50), costs(1, 0.9), nil, 0, 3},
		"30 % less cost is some":           {life(50), costs(1, 0.7), nil, 0, 4},
		"sizes below a chain do not count": {life(50), sameCost, relaySet{0, 1, 2}, 0, 5},
		"nor do exhaustive ones":           {life(50), sameCost, nil, 9, 4},
		// Size 1 stalls and makes the guide redundant, and size 2 then has the first cost of that kind.
		"failures get second paths": {failing, sameCost, nil, 0, 5},
	} {
		s, _ := scriptedSearch(c.trial, c.cost)
		s.setsLeft, s.chains = c.setsLeft, []relaySet{c.chain}
		if found := testkit.Must(s.smallestFeasible(t.Context())); found != nil || s.sizesReported != c.last+1 {
			t.Errorf("%s: the last size is %d, want %d", name, s.sizesReported-1, c.last)
		}
	}
}

func TestARelayMovesFromAPoorSpotToAGoodOne(t *testing.T) {
	t.Parallel()
	site := []string{line[0], line[1], "{id: S, x: 60, y: 0}"}
	s := searchOn(load(site, "candidates: [{id: poor, x: 30, y: 30}, {id: good, x: 32, y: 0}]"), PlacementOptions{})
	if err := s.makeJudge(t.Context()); err != nil {
		t.Fatal(err)
	}
	if first := testkit.Must(s.trySets(t.Context(), []relaySet{{}, {0}}))[0]; first.feasible {
		t.Fatal("the poor spot is good enough")
	}
	if found := testkit.Must(s.moveRelays(t.Context(), 1, nil)); found == nil || !slices.Equal(found.set, relaySet{1}) {
		t.Errorf("%+v", found)
	}
}

func TestASetShrinksToTheRelaysThatItNeeds(t *testing.T) {
	t.Parallel()
	site := []string{line[0], line[1], "{id: S, x: 60, y: 0}"}
	const spots = "candidates: [{id: a, x: -20, y: 0}, {id: good, x: 32, y: 0}, {id: b, x: 0, y: -20}]"
	s := searchOn(load(site, spots), PlacementOptions{})
	if err := s.makeJudge(t.Context()); err != nil {
		t.Fatal(err)
	}
	found := testkit.Must(s.shrink(t.Context(), &attempt{set: relaySet{0, 1, 2}}))
	if !slices.Equal(found.set, relaySet{1}) {
		t.Errorf("%+v", found)
	}
}

func TestTheGuideLearnsOfANodeWhoseBatteryRunsOut(t *testing.T) {
	t.Parallel()
	s := searchOn(load(append(slices.Clone(line), "{id: old, x: 35, y: 0}"), twoSpots), PlacementOptions{})
	for _, c := range []struct {
		node      string
		days      float64
		terminals int
	}{{"old", 200, 2}, {"C", 50, 2}, {"S", 50, 2}, {"near", 50, 2}, {"old", 50, 3}} {
		a := &attempt{worst: trialWith(0.001, c.days)}
		a.worst.WorstNode = c.node
		if s.guideToWorstNode(a); len(s.guide.terminals) != c.terminals {
			t.Errorf("after %+v: %v", c, s.guide.terminals)
		}
	}
}

func TestProposalsAreFewAndHaveTheSize(t *testing.T) {
	t.Parallel()
	s := searchOn(load(line, ""), PlacementOptions{GridM: 1})
	perSet := assess.ScreeningFloods(s.site) * len(line)
	if s.affordableSets(7*perSet) != 7 || s.affordableSets(0) != 2 {
		t.Error(s.affordableSets(7*perSet), s.affordableSets(0))
	}
	s.chains = []relaySet{{3}, {4, 5}, {6, 7, 8}}
	sets := s.proposeSets(t.Context(), 2, []relaySet{{20}, {40}})
	if len(sets) != 24 || slices.ContainsFunc(sets, func(set relaySet) bool { return len(set) != 2 }) {
		t.Error(sets)
	}
	if got := fmt.Sprint(s.proposeSets(t.Context(), 2, nil)); !strings.HasSuffix(got, " [4 5]]") {
		t.Errorf("want an improved chain and then the chain itself: %s", got)
	}
}
