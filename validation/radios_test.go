package validation_test

import (
	"fmt"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

const smallField = `{version: 1, epoch: 60s, epochs: 1000, event_rate: 0.5,
	network: {generator: {kind: grid, nodes: 9, spacing_m: 12}, controller: 1, sensors: [3, 9], actuators: [5, 7]}}`

func solveAndSimulate(t *testing.T, s *scenario.Scenario) (*model.Result, *montecarlo.Result) {
	t.Helper()
	m := testkit.Must(model.Solve(t.Context(), s, model.Options{Seed: 1, Floods: 40_000}))
	return m, testkit.Must(montecarlo.Simulate(t.Context(), s, montecarlo.Options{Seed: 2}))
}

func TestTheFormulasFollowClockErrors(t *testing.T) {
	t.Parallel()
	for _, settings := range [][]string{
		{"radio.clock_error_ppm", "25"},
		{"radio.clock_error_ppm", "25", "protocol.slots.sync.n", "1"},
		{"radio.clock_error_ppm", "5", "epoch", "10min", "protocol.sync_guard", "3ms"},
		{"radio.clock_error_ppm", "8", "radio.chip", "nrf52840", "radio.phy", "ble-1m", "radio.tx_power_dbm", "8"},
	} {
		m, sim := solveAndSimulate(t, testkit.Parse(t, smallField, settings...))
		for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
			name := fmt.Sprint(settings, " ", v)
			formula := m.Failure.EndToEndOf(v)
			simulated := sim.Failure.EndToEndOf(v).Mean
			t.Logf("%s: failure %.2g against %.2g, time %+.1f %%", name, formula, simulated,
				100*(m.Of(v).RadioOnMs/sim.Of(v).RadioOnMs.Mean-1))
			tolerance := 0.03
			if testkit.Warns(m.Warnings, "energy is rough") { // as on the worst of the random sites
				tolerance = 0.1
			}
			testkit.Near(t, name, m.Of(v).RadioOnMs, sim.Of(v).RadioOnMs.Mean, tolerance)
			if formula > 3*simulated || formula < simulated/3 ||
				m.OutOfStep[wcb.EventTriggered] < m.Failure.EndToEnd/2 {
				t.Errorf("%s: %+v against %.2g", name, m.Failure, simulated)
			}
		}
	}
}

func TestEachNodesLife(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, smallField, "radio.chip", "nrf52840", "radio.phy", "ble-500k", "battery.actuator_mc", "1",
		"battery.sensor_mc", "0.05",
		"battery.mains", "[5]", "battery.nodes", "{7: {capacity_mah: 20000}, 2: {capacity_mah: 500}}")
	m, sim := solveAndSimulate(t, s)
	for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		if formula, simulated := m.Of(v).WorstNode.ID, sim.Of(v).WorstNode.ID; formula != "2" || simulated != "2" {
			t.Errorf("%v: the smallest battery must run out first, not %s or %s", v, formula, simulated)
		}
		for node, id := range s.Network.IDs {
			e, onBattery := m.EnergyOf(s, v, node)
			testkit.Near(t, fmt.Sprint(v, " node ", id), e.CurrentMA, sim.Of(v).NodeEnergies[node].CurrentMA.Mean, 0.02)
			if onBattery == (id == "5") {
				t.Errorf("node %s: %+v", id, e)
			}
		}
	}
}
