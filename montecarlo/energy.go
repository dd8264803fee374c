package montecarlo

import (
	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// nodeMeans returns each node's mean duty cycle, and its mean charge per epoch, over the epochs in which it was alive.
func (sim *simulation) nodeMeans(variant wcb.Variant) (dutyCycles, chargesMC []float64) {
	for node := range sim.Network.IDs {
		total := sim.nodeSample(variant, node).total
		epochs := max(total[nodeEpochs], 1)
		dutyCycles = append(dutyCycles, min(1, total[nodeRadioOn]/epochs/ms(sim.Protocol.Epoch)))
		chargesMC = append(chargesMC, total[nodeCharge]/epochs)
	}
	return dutyCycles, chargesMC
}

func (sim *simulation) nodeSample(variant wcb.Variant, node int) sample {
	return sim.sample(variant, func(t *tally) []float64 { return t.nodes[node][:] })
}

// energy derives the mean current from the charge per epoch, and also the battery life if there is a battery.
func (sim *simulation) energy(chargeMC Estimate, battery scenario.Battery, onBattery bool) Energy {
	e := Energy{ChargeMC: chargeMC, CurrentMA: chargeMC.scaled(1 / sim.Protocol.Epoch.Seconds())}
	if onBattery {
		load := &batteryLoad{e.CurrentMA, battery}
		e.LifetimeDays = newEstimate(battery.LifetimeDays(e.CurrentMA.Mean), uncertainty{load: load})
	}
	return e
}

// worstNode returns the node whose battery runs out first, given each node's charge per epoch. If all nodes are on
// mains power, it returns the one that draws the most.
//
// To make different batteries comparable, it also returns an equivalent charge for each node. That charge per epoch
// would empty the worst node's battery in the time that the node's own battery lasts.
func (sim *simulation) worstNode(chargesMC []float64) (worst int, equivalentMC []float64) {
	if sim.AllOnMains() {
		return floats.MaxIdx(chargesMC), chargesMC
	}
	epochS := sim.Protocol.Epoch.Seconds()
	drainRates := make([]float64, len(chargesMC)) // the share of the capacity that is used in an hour
	for node, charge := range chargesMC {
		if battery, onBattery := sim.BatteryOf(node); onBattery {
			drainRates[node] = (charge/epochS + battery.SelfDischargeMA()) / battery.CapacityMAh
		}
	}
	worst = floats.MaxIdx(drainRates)
	battery, _ := sim.BatteryOf(worst)
	for _, rate := range drainRates {
		equivalentMC = append(equivalentMC, max(rate*battery.CapacityMAh-battery.SelfDischargeMA(), 0)*epochS)
	}
	return worst, equivalentMC
}

// nodeEnergies estimates each node's energy use. One rare, costly epoch would add rareCostMC to a node's charge.
func (sim *simulation) nodeEnergies(variant wcb.Variant, rareCostMC float64) []Energy {
	energies := make([]Energy, len(sim.Network.IDs))
	for node := range energies {
		if s := sim.nodeSample(variant, node); s.total[nodeEpochs] > 0 {
			battery, onBattery := sim.BatteryOf(node)
			energies[node] = sim.energy(s.ratio(nodeCharge, nodeEpochs, rareCostMC), battery, onBattery)
		}
	}
	return energies
}
