package scenario_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/wcb"
)

// otherValue has, for each key, a value that none of the sites below has.
var otherValue = map[string]string{
	"name": "Other", "epoch": "2s", "duration": "30s", "epochs": "7", "event_rate": "0.7",
	"events.senders": "2", "events.burst_length": "3", "events.times": "[1s, 4s]",
	"events.mean_interval": "7s",

	"radio.chip": "cc2420", "radio.tx_power_dbm": "-3", "radio.byte_time": "64us", "radio.turnaround": "400us",
	"radio.preamble": "400us", "radio.software_delay": "300us", "radio.sensitivity_dbm": "-94",
	"radio.capture_margin_db": "6", "radio.detection_margin_db": "0",
	"radio.listen_ma": "5", "radio.send_ma": "5", "radio.cpu_ma": "5", "radio.sleep_ma": "0.1",
	"radio.profile": "radios/cc2420.yaml", "radio.phy": "ble-1m", "radio.sleep_mode": "pm0",
	"battery.mains": "[1]", "battery.nodes": "{2: {capacity_mah: 9}}", "battery.sensor_mc": "1",
	"battery.actuator_mc": "1",
	"protocol.flood":      "in_a_row", "protocol.slot_gap": "5ms", "protocol.sync_gap": "5ms", "protocol.guard": "1ms",
	"protocol.wide_guard":   "1ms",
	"radio.clock_error_ppm": "900", "protocol.sync_guard": "1ms",
	"battery.capacity_mah": "100", "battery.self_discharge_per_year": "0.5",

	"protocol.variant": "periodic", "protocol.event_slots": "3", "protocol.recovery_pairs": "1",
	"protocol.control_slots": "1",
	"protocol.recovery":      "dedicated", "protocol.hopping": "[12, 13]", "protocol.hopping_order": "sequential",
	"protocol.detect_corrupted": "false", "protocol.false_detection": "0.1",
	"SLOT.n": "1", "SLOT.window": "3ms", "SLOT.payload_bytes": "30", "SLOT.pdr": "0.6", "SLOT.node_pdr": "{3: 0.5}",
	"SLOT.radio_on": "2ms", "SLOT.radio_on_quiet": "1ms",

	"network.channel": "links", "network.nodes": "6", "network.ids": "[1, 2, 3, 4, x]", "network.hops": "4",
	"network.links": "[{src: 1, dst: 2, prr: 0.7}, {src: 2, dst: 3, prr: 0.7}, {src: 3, dst: 4, prr: 0.7}, " +
		"{src: 4, dst: 1, prr: 0.7}]",
	"network.positions": "[{id: 1, x: 0, y: 0}, {id: 2, x: 30, y: 0}, {id: 3, x: 0, y: 40}, {id: 4, " +
		"x: 30, y: 40}]",
	"network.place":          "[{id: 2, x: 33}]",
	"network.generator.kind": "grid", "network.generator.nodes": "6", "network.generator.spacing_m": "35",
	"network.generator.columns": "2",
	"network.generator.width_m": "30", "network.generator.height_m": "20", "network.generator.seed": "3",
	"network.symmetric": "true", "network.measured_at_dbm": "4", "network.capture": "0.1", "network.fading_db": "1",
	"network.link_unit": "fraction", "network.position_unit": "ft",
	"network.fading_seed":        "2",
	"network.path_loss.at_1m_db": "62", "network.path_loss.exponent": "2.3", "network.path_loss.shadowing_db": "3",
	"network.path_loss.seed": "2",
	"network.obstacles":      "[{from: [0, 0], to: [99, 99], db_per_m: 0.1}]",
	"network.walls":          "[{from: [25, -1], to: [25, 99], loss_db: 4}]",
	"network.interference":   "[{power_dbm: -40, mean_on: 5ms, mean_off: 10ms}]", "network.disabled": "[5]",
	"network.failures":      "[{node: 4, at: 2s}]",
	"network.extra_loss_db": "2", "network.uncertainty_db": "2", "network.plausible_site": "3",
	"network.candidates":       "[{id: R, x: 1, y: 1}]",
	"network.floor_plan.image": "../examples/warehouse/plan.png", "network.floor_plan.width_m": "70",
	"network.floor_plan.m_per_pixel": "2",
	"network.floor_plan.origin":      "[-1, -1]", "network.floor_plan.y_down": "true",
	"network.controller": "5", "network.sensors": "[2, 5]", "network.actuators": "[3]",

	"plant.builtin": "null", "plant.time_unit": "20s", "plant.a": "[[-2, 0], [0, -1]]", "plant.b": "[[2], [1]]",
	"plant.x0":           "[2, 1]",
	"plant.input_delays": "[1s]", "plant.b_immediate": "[[1], [0]]", "plant.e": "[[2, 0], [0, 2]]",
	"plant.disturbances": "[{at: 1s, value: [2, 0]}]",
	"plant.noise":        "false", "plant.noise_std": "[0.1, 0.1]", "plant.noise_period": "3s",
	"plant.noise_to_readings": "[[2, 0], [0, 2]]",
	"plant.noise_to_states":   "[[2, 0], [0, 2]]", "plant.outputs": "[[1, 0]]", "plant.design.a": "[[-3, 0], [0, -1]]",
	"plant.design.b": "[[3], [1]]",
	"plant.gain":     "[[-1, 0]]", "plant.lqr.q": "[9, 9]", "plant.lqr.r": "[9]", "plant.sigma": "0.5",
	"plant.triggers": "[{states: [1], sigma: 0.6}, {states: [2], sigma: 0.6}]", "plant.fixed_point": "false",
	"plant.c": "[[2, 0], [0, 1]]", "plant.setpoints": "[{at: 1s, value: [1, 1]}]",
	"plant.input_limits": "[[-0.1, 0.1]]",
	"plant.output_names": "[a, b]", "plant.output_units": "[m, m]", "plant.input_names": "[u]",
	"plant.input_units": "[V]",
	"plant.observer.q":  "[9, 9]", "plant.observer.r": "[9, 9]", "plant.predict": "true",
	"plant.pid":          "[{reading: 1, input: 1, kp: 2}]",
	"plant.controller.a": "[[-2]]", "plant.controller.b": "[[2, 0]]", "plant.controller.c": "[[-2]]",
	"plant.controller.d": "[[-1, 0]]",
	"plant.state_at":     "controller", "plant.command_thresholds": "[0.001]",
	"plant.reading_scales": "[8, 8]", "plant.command_scales": "[8]",

	"requirements.max_latency": "1s", "requirements.max_failure": "0.1", "requirements.min_lifetime": "1d",
	"requirements.max_iae": "1",
}

