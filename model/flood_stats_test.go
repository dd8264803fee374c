package model

import (
	"reflect"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

// There are 800 floods while the source is off (3/4 of the time) and 80 while it is on.
// Each sensor listens to half of them.
func TestLossesAndTheirBounds(t *testing.T) {
	fs := emptySample(oneSource(), [][]int{{sensor1}, {sensor2}}, []int{controller}, 100, 10)
	fs.cell(0, 1, 0).add(nodeSet(relay), 0, 1)
	m := &floodStats{}
	if m.setLosses(fs); m.lossSource != UpperBound {
		t.Errorf("one loss gives the source %q", m.lossSource)
	}
	fs.cell(0, 2, 0).add(nodeSet(controller, sensor2), 0, 8)
	fs.cell(1, 3, 1).add(nodeSet(controller), 1, 4)
	if m.setLosses(fs); m.lossSource != Estimated {
		t.Errorf("twelve losses give the source %q", m.lossSource)
	}
	nearAll(t, "the controller's loss by state", m.lossByState[controller][:], 0.01, 0.05)
	nearAll(t, "loss", m.loss, 0.02, 0, 0.015, 0, 0.75/800)
	nearAll(t, "bound", m.lossBound, 0.02, 3.0/400, 0.015, 3.0/800, 3.0/800)
	nearAll(t, "the controller's loss by channel", m.lossByChannel[controller], 0, 0, 0.75*8/200, 0.25*4/20)
	// Only the controller was seen to lose floods on two consecutive channels, and that is more than 0.02 · 3/800.
	nearAll(t, "what the bound adds in two slots", m.unobservedMisses(2), 0, 9/16e4, 0.015*3/400, 9/64e4, 9/64e4)
	nearAll(t, "what the bound adds in one slot", m.unobservedMisses(1), 0, 3.0/400, 0, 3.0/800, 2.25/800)
}

func TestMeanCosts(t *testing.T) {
	fs := &floodSample{bursts: oneSource()}
	fs.timed[0] = usage{4, []time.Duration{12 * time.Millisecond}, []int{8}}
	fs.timed[1] = usage{2, []time.Duration{10 * time.Millisecond}, []int{2}}
	fs.failed[1] = usage{1, []time.Duration{7 * time.Millisecond}, []int{0}}
	m := &floodStats{}
	m.setCosts(fs, 0.5)
	nearCost(t, "two floods off and one on", expectedCost(&m.cost, 0, byState{2, 1}), Cost{6 + 5, 2 + 0.5, 3})
	nearCost(t, "the same if lost", expectedCost(&m.costIfLost, 0, byState{2, 1}), Cost{6 + 7, 2, 3})
}

// With so few floods, a given loss leaves their number as it is, but makes more of them run to their end.
func TestASolverKeepsFloodsThatServeCostsOnlyApart(t *testing.T) {
	options := Options{Seed: 1, Floods: 2000}
	base, solver := pairOfLinks(t, 0.5), NewSolver(options)
	testkit.Must(solver.Solve(t.Context(), base))
	s := testkit.Must(base.With(testkit.Settings("protocol.slots.control.pdr", "0.9")...))
	shared, own := testkit.Must(solver.Solve(t.Context(), s)), testkit.Must(Solve(t.Context(), s, options))
	if !reflect.DeepEqual(shared, own) {
		t.Errorf("got the cached %+v, want %+v", shared.Slots[wcb.Control], own.Slots[wcb.Control])
	}
}
