package model

import (
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/wcb"
)

// In floods with one sender the nodes are on for 2, 4, … 10 ms, and with two for 1 ms. The scenario
// gives a mean of 3 ms for one sender, which halves both.
func TestAGivenRadioOnTimeScalesEveryNode(t *testing.T) {
	one, two := &floodStats{}, &floodStats{}
	for node := range 5 {
		one.cost[0] = append(one.cost[0], Cost{2 * float64(node+1), 0.8, 1})
		two.cost[0] = append(two.cost[0], Cost{1, 0.4, 1})
	}
	co := &correlated{Scenario: new(*fiveNodes(t)), bursts: noBursts()}
	co.slots[wcb.Event], co.events = one, []eventClass{{sensorsOnly(1, 0.25), one}, {sensorsOnly(2, 0.75), two}}
	given := co.slotCost(wcb.Event)
	nearCost(t, "the relay, scaled", given.busy[relay], Cost{(2.5 + 0.75) / 2, 0.5, 1})
	co.Measured[wcb.Event].RadioOn = 0
	estimated := co.slotCost(wcb.Event)
	nearCost(t, "the relay", estimated.busy[relay], Cost{2.5 + 0.75, 0.5, 1})
	nearAll(t, "means", []float64{given.meanMs, estimated.meanMs, estimated.silentMs}, 3, 6, wEV)

	sources := []Source{
		given.source, estimated.source, bernoulliSlotCost(co.Scenario, wcb.Data).source,
		bernoulliSlotCost(co.Scenario, wcb.Event).source,
	}
	if !slices.Equal(sources, []Source{Stated, Estimated, Stated, HopCounts}) {
		t.Errorf("got the sources %v", sources)
	}
}
