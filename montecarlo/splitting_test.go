package montecarlo

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// line has perfect links from a controller a, through a relay b, to a sensor and actuator c.
const line = `{version: 1, epoch: 1s, epochs: 5, event_rate: 1, network: {symmetric: true, controller: a, sensors: [c],
	actuators: [c], links: [{src: a, dst: b, prr: 1}, {src: b, dst: c, prr: 1}]}}`

func testSplitter(s *scenario.Scenario, effort int) *splitter {
	return newSplitter(s, wcb.EventTriggered, effort, rand.New(rand.NewPCG(1, 0)))
}

// Both networks have 3 recovery pairs, so a fourth missing reading is the last that matters.
func TestEachPhaseSortsEpochsByWhatMattersToIt(t *testing.T) {
	onLinks, onBernoulli := testSplitter(testkit.Parse(t, line), 1), testSplitter(testkit.Bernoulli(t, "1"), 1)
	trouble := wcb.Trouble{Unaware: 2, UnawareRoles: 1, Missing: 9, Unserved: 2, Uninformed: 1, InBurst: true}
	for next, want := range map[wcb.Phase]condition{
		wcb.EventPhase:         {nodeMissedEvent: true, inBurst: true, roleMissedEvent: true},
		wcb.RecoveryPhase:      {nodeMissedEvent: true, inBurst: true, missingReadings: 4, bitmapMissed: true},
		wcb.DisseminationPhase: {nodeMissedEvent: true, inBurst: true, missingReadings: 1, commandPending: true},
	} {
		if got := onLinks.conditionOf(trouble, next); got != want {
			t.Errorf("before the %v phase: got %+v, want %+v", next, got, want)
		}
		if got := onLinks.conditionOf(wcb.Trouble{}, next); got != (condition{}) {
			t.Errorf("before the %v phase, with no trouble: got %+v", next, got)
		}
		if got := onBernoulli.conditionOf(trouble, next); got.nodeMissedEvent != (next == wcb.EventPhase) {
			t.Errorf("before the %v phase, on the Bernoulli channel: got %+v", next, got)
		}
	}
}

func TestEventAndControlSlotsGetMoreFloods(t *testing.T) {
	onLinks, onBernoulli := testSplitter(testkit.Parse(t, line), 5), testSplitter(testkit.Bernoulli(t, "1"), 5)
	const event, data = 1, 3
	control := len(onLinks.schedule) - 1
	for _, c := range []struct {
		sp        *splitter
		position  int
		condition condition
		want      int
	}{
		{onLinks, event, condition{}, 60}, {onLinks, event, condition{inBurst: true}, 5},
		{onLinks, data, condition{}, 5},
		{onLinks, control, condition{commandPending: true}, 60}, {onLinks, control, condition{missingReadings: 1}, 5},
		{onBernoulli, event, condition{}, 5},
	} {
		if got := c.sp.effortAt(c.position, c.condition); got != c.want {
			t.Errorf("slot %d, %+v: got %d floods, want %d", c.position, c.condition, got, c.want)
		}
	}
}

// Weights of 2, 0.5 and 5.5 deserve 1, 0.25 and 2.75 of 4 copies. The second branch's mean over 4000 draws has a
// standard error of 2.7 %.
func TestResamplingIsInProportionToTheWeights(t *testing.T) {
	const draws = 4000
	sp, second := testSplitter(testkit.Bernoulli(t, "1"), 1), 0
	for range draws {
		var got []int
		branches := []weightedBranch{{weight: 2}, {weight: 0.5}, {weight: 5.5}}
		sp.resample(branches, 4, func(_ *wcb.Branch, n int, w float64) {
			got = append(got, n)
			testkit.Near(t, "the weight of a copy", w, 2, 0)
		})
		if !slices.Equal(got, []int{1, 0, 3}) && !slices.Equal(got, []int{1, 1, 2}) {
			t.Fatalf("the copies are %v", got)
		}
		second += got[1]
	}
	testkit.Near(t, "the second branch's copies", float64(second)/draws, 0.25, 4*0.027)
}

// The 513th epoch finds the stratum full. Its 512 equal branches are then halved, and keep their total weight.
func TestAFullStratumIsThinned(t *testing.T) {
	sp := testSplitter(testkit.Bernoulli(t, "1"), 1)
	sp.brancher.Begin(0, func(int) bool { return true })
	for range 513 {
		sp.save(wcb.Trouble{}, 3)
	}
	sp.save(wcb.Trouble{InBurst: true}, 3)
	total, strata := 0.0, sp.strata[1]
	for _, b := range strata[0].branches {
		total += b.weight
	}
	if len(strata) != 2 || len(strata[0].branches) != 257 || total != 3*513 {
		t.Errorf("%d strata, of which the first has %d branches and weighs %v",
			len(strata), len(strata[0].branches), total)
	}
}
