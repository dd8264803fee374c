package assess

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestTheFirstRequirementToBeMissedIsNamed(t *testing.T) {
	t.Parallel()
	for limits, want := range map[string]string{
		"{max_failure: 0.9, min_lifetime: 4.5y}": "min_lifetime", "{max_failure: 0.3, min_lifetime: 1y}": "max_failure",
		"{max_failure: 1}": ConnectionKey, "{max_latency: 1ms}": "max_latency",
		"{max_latency: 1s}": "max_failure", // With no limit given, the network must still work.
	} {
		s := testkit.Parse(t, oneLink, "requirements", limits)
		m := testkit.Must(LinkMargin(t.Context(), s, wcb.Periodic, 1))
		if m.FirstMissed != want || (m.LinkMarginDB == nil) != (want == "max_latency") {
			t.Errorf("%s: %s", limits, m.Sentence("it"))
		}
	}
}

const uneven = `{version: 1, epoch: 5s, epochs: 3000, event_rate: 1, protocol: {hopping: [11, 17, 26]},
	requirements: {max_failure: 0.01},
	network: {generator: {kind: random, nodes: 10, spacing_m: 14, seed: 3}, path_loss: {shadowing_db: 4},
		controller: 1, sensors: [2, 3], actuators: [4]}}`

func TestTheSimulationAndTheModelAgreeOnEitherSideOfTheMargin(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	s := testkit.Parse(t, uneven)
	m := testkit.Must(LinkMargin(t.Context(), s, wcb.EventTriggered, 1))
	at := func(moreDB float64) *scenario.Scenario {
		return testkit.Must(s.With(override.WeakerLinks(s, *m.LinkMarginDB+moreDB)))
	}
	simulated := func(moreDB float64) *montecarlo.Estimate {
		return testkit.Must(montecarlo.Simulate(t.Context(), at(moreDB),
			montecarlo.Options{Runs: 4, Seed: 1})).Failure.EndToEnd
	}
	if within, beyond := simulated(-1), simulated(1); within.High > 0.01 || beyond.Low < 0.01 {
		t.Errorf("%s But 1 dB to either side the simulation fails at %v and %v", m.Sentence("it"), within.Mean,
			beyond.Mean)
	}
	if solved := testkit.Must(model.Solve(t.Context(), at(marginStepDB),
		model.Options{Seed: 1})); solved.Failure.EndToEnd != m.Beyond.Failure {
		t.Errorf("the model gives %v where the margin has %v", solved.Failure.EndToEnd, m.Beyond.Failure)
	}
}

func TestLossesCountAgainstTheIAE(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, oneLink, "event_rate", "null", "epochs", "300", "epoch", "1s", "requirements.max_iae",
		"0.012", "requirements.max_failure", "0.99",
		"plant", "{time_unit: 1s, a: [[0.2]], b: [[1]], x0: [1], gain: [[-0.8]], sigma: 0.1, noise_std: [0.005]}")
	m := testkit.Must(LinkMargin(t.Context(), s, wcb.Periodic, 1))
	const unheardDB = 13
	if m.FirstMissed != "max_iae" || m.IsUndecided || !m.Covers(3) || m.Covers(unheardDB-1) {
		t.Error(m.Sentence("it"))
	}
}

// failingTrial has a failure limit of 0.01. The formulas decide it below 0.01/1.5 and above 0.015.
func failingTrial(t *testing.T, failure float64) *Trial {
	t.Helper()
	s := testkit.Bernoulli(t, "1", "requirements.max_failure", "0.01")
	return newTrial(s, formulas(failure, failure), wcb.Periodic, nil)
}

// The trials are made up. Quick ones are within the limits up to one step, and careful ones up to another.
func TestTheSearchEndsWhereCarefulTrialsChange(t *testing.T) {
	good, bad := failingTrial(t, 0.001), failingTrial(t, 0.1)
	for _, c := range []struct{ quick, careful, rough int }{
		{37, 37, 37}, {37, 40, 37}, {37, 33, 37}, {0, 0, 0}, {16, 16, 16}, {159, 159, 159}, {200, 200, 160},
		// Below 0, the rough search returns the last step that is still beyond the limits.
		{-21, -21, -20}, {-21, -25, -20}, {-21, -18, -20}, {-1, -1, 0}, {-80, -80, -79}, {-99, -99, -80},
	} {
		quickTrials := 0
		try := func(steps int, effort Effort) (*Trial, error) {
			last := c.careful
			if effort == ScreeningEffort {
				last = c.quick
				quickTrials++
			}
			if steps < -80 || steps > 160 || quickTrials > 2*(10+4) { // two searches, of 10 strides and 4 halvings
				t.Fatalf("%+v: step %d is tried, after %d quick trials", c, steps, quickTrials)
			}
			if steps <= last {
				return good, nil
			}
			return bad, nil
		}
		unchanged, _ := try(0, FullEffort)
		if rough := testkit.Must(roughMargin(unchanged, try)); rough != c.rough {
			t.Errorf("%+v: the rough margin is %d", c, rough)
		}
		want := &Margin{FirstMissed: "max_failure", Beyond: bad, unchanged: unchanged}
		if c.careful > 160 {
			want = &Margin{LinkMarginDB: new(40.0), unchanged: unchanged}
		} else if c.careful >= -80 {
			want.LinkMarginDB = new(float64(c.careful) / 4)
		}
		if got := testkit.Must(searchMargin(unchanged, try)); !reflect.DeepEqual(got, want) {
			t.Errorf("%+v: %s", c, got.Sentence("it"))
		}
	}
}

