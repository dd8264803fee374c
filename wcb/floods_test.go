package wcb_test

import (
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestSendingIsBookedAsTimeOnAir(t *testing.T) {
	const airtime, slots, transmissions = 600 * time.Microsecond, 6, 2
	r := newRig(wcb.Periodic, wcb.Competing, 3, lossless)
	for slot := range r.protocol.Slots {
		r.protocol.Slots[slot].Airtime = airtime
	}
	r.bus.Run(r)
	if got := r.bus.Usage().Sending[relay]; got != slots*transmissions*airtime {
		t.Errorf("the relay sent for %v, want %v", got, slots*transmissions*airtime)
	}
}

// Interference depends on when a flood runs.
func TestEachFloodStartsAtItsPlaceInTheRun(t *testing.T) {
	r := newRig(wcb.Periodic, wcb.Competing, 0, lossless)
	var starts []time.Duration
	r.bus.Observe(func(_ wcb.Entry, flood *floodcore.Flood, _ *floodcore.Outcome) {
		starts = append(starts, flood.Start)
	})
	r.bus.Run(r)
	r.bus.Run(r)
	const slots, pitch = 6, 5*time.Millisecond + wcb.SlotGap
	if len(starts) != 2*slots {
		t.Fatalf("two epochs had floods at %v", starts)
	}
	for i, got := range starts {
		want := time.Duration(i/slots)*time.Second + time.Duration(i%slots)*pitch
		if i%slots > 0 {
			want += 2 * wcb.WideGuard
		}
		if got != want {
			t.Errorf("flood %d starts at %v, want %v", i, got, want)
		}
	}
}

func TestACorruptedFrameKeepsANodeAwakeOnlyIfAsked(t *testing.T) {
	for detect, wantAsleep := range map[bool]int{true: 0, false: 1} {
		r := newRig(wcb.EventTriggered, wcb.Competing, 3, lossless)
		r.protocol.DetectCorrupted = detect
		r.bus.Observe(func(e wcb.Entry, _ *floodcore.Flood, o *floodcore.Outcome) {
			if e.Type == wcb.Event {
				o.Decoded.Remove(relay)
			}
		})
		if got := r.bus.Run(r).Asleep; got != wantAsleep {
			t.Errorf("with DetectCorrupted %v, %d nodes slept, want %d", detect, got, wantAsleep)
		}
	}
}
