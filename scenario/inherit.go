package scenario

import (
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
	"github.com/wcbplan/wcbplan/wcb"
)

// inherit runs after a layer has been applied to s, and drops the values of earlier layers that would
// contradict it. All other keys simply merge.
func inherit(s, before *keys.Scenario, layer int, f *findings) {
	if s.Epochs.Layer == layer || s.Duration.Layer == layer {
		s.Epochs.DropBefore(layer)
		s.Duration.DropBefore(layer)
	}
	inheritEvents(s, layer)
	inheritRadio(&s.Radio, &before.Radio, layer)
	inheritChannels(s, before, layer)
	inheritPlant(&s.Plant, layer)
	if inheritNetwork(&s.Network, &before.Network, layer, f) {
		for t := range wcb.SlotTypes {
			slot := s.Protocol.Slots.Of(t)
			slot.PDR.DropBefore(layer)
			slot.NodePDR.DropBefore(layer)
			slot.RadioOn.DropBefore(layer)
			slot.RadioOnQuiet.DropBefore(layer)
		}
	}
}

// inheritEvents keeps only the newest of the keys that say when events occur.
func inheritEvents(s *keys.Scenario, layer int) {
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

// inheritPlant drops the earlier plant or controller if the layer gives one of another kind.
func inheritPlant(p *keys.Plant, layer int) {
	if p.A.Layer == layer && p.Builtin.IsSet() && p.Builtin.Layer < layer ||
		p.Builtin.Layer == layer && p.A.IsSet() && p.A.Layer < layer {
		layered.DropBefore(p, layer) // a built-in plant replaces a custom one, or the reverse
	}
	// A controller of another kind replaces the earlier one.
	gain, pid := p.Gain.Layer == layer, p.PID.Layer == layer
	lqr := max(p.LQR.Q.Layer, p.LQR.R.Layer) == layer
	stateSpace := max(p.Controller.A.Layer, p.Controller.B.Layer, p.Controller.C.Layer, p.Controller.D.Layer) == layer
	if lqr || pid || stateSpace {
		p.Gain.DropBefore(layer)
	}
	if gain || pid || stateSpace {
		layered.DropBefore(&p.LQR, layer)
	}
	if gain || lqr || stateSpace {
		p.PID.DropBefore(layer)
	}
	if gain || lqr || pid {
		layered.DropBefore(&p.Controller, layer)
	}
}

// inheritNetwork drops the earlier network if the layer gives a new topology, or gives nodes for the first
// time. It keeps the roles and, if the controller stays, the disabled and failing nodes. It reports
// whether the layer gives a new topology. A change to a single link or position does not count as one.
func inheritNetwork(n, before *keys.Network, layer int, f *findings) bool {
	newTopology := n.Links.WholeLayer == layer || n.Positions.WholeLayer == layer || n.Generator.Kind.Layer == layer
	if !newTopology && (n.Nodes.Layer != layer || before.Nodes.IsSet()) {
		return false
	}
	kept := *n
	layered.DropBefore(n, layer)
	n.Controller, n.Sensors, n.Actuators = kept.Controller, kept.Sensors, kept.Actuators
	// If the controller stays, the new topology is taken to describe the same site.
	if n.Controller.Layer < layer {
		n.Disabled, n.Failures = kept.Disabled, kept.Failures
	}
	warnOfDroppedKeys(n, &kept, f)
	// A bare number of nodes gives no way to estimate losses, so the measured ones are kept.
	return newTopology
}

// warnOfDroppedKeys names the user's keys that were dropped with the old topology. It leaves out keys that
// came from a preset, since users expect a preset's site to go with its topology.
func warnOfDroppedKeys(n, before *keys.Network, f *findings) {
	topologyKeys := []string{"links", "positions", "generator", "nodes", "ids", "hops"}
	var dropped []string
	for _, leaf := range layered.Leaves[keys.Network]() {
		section, _, _ := strings.Cut(leaf.Path, ".")
		at := leaf.Origin(before)
		if at.IsSet() && !leaf.Origin(n).IsSet() && !slices.Contains(Presets(), at.File) &&
			!slices.Contains(topologyKeys, section) {
			dropped = append(dropped, "network."+leaf.Path)
		}
	}
	if dropped != nil {
		f.warn("the new topology drops %s; repeat next to the new topology the keys that still apply",
			strings.Join(dropped, ", "))
	}
}

// inheritChannels renumbers inherited channels when a layer switches between 802.15.4 and BLE, so that
// each stays at the nearest frequency.
func inheritChannels(s, before *keys.Scenario, layer int) {
	from, to := bandOf(&before.Radio), bandOf(&s.Radio)
	if from == to {
		return
	}
	renumber := func(channels *layered.Value[[]int]) {
		if channels.Layer < layer {
			channels.V = slices.Clone(channels.V)
			for i, channel := range channels.V {
				channels.V[i] = to.Nearest(from.MHz(channel))
			}
		}
	}
	renumber(&s.Protocol.Hopping)
	s.Network.Interference.V = slices.Clone(s.Network.Interference.V)
	for i := range s.Network.Interference.V {
		renumber(&s.Network.Interference.V[i].Channels)
	}
}

// inheritRadio drops the profile file and the sleep mode if the layer selects another radio.
func inheritRadio(r, before *keys.Radio, layer int) {
	if r.Chip.Layer == layer {
		r.Profile.DropBefore(layer)
	}
	if r.Chip.V != before.Chip.V || r.Profile.V != before.Profile.V {
		r.SleepMode.DropBefore(layer)
	}
}
