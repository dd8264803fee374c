package model

import (
	"fmt"
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/wcb"
)

// sumOf returns an empty sum for fiveNodes, in which floods have the given loss.
func sumOf(t *testing.T, b *bursts, loss lossFunc, settings ...string) correlatedSum {
	t.Helper()
	co := idealFloods(fiveNodes(t, settings...), b, loss)
	var costs slotCosts
	for slot := range wcb.SlotTypes {
		costs[slot] = co.slotCost(slot)
	}
	return correlatedSum{&costSum{slotCosts: &costs, nodes: make([]Cost, 5)}, co}
}

// The two sets of formulas are both exact without recovery, and with it if only EV floods are lost.
func TestIndependentFloodsGiveTheIndependentRadioOnTimes(t *testing.T) {
	onlyEvents := []string{"protocol.slots.data.pdr", "1", "protocol.slots.ack.pdr", "1"}
	for _, settings := range [][]string{
		{"protocol.recovery_pairs", "0"},
		{"protocol.recovery_pairs", "0", "protocol.recovery", "dedicated"},
		append([]string{"protocol.recovery_pairs", "3"}, onlyEvents...),
		append([]string{"protocol.recovery", "dedicated"}, onlyEvents...),
	} {
		s := fiveNodes(t, settings...)
		loss := func(t wcb.SlotType, _, _, node int) float64 { return s.Measured[t].Loss[node] }
		got, want := topologyFigures(idealFloods(s, noBursts(), loss), oneSender), bernoulliFigures(s, oneSender)
		for node, n := range got.nodes {
			what := fmt.Sprint(settings, ", node ", node)
			nearCost(t, what+", WCB-P", n.Periodic, want.nodes[node].Periodic)
			nearCost(t, what+", quiet", n.Quiet, want.nodes[node].Quiet)
			nearCost(t, what+", event", n.Event, want.nodes[node].Event)
		}
	}
}

func TestCostOfCompetingRecovery(t *testing.T) {
	cs := sumOf(t, noBursts(), constantLoss(0.5))
	cs.slots[wcb.Data].costIfLost[0] = slices.Repeat([]Cost{{RadioOnMs: 6}}, 5)
	chainWith := func(pairs int) *collectionResult {
		return (&collectionChain{protocol: &wcb.Protocol{RecoveryPairs: pairs}}).newResult()
	}

	// The relay hears nothing in a pair with the probability 1/4, so 1/16 of the time it has left by the third.
	chain := chainWith(3)
	chain.runs, chain.lost = []byState{{0.4}, {0.2}, {0.1}}, []byState{{0.1}, {0}, {0.1}}
	near(t, "pairs that are run", cs.competingRecovery(relay, chain).RadioOnMs,
		0.3*tT+0.1*6+0.4*tA+0.2*(tT+tA)+15.0/16*0.1*(6+tA))

	// Collection finishes with some pairs left. The relay misses the last A frame with a sensor (3/8) or
	// alone (1/8), and a sensor misses it half the time.
	const silent, unanswered = wT + wA, tT + wA
	for left, want := range map[int][2]float64{
		1: {unanswered*3/8 + silent/8, unanswered / 2},
		5: {(4*unanswered+silent)*3/8 + 2*silent/8, 4 * unanswered / 2},
		7: {(4*unanswered+2*silent)*3/8 + 2*silent/8, 4 * unanswered / 2},
	} {
		chain = chainWith(8)
		chain.finishes[8-left] = byState{1}
		got := []float64{cs.competingRecovery(relay, chain).RadioOnMs, cs.competingRecovery(sensor1, chain).RadioOnMs}
		nearAll(t, fmt.Sprint(left, " pairs left"), got, want[:]...)
	}
}

