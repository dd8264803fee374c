package model

import (
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// EnergyOf returns the energy that one node uses under a variant, and whether the node runs on a battery.
// The scenario must be the one that was solved. A node on mains power has a lifetime of 0.
func (r *Result) EnergyOf(s *scenario.Scenario, v wcb.Variant, node int) (e Energy, onBattery bool) {
	cost, events := r.Nodes[node].At(v, r.EventRate), r.EventRate
	if v == wcb.Periodic {
		events = 1
	}
	battery, onBattery := s.BatteryOf(node)
	e = energy(s, battery, s.ChargeMC(node, scenario.Use{
		Epochs: 1, Events: events, Slots: cost.Slots, RadioOnMs: cost.RadioOnMs, SendingMs: cost.SendingMs,
	}))
	if !onBattery {
		e.LifetimeDays = 0
	}
	return e, onBattery
}

// energy converts the charge drawn in one epoch, in mC, to a mean current and a battery life:
//
//	current in mA = charge / T_epoch in s
func energy(s *scenario.Scenario, b scenario.Battery, chargeMC float64) Energy {
	current := chargeMC / s.Protocol.Epoch.Seconds()
	return Energy{chargeMC, current, b.LifetimeDays(current)}
}

// setEnergy sets a variant's mean energy use and its worst node. Both cover only the nodes with a battery,
// unless every node is on mains power.
func (r *Result) setEnergy(s *scenario.Scenario, variant wcb.Variant) {
	v, allOnMains := r.Of(variant), s.AllOnMains()
	totalMC, counted, worst := 0.0, 0.0, -1
	for node := range r.Nodes {
		e, onBattery := r.EnergyOf(s, variant, node)
		if !onBattery && !allOnMains {
			continue
		}
		totalMC += e.ChargeMC
		counted++
		drawsMost := allOnMains && e.CurrentMA > v.WorstNode.CurrentMA
		if worst < 0 || e.LifetimeDays < v.WorstNode.LifetimeDays || drawsMost {
			worst, v.WorstNode.Energy = node, e
		}
	}
	v.Energy = energy(s, s.Battery, totalMC/counted)
	if allOnMains {
		v.LifetimeDays = 0
	}
	v.WorstNode.ID = s.Network.IDs[worst]
	v.WorstNode.DutyCycle = dutyCycle(r.Nodes[worst].At(variant, r.EventRate).RadioOnMs, s.Protocol.Epoch)
}
