package validation_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// To explore further than CI does, add -rapid.seed=N -rapid.checks=5000.
func TestRandomScenariosKeepTheInvariants(t *testing.T) {
	var drawn, solved int
	testkit.Property(t, func(rt *rapid.T) {
		text := drawScenario(rt)
		rt.Log(text)
		drawn++
		s, err := scenario.Parse("random.yaml", []byte(text))
		if err != nil {
			checkRefusal(rt, err)
			return
		}
		seed := rapid.Uint64().Draw(rt, "seed")
		runs := rapid.IntRange(1, 3).Draw(rt, "runs")
		if s.Epochs == 1 || s.Network.Memory > 0 || s.Events != nil && s.Events.BurstLength > 0 {
			runs++ // one run that cannot be cut into independent parts gives no interval
		}
		options := montecarlo.Options{Seed: seed, Runs: runs, Workers: 1}
		formulas, simulated := answer(rt, s, options)
		if formulas == nil || simulated == nil {
			return
		}
		solved++
		checkFormulas(rt, formulas)
		checkSimulation(rt, simulated)

		options.Workers = 3
		formulasAgain, simulatedAgain := answer(rt, readBack(rt, s), options)
		checkSame(rt, "the formulas, after writing and reading", formulas, formulasAgain)
		checkSame(rt, "the simulation, after writing and reading and with more workers", simulated, simulatedAgain)
	})
	if solved < drawn/2 {
		t.Errorf("only %d of %d scenarios were solved, so the invariants were hardly tried", solved, drawn)
	}
}

// draft is a scenario file being drawn.
type draft struct {
	*rapid.T
	root section
}

// section is a map of a scenario file, or else a value written as YAML.
type section struct {
	keys  map[string]section
	value string
}

func (s section) with(path []string, value string) section {
	if len(path) == 0 {
		return section{value: value}
	}
	if s.keys == nil {
		s.keys = map[string]section{}
	}
	s.keys[path[0]] = s.keys[path[0]].with(path[1:], value)
	return s
}

func (s section) String() string {
	if s.keys == nil {
		return s.value
	}
	var entries []string
	for _, key := range slices.Sorted(maps.Keys(s.keys)) {
		entries = append(entries, fmt.Sprintf("%s: %v", key, s.keys[key]))
	}
	return "{" + strings.Join(entries, ", ") + "}"
}

func (d *draft) pick(label string, values ...string) string {
	return rapid.SampledFrom(values).Draw(d.T, label)
}

// set gives a key one of some values, and returns it.
func (d *draft) set(key string, values ...string) string {
	value := d.pick(key, values...)
	d.root = d.root.with(strings.Split(key, "."), value)
	return value
}

// maybe is like set, but mostly leaves the key at its default.
func (d *draft) maybe(key string, values ...string) {
	if d.oneIn(4, key) {
		d.set(key, values...)
	}
}

func (d *draft) oneIn(n int, label string) bool {
	return rapid.IntRange(1, n).Draw(d.T, "state "+label) == n
}

func (d *draft) node(nodes int) int { return rapid.IntRange(1, nodes).Draw(d.T, "node") }

func list(entries []string) string { return "[" + strings.Join(entries, ", ") + "]" }

func drawScenario(t *rapid.T) string {
	d := &draft{T: t}
	d.set("version", "1")
	d.set("epoch", "60s", "5s", "1s", "24h", "150ms")
	d.set("epochs", "40", "7", "2", "1")
	nodes := rapid.OneOf(rapid.IntRange(2, 7), rapid.IntRange(2, 7), rapid.IntRange(2, 66)).Draw(t, "nodes")
	sensors, actuators := d.roles(nodes)
	channel := d.network(nodes)
	d.protocol(channel, nodes)
	d.hardware()
	if d.oneIn(5, "plant") {
		d.plant(sensors, actuators)
	} else {
		d.events(sensors)
	}
	return d.root.String()
}

func (d *draft) roles(nodes int) (sensors, actuators int) {
	var ids []string
	for id := range nodes {
		ids = append(ids, strconv.Itoa(id+1))
	}
	ids = rapid.Permutation(ids).Draw(d.T, "roles")
	count := rapid.IntRange(1, min(nodes-1, 5))
	sensors, actuators = count.Draw(d.T, "sensors"), count.Draw(d.T, "actuators")
	d.set("network.controller", ids[0])
	d.set("network.sensors", list(ids[1:1+sensors]))
	d.set("network.actuators", list(ids[nodes-actuators:]))
	return sensors, actuators
}

