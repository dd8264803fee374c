package montecarlo

import (
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

// Two slots both miss a node with the probability 0.3², and 8 nodes listen.
func TestFloodsOnTheBernoulliChannel(t *testing.T) {
	o := FloodOptions{Slot: wcb.Control, Floods: 20_000, Repeats: 2, Seed: 1}
	r := testkit.Must(Floods(t.Context(), testkit.Bernoulli(t, "0.7"), o))
	checkCovers(t, "delivery", r.PDR, 0.91, 0.003)
	checkCovers(t, "detection", r.Detection, 0.91, 0.003)
	checkCovers(t, "one node's delivery", r.Nodes[4].PDR, 0.91, 0.005)
	checkCovers(t, "incomplete floods", r.Incomplete, 1-math.Pow(0.91, 8), 0.02)
	testkit.Near(t, "radio-on time", r.RadioOnMs.Mean, 5, 1e-9)
	if controller := r.Nodes[0]; controller.Listened != 0 || controller.PDR.Low != 1 ||
		r.Nodes[4].Listened != o.Floods {
		t.Errorf("the controller has %+v, and another node %+v", controller, r.Nodes[4])
	}
}

// The floods are the only independent trials, so the network's bound is no tighter than one node's.
func TestLosslessFloodsGiveBounds(t *testing.T) {
	s, done := testkit.Bernoulli(t, "1"), 0
	o := FloodOptions{Slot: wcb.Data, Senders: 2, Floods: 100, Workers: 1, Progress: func(d, _ int) { done = d }}
	r := testkit.Must(Floods(t.Context(), s, o))
	bound, lostFrameMs := math.Pow(0.025, 0.01), 2*ms(s.Protocol.Slots[wcb.Data].Step)
	for name, reception := range map[string]Reception{"the network": r.Reception, "a relay": r.Nodes[8].Reception} {
		checkEstimate(t, name+"'s delivery", reception.PDR, bound, 1, 1)
		checkSymmetric(t, name+"'s radio-on time", reception.RadioOnMs, 3.9, ln20*lostFrameMs/100)
	}
	listened := 0
	for _, node := range r.Nodes {
		listened += node.Listened
	}
	if listened != 100*(9-2) || done != 100 || r.Repeats != 1 {
		t.Errorf("nodes listened %d times, to %d floods of %d slots", listened, done, r.Repeats)
	}
}

// A window of 1 ms holds one step, which reaches b but not c.
func TestFloodsTakeAnotherWindowOrTheTopology(t *testing.T) {
	s := testkit.Parse(t, line)
	for window, want := range map[time.Duration]float64{0: 1, time.Millisecond: 0.5} {
		r := testkit.Must(Floods(t.Context(), s, FloodOptions{Slot: wcb.Sync, Floods: 2, Window: window}))
		testkit.Near(t, "delivery", r.PDR.Mean, want, 0)
	}
	hall := testkit.Load(t, "hall", "network.channel", "bernoulli", "protocol.slots.sync.pdr", "0")
	for onTopology, want := range map[bool]float64{false: 0, true: 1} {
		r := testkit.Must(Floods(t.Context(), hall, FloodOptions{Slot: wcb.Sync, Floods: 20, OnTopology: onTopology}))
		testkit.Near(t, "delivery", r.PDR.Mean, want, 0.01)
	}
}

func TestEachBatchAndSlotTypeHasItsOwnFloods(t *testing.T) {
	s, seen := testkit.Bernoulli(t, "0.5", "network.nodes", "60"), map[uint64]bool{}
	for slot := range wcb.SlotTypes {
		for batch := range 8 {
			seen[FloodOptions{Slot: slot, From: []int{0}}.runner(s, batch).Trial().Decoded[0]] = true
		}
	}
	if len(seen) != 5*8 {
		t.Errorf("only %d of 40 floods differ", len(seen))
	}
}

func TestBadFloodOptionsAreRefused(t *testing.T) {
	s := testkit.Bernoulli(t, "1")
	for o, says := range map[*FloodOptions]string{
		{Slot: -1, Floods: 2}: "slot type", {Slot: wcb.SlotTypes, Floods: 2}: "slot type", {Floods: 1}: "at least 2",
		{Floods: 2, OnTopology: true}: "no topology", {Floods: 2, From: []int{1, 2, 1}}: "only once",
		{Floods: 2, From: []int{-1}}: "initiator", {Floods: 2, From: []int{9}}: "initiator",
	} {
		if _, err := Floods(t.Context(), s, *o); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%+v gives the error %v", o, err)
		}
	}
	if _, err := Floods(t.Context(), s, FloodOptions{Floods: 2, From: []int{0, 8}}); err != nil {
		t.Error(err)
	}
}

func TestManySendersOnThePhysicalChannelGiveAWarning(t *testing.T) {
	for _, c := range []struct {
		o        FloodOptions
		settings []string
		want     bool
	}{
		{FloodOptions{Slot: wcb.Event, Senders: 5}, nil, true},
		{FloodOptions{Slot: wcb.Event, From: []int{0, 1, 2, 3, 4}}, nil, true},
		{FloodOptions{Slot: wcb.Event, Senders: 4}, nil, false},
		{FloodOptions{Slot: wcb.Data, Senders: 5}, nil, false},
		{FloodOptions{Slot: wcb.Event, Senders: 5}, []string{"network.channel", "bernoulli"}, false},
		{FloodOptions{Slot: wcb.Event, Senders: 5}, []string{"protocol.detect_corrupted", "false"}, false},
	} {
		c.o.Floods = 2
		r := testkit.Must(Floods(t.Context(), testkit.Load(t, "hall", c.settings...), c.o))
		if testkit.Warns(r.Warnings, "five or more sensors") != c.want {
			t.Errorf("%+v gives the warnings %q", c, r.Warnings)
		}
	}
}

// With N = 1, each node listens until the frame arrives, sends it once, and turns its radio off.
func TestOneFloodDownALine(t *testing.T) {
	s := testkit.Parse(t, line, "protocol.slots.sync.n", "1", "protocol.slots.sync.window", "3.5ms")
	want := [][]Activity{{Sending, Off, Off, Off}, {Decoding, Sending, Off, Off}, {Listening, Decoding, Sending, Off}}
	if got := testkit.Must(OneFlood(s, FloodOptions{Slot: wcb.Sync})); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFloodsThatMeasureOnlyLossesGiveTheSameLosses(t *testing.T) {
	const loss = 0.1
	o := FloodOptions{Slot: wcb.Control, Floods: 20_000, Repeats: 2, LossesOnly: true, Seed: 1}
	r := testkit.Must(Floods(t.Context(), oneTry(t, loss), o))
	checkCovers(t, "incomplete floods", r.Incomplete, loss*loss, 0.2)
	if r.RadioOnMs.Mean != 0 {
		t.Errorf("the radio-on time is %+v", r.RadioOnMs)
	}
}
