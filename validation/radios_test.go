package validation_test

import (
	"fmt"
	"math"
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

const clockErrorTolerance = 0.03

// radioOnErrors returns, by variant, the share by which the formulas' radio-on time is above the
// simulation's. It checks the failure probabilities on the way.
func radioOnErrors(t *testing.T, settings ...string) (errors [2]float64, warnings []string) {
	t.Helper()
	m, sim := solveAndSimulate(t, testkit.Parse(t, smallField, settings...))
	for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		formula := m.Failure.EndToEndOf(v)
		simulated := sim.Failure.EndToEndOf(v).Mean
		if formula > 3*simulated || formula < simulated/3 || m.OutOfStep[wcb.EventTriggered] < m.Failure.EndToEnd/2 {
			t.Errorf("%v, %v: %+v against %.2g", settings, v, m.Failure, simulated)
		}
		errors[v] = m.Of(v).RadioOnMs/sim.Of(v).RadioOnMs.Mean - 1
	}
	return errors, m.Warnings
}

func TestTheFormulasFollowClockErrors(t *testing.T) {
	t.Parallel()
	for _, settings := range [][]string{
		{"radio.clock_error_ppm", "25"},
		{"radio.clock_error_ppm", "5", "epoch", "10min", "protocol.sync_guard", "3ms"},
		{"radio.clock_error_ppm", "8", "radio.chip", "nrf52840", "radio.phy", "ble-1m", "radio.tx_power_dbm", "8"},
	} {
		errors, warnings := radioOnErrors(t, settings...)
		if max(math.Abs(errors[0]), math.Abs(errors[1])) > clockErrorTolerance || testkit.Warns(warnings, "is rough") {
			t.Errorf("%v: radio-on times are off by %v, with the warnings %q", settings, errors, warnings)
		}
	}
}

// The formulas price each node's wrong clock by itself, which is not right where many are wrong at once.
// This holds the known size of that error, which the manual gives, and the warning that goes with it.
func TestTheFormulasWarnWhereManyNodesAreOutOfStep(t *testing.T) {
	t.Parallel()
	errors, warnings := radioOnErrors(t, "radio.clock_error_ppm", "25", "protocol.slots.sync.n", "1")
	if !testkit.Warns(warnings, "energy figures may be off by 4 %") {
		t.Errorf("no warning among %q", warnings)
	}
	const halfAPoint = 0.005
	for v, known := range [2]float64{wcb.EventTriggered: -0.034, wcb.Periodic: 0.037} {
		if math.Abs(errors[v]-known) > halfAPoint {
			t.Errorf("%v: the radio-on time is off by %.3f, and is known to be off by %v", wcb.Variant(v),
				errors[v], known)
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
