package wcb_test

import (
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/wcb"
)

func TestASensorOutOfTouchFallsSilent(t *testing.T) {
	for _, c := range []struct {
		name      string
		hears     func(epoch int, slot wcb.SlotType) bool
		quiet     []int // epochs in which the sensor has no event
		announces []int
	}{
		{"deaf", func(int, wcb.SlotType) bool { return false }, nil, []int{0, 1, 2}},
		{"hears S", func(_ int, slot wcb.SlotType) bool { return slot == wcb.Sync }, nil, []int{0, 1, 2, 3, 4, 5, 6}},
		{
			"hears CTRL", func(_ int, slot wcb.SlotType) bool { return slot == wcb.Control }, nil,
			[]int{0, 1, 2, 3, 4, 5, 6},
		},
		{
			"hears one S", func(epoch int, slot wcb.SlotType) bool { return epoch == 4 && slot == wcb.Sync }, nil,
			[]int{0, 1, 2, 4, 5, 6},
		},
		{
			"hears one A", func(epoch int, slot wcb.SlotType) bool { return epoch == 1 && slot == wcb.Ack }, nil,
			[]int{0, 1, 2, 3, 4},
		},
		{"sleeps through two epochs", func(int, wcb.SlotType) bool { return false }, []int{1, 2}, []int{0, 3, 4}},
	} {
		epoch := 0
		r := newRig(wcb.EventTriggered, wcb.Competing, 1,
			func(e wcb.Entry, node int) bool { return node == sensorA && !c.hears(epoch, e.Type) })
		var announces []int
		for ; epoch < 7; epoch++ {
			r.slots, r.triggered = nil, []int{0}
			if slices.Contains(c.quiet, epoch) {
				r.triggered = nil
			}
			report := r.bus.Run(r)
			sent := slices.Contains(r.slots, "event [1]")
			if sent {
				announces = append(announces, epoch)
			}
			if slices.Contains(r.slots, "data [1]") != sent || report.Triggered+report.Silenced != len(r.triggered) ||
				sent != (report.Triggered == 1) {
				t.Errorf("%s, epoch %d: %v, %+v", c.name, epoch, r.slots, report)
			}
		}
		if !slices.Equal(announces, c.announces) {
			t.Errorf("%s: announces in epochs %v, want %v", c.name, announces, c.announces)
		}
	}
}

func TestAnAFrameEndsTheSilenceAtOnce(t *testing.T) {
	epoch := 0
	r := newRig(wcb.Periodic, wcb.Competing, 1, func(e wcb.Entry, node int) bool {
		return node == sensorA && (epoch < 4 || e.Type != wcb.Ack)
	})
	for ; epoch < 4; epoch++ {
		r.bus.Run(r)
	}
	if report := r.bus.Run(r); report.OutOfTouch != 1 || report.FirstPassMissing != 1 || report.Missing != 0 {
		t.Errorf("it must skip its own slot, and send in recovery: %+v", report)
	}
}