func TestAnUndecidedSiteHasAMarginOnlyIfItsFigureIsWithinTheLimit(t *testing.T) {
	good, bad := failingTrial(t, 0.009), failingTrial(t, 0.1)
	try := func(steps int, _ Effort) (*Trial, error) {
		if steps <= 2 {
			return good, nil
		}
		return bad, nil
	}
	for failure, wantDB := range map[float64]float64{0.009: 0.5, 0.011: 0} {
		if m := testkit.Must(searchMargin(failingTrial(t, failure), try)); !m.IsUndecided || *m.LinkMarginDB != wantDB {
			t.Errorf("with a failure of %v: %s", failure, m.Sentence("it"))
		}
	}
}

func TestTheSentencesOfAMargin(t *testing.T) {
	good, undecided, bad := failingTrial(t, 0.001), failingTrial(t, 0.009), failingTrial(t, 0.1)
	cutOff := &Trial{Misses: []string{ConnectionKey}, CutOff: []string{"S"}}
	const has, unknown = "By the formulas, WCB-E has ", "The formulas cannot tell whether WCB-E meets " +
		"the failure limit (0.009 against 0.01), so its link margin is unknown."
	const ofTwo = has + "a link margin of 2 dB. If all links weaken by more than that, "
	const ofMinusTwo = has + "a link margin of -2 dB: all links must be 2 dB stronger for it to "
	for want, m := range map[string]*Margin{
		ofTwo + "the failure limit is the first requirement to be missed.": newMargin(good, 8, bad),
		ofTwo + "it no longer has a connection to S.":                      newMargin(good, 8, cutOff),
		ofMinusTwo + "meet the failure limit.":                             newMargin(bad, -8, bad),
		ofMinusTwo + "have a connection to S.":                             newMargin(cutOff, -8, cutOff),
		has + "a link margin of over 40 dB.":                               newMargin(good, 160, nil),
		unknown:                                                            newMargin(undecided, 0, bad),
		unknown + " If it does, the margin is about 0.5 dB.":               newMargin(undecided, 2, bad),

		has + "no link margin: even with all links 20 dB stronger, it misses a connection to S.": {Beyond: cutOff},
	} {
		if got := m.Sentence("WCB-E"); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
	for _, c := range []struct {
		m           *Margin
		confirmedDB float64
		isGiven     bool
	}{
		{newMargin(good, 8, bad), 2, true}, {newMargin(good, 8, bad), 3, false}, {newMargin(good, 0, bad), 0, true},
		{newMargin(undecided, 8, bad), 0, true}, {newMargin(undecided, 0, bad), 0, false}, {&Margin{}, 0, false},
	} {
		if got := c.m.SentenceAfterConfirming("WCB-E", c.confirmedDB); strings.HasPrefix(got, has) != c.isGiven {
			t.Errorf("confirmed at %v dB: %s", c.confirmedDB, got)
		}
	}
	if got := newMargin(bad, 0, bad).SentenceAfterConfirming("WCB-E", 3); !strings.Contains(got, "links as described") {
		t.Errorf("a design that holds only on weaker links gets: %s", got)
	}
}

func TestOnlyOppositeDecisionsContradictEachOther(t *testing.T) {
	for failure, opposite := range map[float64]Status{0.001: Missed, 0.009: "", 0.1: Met} {
		m := &Margin{unchanged: failingTrial(t, failure)}
		for _, simulated := range []Status{Met, Undecided, Missed} {
			if got := m.Contradicts(simulated); got != (simulated == opposite) {
				t.Errorf("a failure of %v and a simulation that is %s give %v", failure, simulated, got)
			}
		}
	}
}

// Links drift by 4.1 dB.
func TestAMarginBelowTheDriftOfLinksGetsAWarning(t *testing.T) {
	for dB, warns := range map[[2]float64]bool{{4, 0}: true, {4, 4}: true, {4.25, 0}: false, {4, 6}: false} {
		for _, fromPositions := range []bool{false, true} {
			got := (&Margin{LinkMarginDB: &dB[0]}).Warning(&scenario.Network{FromPositions: fromPositions}, dB[1])
			if (got != "") != warns || strings.Contains(got, "floor plan") != (warns && fromPositions) {
				t.Errorf("a margin of %v dB, where %v dB were asked for, gives %q", dB[0], dB[1], got)
			}
		}
	}
}

func TestTheRangeOfMarginsThatCanBeAskedFor(t *testing.T) {
	for marginDB, valid := range map[float64]bool{0: true, 40: true, -1: false, 41: false, math.NaN(): false} {
		if err := CheckLinkMargin(marginDB); (err == nil) != valid {
			t.Errorf("%v dB: %v", marginDB, err)
		}
	}
}
