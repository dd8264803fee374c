package optimize

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// trialWith is a hand-made trial with exact figures, judged against someLimits.
func trialWith(failure, days float64) *assess.Trial {
	figures := assess.Figures{
		LatencyMs: 1, Failure: assess.ExactEstimate(failure), LifetimeDays: assess.ExactEstimate(days), IAESum: assess.ExactEstimate(1),
	}
	t := &assess.Trial{Failure: failure, FailureSeen: failure}
	t.Requirements = assess.JudgeRequirements(someLimits, figures)
	t.Misses = assess.KeysOf(assess.WithStatus(assess.Missed, t.Requirements))
	return t
}

var disconnected = &assess.Trial{Misses: []string{assess.ConnectionKey}, CutOff: []string{"S"}, Failure: 1}

func TestOnlyADifferenceBeyondChanceIsClear(t *testing.T) {
	t.Parallel()
	// A shortfall of 0.02 is a factor of e^0.2 = 1.22 in failures.
	far, slightlyNearer := &attempt{worst: trialWith(0.1, 200)}, &attempt{worst: trialWith(0.1/1.2, 200)}
	nearer := &attempt{worst: trialWith(0.1/1.25, 200)}
	cutOff, lessCutOff := &attempt{worst: disconnected, guideCost: 9}, &attempt{worst: disconnected, guideCost: 8}
	if slightlyNearer.clearlyNearerThan(far) || !nearer.clearlyNearerThan(far) || far.clearlyNearerThan(nearer) ||
		!far.clearlyNearerThan(cutOff) || !lessCutOff.clearlyNearerThan(cutOff) || cutOff.clearlyNearerThan(cutOff) {
		t.Error("the order is wrong")
	}
}

// On a ring of six nodes the far side is three hops away. If a relay beside the controller dies, the
// node behind that relay is four hops away.
func TestADeathLengthensThePaths(t *testing.T) {
	t.Parallel()
	var links string
	for node := range 6 {
		links += fmt.Sprintf("{src: n%d, dst: n%d, prr: 1}, ", node, (node+1)%6)
	}
	n := testkit.Parse(t, `{version: 1, epoch: 1s, event_rate: 1,
		network: {symmetric: true, controller: n0, sensors: [n3], actuators: [n3], links: [`+links+`]}}`).Network
	if got := maxHopsAfterADeath(n); n.MaxHops != 3 || got != 4 {
		t.Errorf("%d hops, and %d after a death", n.MaxHops, got)
	}
}

// The far relay is in reach of the controller only until the links weaken. The near one then adds a hop.
func TestWindowsHaveRoomForTheHopsAtTheMargin(t *testing.T) {
	t.Parallel()
	nodes := []string{line[0], line[1], "{id: S, x: 48, y: 0}"}
	site := load(nodes, "candidates: [{id: near, x: 16, y: 0}, {id: far, x: 30, y: 0}]")
	plain := testkit.Must(searchOn(site, PlacementOptions{}).siteWith(relaySet{0, 1}))
	s := searchOn(site, PlacementOptions{MarginDB: 6})
	design := testkit.Must(s.siteWith(relaySet{0, 1}))
	hops := testkit.Must(derive(design, s.atMargin())).Network.MaxHops
	if hops <= plain.PlannedHops() || design.PlannedHops() != hops || design.Network.ExtraLossDB != 0 {
		t.Errorf("%d hops are planned, and %d with a margin at which there are %d",
			plain.PlannedHops(), design.PlannedHops(), hops)
	}
}

// bothVariantsOn returns a search of a site that is connected, and its screened attempt with no relay.
func bothVariantsOn(t *testing.T, keysAndValues ...string) (*relaySearch, *attempt) {
	t.Helper()
	site := []string{line[0], line[1], "{id: S, x: 0, y: 8}"}
	keysAndValues = append(keysAndValues, "protocol.variant", "null", "event_rate", "0.1")
	s := searchOn(load(site, twoSpots, keysAndValues...), PlacementOptions{})
	if err := s.makeJudge(t.Context()); err != nil {
		t.Fatal(err)
	}
	return s, testkit.Must(s.screen(t.Context(), relaySet{}))
}

