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
	return newSplitter(s, wcb.EventTriggered, efforts{effort, effort, effort},
		sampleKinds(s, []eventKind{{sensors: 1, count: 1}}), rand.New(rand.NewPCG(1, 0)))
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

func TestFloodsGoWhereAnEpochCanStillFail(t *testing.T) {
	onLinks, onBernoulli := testSplitter(testkit.Parse(t, line), 8), testSplitter(testkit.Bernoulli(t, "1"), 5)
	uneven := testSplitter(testkit.Parse(t, line), 8)
	uneven.efforts[commandStage] = 100
	const firstEvent, secondEvent, data = 1, 2, 3
	firstControl, secondControl := len(onLinks.schedule)-2, len(onLinks.schedule)-1
	for _, c := range []struct {
		sp        *splitter
		position  int
		condition condition
		want      int
	}{
		{onLinks, firstEvent, condition{}, 24 * 8}, {onLinks, secondEvent, condition{}, 8},
		{onLinks, secondEvent, condition{nodeMissedEvent: true}, 6 * 8}, {onLinks, data, condition{}, 8},
		{onLinks, firstControl, condition{commandPending: true}, 12 * 8},
		{onLinks, firstControl, condition{commandPending: true, isSupposed: true}, 6},
		{onLinks, secondControl, condition{commandPending: true}, 6 * 8}, {onLinks, secondControl, condition{}, 8},
		{onLinks, firstControl, condition{missingReadings: 1}, 8}, {onLinks, data, condition{isSupposed: true}, 2},
		{uneven, data, condition{}, 64}, {uneven, data, condition{missingReadings: 1}, 8},
		{onBernoulli, firstEvent, condition{}, 6},
	} {
		if got := c.sp.effortAt(c.position, c.condition); got != c.want {
			t.Errorf("slot %d, %+v: got %d floods, want %d", c.position, c.condition, got, c.want)
		}
	}
	uneven.smallestOfInterest = 1e-6
	for weight, want := range map[float64]int{1e-3: 64, 3e-7: 20, 1e-12: 2} {
		if got := uneven.floodsFor(data, &stratum{branches: []weightedBranch{{weight: weight}}}); got != want {
			t.Errorf("a stratum of the weight %v gets %d floods, want %d", weight, got, want)
		}
	}
}

// The unseen loss of EV slots is 3 in the 32 × (192 + 8)/2 plain floods. A second one may be concentrated on one of
// the 6 pairs of 4 sensors, among the two thirds of the epochs that start with a pair.
func TestASecondSupposedLossIsLikelierThanTheFirst(t *testing.T) {
	s := testkit.Load(t, "dept", "plant", "null", "event_rate", "0.1", "network.sensors", "[14, 18, 7, 11]")
	kinds := sampleKinds(s, []eventKind{{sensors: 1, count: 3}, {sensors: 2, count: 1}})
	sp := newSplitter(s, wcb.EventTriggered, efforts{8, 8, 8}, kinds, rand.New(rand.NewPCG(1, 0)))
	sp.brancher.Begin(0, func(sensor int) bool { return sensor < 2 })
	const event, data, control, channelGroups = 3.0 / 3200, 3.0 / (32 * 4 * 8 / 2), 3.0 / (32 * (96 + 8) / 2), 4
	for slot, want := range map[wcb.SlotType][2]float64{
		wcb.Event: {event, event * channelGroups * 6 * 1.5}, wcb.Data: {data, data * channelGroups * 4},
		wcb.Control: {control, control * channelGroups},
	} {
		testkit.Near(t, "a first loss of "+slot.String(), sp.supposedLoss(slot, false), want[0], 1e-9)
		testkit.Near(t, "a second loss of "+slot.String(), sp.supposedLoss(slot, true), want[1], 1e-9)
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
		sp.save(wcb.Trouble{}, 3, false)
	}
	sp.save(wcb.Trouble{InBurst: true}, 3, false)
	total, strata := 0.0, sp.strata[1]
	for _, b := range strata[0].branches {
		total += b.weight
	}
	if len(strata) != 2 || len(strata[0].branches) != 257 || total != 3*513 {
		t.Errorf("%d strata, of which the first has %d branches and weighs %v",
			len(strata), len(strata[0].branches), total)
	}
}

func TestFewFloodsAreDeafWhereLossesAreCommon(t *testing.T) {
	sp := testSplitter(testkit.Load(t, "hall"), 8)
	const firstEvent, secondEvent, firstData = 1, 2, 3
	for _, c := range []struct {
		senders, position int
		condition         condition
		want              float64
	}{
		{2, firstEvent, condition{}, 0.125}, {1, firstEvent, condition{}, 0.5}, {2, secondEvent, condition{}, 0.5},
		{2, firstData, condition{}, 0.5}, {1, firstData, condition{inBurst: true}, 0.125},
	} {
		sp.brancher.Begin(0, func(sensor int) bool { return sensor < c.senders })
		if got := sp.deafShareOf(&sp.schedule[c.position], c.condition); got != c.want {
			t.Errorf("%+v: got the share %v", c, got)
		}
	}
}