const (
	smallRun = "{version: 1, epoch: 1s, epochs: 12, protocol: {hopping: [11, 20, 26]}, "
	roles    = "controller: 1, sensors: [2, 3], actuators: [4]}}"
	twoWays  = `{src: 1, dst: 2, prr: 0.9, rssi: -90}, {src: 2, dst: 1, prr: 0.9, rssi: -90}, {src: 1, dst: 3,
	prr: 0.8, rssi: -92},
		{src: 3, dst: 1, prr: 0.8, rssi: -91}, {src: 3, dst: 4, prr: 0.8, rssi: -93}, {src: 2, dst: 5,
		prr: 1, rssi: -80}, {src: 5, dst: 1, prr: 1, rssi: -80}`
)

var smallSites = map[string]string{
	"field": smallRun + "event_rate: 0.5, network: {generator: {kind: random, nodes: 5, spacing_m: 25}, " +
		"path_loss: {shadowing_db: 1}, " + roles,
	"nordic":   smallRun + "event_rate: 0.5, radio: {chip: nrf52840}, network: {links: [" + twoWays + "], " + roles,
	"measured": smallRun + "event_rate: 0.5, network: {links: [" + twoWays + "], " + roles,
	"links": smallRun + "event_rate: 0.5, events: {senders: 2}, network: {channel: links, links: [" + twoWays +
		"], " + roles,
	"plant": smallRun + `plant: {time_unit: 10s, a: [[-1, 0], [0, -1]], b: [[1], [1]], x0: [1, 1],
	noise_std: [0.01, 0.01], sigma: 0.1,
		design: {a: [[-1, 0], [0, -1]], b: [[1], [1]]}, lqr: {q: [1, 1], r: [1]}, disturbances: [{at: 2s,
		value: [1, 1]}],
		reading_scales: [999, 999], command_scales: [999]}, network: {links: [` + twoWays + "], " + roles,
	"dynamic": smallRun + `plant: {time_unit: 10s, a: [[-1, 0], [0, -1]], b: [[1], [1]], x0: [1, 1], sigma: 0.1,
		controller: {a: [[0]], b: [[1, 0]], c: [[-1]]}}, network: {links: [` + twoWays + "], " + roles,
	"bare": `{version: 1, epoch: 1s, epochs: 12, event_rate: 0.5, protocol: {slots: {sync: {pdr: 0.9},
	event: {pdr: 0.9}, data: {pdr: 0.9},
		ack: {pdr: 0.9}, control: {pdr: 0.9}}}, network: {nodes: 5, hops: 2, ` + roles,
}

