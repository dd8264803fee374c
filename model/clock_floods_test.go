package model

import (
	"fmt"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

// fourSteps is a slot of four steps of 1 ms, with a guard of 0.12 ms.
var fourSteps = floodcore.Slot{
	Step: time.Millisecond, Window: 4 * time.Millisecond, Guard: 120 * time.Microsecond, Airtime: time.Millisecond / 2,
}

func TestOffsetClasses(t *testing.T) {
	stats := &offsetStats{slot: fourSteps}
	for offset, want := range map[int]int{
		0: 4, 120: 4, 121: 5, 1120: 5, 1121: 6, 9000: 8, -120: 4, -121: 3, -1120: 3, -1121: 2, -9000: 0,
	} {
		if got := stats.class(time.Duration(offset) * time.Microsecond); got != want {
			t.Errorf("%d µs is in class %d, want %d", offset, got, want)
		}
	}
}

func TestAnEmptyClassUsesTheNextSmallerOffset(t *testing.T) {
	stats := &offsetStats{fourSteps, [][]offsetTotals{{2: {4, 3, 0, 0}, 4: {10, 1, 0, 0}, 5: {4, 2, 12, 8}, 8: {}}}}
	loss, cost := stats.at(0, time.Second)
	near(t, "late", loss, 0.5)
	nearCost(t, "late", cost, Cost{3, 1, 0})
	near(t, "early, twice", stats.missesAll(0, -time.Second, 2), 0.75*0.75)
	near(t, "a step early", stats.missesAll(0, -time.Millisecond, 1), 0.1)
	near(t, "on time", stats.missesAll(0, 0, 1), 0)
}

// On a lossless link the controller sends N = 2 times, in steps 0 and 2 if it gets no answer. A node
// that is early misses the flood only if it hears no step, and one that is late if it misses three.
func TestLossByOffsetOnALosslessLink(t *testing.T) {
	s := star(t, "network.links", "[{src: a, dst: b, prr: 1}]", "network.sensors", "[b]",
		"network.symmetric", "true", "radio.clock_error_ppm", "15.2587")
	solver := NewSolver(Options{Floods: 50_000})
	stats := testkit.Must(solver.measureOffsets(t.Context(), s, wcb.Control))
	steps, onTime := stats.slot.Steps(), 0.0
	for class, totals := range stats.nodes[1] {
		near(t, fmt.Sprint("loss in class ", class), totals.missed/totals.floods,
			chance(class == 0 || class >= steps+3, 1))
		onTime = max(onTime, totals.floods)
	}
	testkit.Near(t, "floods without an offset", onTime, 10_000*11.0/12, 0.02)
	radioOn, sent := stats.slot.Lossless(1)
	_, cost := stats.at(1, 0)
	// Under 1 % of the floods in this class have a node that is early by less than a step, and so on for longer.
	testkit.Near(t, "radio-on time", cost.RadioOnMs, ms(radioOn), 0.003)
	near(t, "sending time", cost.SendingMs, float64(sent)*ms(stats.slot.Airtime))
	near(t, "the controller's floods without an offset", stats.nodes[0][steps].floods, 10_000)

	// In S the offset after 10 s has a standard deviation of one guard.
	stats = testkit.Must(solver.measureOffsets(t.Context(), s, wcb.Sync))
	testkit.Near(t, "S floods that are over a guard late", stats.nodes[1][stats.slot.Steps()+1].floods,
		10_000*(0.1587*11/12+0.5/12/float64(stats.slot.Steps()+1)), 0.1) // four standard errors

	// The only sensor initiates every EV flood.
	stats = testkit.Must(solver.measureOffsets(t.Context(), s, wcb.Event))
	near(t, "the initiator's floods without an offset", stats.nodes[1][stats.slot.Steps()].floods, 10_000)
}
