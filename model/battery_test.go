package model

import (
	"testing"

	"github.com/wcbplan/wcbplan/wcb"
)

// The radio draws 10 mA while on and nothing otherwise, and the epoch lasts 60 s, so node i draws
// (i + 1) mC in an epoch of WCB-P, or (i + 1)/60 mA. On 100 mAh that lasts 250/(i + 1) days.
func TestMeanEnergyAndTheWorstNode(t *testing.T) {
	const radio = "{chip: custom, byte_time: 32us, turnaround: 192us, preamble: 160us, software_delay: 50us, " +
		"sensitivity_dbm: -97, listen_ma: 10, send_ma: 10, cpu_ma: 0, sleep_ma: 0}"
	for _, c := range []struct {
		key, value, worst                    string
		meanMC, meanDays, worstMC, worstDays float64
	}{
		{"battery.mains", "[]", "5", 3, 250.0 / 3, 5, 50},
		{"battery.mains", "[5]", "4", 2.5, 100, 4, 62.5},
		{"battery.mains", "[1, 2, 3, 4, 5]", "5", 3, 0, 5, 0},
		{"battery.nodes", "{2: {capacity_mah: 10}}", "2", 3, 250.0 / 3, 2, 12.5},
	} {
		s := fiveNodes(t, "radio", radio, "battery", "{capacity_mah: 100, self_discharge_per_year: 0}", c.key, c.value)
		r := &Result{}
		for node := range 5 {
			r.Nodes = append(r.Nodes, Node{Periodic: Cost{RadioOnMs: 100 * float64(node+1)}})
		}
		r.setEnergy(s, wcb.Periodic)
		v := r.Periodic
		if v.WorstNode.ID != c.worst {
			t.Errorf("%s: the worst node is %s, want %s", c.value, v.WorstNode.ID, c.worst)
		}
		nearAll(t, c.value, []float64{v.ChargeMC, v.CurrentMA, v.LifetimeDays}, c.meanMC, c.meanMC/60, c.meanDays)
		nearAll(t, c.value+", worst node", []float64{v.WorstNode.LifetimeDays, v.WorstNode.DutyCycle},
			c.worstDays, c.worstMC/600)
	}
}

func TestAnActuatorDrawsItsChargeOnlyWithACommand(t *testing.T) {
	s := fiveNodes(t, "battery.actuator_mc", "10")
	r := &Result{EventRate: 0.3, Nodes: make([]Node, 5)}
	for variant, want := range map[wcb.Variant]float64{wcb.Periodic: 10, wcb.EventTriggered: 3} {
		with, _ := r.EnergyOf(s, variant, actuator)
		without, _ := r.EnergyOf(s, variant, relay)
		near(t, variant.String(), with.ChargeMC-without.ChargeMC, want)
	}
}
