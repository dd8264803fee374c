package scenario

import (
	"slices"

	"github.com/wcbplan/wcbplan/scenario/internal/radiopower"
)

// Use is a node's activity over some number of epochs, from which [Scenario.ChargeMC] computes its charge.
type Use struct {
	Epochs, Events       float64 // under WCB-P, every epoch counts as having an event
	Slots                float64 // the number of slots in which the node is awake
	RadioOnMs, SendingMs float64
}

// supply holds what a node's energy depends on, apart from the radio's currents.
type supply struct {
	perSlotMC, perEpochMC float64
	// These have an entry for each node, or are nil if the scenario does not set them.
	sensingMC, actuatingMC, capacityMAh []float64
	mains                               []bool
}

// ChargeMC returns the charge that a node draws for an activity, in millicoulombs:
//
//	Q = Q_radio + Slots·q_slot + Epochs·(q_epoch + q_sensor) + Events·q_actuator
//
// Q_radio is the charge for listening, sending and sleeping, from [floodcore.Radio.ChargeMC]. The terms
// q_slot and q_epoch pay for waking up, for starting the radio and for the gaps between slots. The terms
// q_sensor and q_actuator are battery.sensor_mc and battery.actuator_mc at a node with that role, and
// otherwise 0.
func (s *Scenario) ChargeMC(node int, u Use) float64 {
	charge := s.Radio.ChargeMC(u.Epochs*ms(s.Protocol.Epoch), u.RadioOnMs, u.SendingMs)
	charge += u.Slots*s.supply.perSlotMC + u.Epochs*s.supply.perEpochMC
	if s.supply.sensingMC != nil {
		charge += u.Epochs*s.supply.sensingMC[node] + u.Events*s.supply.actuatingMC[node]
	}
	return charge
}

// BatteryOf returns a node's battery. onBattery is false if the node runs on mains power.
func (s *Scenario) BatteryOf(node int) (b Battery, onBattery bool) {
	b = s.Battery
	if s.supply.capacityMAh != nil {
		b.CapacityMAh = s.supply.capacityMAh[node]
	}
	return b, s.supply.mains == nil || !s.supply.mains[node]
}

// AllOnMains reports whether every node runs on mains power. All battery lives in a result are then 0, and
// the result's worst node is the one that draws the most current.
func (s *Scenario) AllOnMains() bool {
	return s.supply.mains != nil && !slices.Contains(s.supply.mains, false)
}

// resolveWaking computes the charge for waking up and for the gaps between slots. The guard and the
// radio's start take up a part of each gap.
func (s *Scenario) resolveWaking(r *radio) {
	if r.sleepModes == nil {
		return
	}
	gap := max(s.Protocol.Gaps().Slot-s.Protocol.Slots[0].Guard-r.startTime, 0)
	s.supply.perSlotMC, s.supply.perEpochMC = radiopower.WakingMC(&r.Radio, r.sleepModes, r.startTime, gap)
}

// resolveSupply reads the keys under battery that apply to particular nodes.
func (s *Scenario) resolveSupply(f *findings) {
	given, network, nodes := &s.source.spec.Battery, s.Network, len(s.Network.IDs)
	if given.SensorMC.V > 0 || given.ActuatorMC.V > 0 {
		s.supply.sensingMC, s.supply.actuatingMC = make([]float64, nodes), make([]float64, nodes)
		for _, node := range network.Roles.Sensors {
			s.supply.sensingMC[node] = given.SensorMC.V
		}
		for _, node := range network.Roles.Actuators {
			s.supply.actuatingMC[node] = given.ActuatorMC.V
		}
	}
	if len(given.Mains.V) > 0 {
		s.supply.mains = make([]bool, nodes)
	}
	for _, id := range given.Mains.V {
		if node, err := network.Node(id); !slices.Contains(network.Disabled, id) &&
			f.check(given.Mains.Origin, "battery.mains", err) {
			s.supply.mains[node] = true
		}
	}
	if s.AllOnMains() {
		f.warn("battery.mains lists every node, so battery life is not computed or checked, and lifetime_days is 0")
	}
	if len(given.Nodes.V) > 0 {
		s.supply.capacityMAh = slices.Repeat([]float64{s.Battery.CapacityMAh}, nodes)
	}
	for _, entry := range given.Nodes.V {
		switch node, err := network.Node(entry.Name); {
		case slices.Contains(network.Disabled, entry.Name) || !f.check(given.Nodes.Origin, "battery.nodes", err):
		case slices.Contains(given.Mains.V, entry.Name):
			f.fail(given.Nodes.Origin, "battery.nodes",
				"node %q is also in battery.mains; remove it from one of the two", entry.Name)
		default:
			s.supply.capacityMAh[node] = entry.Number
		}
	}
}