func (d *draft) network(nodes int) (channel string) {
	channel = d.set("network.channel", "physical", "links", "bernoulli")
	switch {
	case channel == "bernoulli" && d.oneIn(2, "no topology"):
		d.set("network.nodes", strconv.Itoa(nodes))
		d.set("network.hops", "1", "3", "20")
	case d.oneIn(2, "links"):
		d.links(nodes)
	default:
		d.set("network.generator.kind", "grid", "line", "random")
		d.set("network.generator.nodes", strconv.Itoa(nodes))
		d.set("network.generator.spacing_m", "15", "30", "45", "0.001")
		d.maybe("network.path_loss.shadowing_db", "4", "30")
		d.maybe("network.walls", "[{from: [5, -100], to: [5, 100], loss_db: 6}]")
	}
	d.maybe("network.capture", "0", "1")
	d.maybe("network.fading_db", "0", "15")
	if channel != "bernoulli" && d.oneIn(2, "interference") {
		d.interference(channel, nodes)
	}
	if d.oneIn(3, "failures") {
		var failures []string
		for _, node := range rapid.SliceOfNDistinct(rapid.IntRange(1, nodes), 1, 3, rapid.ID).Draw(d.T, "failed") {
			failures = append(failures, fmt.Sprintf("{node: %d, at: %s}", node, d.pick("at", "0s", "1s", "2m")))
		}
		d.set("network.failures", list(failures))
	}
	return channel
}

// links draws a tree.
func (d *draft) links(nodes int) {
	var links []string
	for node := 2; node <= nodes; node++ {
		quality := d.pick("link",
			"prr: 1, rssi: -60", "prr: 0.9, rssi: -90", "prr: 0.5, rssi: -97", "prr: 1e-9, rssi: -101")
		links = append(links, fmt.Sprintf("{src: %d, dst: %d, %s}", d.node(node-1), node, quality))
	}
	d.set("network.links", list(links))
	d.set("network.symmetric", "true")
}

func (d *draft) interference(channel string, nodes int) {
	var sources []string
	for range rapid.IntRange(1, 2).Draw(d.T, "sources") {
		strength := "power_dbm: " + d.pick("power", "-70", "-150", "60")
		if channel == "links" {
			strength = "loss: " + d.pick("loss", "1", "0.5", "0")
		}
		reach := d.pick("reach", "", ", wifi_channel: 13", fmt.Sprintf(", nodes: [%d]", d.node(nodes)))
		on, off := d.pick("on", "4ms", "1us", "1h"), d.pick("off", "20ms", "0s", "1us", "1000h")
		sources = append(sources, fmt.Sprintf("{mean_on: %s, mean_off: %s, %s%s}", on, off, strength, reach))
	}
	d.set("network.interference", list(sources))
}

func (d *draft) protocol(channel string, nodes int) {
	d.set("protocol.recovery", "competing", "dedicated")
	d.maybe("protocol.variant", "event_triggered", "periodic")
	d.maybe("protocol.event_slots", "1", "32")
	d.maybe("protocol.recovery_pairs", "0", "1", "32")
	d.maybe("protocol.control_slots", "1", "32")
	d.maybe("protocol.hopping", "[11, 26]", "[15, 15, 20, 25, 11, 12, 13]")
	d.maybe("protocol.hopping_order", "sequential")
	d.maybe("protocol.detect_corrupted", "false")
	d.maybe("protocol.false_detection", "0.1", "1", "1e-300")
	for slot := range wcb.SlotTypes {
		key := "protocol.slots." + slot.String() + "."
		if channel == "bernoulli" || d.oneIn(8, key+"pdr") {
			d.set(key+"pdr", "0.9", "1", "0", "0.5", "0.999999999999", "1e-12")
			d.maybe(key+"node_pdr", fmt.Sprintf("{%d: 0}", d.node(nodes)), "{1: 1}")
		}
		if d.oneIn(2, key) {
			d.maybe(key+"n", "1", "9", "255")
			d.maybe(key+"window", "2ms", "50ms")
			d.maybe(key+"payload_bytes", "0", "116")
			d.maybe(key+"radio_on", "1ms", "1us", "9ms", "60s")
			d.maybe(key+"radio_on_quiet", "1ms", "1us", "9ms", "60s")
		}
	}
}

func (d *draft) hardware() {
	d.maybe("radio.chip", "cc2420")
	d.maybe("radio.tx_power_dbm", "7", "-3")
	d.maybe("radio.listen_ma", "0.001", "10000")
	d.maybe("radio.send_ma", "0.001", "10000")
	d.maybe("radio.cpu_ma", "0", "10000")
	d.maybe("radio.sleep_ma", "0", "10000")
	d.maybe("battery.capacity_mah", "1e-9", "1e9")
	d.maybe("battery.self_discharge_per_year", "0", "1")
}

func (d *draft) events(sensors int) {
	if d.oneIn(8, "replay") {
		d.set("events.times", "[0s]", "[0s, 1ms, 5s]")
		return
	}
	rate := d.set("event_rate", "0.3", "1", "0", "1e-12", "0.999999")
	d.maybe("events.senders", strconv.Itoa(sensors))
	if rate != "1" {
		d.maybe("events.burst_length", "1", "5", "1000000")
	}
}