var solverOptions = model.Options{Seed: 1, Floods: 300}

func otherSetting(t *testing.T, key string) scenario.Setting {
	t.Helper()
	name := key
	if strings.HasPrefix(key, "protocol.slots.") {
		name = "SLOT" + key[strings.LastIndex(key, "."):]
	}
	if otherValue[name] == "" {
		t.Fatalf("%s has no value to try; add one to otherValue", key)
	}
	if key == "network.generator.kind" { // a new kind is a new topology, which inherits no size
		return scenario.Set("network.generator", "{kind: "+otherValue[name]+", nodes: 5, spacing_m: 25}")
	}
	if field, ofThePlan := strings.CutPrefix(key, "network.floor_plan."); ofThePlan { // it needs an image and one scale
		fields := map[string]string{
			"image": otherValue["network.floor_plan.image"], "width_m": "99", field: otherValue[name],
		}
		if field == "m_per_pixel" {
			delete(fields, "width_m")
		}
		var entries []string
		for name, value := range fields {
			entries = append(entries, name+": "+value)
		}
		return scenario.Set("network.floor_plan", "{"+strings.Join(slices.Sorted(slices.Values(entries)), ", ")+"}")
	}
	return scenario.Set(key, otherValue[name])
}

func settableKeys() (paths []string) {
	for _, key := range keys.All() {
		if !slices.Contains([]string{"$schema", "version", "extends"}, key.Path) {
			paths = append(paths, key.Path)
		}
	}
	return paths
}

// results returns, as text, every result that a stale cache entry could make wrong.
func results(t *testing.T, s *scenario.Scenario, solver *model.Solver) string {
	t.Helper()
	formulas := testkit.Must(solver.Solve(t.Context(), s))
	simulated := testkit.Must(montecarlo.Simulate(t.Context(), s, montecarlo.Options{Runs: 2, Seed: 1, Workers: 1}))
	return fmt.Sprint(string(testkit.Must(json.Marshal(formulas))), formulas.Nodes,
		string(testkit.Must(json.Marshal(simulated))))
}

// quickSections limits the quick test on some sites to the sections of keys in which they differ from the
// other sites. With -tags long, every key is tried on every site.
var quickSections = map[string][]string{
	"field":   {"network.", "radio.", "protocol.hopping"},
	"nordic":  {"radio.", "protocol.flood", "protocol.hopping"},
	"links":   {"network.", "radio.", "events.", "protocol.slots.event."},
	"plant":   {"plant.", "event", "epoch", "duration", "network.sensors", "network.actuators"},
	"dynamic": {"plant."},
}

