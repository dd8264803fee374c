package floodcore_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
)

// oneWayLine leads from node 0 to node 2.
func oneWayLine(delivery float64) *floodcore.Flooder {
	links := []floodcore.Link{{From: 0, To: 1, Delivery: delivery}, {From: 1, To: 2, Delivery: delivery}}
	return floodcore.NewFlooder(testkit.Must(floodcore.NewLinks(3, links, 1, nil)), rand.New(rand.NewPCG(1, 2)))
}

func inARow(shifts ...floodcore.Shift) *floodcore.Flood {
	slot := &floodcore.Slot{
		Transmissions: 3, Step: time.Millisecond, Window: 8 * time.Millisecond, Guard: 100 * time.Microsecond,
		InARow: true,
	}
	return &floodcore.Flood{
		Slot: slot, Initiators: []int{0}, Awake: floodcore.AllNodes(3), Frequency: floodcore.BLEFrequency(39),
		Shifts: shifts,
	}
}

// Each hop gets N tries after one reception, so h hops arrive with (1 − qᴺ)ʰ.
func TestCopiesInARow(t *testing.T) {
	for _, traced := range []bool{false, true} { // a trace takes the general kernel
		perfect, lossy := oneWayLine(1), oneWayLine(0.4)
		if traced {
			perfect.Trace(func(int, floodcore.NodeSet, floodcore.NodeSet, floodcore.NodeSet) {})
			lossy.Trace(func(int, floodcore.NodeSet, floodcore.NodeSet, floodcore.NodeSet) {})
		}
		flood := inARow()
		o := perfect.Run(flood)
		for hops, wantUs := range []int64{3000, 4100, 5100} {
			if lossless, _ := flood.Slot.Lossless(hops); o.RadioOn[hops].Microseconds() != wantUs ||
				lossless != o.RadioOn[hops] || o.Sent[hops] != 3 {
				t.Errorf("at %d hops: %v, by hop counts %v", hops, o.RadioOn[hops], lossless)
			}
		}
		const floods = 100_000
		arrived := 0.0
		for range floods {
			if lossy.Run(flood).Decoded.Has(2) {
				arrived++
			}
		}
		testkit.Near(t, "two hops", arrived/floods, math.Pow(1-math.Pow(0.6, 3), 2), 0.01)
	}
}

// Node 2 is offered the frame in steps 1 to 3, which last from 1 ms to 4 ms.
func TestAWrongClockMissesSteps(t *testing.T) {
	for byUs, wantUs := range map[int64]int64{1100: 4000, 1101: 4999, 3100: 4000, 3101: 0, -6100: 11200, -6101: 0} {
		o := oneWayLine(1).Run(inARow(floodcore.Shift{Node: 2, By: time.Duration(byUs) * time.Microsecond}))
		if got := o.RadioOn[2]; o.Decoded.Has(2) != (wantUs > 0) || wantUs > 0 && got.Microseconds() != wantUs {
			t.Errorf("off by %d µs: decoded %v, on for %v", byUs, o.Decoded.Has(2), got)
		}
	}
}
