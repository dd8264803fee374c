package model

import (
	"testing"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestMaxFloods(t *testing.T) {
	small := star(t, "protocol.slots.ack.pdr", "0.9", "events.senders", "2")
	large := fiveNodes(t, "network.nodes", "80")
	for _, c := range []struct {
		s                     *scenario.Scenario
		slot                  wcb.SlotType
		senders, option, want int
	}{
		{small, wcb.Data, 1, 0, 100_000}, {small, wcb.Data, 1, 700, 700},
		{small, wcb.Event, 2, 0, 100_000}, {small, wcb.Event, 1, 0, 50_000},
		{small, wcb.Sync, 1, 0, 20_000}, {small, wcb.Ack, 1, 0, 20_000},
		{small, wcb.Ack, 1, 5000, 2000}, {small, wcb.Ack, 1, 700, 700},
		{large, wcb.Data, 1, 0, 2_000_000 / 80 / 5},
	} {
		got := NewSolver(Options{Floods: c.option}).maxFloods(c.s, c.slot, eventSenders{sensors: c.senders}, false)
		if got != c.want {
			t.Errorf("%v, %d senders, option %d: got %d, want %d", c.slot, c.senders, c.option, got, c.want)
		}
	}
}

func TestOnlyTheFirstFloodsAreTimed(t *testing.T) {
	for _, c := range []struct {
		slot         wcb.SlotType
		floods, want int
	}{
		{wcb.Control, 20_000, 2000}, {wcb.Event, 20_000, 2000}, {wcb.Control, 2000, 400},
		{wcb.Ack, 20_000, 4000}, {wcb.Ack, 4000, 2000}, {wcb.Ack, 1000, 400}, {wcb.Sync, 4000, 4000},
	} {
		fs := newFloodSampler(star(t, "network.sensors", "[b]"), c.slot, eventSenders{sensors: 1}, c.floods, 1)
		if err := fs.run(t.Context()); err != nil {
			t.Fatal(err)
		}
		// A round has at most eight plain floods, and is timed as a whole.
		if got := fs.timed[0].floods; got < c.want || got >= c.want+8 {
			t.Errorf("%v with %d floods: %d are timed, want %d", c.slot, c.floods, got, c.want)
		}
	}
}
