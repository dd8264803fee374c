package floodcore

import (
	"math"
	"slices"
	"testing"
	"time"
)

func TestFavouredLossesAreUnbiased(t *testing.T) {
	const trials, loss = 200_000, 1e-9
	slot := testSlot(2, 5)
	slot.Assumed.Loss = slices.Repeat([]float64{loss}, 5)
	f := NewFlooder(NewBernoulli(5), newRand())
	f.FavourLosses(true)
	var all, lost float64
	for range trials {
		o := f.Run(&Flood{Slot: slot, Initiators: []int{0}, Awake: AllNodes(5)})
		if all += o.Weight / trials; !o.Decoded.Has(3) {
			lost += o.Weight / trials
		}
	}
	if math.Abs(all-1) > 0.01 || math.Abs(lost/loss-1) > 0.04 {
		t.Errorf("the weights sum to %v, and give a loss of %v; want 1 and %v", all, lost, loss)
	}
}

func TestFavouredBurstsAreUnbiased(t *testing.T) {
	const trials, on, off = 200_000, time.Microsecond, time.Hour
	source := Source{MeanOn: on, MeanOff: off, Exposures: []Exposure{{Node: 1, Loss: 1}}}
	f := NewFlooder(must(NewLinks(2, []Link{{From: 0, To: 1, Delivery: 1}}, 1, []Source{source, source})), newRand())
	f.FavourLosses(true)
	var all, lost float64
	for range trials {
		f.Restart()
		o := f.Run(&Flood{Slot: testSlot(1, 1), Initiators: []int{0}, Awake: AllNodes(2), Frequency: 26})
		if all += o.Weight / trials; !o.Decoded.Has(1) {
			lost += o.Weight / trials
		}
	}
	if want := 2 * float64(time.Millisecond+on) / float64(off); math.Abs(all-1) > 0.01 || math.Abs(lost/want-1) > 0.02 {
		t.Errorf("the weights sum to %v, and give a loss of %v; want 1 and %v", all, lost, want)
	}
}
