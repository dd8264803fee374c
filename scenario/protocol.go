package scenario

import (
	"cmp"
	"math"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
	"github.com/wcbplan/wcbplan/wcb"
)

// spareSteps is the number of steps that an auto window adds for lost frames. The EV slot gets none,
// because nodes listen for its whole window in every epoch without an event.
const spareSteps = 2

// resolveProtocol builds the protocol's slots, and checks that they fit into an epoch.
func (s *Scenario) resolveProtocol(radio *radio, f *findings) {
	spec, p, before := &s.source.spec, &s.Protocol, len(f.problems)
	given := &spec.Protocol
	p.EventSlots, p.RecoveryPairs, p.ControlSlots = given.EventSlots.V, given.RecoveryPairs.V, given.ControlSlots.V
	p.Hopping, p.DetectCorrupted = s.Network.hopping, given.DetectCorrupted.V
	if given.Recovery.V == wcb.Dedicated.String() {
		p.Recovery = wcb.Dedicated
	}
	if given.HoppingOrder.V == wcb.SequentialOrder.String() {
		p.HoppingOrder = wcb.SequentialOrder
	}
	if p.DetectCorrupted {
		p.FalseDetection = given.FalseDetection.V
	}
	guard := s.resolveGaps(f)
	for t := range wcb.SlotTypes {
		s.resolveFrame(t, radio.maxFrameBytes, f)
		p.Slots[t].Guard, p.Slots[t].InARow = guard, radio.inARow
		s.resolveMeasured(t, f)
	}
	s.resolveClock(f)
	hops := s.largestHopCount(f)
	for t := range wcb.SlotTypes {
		s.resolveWindow(t, hops, f)
		if s.Network.Model == Bernoulli {
			s.resolveBernoulli(t, f)
		}
	}
	if len(f.problems) > before {
		return
	}
	if active := p.Active(wcb.EventTriggered, len(s.Network.Roles.Sensors)); p.Epoch < active {
		if !s.source.allows.shortEpoch {
			f.fail(spec.Epoch.Origin, "epoch",
				"%s is shorter than the active part of an epoch, %.1f ms; lengthen it, or use fewer or shorter slots",
				config.FormatDuration(p.Epoch), ms(active))
		}
		return
	}
	s.checkRadioOnFits(f)
}

// resolveGaps rounds the gaps and the guards down to timer ticks, as the firmware does, and returns the
// guard.
func (s *Scenario) resolveGaps(f *findings) time.Duration {
	given := &s.source.spec.Protocol
	if !given.SlotGap.IsSet() && !given.SyncGap.IsSet() && !given.Guard.IsSet() && !given.WideGuard.IsSet() {
		return wcb.Guard
	}
	ticks := func(given layered.Value[time.Duration], fallback time.Duration) time.Duration {
		if given.IsSet() {
			return wcb.WholeTicks(given.V)
		}
		return fallback
	}
	halfSync := given.SyncGap
	halfSync.V /= 2
	guard := ticks(given.Guard, wcb.Guard)
	gaps := wcb.Gaps{Slot: ticks(given.SlotGap, wcb.SlotGap), Sync: 2 * ticks(halfSync, wcb.WideGuard)}
	gaps.WideGuard = max(ticks(given.WideGuard, gaps.Sync/2), guard)
	switch {
	case guard > gaps.Slot:
		f.fail(cmp.Or(given.SlotGap.Origin, given.Guard.Origin), "protocol.slot_gap", "is shorter than the guard of "+
			"%.3g ms, which is a part of the gap; lengthen it, or shorten protocol.guard", ms(guard))
	case gaps.WideGuard > gaps.Sync+gaps.Slot:
		f.fail(given.WideGuard.Origin, "protocol.wide_guard",
			"is longer than the pause after the S slot; shorten it, or lengthen protocol.sync_gap")
	}
	s.Protocol.OwnGaps = &gaps
	return guard
}

// resolveClock sets the guard of the S slot and the clock error. It warns if two standard deviations of a
// clock's drift, until the node falls back on the wide guard, exceed that guard plus the S slot's window.
func (s *Scenario) resolveClock(f *findings) {
	spec, p := &s.source.spec, &s.Protocol
	wide := p.Gaps().WideGuard
	if given := spec.Protocol.SyncGuard; given.IsSet() {
		p.Slots[wcb.Sync].Guard = wcb.WholeTicks(given.V)
		if p.Slots[wcb.Sync].Guard > wide {
			f.fail(given.Origin, "protocol.sync_guard", "is longer than the wide guard of %.3g ms, which a node uses "+
				"instead once it has lost synchronisation; raise protocol.sync_gap or protocol.wide_guard too",
				ms(wide))
		}
	}
	if s.Network.Model == Bernoulli {
		return
	}
	p.ClockError = spec.Radio.ClockErrorPPM.V / 1e6
	const sigmas = 2
	drift := sigmas * p.ClockError * (wcb.MaxSyncMisses + 1) * float64(p.Epoch)
	if drift > float64(wide+p.Slots[wcb.Sync].Window) {
		f.warn("after three missed S slots a clock may be off by %.3g ms, which is more than the "+
			"wide guard of %.3g ms; such a node would have to search for the network, which is not modelled, "+
			"so failures and energy are underestimated", drift/float64(time.Millisecond), ms(wide))
	}
}