// WCB-E draws less current here, but its EV slots add latency.
func TestTheCheaperVariantIsTakenIfItIsFeasible(t *testing.T) {
	t.Parallel()
	s, a := bothVariantsOn(t, "requirements.max_latency", "1s")
	if err := s.examine(t.Context(), a); err != nil || !a.feasible || a.variant != wcb.EventTriggered {
		t.Errorf("%v %+v", err, a)
	}
	between := (assess.LatencyMs(a.design, wcb.EventTriggered) + assess.LatencyMs(a.design, wcb.Periodic)) / 2
	s, a = bothVariantsOn(t, "requirements.max_latency", fmt.Sprintf("%.0fms", between))
	if a.variant != wcb.Periodic {
		t.Errorf("screening prefers %v", a.variant)
	}
	r := testkit.Must(s.accept(t.Context(), testkit.Must(s.choose(t.Context()))))
	if r.Variant != "periodic" || !testkit.Warns(r.Warnings, "WCB-E draws less current") {
		t.Error(r.Variant, r.Warnings)
	}
}

func TestTheConditionsFollowTheOptions(t *testing.T) {
	t.Parallel()
	site := load(append(slices.Clone(line), "{id: old, x: 35, y: 0}"), twoSpots)
	for want, o := range map[string]PlacementOptions{
		"|":                                   {},
		"|with the links at full strength, |": {MarginDB: 1},
		"|if relay old dies, |":               {Redundant: true},
	} {
		got := ""
		for _, c := range searchOn(site, o).conditionsOf(&attempt{deployed: site}) {
			got += c.when + "|"
		}
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestHeadroomIsAskedOnlyWhereItIsSet(t *testing.T) {
	t.Parallel()
	s := &relaySearch{headroom: map[assess.RequirementKey]float64{assess.MaxFailure: math.Log(2) / 10}}
	for trial, want := range map[*assess.Trial]bool{
		trialWith(0.004, 100): true, trialWith(0.006, 100): false, trialWith(0.004, 99): false,
	} {
		if s.hasHeadroom(trial) != want {
			t.Errorf("%+v", trial)
		}
	}
}

func TestOnlyTheWorstDeathsGetAllFloods(t *testing.T) {
	t.Parallel()
	near, safe, missed := trialWith(0.009, 200), trialWith(0.001, 200), trialWith(0.011, 200)
	conditions := []*condition{
		{dead: "a", trial: near}, {dead: "b", trial: safe}, {dead: "c", trial: near}, {dead: "d", trial: near},
		{dead: "e", trial: near}, {dead: "f", trial: missed}, {trial: near},
	}
	var got []string
	for _, c := range worthAllFloods(conditions, (*assess.Trial).MissesNothing) {
		got = append(got, c.dead)
	}
	if !slices.Equal(got, []string{"a", "c", "d", "f", ""}) {
		t.Errorf("%q", got)
	}
	var a attempt
	a.recordWorst([]*condition{{trial: near}, {dead: "b", trial: safe}, {dead: "x"}, {when: "w", trial: missed}})
	if a.worst != missed || a.worstWhen != "w" || a.worstDeath != "b" {
		t.Errorf("%+v", a)
	}
}

// The site loses nothing. Its screened trial is made up, to see whether all floods get to correct it.
func TestATrialNearALimitIsRepeatedWithAllFloods(t *testing.T) {
	t.Parallel()
	s, screened := bothVariantsOn(t)
	for failure, want := range map[float64]struct{ feasible, repeated bool }{
		0.001: {true, false}, 0.009: {true, true}, 0.015: {true, true}, 0.05: {false, false},
	} {
		a := *screened
		a.set, a.screened[a.variant] = relaySet{0}, trialWith(failure, 200)
		err := s.examineVariant(t.Context(), &a)
		if err != nil || a.feasible != want.feasible || (a.worst.Failure != failure) != want.repeated {
			t.Errorf("screened at %v: %v, feasible %v at %v", failure, err, a.feasible, a.worst.Failure)
		}
	}
}

// A site of more than 64 nodes keeps the screening's figures.
func TestOnlyASmallSiteWithNoNewRelayMayLackHeadroom(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		nodes int
		set   relaySet
		want  bool
	}{{64, nil, true}, {64, relaySet{0}, false}, {65, nil, false}} {
		s := &relaySearch{site: &scenario.Scenario{Network: &scenario.Network{IDs: make([]string, c.nodes)}}}
		s.headroom = map[assess.RequirementKey]float64{assess.MaxFailure: 1}
		a := &attempt{set: c.set, screened: [2]*assess.Trial{trialWith(0.001, 200)}}
		if err := s.examineVariant(t.Context(), a); err != nil || a.feasible != c.want {
			t.Errorf("%+v: %v, feasible %v", c, err, a.feasible)
		}
	}
}
