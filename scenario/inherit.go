package scenario

import (
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/wcb"
)

// inherit decides what survives of the earlier layers once a layer is laid over
// them. Most keys just merge; these would contradict the new ones.
func (s *spec) inherit(before *spec, layer int, f *findings) {
	if s.Epochs.Layer == layer || s.Duration.Layer == layer {
		s.Epochs.DropBefore(layer)
		s.Duration.DropBefore(layer)
	}
	s.inheritEvents(layer)
	s.Radio.inherit(&before.Radio, layer)
	s.inheritChannels(before, layer)
	s.Plant.inherit(layer)
	if s.Network.inherit(&before.Network, layer, f) {
		for t := range wcb.SlotTypes {
			slot := s.Protocol.Slots.of(t)
			slot.PDR.DropBefore(layer)
			slot.NodePDR.DropBefore(layer)
			slot.RadioOn.DropBefore(layer)
			slot.RadioOnQuiet.DropBefore(layer)
		}
	}
}

// inheritEvents keeps only the newest of the keys that say when events occur.
func (s *spec) inheritEvents(layer int) {
	newPlant := s.Plant.Builtin.Layer == layer || s.Plant.A.Layer == layer
	newTimes := s.Events.Times.Layer == layer
	if newPlant || newTimes || s.EventRate.Layer == layer || s.Events.MeanInterval.Layer == layer {
		s.EventRate.DropBefore(layer)
		s.Events.MeanInterval.DropBefore(layer)
		s.Events.Times.DropBefore(layer)
	}
	if newPlant || newTimes {
		s.Events.BurstLength.DropBefore(layer)
	}
}

func (p *plantSpec) inherit(layer int) {
	if p.A.Layer == layer && p.Builtin.IsSet() && p.Builtin.Layer < layer ||
		p.Builtin.Layer == layer && p.A.IsSet() && p.A.Layer < layer {
		config.DropBefore(p, layer) // another plant altogether
	}
	// A controller of another kind replaces the earlier one.
	gain, pid := p.Gain.Layer == layer, p.PID.Layer == layer
	lqr, stateSpace := max(p.LQR.Q.Layer, p.LQR.R.Layer) == layer, p.Controller.layer() == layer
	if lqr || pid || stateSpace {
		p.Gain.DropBefore(layer)
	}
	if gain || pid || stateSpace {
		config.DropBefore(&p.LQR, layer)
	}
	if gain || lqr || stateSpace {
		p.PID.DropBefore(layer)
	}
	if gain || lqr || pid {
		config.DropBefore(&p.Controller, layer)
	}
}

func (c *controllerSpec) layer() int { return max(c.A.Layer, c.B.Layer, c.C.Layer, c.D.Layer) }

// inherit reports whether the layer brought a new topology. A change to one link
// or position does not make one.
func (n *networkSpec) inherit(before *networkSpec, layer int, f *findings) bool {
	newTopology := n.Links.Whole == layer || n.Positions.Whole == layer || n.Generator.Kind.Layer == layer
	if !newTopology && (n.Nodes.Layer != layer || before.Nodes.IsSet()) {
		return false
	}
	kept := *n
	config.DropBefore(n, layer)
	n.Controller, n.Sensors, n.Actuators = kept.Controller, kept.Sensors, kept.Actuators
	// With the same roles it is the same site, described anew.
	if n.Controller.Layer < layer {
		n.Disabled, n.Failures = kept.Disabled, kept.Failures
	}
	n.warnOfLost(&kept, f)
	// A number of nodes gives no way to estimate losses, so the old ones stay.
	return newTopology
}

// warnOfLost names what users themselves said of the old topology. That a preset's
// site goes with its topology is no surprise.
func (n *networkSpec) warnOfLost(before *networkSpec, f *findings) {
	topologyKeys := []string{"links", "positions", "generator", "nodes", "ids", "hops"}
	var keys []string
	for _, lost := range config.Lost(before, n) {
		section, _, _ := strings.Cut(lost.Key, ".")
		if !slices.Contains(Presets(), lost.File) && !slices.Contains(topologyKeys, section) {
			keys = append(keys, "network."+lost.Key)
		}
	}
	if keys != nil {
		f.warn("the new topology drops %s; give beside it what still holds", strings.Join(keys, ", "))
	}
}