// The chain started from a probability of 0.5. Given that, the two slots are used in 0.4 and 0.1 of the
// epochs, and the relay listens to unused slots if it missed the bitmap (0.2).
func TestCostOfDedicatedRecovery(t *testing.T) {
	cs := sumOf(t, noBursts(), constantLoss(0.2), "protocol.recovery", "dedicated")
	chain := &collectionResult{runs: []byState{{0.2}, {0.05}}, lost: make([]byState, 2), finishes: []byState{{0.3}}}
	cs.addAllAwake(relay, 0.25, byState{0.5}, chain)
	const recovery = 0.5*tT + 0.4*tA + 0.2*((0.6+0.9)*wT+0.6*wA)
	near(t, "radio-on time", cs.nodes[relay].RadioOnMs, 0.25*(2*tT+tA+2*tCTRL+recovery))
}

func TestCostsWhenNeededNodesSleep(t *testing.T) {
	const firstPass = 0.5*tT + 1.5*wT // 1.5 of the two sensors sleep
	for _, c := range []struct {
		design, pairs       string
		sensors, controller float64 // the cost of recovery when they sleep
	}{
		{"competing", "6", 6 * (wT + tA), 4 * (tT + wA)},
		{"dedicated", "3", 1.5*wT + tA, 3*wT + wA},
		{"dedicated", "1", wT + tA, wT + wA},
	} {
		cs := sumOf(t, noBursts(), constantLoss(0), "protocol.recovery", c.design, "protocol.recovery_pairs", c.pairs)
		cs.addSensorsAsleep(relay, sleepCase{0.1, 0.15}, byState{1})
		cs.addControllerAsleep(actuator, sleepCase{0.1, 0.15}, byState{1})
		near(t, fmt.Sprint(c, ": sensors"), cs.nodes[relay].RadioOnMs, 0.1*(firstPass+tA+c.sensors+2*tCTRL))
		near(t, fmt.Sprint(c, ": controller"), cs.nodes[actuator].RadioOnMs, 0.1*(firstPass+wA+c.controller+2*wCTRL))
	}
}

// The controller misses the event just if the source is on, and a T flood costs 10 ms more while it is.
func TestSleepersFindTheInterferenceThatMadeThemSleep(t *testing.T) {
	loss := func(t wcb.SlotType, _, state, node int) float64 {
		return chance(t == wcb.Event && state == 1 && node == controller, 1)
	}
	cs := sumOf(t, oneSource(), loss, "protocol.event_slots", "1", "protocol.recovery_pairs", "0")
	cs.slots[wcb.Data].cost[1] = slices.Repeat([]Cost{{RadioOnMs: tT + 10}}, 5)
	cs.addEventEpoch(chainResult{slept: byState{0, 0.25}, collection: [2]*collectionResult{{}, {}}})
	stillOn := staysOn(cs.Protocol.Slots[wcb.Data].Window + wcb.SlotGap) // after one of the two T slots
	near(t, "the relay", cs.nodes[relay].RadioOnMs, 0.75*(2*tT+tA+2*tCTRL)+0.25*(2*(tT+10*stillOn)+wA+2*wCTRL))
	near(t, "the controller", cs.nodes[controller].RadioOnMs, 0.75*(2*tT+tA+2*tCTRL))
}

// The actuator misses every event, so no probability is left for WCB-E's chain. The other nodes then
// recover as under WCB-P: a dedicated slot and its A slot are used if a reading is lost.
func TestANodeThatAlwaysSleepsDoesNotHideRecovery(t *testing.T) {
	loss := func(t wcb.SlotType, _, _, node int) float64 {
		if t == wcb.Data && node == controller {
			return 0.2
		}
		return chance(t == wcb.Event && node == actuator, 1)
	}
	s := fiveNodes(t, "protocol.recovery", "dedicated", "protocol.recovery_pairs", "1")
	f := topologyFigures(idealFloods(s, noBursts(), loss), oneSender)
	near(t, "the relay", f.nodes[relay].Event.RadioOnMs, tS+2*tEV+2*tT+tA+0.36*(tT+tA)+2*tCTRL)
	near(t, "the actuator", f.nodes[actuator].Event.RadioOnMs, tS+2*tEV)
}
