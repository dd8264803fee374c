package wcb

import "time"

// TicksPerSecond is the rate of the timer that the schedule runs on.
const TicksPerSecond = 32768

// Guard times and gaps of the firmware, in whole ticks.
const (
	// Guard is how early a listener wakes before a slot.
	Guard = 5 * time.Second / TicksPerSecond
	// WideGuard replaces Guard, before and after the S slot, at a node that has lost synchronisation.
	WideGuard = 327 * time.Second / TicksPerSecond

	// SlotGap separates one slot from the next.
	SlotGap = 65 * time.Second / TicksPerSecond
)

// Gaps are the pauses of a schedule.
type Gaps struct {
	Slot time.Duration // between two slots
	Sync time.Duration // added after the S slot, to leave room for wide guards
	// WideGuard replaces the guard time, before and after the S slot, at a node that has lost synchronisation.
	WideGuard time.Duration
}

// Gaps returns [Protocol.OwnGaps] if that is set, and otherwise the firmware's gaps.
func (p *Protocol) Gaps() Gaps {
	if p.OwnGaps != nil {
		return *p.OwnGaps
	}
	return Gaps{Slot: SlotGap, Sync: 2 * WideGuard, WideGuard: WideGuard}
}

// WholeTicks rounds a duration of up to a day down to the timer's resolution.
func WholeTicks(d time.Duration) time.Duration {
	ticks := int64(d * TicksPerSecond / time.Second)
	return time.Duration(ticks) * time.Second / TicksPerSecond
}

// Phase is a group of slots with one purpose.
type Phase int

// The phases in their order. Phases is their number.
const (
	SyncPhase Phase = iota
	EventPhase
	CollectionPhase
	RecoveryPhase
	DisseminationPhase
	Phases
)

// String returns the phase's name.
func (p Phase) String() string {
	return [...]string{"sync", "event", "collection", "recovery", "dissemination"}[p]
}

// Entry is one slot of the schedule.
type Entry struct {
	Phase      Phase
	Type       SlotType
	Index      int           // among the phase's slots of this type, from 0
	Start, End time.Duration // since the epoch began
	Position   int           // in the schedule, from 0
}

// Schedule lists every slot that an epoch has room for, whether or not the slot is used.
func (p *Protocol) Schedule(v Variant, sensors int) []Entry {
	entries := make([]Entry, 0, 2+p.EventSlots+sensors+2*p.RecoveryPairs+p.ControlSlots)
	p.eachSlot(v, sensors, func(e Entry) { entries = append(entries, e) })
	return entries
}

// Latency returns the time from the start of an epoch to the end of a CTRL slot. That is when an actuator applies a
// command that it got in that slot. CTRL slots count from 0.
func (p *Protocol) Latency(v Variant, sensors, controlSlot int) time.Duration {
	var end time.Duration
	p.eachSlot(v, sensors, func(e Entry) {
		if e.Type == Control && e.Index == controlSlot {
			end = e.End
		}
	})
	return end
}

// Active returns the length of the part of an epoch that the schedule occupies.
func (p *Protocol) Active(v Variant, sensors int) time.Duration {
	return p.Latency(v, sensors, p.ControlSlots-1) + p.Gaps().Slot
}

// eachSlot calls visit for each slot of the schedule, in order.
func (p *Protocol) eachSlot(v Variant, sensors int, visit func(Entry)) {
	var now time.Duration
	position, gaps := 0, p.Gaps()
	add := func(phase Phase, t SlotType, from, to int) {
		for i := from; i < to; i++ {
			end := now + p.Slots[t].Window
			visit(Entry{Phase: phase, Type: t, Index: i, Start: now, End: end, Position: position})
			position++
			now = end + gaps.Slot
		}
	}
	add(SyncPhase, Sync, 0, 1)
	now += gaps.Sync
	if v == EventTriggered {
		add(EventPhase, Event, 0, p.EventSlots)
	}
	add(CollectionPhase, Data, 0, sensors)
	add(CollectionPhase, Ack, 0, 1)
	if p.Recovery == Dedicated {
		add(RecoveryPhase, Data, 0, p.RecoveryPairs)
		add(RecoveryPhase, Ack, 0, min(p.RecoveryPairs, 1))
	} else {
		for pair := range p.RecoveryPairs {
			add(RecoveryPhase, Data, pair, pair+1)
			add(RecoveryPhase, Ack, pair, pair+1)
		}
	}
	add(DisseminationPhase, Control, 0, p.ControlSlots)
}
