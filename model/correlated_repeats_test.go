package model

import (
	"fmt"
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/wcb"
)

// Both actuators miss a fifth of the floods together, and a relay misses another half.
func TestNodesThatMissFloodsTogether(t *testing.T) {
	fs := emptySample(noBursts(), [][]int{{controller}}, []int{sensor2, actuator}, 100)
	fs.lost[0] = counted(80)
	for channel := range 4 {
		fs.cell(0, channel, 0).add(nodeSet(sensor2, actuator), 0, 20)
		fs.cell(0, channel, 0).add(nodeSet(relay), 0, 50)
	}
	r := newRepeatedSlots(fs, 0)
	for slots := 1; slots <= 3; slots++ {
		outcome, n := r.inARow(slots), float64(slots)
		near(t, "failure", r.meanOf(outcome.fails), math.Pow(0.2, n))
		nearAll(t, "missed sets", []float64{outcome.missedAll[0].weight, outcome.missedAll[1].weight},
			math.Pow(0.2, n), math.Pow(0.5, n))
	}
}

// The actuator misses a flood with the probability (channel + 1)/10 if the source is on at its start.
func TestRepeatsFollowChannelsAndBursts(t *testing.T) {
	s := fiveNodes(t, "network.actuators", "[4]")
	loss := func(_ wcb.SlotType, channel, state, _ int) float64 { return float64(state*(channel+1)) / 10 }
	r := idealStats(s, wcb.Control, oneSource(), [][]int{{controller}}, loss).repeats
	window := s.Protocol.Slots[wcb.Control].Window
	stays := staysOn(window + wcb.SlotGap)
	for channel, want := range []float64{0.1 * 0.2, 0.2 * 0.3, 0.3 * 0.4, 0.4 * 0.1} {
		fails := r.inARow(2).fails[channel]
		near(t, "from off", fails[0].total(), 0)
		nearAll(t, "from on", fails[1][:], want*stays*(1-staysOn(window)), want*stays*staysOn(window))
	}
}

// The controller misses one flood of each of two groups, on different channels. No two consecutive cells
// have a miss, so they give a failure of 0, whereas merged cells do not.
func TestCellsWithFewLossesArePooled(t *testing.T) {
	for _, c := range []struct {
		name           string
		channels       []int
		failed, floods int
		want           float64
	}{
		// Channels 0 and 4 share one of four pools, and so do 1 and 5, which gives 1/400 on each.
		{"groups and channels", []int{0, 5}, 39, 100, 2.0 / 8 / 400 / 400},
		{"groups only", []int{0, 5}, 40, 100, 0},
		{"groups only, adjacent channels", []int{0, 1}, 79, 100, 1.0 / 8 / 200 / 200},
		{"enough losses", []int{0, 1}, 80, 100, 0},
	} {
		fs := emptySample(noBursts(), [][]int{{sensor1}, {sensor2}}, []int{controller}, c.floods)
		fs.channels, fs.cells, fs.lost[0] = 8, make([]missedSets, 16), counted(c.failed)
		for group, channel := range c.channels {
			fs.cell(group, channel, 0).add(nodeSet(controller), 0, 1)
		}
		r := newRepeatedSlots(fs, 0)
		near(t, c.name, r.meanOf(r.inARow(2).fails), c.want)
	}
	for channels, want := range map[int]int{4: 4, 5: 5, 6: 6, 16: 4, 15: 5} {
		if got := poolCount(channels); got != want {
			t.Errorf("%d channels give %d pools, want %d", channels, got, want)
		}
	}
}

// Two groups miss floods on adjacent channels, so only pooling them gives a failure: (n/200)²/4.
// The 8 cells have 8·100² pairs of floods, which would then have shown n²/2 failures.
func TestPoolingIsDroppedIfTheCellsWouldHaveShownIt(t *testing.T) {
	for n, want := range map[float64]float64{7: 49.0 / 160_000, 8: 0} {
		fs := emptySample(noBursts(), [][]int{{sensor1}, {sensor2}}, []int{controller}, 100)
		fs.cell(0, 0, 0).add(nodeSet(controller), 0, n)
		fs.cell(1, 1, 0).add(nodeSet(controller), 0, n)
		r := newRepeatedSlots(fs, 0)
		near(t, fmt.Sprint(n, " losses"), r.meanOf(r.inARow(2).fails), want)
	}
}

// This is the case above with lost floods that each weigh 1/10. The failure is 100 times rarer, but each flood is
// worth ten plain ones, so the cells would have shown as many failures.
func TestWeightedFloodsCountByTheirWorthWhenPooling(t *testing.T) {
	const weight = 0.1
	for n, want := range map[float64]float64{7: 0.49 / 160_000, 8: 0} {
		fs := emptySample(noBursts(), [][]int{{sensor1}, {sensor2}}, []int{controller}, 100)
		fs.cell(0, 0, 0).add(nodeSet(controller), 0, n*weight)
		fs.cell(1, 1, 0).add(nodeSet(controller), 0, n*weight)
		fs.lost[0] = weightSums{sum: 2 * n * weight, squares: 2 * n * weight * weight}
		r := newRepeatedSlots(fs, 0)
		near(t, fmt.Sprint(n, " losses"), r.meanOf(r.inARow(2).fails), want)
	}
}