func ms(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// resolveFrame computes the size of a slot type's frame, and from it the slot's step and air time.
func (s *Scenario) resolveFrame(t wcb.SlotType, maxBytes int, f *findings) {
	given, roles := s.source.spec.Protocol.Slots.Of(t), s.Network.Roles
	// An A frame has a bit for each sensor, and the firmware sends at least a 16-bit word.
	bitmapBytes := max((len(roles.Sensors)+7)/8, 2)
	payload := [...]int{wcb.Data: 5, wcb.Ack: bitmapBytes, wcb.Control: 2 * len(roles.Actuators)}[t]
	frame := t.FrameBytes(given.PayloadBytes.Or(payload))
	if room := maxBytes - t.FrameBytes(0); frame > maxBytes {
		switch network := &s.source.spec.Network; {
		case given.PayloadBytes.IsSet():
			f.fail(given.PayloadBytes.Origin, keys.SlotKey(t, "payload_bytes"),
				"makes a frame of %d bytes, over the limit of %d; give at most %d",
				frame, maxBytes, room)
		case t == wcb.Control:
			f.fail(network.Actuators.Origin, "network.actuators",
				"%d actuators make a CTRL frame of %d bytes, over the limit of %d; use at most %d, or set %s",
				len(roles.Actuators), frame, maxBytes, room/2, keys.SlotKey(t, "payload_bytes"))
		default:
			f.fail(network.Sensors.Origin, "network.sensors",
				"%d sensors make an A frame of %d bytes, over the limit of %d; use at most %d",
				len(roles.Sensors), frame, maxBytes, room*8)
		}
	}
	s.Protocol.Slots[t] = floodcore.Slot{
		Transmissions: given.N.V, Step: s.Radio.Step(frame), Airtime: s.Radio.Airtime(frame),
	}
}

// PlannedHops returns the hop count for which auto windows are sized. That is the topology's largest hop
// count, without extra loss and on the site as described, or network.hops if that is larger.
func (s *Scenario) PlannedHops() int { return max(s.Network.plannedHops, s.source.spec.Network.Hops.V) }

// largestHopCount returns PlannedHops if there is a topology or network.hops is set. Otherwise it returns
// the smallest hop count that explains the measured radio-on times.
func (s *Scenario) largestHopCount(f *findings) int {
	spec := &s.source.spec
	if s.Network.Topology != nil || spec.Network.Hops.IsSet() {
		return s.PlannedHops()
	}
	hops, needed := 1, false
	for t := range wcb.SlotTypes {
		slot := &s.Protocol.Slots[t]
		steps := math.Ceil(float64(s.Measured[t].RadioOn-slot.Guard) / float64(slot.Step))
		hops = max(hops, int(steps)-slot.StepsFor(0))
		needed = needed || spec.Protocol.Slots.Of(t).Window.V == 0
	}
	if needed {
		f.warn("auto windows assume %d hops, the fewest that explain the measured radio-on times; "+
			"set network.hops or the windows, because the latency depends on them", hops)
	}
	return hops
}

// resolveWindow sets the window of a slot type, and warns if it is too short for the given hop count.
func (s *Scenario) resolveWindow(t wcb.SlotType, hops int, f *findings) {
	given, slot := s.source.spec.Protocol.Slots.Of(t).Window, &s.Protocol.Slots[t]
	needed := slot.StepsFor(hops)
	window := time.Duration(given.V)
	if window == 0 {
		steps := needed + spareSteps
		if t == wcb.Event {
			steps = needed
		}
		window = min(s.WindowFor(t, steps), defaultRun)
	}
	slot.Window = wcb.WholeTicks(window)
	switch steps := slot.Steps(); {
	case steps == 0:
		f.fail(given.Origin, keys.SlotKey(t, "window"),
			"is shorter than one step of %v, so nothing can be sent; give a longer one, or auto",
			slot.Step)
	case s.Network.Topology == nil || given.V == 0:
	case steps < hops:
		f.warn(
			"%s holds %d steps, so a flood never reaches the farthest nodes, %d hops away; lengthen it, or use auto",
			keys.SlotKey(t, "window"), steps, hops)
	case steps < needed:
		f.warn("%s cuts the flood short: it holds %d steps, but a flood over %d hops with n: %d needs %d",
			keys.SlotKey(t, "window"), steps, hops, slot.Transmissions, needed)
	}
	// The firmware listens a few ticks beyond the window.
	if m := s.Measured[t]; max(m.RadioOn, m.RadioOnQuiet) > slot.Window+4*slot.Guard {
		key, _ := s.longerRadioOn(t)
		f.warn("%s is longer than the slot's window of %.3g ms", key, ms(slot.Window))
	}
}

// WindowFor returns the shortest window of a slot type that holds a number of steps. It is rounded up to
// whole milliseconds, as the firmware needs. On BLE, whose steps are much shorter, it is rounded up to 0.1
// ms.
func (s *Scenario) WindowFor(t wcb.SlotType, steps int) time.Duration {
	unit, needed := time.Millisecond, time.Duration(steps)*s.Protocol.Slots[t].Step
	if s.source.spec.Radio.IsBLE() {
		// A window is rounded down to timer ticks, so add one tick to keep the last step inside it.
		unit, needed = time.Millisecond/10, needed+time.Second/wcb.TicksPerSecond
	}
	return (needed + unit - 1).Truncate(unit)
}
