package scenario

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/internal/hopcost"
	"github.com/wcbplan/wcbplan/wcb"
)

// spareSteps is the room that an auto window leaves for lost frames. The EV slot
// gets none, because its whole window is paid in every quiet epoch.
const spareSteps = 2

func slotKey(t wcb.SlotType, key string) string { return "protocol.slots." + t.String() + "." + key }

func (s *Scenario) resolveProtocol(radio *radio, f *findings) {
	spec, p, before := &s.source.spec, &s.Protocol, len(f.problems)
	stated := &spec.Protocol
	p.EventSlots, p.RecoveryPairs, p.ControlSlots = stated.EventSlots.V, stated.RecoveryPairs.V, stated.ControlSlots.V
	p.Hopping, p.DetectCorrupted = s.Network.hopping, stated.DetectCorrupted.V
	if stated.Recovery.V == wcb.Dedicated.String() {
		p.Recovery = wcb.Dedicated
	}
	if stated.HoppingOrder.V == wcb.SequentialOrder.String() {
		p.HoppingOrder = wcb.SequentialOrder
	}
	if p.DetectCorrupted {
		p.FalseDetection = stated.FalseDetection.V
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
			s.resolveAssumed(t, f)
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

// resolveGaps puts the gaps on the timer's ticks, as the firmware does, and returns the guard.
func (s *Scenario) resolveGaps(f *findings) time.Duration {
	stated := &s.source.spec.Protocol
	if !stated.SlotGap.IsSet() && !stated.SyncGap.IsSet() && !stated.Guard.IsSet() && !stated.WideGuard.IsSet() {
		return wcb.Guard
	}
	ticks := func(stated duration, fallback time.Duration) time.Duration {
		if stated.IsSet() {
			return wcb.WholeTicks(stated.V)
		}
		return fallback
	}
	halfSync := stated.SyncGap
	halfSync.V /= 2
	guard := ticks(stated.Guard, wcb.Guard)
	gaps := wcb.Gaps{Slot: ticks(stated.SlotGap, wcb.SlotGap), Sync: 2 * ticks(halfSync, wcb.WideGuard)}
	gaps.WideGuard = max(ticks(stated.WideGuard, gaps.Sync/2), guard)
	switch {
	case guard > gaps.Slot:
		f.fail(cmp.Or(stated.SlotGap.Origin, stated.Guard.Origin), "protocol.slot_gap",
			"is shorter than the guard of %.3g ms, which lies inside it; lengthen it, or shorten protocol.guard",
			ms(guard))
	case gaps.WideGuard > gaps.Sync+gaps.Slot:
		f.fail(stated.WideGuard.Origin, "protocol.wide_guard",
			"is longer than the pause after S; shorten it, or lengthen protocol.sync_gap")
	}
	s.Protocol.OwnGaps = &gaps
	return guard
}

func (s *Scenario) resolveClock(f *findings) {
	spec, p := &s.source.spec, &s.Protocol
	wide := p.Gaps().WideGuard
	if stated := spec.Protocol.SyncGuard; stated.IsSet() {
		p.Slots[wcb.Sync].Guard = wcb.WholeTicks(stated.V)
		if p.Slots[wcb.Sync].Guard > wide {
			f.fail(stated.Origin, "protocol.sync_guard",
				"is longer than the wide guard of %.3g ms, which replaces it at a node that lost sync; "+
					"raise protocol.sync_gap or wide_guard too", ms(wide))
		}
	}
	if s.Network.Model == Bernoulli {
		return
	}
	p.ClockError = spec.Radio.ClockErrorPPM.V / 1e6
	const sigmas = 2
	if drift := sigmas * p.ClockError * (wcb.MaxSyncMisses + 1) * float64(p.Epoch); drift > float64(wide+
		p.Slots[wcb.Sync].Window) {
		f.warn("after three missed S slots a clock may be off by %.3g ms, beyond the wide guard of %.3g ms; "+
			"such a node would have to search "+
			"for the network, which is not modelled, so failures and energy are too low",
			drift/float64(time.Millisecond), ms(wide))
	}
}

// checkRadioOnFits warns of stated radio-on times that would not fit the epoch if every slot were
// used. It refuses those that do not fit even with no recovery, as they give a duty cycle above 1.
func (s *Scenario) checkRadioOnFits(f *findings) {
	p := &s.Protocol
	longest := 2 * p.Gaps().WideGuard // at a node that lost sync
	var withoutLoss, worstExcess time.Duration
	var worst wcb.SlotType
	for _, e := range p.Schedule(wcb.EventTriggered, len(s.Network.Roles.Sensors)) {
		m, whole := s.Measured[e.Type], p.Slots[e.Type].Guard+p.Slots[e.Type].Window
		excess := max(m.RadioOn-whole, m.RadioOnQuiet-whole, 0)
		longest += whole + excess
		switch e.Phase {
		case wcb.RecoveryPhase:
		case wcb.EventPhase:
			withoutLoss += cmp.Or(max(m.RadioOn, m.RadioOnQuiet), whole)
		default:
			withoutLoss += cmp.Or(m.RadioOn, whole)
		}
		if excess > worstExcess {
			worst, worstExcess = e.Type, excess
		}
	}
	if longest <= p.Epoch || worstExcess == 0 {
		return
	}
	key, at := s.longerRadioOn(worst)
	advice := fmt.Sprintf("in an epoch of %s; give the time in one slot, whose window is %.3g ms",
		config.FormatDuration(p.Epoch), ms(p.Slots[worst].Window))
	if withoutLoss > p.Epoch {
		f.fail(at, key, "keeps the radio on for %.1f ms %s", ms(withoutLoss), advice)
		return
	}
	f.warn("if every slot were used, %s would keep the radio on for %.1f ms %s", key, ms(longest), advice)
}

// longerRadioOn names the longer of a slot type's two stated radio-on times.
func (s *Scenario) longerRadioOn(t wcb.SlotType) (key string, at config.Origin) {
	stated, m := s.source.spec.Protocol.Slots.of(t), s.Measured[t]
	if m.RadioOnQuiet > m.RadioOn {
		return slotKey(t, "radio_on_quiet"), stated.RadioOnQuiet.Origin
	}
	return slotKey(t, "radio_on"), stated.RadioOn.Origin
}

func ms(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func (s *Scenario) resolveFrame(t wcb.SlotType, maxBytes int, f *findings) {
	stated, roles := s.source.spec.Protocol.Slots.of(t), s.Network.Roles
	// The firmware's bitmap is a 16-bit word, however few sensors there are.
	bitmapBytes := max((len(roles.Sensors)+7)/8, 2)
	payload := [...]int{wcb.Data: 5, wcb.Ack: bitmapBytes, wcb.Control: 2 * len(roles.Actuators)}[t]
	frame := t.FrameBytes(stated.PayloadBytes.Or(payload))
	if room := maxBytes - t.FrameBytes(0); frame > maxBytes {
		switch network := &s.source.spec.Network; {
		case stated.PayloadBytes.IsSet():
			f.fail(stated.PayloadBytes.Origin, slotKey(t, "payload_bytes"),
				"makes a frame of %d bytes, over the limit of %d; give at most %d",
				frame, maxBytes, room)
		case t == wcb.Control:
			f.fail(network.Actuators.Origin, "network.actuators",
				"%d actuators make a CTRL frame of %d bytes, over the limit of %d; use at most %d, or set %s",
				len(roles.Actuators), frame, maxBytes, room/2, slotKey(t, "payload_bytes"))
		default:
			f.fail(network.Sensors.Origin, "network.sensors",
				"%d sensors make an A frame of %d bytes, over the limit of %d; use at most %d",
				len(roles.Sensors), frame, maxBytes, room*8)
		}
	}
	s.Protocol.Slots[t] = floodcore.Slot{
		Transmissions: stated.N.V, Step: s.Radio.Step(frame), Airtime: s.Radio.Airtime(frame),
	}
}

// resolveMeasured takes the stated figures of a slot type. One that was stated
// before a later layer changed what it depends on is dropped if the topology can
// replace it, and otherwise kept with a warning.
func (s *Scenario) resolveMeasured(t wcb.SlotType, f *findings) {
	spec := &s.source.spec
	stated := spec.Protocol.Slots.of(t)
	changed := s.source.changes.lastFloodChange[t]
	outdated := func(key string, at config.Origin) bool {
		if !at.IsSet() || at.Layer >= changed.layer {
			return false
		}
		if s.Network.Model == Bernoulli {
			f.warn("%s was stated for other settings and cannot follow the change of %s; state it again",
				slotKey(t, key), changed.key)
			return false
		}
		f.warn("%s was stated for other settings, before %s changed, so the topology's figure is used instead",
			slotKey(t, key), changed.key)
		return true
	}
	m := &s.Measured[t]
	if !outdated("radio_on", stated.RadioOn.Origin) {
		m.RadioOn = stated.RadioOn.V
	}
	if !outdated("radio_on_quiet", stated.RadioOnQuiet.Origin) {
		m.RadioOnQuiet = stated.RadioOnQuiet.V
	}
	if stated.NodePDR.IsSet() && !stated.PDR.IsSet() {
		f.missing(slotKey(t, "pdr"), "give it for the nodes that node_pdr leaves out")
	}
	if !stated.PDR.IsSet() || outdated("pdr", stated.PDR.Origin) {
		return
	}
	m.Loss = slices.Repeat([]float64{complement(stated.PDR.V)}, len(s.Network.IDs))
	for _, entry := range stated.NodePDR.V {
		if node, err := s.Network.Node(entry.Name); f.check(stated.NodePDR.Origin, slotKey(t, "node_pdr"), err) {
			m.Loss[node] = complement(entry.Number)
		}
	}
}

// complement is 1 − p as the user wrote p, in decimal. In binary, 1 − 0.999999999
// is right to only 7 digits.
func complement(p float64) float64 { return math.Round((1-p)*1e15) / 1e15 }

// PlannedHops is the hop count that auto windows allow for on a topology.
func (s *Scenario) PlannedHops() int { return max(s.Network.plannedHops, s.source.spec.Network.Hops.V) }

// largestHopCount is the topology's as planned, or more if so stated. Without one it is the stated count, or the
// least that explains the stated radio-on times.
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
		needed = needed || spec.Protocol.Slots.of(t).Window.V == 0
	}
	if needed {
		f.warn("auto windows assume %d hops, the fewest that explain the radio-on times; "+
			"set network.hops or the windows, as latency depends on them",
			hops)
	}
	return hops
}

func (s *Scenario) resolveWindow(t wcb.SlotType, hops int, f *findings) {
	stated, slot := s.source.spec.Protocol.Slots.of(t).Window, &s.Protocol.Slots[t]
	needed := slot.StepsFor(hops)
	window := time.Duration(stated.V)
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
		f.fail(stated.Origin, slotKey(t, "window"),
			"is shorter than one step of %v, so nothing can be sent; give a longer one, or auto",
			slot.Step)
	case s.Network.Topology == nil || stated.V == 0:
	case steps < hops:
		f.warn(
			"%s holds %d steps, so a flood never reaches the farthest nodes, %d hops away; lengthen it, or use auto",
			slotKey(t, "window"), steps, hops)
	case steps < needed:
		f.warn("%s cuts the flood short: it holds %d steps, and %d hops with n: %d need %d",
			slotKey(t, "window"), steps, hops, slot.Transmissions, needed)
	}
	// The firmware listens a few ticks beyond the window.
	if m := s.Measured[t]; max(m.RadioOn, m.RadioOnQuiet) > slot.Window+4*slot.Guard {
		key, _ := s.longerRadioOn(t)
		f.warn("%s is longer than the slot's window of %.3g ms", key, ms(slot.Window))
	}
}