func isTried(site, key string) bool {
	sections, isLimited := quickSections[site]
	return !isLimited || testkit.Size(0, 1) == 1 ||
		slices.ContainsFunc(sections, func(section string) bool { return strings.HasPrefix(key, section) })
}

func TestCachedResultsEqualFreshOnesAfterAnyKeyChanges(t *testing.T) {
	t.Parallel()
	tried := map[string]bool{}
	for name, site := range smallSites {
		base, shared := testkit.Parse(t, site), model.NewSolver(solverOptions)
		results(t, base, shared)
		for _, key := range settableKeys() {
			if !isTried(name, key) {
				continue
			}
			setting := otherSetting(t, key)
			cached, cachedErr := base.With(setting)
			fresh, err := scenario.Parse("test.yaml", []byte(site), setting)
			if fmt.Sprint(cachedErr) != fmt.Sprint(err) {
				t.Errorf("%s with %v: %v, but afresh %v", name, setting, cachedErr, err)
			} else if err == nil {
				tried[key] = true
				if results(t, cached, shared) != results(t, fresh, model.NewSolver(solverOptions)) {
					t.Errorf("%s with %v: the cached result differs from a fresh one", name, setting)
				}
			}
		}
	}
	for _, key := range settableKeys() {
		if !tried[key] {
			t.Errorf("no site takes %v", otherSetting(t, key))
		}
	}
}

func TestAKeyThatChangesAFloodOutdatesItsMeasuredLoss(t *testing.T) {
	t.Parallel()
	floods := func(s *scenario.Scenario, slot wcb.SlotType) string {
		o := montecarlo.FloodOptions{Slot: slot, Floods: 64, Seed: 1, Workers: 1}
		if slot == wcb.Event && s.Events != nil {
			o.Senders = s.Events.Senders
		}
		return fmt.Sprint(testkit.Must(montecarlo.Floods(t.Context(), s, o)).Nodes)
	}
	for _, name := range []string{"field", "measured", "links"} {
		for _, slot := range []wcb.SlotType{wcb.Event, wcb.Control} {
			base := testkit.Parse(t, smallSites[name], "protocol.slots."+slot.String()+".pdr", "0.99")
			before := floods(base, slot)
			// Another channel is another model of the same site, so what was measured there holds.
			for _, key := range slices.DeleteFunc(settableKeys(),
				func(key string) bool { return key == "network.channel" }) {
				s, err := base.With(otherSetting(t, key))
				if err == nil && s.Measured[slot].Loss != nil && floods(s, slot) != before {
					t.Errorf("%s: %s changes the %v floods, and their stated pdr is kept", name, key, slot)
				}
			}
		}
	}
}

func TestAChangeThatIsUndoneStillOutdates(t *testing.T) {
	base := testkit.Parse(t, smallSites["measured"], "protocol.slots.data.pdr", "0.99")
	solver := model.NewSolver(solverOptions)
	undone := testkit.Must(testkit.Must(base.With(scenario.Set("protocol.slots.data.n",
		"1"))).With(scenario.Set("protocol.slots.data.n", "2")))
	for s, want := range map[*scenario.Scenario]model.Source{base: model.Stated, undone: model.Estimated} {
		if got := testkit.Must(solver.Solve(t.Context(), s)).Slots[wcb.Data].LossSource; got != want {
			t.Errorf("the loss is %s, want %s", got, want)
		}
	}
}

func TestACancelledCallDoesNotSpoilASolver(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, name := range []string{"plant", "measured"} {
		s, solver := testkit.Parse(t, smallSites[name]), model.NewSolver(solverOptions)
		if _, err := solver.Solve(cancelled, s); !errors.Is(err, context.Canceled) {
			t.Fatalf("%s: got %v", name, err)
		}
		if results(t, s, solver) != results(t, s, model.NewSolver(solverOptions)) {
			t.Errorf("%s: the solver remembers the cancelled call", name)
		}
	}
}
