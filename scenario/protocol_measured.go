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
	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
	"github.com/wcbplan/wcbplan/wcb"
)

// resolveMeasured reads the measured loss and radio-on times of a slot type. A measurement is outdated if
// a later layer has changed a key that affects the slot's floods. It is then dropped, so that the topology
// gives the figure instead. The Bernoulli channel cannot do without it, and keeps it. Both cases give a
// warning.
func (s *Scenario) resolveMeasured(t wcb.SlotType, f *findings) {
	spec := &s.source.spec
	given := spec.Protocol.Slots.Of(t)
	changed := s.source.changes.lastFloodChange[t]
	outdated := func(key string, at layered.Origin) bool {
		if !at.IsSet() || at.Layer >= changed.layer {
			return false
		}
		if s.Network.Model == Bernoulli {
			f.warn("%s was measured with other settings, but is still used although %s has changed; "+
				"give a value for the new settings", keys.SlotKey(t, key), changed.key)
			return false
		}
		f.warn("%s was measured with other settings, before %s changed, so it is estimated from the topology instead",
			keys.SlotKey(t, key), changed.key)
		return true
	}
	m := &s.Measured[t]
	if !outdated("radio_on", given.RadioOn.Origin) {
		m.RadioOn = given.RadioOn.V
	}
	if !outdated("radio_on_quiet", given.RadioOnQuiet.Origin) {
		m.RadioOnQuiet = given.RadioOnQuiet.V
	}
	if given.NodePDR.IsSet() && !given.PDR.IsSet() {
		f.missing(keys.SlotKey(t, "pdr"), "give it for the nodes that node_pdr does not list")
	}
	if !given.PDR.IsSet() || outdated("pdr", given.PDR.Origin) {
		return
	}
	m.Loss = slices.Repeat([]float64{complement(given.PDR.V)}, len(s.Network.IDs))
	for _, entry := range given.NodePDR.V {
		if node, err := s.Network.Node(entry.Name); f.check(given.NodePDR.Origin, keys.SlotKey(t, "node_pdr"), err) {
			m.Loss[node] = complement(entry.Number)
		}
	}
}

// complement returns 1 − p, rounded to 15 decimal places so that it matches the decimal number that the
// user wrote. Without the rounding, 1 − 0.999999999 would be correct to only 7 digits.
func complement(p float64) float64 { return math.Round((1-p)*1e15) / 1e15 }

// resolveBernoulli sets the loss and the radio-on times that the Bernoulli channel assumes for a slot
// type. A radio-on time that was not measured is estimated from hop counts.
func (s *Scenario) resolveBernoulli(t wcb.SlotType, f *findings) {
	m, slot := s.Measured[t], &s.Protocol.Slots[t]
	slot.Assumed = floodcore.Assumed{Loss: m.Loss, RadioOn: m.RadioOn, RadioOnQuiet: s.QuietRadioOn(t)}
	if m.Loss == nil {
		f.missing(keys.SlotKey(t, "pdr"),
			"the bernoulli channel needs the share of floods that reach a node, such as 0.999")
	}
	switch hops := s.source.spec.Network.Hops; {
	case m.RadioOn > 0:
	case s.Network.Topology != nil:
		radioOnMs, _ := s.LosslessCost(t)
		slot.Assumed.RadioOn = time.Duration(stat.Mean(radioOnMs, nil) * float64(time.Millisecond))
	case hops.IsSet():
		slot.Assumed.RadioOn = hopcost.SpreadEvenly(slot, hops.V)
	default:
		f.missing(keys.SlotKey(t, "radio_on"),
			"without a topology, give the measured time, such as 4ms, or give network.hops")
	}
}

// QuietRadioOn returns a node's radio-on time in a slot in which no node sends. That is the measured time
// if the scenario gives one, and otherwise the guard plus the window.
func (s *Scenario) QuietRadioOn(t wcb.SlotType) time.Duration {
	return cmp.Or(s.Measured[t].RadioOnQuiet, s.Protocol.Slots[t].Guard+s.Protocol.Slots[t].Window)
}

// LosslessCost returns each node's radio-on time and number of transmissions in a slot, assuming that no
// frame is lost; see [floodcore.Slot.Lossless]. For the EV and T slots, which sensors initiate, these are
// means over the sensors. The scenario must have a topology.
func (s *Scenario) LosslessCost(t wcb.SlotType) (radioOnMs, transmissions []float64) {
	n, slot := s.Network, &s.Protocol.Slots[t]
	floods := [][]int{n.ControllerHops}
	if t == wcb.Event || t == wcb.Data {
		floods = n.SensorHops
	}
	return hopcost.ByNode(slot, floods)
}

// checkRadioOnFits checks measured radio-on times that are longer than their slots. It warns if they would
// exceed the epoch when all recovery slots are used. It reports a problem if they exceed it even without
// recovery, since the duty cycle would then be above 1.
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
	advice := fmt.Sprintf("in an epoch of %s; give the radio-on time of a single slot, whose window is %.3g ms",
		config.FormatDuration(p.Epoch), ms(p.Slots[worst].Window))
	if withoutLoss > p.Epoch {
		f.fail(at, key, "keeps the radio on for %.1f ms %s", ms(withoutLoss), advice)
		return
	}
	f.warn("if every slot were used, %s would keep the radio on for %.1f ms %s", key, ms(longest), advice)
}

// longerRadioOn returns the key and the origin of the longer of a slot type's two measured radio-on times.
func (s *Scenario) longerRadioOn(t wcb.SlotType) (key string, at layered.Origin) {
	given, m := s.source.spec.Protocol.Slots.Of(t), s.Measured[t]
	if m.RadioOnQuiet > m.RadioOn {
		return keys.SlotKey(t, "radio_on_quiet"), given.RadioOnQuiet.Origin
	}
	return keys.SlotKey(t, "radio_on"), given.RadioOn.Origin
}
