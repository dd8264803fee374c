package wcb_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/wcb"
)

// With the channels in rising order, a slot's channel less 11 is its index in the list.
func TestSlotsTakeTheirChannelsInOrder(t *testing.T) {
	for order, want := range map[wcb.HoppingOrder][2]string{
		// S | EV EV | T T A | T A T A | CTRL CTRL, with K = 2
		wcb.FirmwareOrder:   {"0 1 2 1 2 3 3 3 4 4 4 5", "3 6 7 6 7 8 8 8 9 9 9 10"},
		wcb.SequentialOrder: {"0 1 2 3 4 5 6 7 8 9 10 11", "3 4 5 6 7 8 9 10 11 12 13 14"},
	} {
		r := newRig(wcb.EventTriggered, wcb.Competing, 2, lossless)
		r.protocol.HoppingOrder, r.protocol.Hopping = order, floodcore.AllNodes(27).Slice()[11:]
		var seen []string
		r.bus.Observe(func(e wcb.Entry, flood *floodcore.Flood, o *floodcore.Outcome) {
			seen = append(seen, fmt.Sprint(flood.Frequency-11))
			if e.Type == wcb.Data { // so that recovery runs to its end
				o.Decoded.Remove(controller)
			}
		})
		var epochs []string
		for range 4 {
			seen = nil
			r.bus.Run(r)
			epochs = append(epochs, strings.Join(seen, " "))
		}
		if got := [2]string{epochs[0], epochs[3]}; got != want {
			t.Errorf("%v: epochs 0 and 3 use %q, want %q", order, got, want)
		}
	}
}
