package model

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func sampleControlSlots(t *testing.T, s *scenario.Scenario, limit int) *floodSampler {
	t.Helper()
	fs := newFloodSampler(s, wcb.Control, eventSenders{sensors: 1}, limit, 1)
	if err := fs.run(t.Context()); err != nil {
		t.Fatal(err)
	}
	return fs
}

func TestChannelCount(t *testing.T) {
	for length, want := range map[int]int{1: 4, 2: 4, 3: 6, 4: 4, 5: 5, 16: 16} {
		if got := channelCount(&wcb.Protocol{Hopping: make([]int, length)}); got != want {
			t.Errorf("a list of %d gives %d, want %d", length, got, want)
		}
	}
}

func TestInitiatorsAndCriticalNodes(t *testing.T) {
	for _, c := range []struct {
		slot             wcb.SlotType
		senders          eventSenders
		groups, critical string
	}{
		{wcb.Event, eventSenders{2, false}, "[[1 2] [1 3] [2 3]]", "[0 1 2 3]"},
		{wcb.Event, eventSenders{1, true}, "[[1 0] [2 0] [3 0]]", "[0 1 2 3]"},
		{wcb.Event, eventSenders{0, true}, "[[0]]", "[0 1 2 3]"},
		{wcb.Data, eventSenders{1, false}, "[[1] [2] [3]]", "[0]"},
		{wcb.Ack, eventSenders{1, false}, "[[0]]", "[1 2 3]"},
		{wcb.Control, eventSenders{1, false}, "[[0]]", "[1]"},
	} {
		fs := newFloodSampler(star(t), c.slot, c.senders, 100, 1)
		if fmt.Sprint(fs.groups) != c.groups || fmt.Sprint(fs.critical.Slice()) != c.critical {
			t.Errorf("%v, %v: groups %v, critical nodes %v", c.slot, c.senders, fs.groups, fs.critical.Slice())
		}
	}
}

// HALL's 10 sensors form 252 groups of five. A group needs 16 floods on each channel, and all
// groups are used if they are fewer than twice as many as that allows.
func TestGroupsAreDrawnIfThereAreTooMany(t *testing.T) {
	s := testkit.Load(t, "hall", "protocol.hopping", "[15, 20, 25, 26]")
	for limit, want := range map[int]int{64: 4, 640: 10, 6400: 100, 1_000_000: 252} {
		groups := newFloodSampler(s, wcb.Event, eventSenders{sensors: 5}, limit, 1).groups
		if len(groups) != want || setOf(19, groups[0]).Len() != 5 || setOf(19, groups...).Len() == 5 {
			t.Errorf("with %d floods: %d groups, want %d different ones of five sensors", limit, len(groups), want)
		}
	}
}

// The source destroys every frame at node 1 on every second channel, and hardly ever switches
// during a flood. It is on for 1/16 of the time that it is off, so it gets √(1/16) of the floods.
func TestFloodsAreSortedByChannelAndState(t *testing.T) {
	s := star(t, "protocol.hopping", "[15, 20]",
		"network.interference", "[{mean_on: 100h, mean_off: 1600h, channels: [20], nodes: [b]}]")
	fs := sampleControlSlots(t, s, 2000)
	testkit.Near(t, "floods while off", float64(fs.plain[0]), 1600, 0.01)
	testkit.Near(t, "floods while on", float64(fs.plain[1]), 400, 0.01)
	for channel := range 4 {
		var want []missedSet
		if channel%2 == 1 {
			want = []missedSet{{setOf(4, []int{1}), 1, float64(fs.plain[1] / 4)}}
		}
		if off, on := fs.cell(0, channel, 0).misses, fs.cell(0, channel, 1).misses; off != nil ||
			!reflect.DeepEqual(on, want) {
			t.Errorf("channel %d: missed %v while off and %v while on, want %v", channel, off, on, want)
		}
	}
	if fs.failed[0].floods != 0 || fs.failed[1].floods != fs.timed[1].floods/2 {
		t.Errorf("%d and %d floods failed", fs.failed[0].floods, fs.failed[1].floods)
	}
	slot := s.Protocol.Slots[wcb.Control]
	radioOn, sent := slot.Lossless(1)
	near(t, "radio-on time", ms(fs.timed[0].radioOn[2]), ms(radioOn)*float64(fs.timed[0].floods))
	near(t, "transmissions", float64(fs.timed[0].sent[2]), float64(sent*fs.timed[0].floods))
}

func TestSamplingStopsAtTheLimitOrAfterEnoughLosses(t *testing.T) {
	if got := sampleControlSlots(t, star(t), 5000).floods; got != 5000 {
		t.Errorf("with no losses: %d floods, want the limit", got)
	}
	jammed := star(t, "network.interference", "[{mean_on: 1s, mean_off: 0s}]")
	if got := sampleControlSlots(t, jammed, 5000).floods; got != 4000 {
		t.Errorf("with every flood lost: %d floods, want the 4000 that the radio-on times need", got)
	}
}

func TestACorruptedFrameCountsOnlyInAnEventSlot(t *testing.T) {
	o := &floodcore.Outcome{Decoded: nodeSet(1), Detected: nodeSet(1, 2)}
	for _, c := range []struct {
		slot   wcb.SlotType
		detect bool
		want   int
	}{{wcb.Event, true, 2}, {wcb.Event, false, 1}, {wcb.Data, true, 1}} {
		if got := reachedNodes(o, &wcb.Protocol{DetectCorrupted: c.detect}, c.slot).Len(); got != c.want {
			t.Errorf("%+v: %d nodes are reached", c, got)
		}
	}
}
