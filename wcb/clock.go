package wcb

import (
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
)

// drawClockErrors gives a new rate to each node that got the last S frame.
func (b *Bus) drawClockErrors() {
	if b.protocol.ClockError == 0 {
		return
	}
	for node := range b.clockRates {
		if b.syncMisses[node] == 0 && node != b.roles.Controller {
			b.clockRates[node] = b.protocol.ClockError * b.rng.NormFloat64()
		}
	}
}

// shiftClocks lists those of some nodes whose error passes a guard. It has grown since
// the last S frame that they got. A wide guard is taken to hold any error.
func (b *Bus) shiftClocks(nodes floodcore.NodeSet, t SlotType) {
	b.shifts = b.shifts[:0]
	if b.protocol.ClockError == 0 {
		return
	}
	for node := range nodes.All() {
		misses := b.syncMisses[node]
		by := time.Duration(b.clockRates[node] * float64(misses+1) * float64(b.protocol.Epoch))
		if by.Abs() > b.protocol.Slots[t].Guard && (t != Sync || misses < MaxSyncMisses) {
			b.shifts = append(b.shifts, floodcore.Shift{Node: node, By: by})
		}
	}
}
