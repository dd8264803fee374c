package wcb

import (
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
)

// synchronise runs the S slot. A node that misses it keeps to the schedule by its own clock.
func (b *Bus) synchronise(e *Entry) {
	b.drawClockErrors()
	b.shiftClocks(b.alive, Sync)
	o := b.run(e, b.only(b.roles.Controller, b.alive), b.alive)
	for node := range b.unsynced.All() {
		if o.Decoded.Has(node) || !b.alive.Has(node) {
			b.syncMisses[node] = 0
		}
	}
	setDifference(b.unsynced, b.alive, o.Decoded)
	b.unsynced.Remove(b.roles.Controller)
	b.shiftClocks(b.unsynced, Control) // these nodes keep their error for the rest of the epoch
	for node := range b.unsynced.All() {
		b.syncMisses[node] = min(b.syncMisses[node]+1, MaxSyncMisses)
	}
}

// widenGuards adds to the radio-on time of the nodes that have lost synchronisation. They wake early for the S slot,
// and they also stay on late if they miss it again.
func (b *Bus) widenGuards(o *floodcore.Outcome) {
	for node := range b.unsynced.All() {
		if b.syncMisses[node] < MaxSyncMisses || !b.alive.Has(node) {
			continue
		}
		wide := b.protocol.Gaps().WideGuard
		o.RadioOn[node] += wide - b.protocol.Slots[Sync].Guard
		if !o.Decoded.Has(node) {
			o.RadioOn[node] += wide
		}
	}
}

// drawClockErrors draws a new rate error for the clock of each node that got the last S frame.
func (b *Bus) drawClockErrors() {
	if b.protocol.ClockError == 0 {
		return
	}
	for node := range b.clockErrors {
		if b.syncMisses[node] == 0 && node != b.roles.Controller {
			b.clockErrors[node] = b.protocol.ClockError * b.rng.NormFloat64()
		}
	}
}

// shiftClocks sets b.shifts to those of the given nodes whose clocks are off by more than the guard time of slot type
// t. A clock's offset is its rate error times the time since its last S frame. The wide guard of a node that has lost
// synchronisation is assumed to cover any offset in the S slot.
func (b *Bus) shiftClocks(nodes floodcore.NodeSet, t SlotType) {
	b.shifts = b.shifts[:0]
	if b.protocol.ClockError == 0 {
		return
	}
	for node := range nodes.All() {
		misses := b.syncMisses[node]
		offset := time.Duration(b.clockErrors[node] * float64(misses+1) * float64(b.protocol.Epoch))
		if offset.Abs() > b.protocol.Slots[t].Guard && (t != Sync || misses < MaxSyncMisses) {
			b.shifts = append(b.shifts, floodcore.Shift{Node: node, By: offset})
		}
	}
}
