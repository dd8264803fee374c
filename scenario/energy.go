package scenario

import (
	"slices"
	"time"
)

// Use is what a node does over some epochs.
type Use struct {
	Epochs, Events       float64 // under WCB-P every epoch is one with an event
	Slots                float64 // that it is awake in
	RadioOnMs, SendingMs float64
}

// supply is all that energy depends on besides the radio's currents.
type supply struct {
	perSlotMC, perEpochMC float64
	// By node; nil if all are alike.
	sensingMC, actuatingMC, capacityMAh []float64
	mains                               []bool
}

// ChargeMC is what a node draws: for its radio and its sleep, for waking and starting the radio
// before each slot, for the gaps between slots, and for its sensor or actuator.
func (s *Scenario) ChargeMC(node int, u Use) float64 {
	charge := s.Radio.ChargeMC(u.Epochs*ms(s.Protocol.Epoch), u.RadioOnMs, u.SendingMs)
	charge += u.Slots*s.supply.perSlotMC + u.Epochs*s.supply.perEpochMC
	if s.supply.sensingMC != nil {
		charge += u.Epochs*s.supply.sensingMC[node] + u.Events*s.supply.actuatingMC[node]
	}
	return charge
}

// BatteryOf returns a node's battery, unless it is on mains.
func (s *Scenario) BatteryOf(node int) (b Battery, onBattery bool) {
	b = s.Battery
	if s.supply.capacityMAh != nil {
		b.CapacityMAh = s.supply.capacityMAh[node]
	}
	return b, s.supply.mains == nil || !s.supply.mains[node]
}

// AllOnMains reports whether no node has a battery. Every lifetime in a result is then 0, and
// its worst node is the one that draws the most.
func (s *Scenario) AllOnMains() bool {
	return s.supply.mains != nil && !slices.Contains(s.supply.mains, false)
}

// resolveWaking charges each gap in the deepest mode that fits into it. An epoch has one gap
// fewer than slots, and one waking from its own sleep.
func (s *Scenario) resolveWaking(r *radio) {
	if r.sleepModes == nil {
		return
	}
	gap := max(s.Protocol.Gaps().Slot-s.Protocol.Slots[0].Guard-r.startTime, 0)
	fits := slices.IndexFunc(r.sleepModes, func(m sleepModeSpec) bool { return max(m.Shortest.V, m.WakeTime.V) <= gap })
	deepest := r.sleepModes[0]
	beyondSleep := func(d time.Duration, currentMA float64) float64 {
		return d.Seconds() * max(currentMA-deepest.MA.V, 0)
	}
	gapMC := beyondSleep(gap, r.CPUMA)
	if fits >= 0 {
		mode := r.sleepModes[fits]
		gapMC = beyondSleep(gap-mode.WakeTime.V, mode.MA.V) + beyondSleep(mode.WakeTime.V, max(r.CPUMA, mode.MA.V))
	}
	s.supply.perSlotMC = beyondSleep(r.startTime, r.ListenMA+r.CPUMA) + gapMC
	s.supply.perEpochMC = beyondSleep(deepest.WakeTime.V, r.CPUMA) - gapMC
}

func (s *Scenario) resolveSupply(f *findings) {
	stated, network, nodes := &s.source.spec.Battery, s.Network, len(s.Network.IDs)
	if stated.SensorMC.V > 0 || stated.ActuatorMC.V > 0 {
		s.supply.sensingMC, s.supply.actuatingMC = make([]float64, nodes), make([]float64, nodes)
		for _, node := range network.Roles.Sensors {
			s.supply.sensingMC[node] = stated.SensorMC.V
		}
		for _, node := range network.Roles.Actuators {
			s.supply.actuatingMC[node] = stated.ActuatorMC.V
		}
	}
	if len(stated.Mains.V) > 0 {
		s.supply.mains = make([]bool, nodes)
	}
	for _, id := range stated.Mains.V {
		if node, err := network.Node(id); !slices.Contains(network.Disabled, id) &&
			f.check(stated.Mains.Origin, "battery.mains", err) {
			s.supply.mains[node] = true
		}
	}
	if s.AllOnMains() {
		f.warn("battery.mains leaves no node on a battery, so no life is given or checked; lifetime_days is then 0")
	}
	if len(stated.Nodes.V) > 0 {
		s.supply.capacityMAh = slices.Repeat([]float64{s.Battery.CapacityMAh}, nodes)
	}
	for _, entry := range stated.Nodes.V {
		switch node, err := network.Node(entry.Name); {
		case slices.Contains(network.Disabled, entry.Name) || !f.check(stated.Nodes.Origin, "battery.nodes", err):
		case slices.Contains(stated.Mains.V, entry.Name):
			f.fail(stated.Nodes.Origin, "battery.nodes", "node %q is in battery.mains too; keep one", entry.Name)
		default:
			s.supply.capacityMAh[node] = entry.Number
		}
	}
}
