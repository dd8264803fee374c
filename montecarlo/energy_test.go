package montecarlo

import (
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// With these currents a node draws 20 µC for each ms with its radio on, and nothing while it sleeps.
var simpleCurrents = []string{
	"radio.listen_ma", "20", "radio.send_ma", "20", "radio.cpu_ma", "0", "radio.sleep_ma", "0",
	"battery.capacity_mah", "2400", "battery.self_discharge_per_year", "0",
}

// periodicEpochMC is a relay's charge in a lossless epoch of WCB-P, which includes waking for each of its 8 slots.
func periodicEpochMC(s *scenario.Scenario) float64 {
	return 0.02*periodicEpochMs + s.ChargeMC(8, scenario.Use{Epochs: 1, Slots: 8})
}

// The actuators 5, 6 and 7 draw 3 mC more for each command. Nodes 5 and 6 are on mains power, which leaves 7 nodes.
func TestTheEnergyOfALosslessNetwork(t *testing.T) {
	s := lossless(t, append(simpleCurrents, "battery.actuator_mc", "3", "battery.mains", "[5, 6]")...)
	r := testkit.Must(Simulate(t.Context(), s, Options{Runs: 10}))
	p, e := r.Periodic, r.EventTriggered
	relayMC := periodicEpochMC(s)
	rareMC := ln20 * 0.02 * (windowMs(s, wcb.Data) + windowMs(s, wcb.Ack)) / 100
	checkSymmetric(t, "a relay's charge", p.NodeEnergies[8].ChargeMC, relayMC, rareMC)
	checkSymmetric(t, "the worst current", p.WorstNode.CurrentMA, (relayMC+3)/60, rareMC/60)
	checkSymmetric(t, "the mean charge", p.ChargeMC, relayMC+3.0/7, rareMC*9/7)
	checkEstimate(t, "the worst life", p.WorstNode.LifetimeDays,
		6000/(relayMC+3+rareMC), 6000/(relayMC+3), 6000/(relayMC+3-rareMC))
	testkit.Near(t, "the mean life", p.LifetimeDays.Mean, 6000/(relayMC+3.0/7), 1e-9)
	testkit.Near(t, "actuation under WCB-E",
		e.NodeEnergies[6].ChargeMC.Mean-e.NodeEnergies[8].ChargeMC.Mean, 0.4*3, 1e-9)
	if p.WorstNode.ID != "7" || p.NodeEnergies[4].LifetimeDays.Mean != 0 {
		t.Errorf("the worst node is %s, and one on mains power has %+v", p.WorstNode.ID, p.NodeEnergies[4])
	}
}

func TestAFailedNodeCountsOnlyWhileItIsAlive(t *testing.T) {
	s := lossless(t, append(simpleCurrents, "battery.actuator_mc", "3",
		"network.failures", "[{node: 9, at: 0s}, {node: 7, at: 4min}]")...)
	for _, runs := range []int{1, 2} { // a single run is cut into parts
		v := testkit.Must(Simulate(t.Context(), s, Options{Runs: runs})).Periodic
		testkit.Near(t, "its duty cycle", v.NodeDutyCycles[6], periodicEpochMs/60_000, 1e-9)
		testkit.Near(t, "its charge", v.NodeEnergies[6].ChargeMC.Mean, periodicEpochMC(s)+3, 1e-9)
		if v.NodeDutyCycles[8] != 0 || v.NodeEnergies[8] != (Energy{}) {
			t.Errorf("a node that never ran has %v and %+v", v.NodeDutyCycles[8], v.NodeEnergies[8])
		}
	}
}

// Self-discharge takes 1e-4 of a battery in an hour. Node 2 draws 1 mA from 1000 mAh, and so uses 11e-4 an hour.
// Node 1 draws 2 mA from 4000 mAh and uses 6e-4, as 0.5 mA would from node 2's battery. Node 3 is on mains power.
func TestTheWorstNodeHasTheShortestLife(t *testing.T) {
	s := testkit.Bernoulli(t, "1", "battery.capacity_mah", "4000", "battery.self_discharge_per_year", "0.8766",
		"battery.nodes", "{2: {capacity_mah: 1000}}", "battery.mains", "[3]")
	worst, equivalentMC := (&simulation{Scenario: s}).worstNode([]float64{120, 60, 6000})
	testkit.Near(t, "the worst node", float64(worst), 1, 0)
	for node, want := range []float64{30, 60, 0} {
		testkit.Near(t, "an equivalent charge", equivalentMC[node], want, 1e-9)
	}
}

func TestWithoutBatteriesTheWorstNodeDrawsTheMost(t *testing.T) {
	s := lossless(t, "battery.actuator_mc", "3", "network.actuators", "[6]",
		"battery.mains", "[1, 2, 3, 4, 5, 6, 7, 8, 9]")
	v := testkit.Must(Simulate(t.Context(), s, Options{})).Periodic
	if v.WorstNode.ID != "6" || v.WorstNode.LifetimeDays.Mean != 0 || v.LifetimeDays.Mean != 0 ||
		!(v.CurrentMA.Mean > 0) {
		t.Errorf("the worst node is %+v, and the mean one %+v", v.WorstNode, v.Energy)
	}
}

// Among nodes that draw about the same, the one that is picked as the worst is high by chance.
func TestTheWorstNodesIntervalAllowsForItsBeingPicked(t *testing.T) {
	worst := testkit.Must(Simulate(t.Context(), testkit.Bernoulli(t, "0.9"), Options{Seed: 1})).EventTriggered.WorstNode
	for name, picked := range map[string]Estimate{"duty cycle": worst.DutyCycle, "current": worst.CurrentMA} {
		alone := picked.uncertainty
		alone.otherCandidates = 0
		if plain := newEstimate(picked.Mean, alone); !(picked.Low < plain.Low) {
			t.Errorf("%s: the interval starts at %g, and that of a node chosen beforehand at %g", name, picked.Low,
				plain.Low)
		}
	}
}
