package montecarlo

import (
	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// nodeCharges returns each node's charge in an epoch, and fills in its duty cycle.
func (sim *simulation) nodeCharges(variant wcb.Variant, v *Variant) (chargesMC []float64) {
	for node := range sim.Network.IDs {
		var total nodeTally
		for _, t := range sim.tallies[variant] {
			n := t.nodes[node]
			total = nodeTally{total.epochs + n.epochs, total.radioOnMs + n.radioOnMs, total.chargeMC + n.chargeMC}
		}
		epochs := max(total.epochs, 1)
		v.NodeDutyCycles = append(v.NodeDutyCycles, min(1, total.radioOnMs/epochs/ms(sim.Protocol.Epoch)))
		chargesMC = append(chargesMC, total.chargeMC/epochs)
	}
	return chargesMC
}

func (sim *simulation) energy(battery scenario.Battery, chargeMC Estimate) Energy {
	current := chargeMC.scaled(1 / sim.Protocol.Epoch.Seconds())
	if sim.AllOnMains() {
		return Energy{ChargeMC: chargeMC, CurrentMA: current}
	}
	return Energy{
		chargeMC, current, newEstimate(battery.LifetimeDays(current.Mean), spread{drain: &drain{current, battery}}),
	}
}

// firstToRunOut returns that node, and for each the charge that would give its life on that node's battery.
func (sim *simulation) firstToRunOut(chargesMC []float64) (worst int, equivalentMC []float64) {
	if sim.AllOnMains() {
		return floats.MaxIdx(chargesMC), chargesMC
	}
	seconds, drains := sim.Protocol.Epoch.Seconds(), make([]float64, len(chargesMC))
	for node, charge := range chargesMC {
		if battery, onBattery := sim.BatteryOf(node); onBattery {
			drains[node] = (charge/seconds + battery.SelfDischargeMA()) / battery.CapacityMAh
		}
	}
	worst = floats.MaxIdx(drains)
	battery, _ := sim.BatteryOf(worst)
	for _, drain := range drains {
		equivalentMC = append(equivalentMC, max(drain*battery.CapacityMAh-battery.SelfDischargeMA(), 0)*seconds)
	}
	return worst, equivalentMC
}

func (sim *simulation) nodeEnergies(variant wcb.Variant, stepMC float64) []Energy {
	energies, units := make([]Energy, len(sim.Network.IDs)), make([][]float64, len(sim.tallies[variant]))
	for node := range energies {
		for i := range units {
			n := sim.tallies[variant][i].nodes[node]
			units[i] = append(units[i][:0], n.chargeMC, n.epochs)
		}
		battery, onBattery := sim.BatteryOf(node)
		if s := newSample(units); s.total[1] > 0 {
			energies[node] = sim.energy(battery, s.ratio(0, 1, stepMC))
		}
		if !onBattery {
			energies[node].LifetimeDays = Estimate{}
		}
	}
	return energies
}