// plant draws a stable plant with one state for each sensor.
func (d *draft) plant(sensors, actuators int) {
	diagonal := func(rows, columns int, value string) string {
		var matrix []string
		for i := range rows {
			row := slices.Repeat([]string{"0"}, columns)
			if i < columns {
				row[i] = value
			}
			matrix = append(matrix, list(row))
		}
		return list(matrix)
	}
	eachState := func(value string) string { return list(slices.Repeat([]string{value}, sensors)) }
	d.set("plant.time_unit", "1h")
	d.set("plant.a", diagonal(sensors, sensors, "-1"))
	d.set("plant.b", diagonal(sensors, actuators, "1"))
	d.set("plant.gain", diagonal(actuators, sensors, "-0.5"))
	d.set("plant.x0", eachState("1"), eachState("0"), eachState("-1e9"))
	d.set("plant.sigma", "0.01", "0", "1000")
	d.maybe("plant.noise_std", eachState("0.1"))
}

func checkRefusal(t *rapid.T, err error) {
	refusal, ok := errors.AsType[*scenario.Error](err)
	if !ok || len(refusal.Problems) == 0 {
		t.Fatalf("the error lists no problem: %v", err)
	}
	for _, p := range refusal.Problems {
		if p.Key == "" || p.Message == "" || strings.Contains(p.Message, "%!") || strings.Contains(p.Message, "NaN") {
			t.Fatalf("the error is not clear: %v", p)
		}
	}
}

// answer gives nil in place of a result if the plant diverges.
func answer(t *rapid.T, s *scenario.Scenario, o montecarlo.Options) (*model.Result, *montecarlo.Result) {
	formulas, modelErr := model.Solve(t.Context(), s, model.Options{Seed: o.Seed, Floods: 50})
	simulated, simulationErr := montecarlo.Simulate(t.Context(), s, o)
	for _, err := range []error{modelErr, simulationErr} {
		if _, diverged := errors.AsType[*etc.DivergedError](err); err != nil && !diverged {
			t.Fatalf("a scenario that loads has no answer: %v", err)
		}
	}
	return formulas, simulated
}

func readBack(t *rapid.T, s *scenario.Scenario) *scenario.Scenario {
	written := testkit.Must(s.YAML("."))
	again, err := scenario.Parse("random.yaml", written)
	if err != nil {
		t.Fatalf("what was written does not load: %v\n%s", err, written)
	}
	if rewritten := testkit.Must(again.YAML(".")); string(rewritten) != string(written) {
		t.Fatalf("written as\n%s\nand then as\n%s", written, rewritten)
	}
	checkSame(t, "the protocol, after writing and reading", s.Protocol, again.Protocol)
	return again
}

// checkSame also fails on a NaN or an infinity, which JSON cannot hold.
func checkSame[T any](t *rapid.T, what string, first, second T) {
	firstJSON, firstErr := json.Marshal(first)
	secondJSON, secondErr := json.Marshal(second)
	if err := errors.Join(firstErr, secondErr); err != nil {
		t.Fatalf("%s: %v in %+v", what, err, first)
	}
	if string(firstJSON) != string(secondJSON) {
		t.Fatalf("%s: first\n%s\nand then\n%s", what, firstJSON, secondJSON)
	}
}

// each visits every exported part of a value that has type T, with its path.
func each[T any](path string, v reflect.Value, visit func(path string, part T)) {
	switch {
	case v.Type() == reflect.TypeFor[T]():
		part, _ := reflect.TypeAssert[T](v)
		visit(path, part)
	case v.Kind() == reflect.Pointer && !v.IsNil():
		each(path, v.Elem(), visit)
	case v.Kind() == reflect.Array || v.Kind() == reflect.Slice:
		for i := range v.Len() {
			each(path, v.Index(i), visit)
		}
	case v.Kind() == reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				each(path+"."+field.Name, value, visit)
			}
		}
	}
}

// checkRange holds a figure to the range that its name implies. A duty cycle is the
// radio-on time over the epoch.
func checkRange(t *rapid.T, path string, value float64) {
	isShare := slices.ContainsFunc([]string{"Failure", "Loss", "EventRate", "DutyCycle"}, func(name string) bool {
		return strings.Contains(path, name)
	})
	isSaving := strings.Contains(path, "Saving")
	if value > 1 && (isShare || isSaving) || value < 0 && !isSaving {
		t.Fatalf("%s is %v", path, value)
	}
}

func checkFormulas(t *rapid.T, r *model.Result) {
	each("model", reflect.ValueOf(r), func(path string, value float64) { checkRange(t, path, value) })
}

func checkSimulation(t *rapid.T, r *montecarlo.Result) {
	each("montecarlo", reflect.ValueOf(r), func(path string, value float64) { checkRange(t, path, value) })
	each("montecarlo", reflect.ValueOf(r), func(path string, e montecarlo.Estimate) {
		if !(e.Low <= e.Mean && e.Mean <= e.High) {
			t.Fatalf("%s is %v, outside its interval of %v to %v", path, e.Mean, e.Low, e.High)
		}
	})
}