// WindowFor is the shortest window that holds so many steps: in whole milliseconds as the
// firmware takes them, or on BLE, whose steps are far shorter, in tenths.
func (s *Scenario) WindowFor(t wcb.SlotType, steps int) time.Duration {
	unit, needed := time.Millisecond, time.Duration(steps)*s.Protocol.Slots[t].Step
	if s.source.spec.Radio.isBLE() {
		// The timer rounds down, so one tick more keeps the last step inside.
		unit, needed = time.Millisecond/10, needed+time.Second/wcb.TicksPerSecond
	}
	return (needed + unit - 1).Truncate(unit)
}

// resolveAssumed fills in what the Bernoulli channel needs.
func (s *Scenario) resolveAssumed(t wcb.SlotType, f *findings) {
	m, slot := s.Measured[t], &s.Protocol.Slots[t]
	slot.Assumed = floodcore.Assumed{Loss: m.Loss, RadioOn: m.RadioOn, RadioOnQuiet: s.QuietRadioOn(t)}
	if m.Loss == nil {
		f.missing(slotKey(t, "pdr"), "the bernoulli channel needs the share of floods that reach a node, such as 0.999")
	}
	switch hops := s.source.spec.Network.Hops; {
	case m.RadioOn > 0:
	case s.Network.Topology != nil:
		radioOnMs, _ := s.LosslessCost(t)
		slot.Assumed.RadioOn = time.Duration(stat.Mean(radioOnMs, nil) * float64(time.Millisecond))
	case hops.IsSet():
		slot.Assumed.RadioOn = hopcost.SpreadEvenly(slot, hops.V)
	default:
		f.missing(slotKey(t, "radio_on"),
			"without a topology, give the measured time, such as 4ms, or give network.hops")
	}
}

// QuietRadioOn is what a slot costs when nobody sends: the stated time, or else
// guard + W.
func (s *Scenario) QuietRadioOn(t wcb.SlotType) time.Duration {
	return cmp.Or(s.Measured[t].RadioOnQuiet, s.Protocol.Slots[t].Guard+s.Protocol.Slots[t].Window)
}

// LosslessCost returns each node's radio-on time and transmissions in a slot, from
// its hop count alone; see [floodcore.Slot.Lossless]. For the slots that sensors
// initiate they are means over the sensors. It needs a topology.
func (s *Scenario) LosslessCost(t wcb.SlotType) (radioOnMs, transmissions []float64) {
	n, slot := s.Network, &s.Protocol.Slots[t]
	floods := [][]int{n.ControllerHops}
	if t == wcb.Event || t == wcb.Data {
		floods = n.SensorHops
	}
	return hopcost.ByNode(slot, floods)
}
