package firmware

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// importer writes the scenario for a params.py. It collects all errors, so that they are reported together.
type importer struct {
	*script
	out  strings.Builder
	errs []error
}

// Import converts the text of a params.py to the YAML of a scenario, which [scenario.Parse] accepts. The warnings
// say what it had to assume. The file name is used only in messages.
//
// Import executes no Python. It reads plain assignments, and follows conditions such as "if topology == 1:". It
// returns an error for a setting whose value could be known only by running the file.
func Import(file string, text []byte) (content []byte, warnings []string, err error) {
	s, err := readScript(file, string(text))
	if err != nil {
		return nil, nil, err
	}
	im := &importer{script: s}
	im.warnings = append(textfile.Garbled(file, text), im.warnings...)
	im.line("# From the WCB firmware's settings. Every key is described in docs/keys.md.\nversion: %d",
		scenario.Version)
	preset := im.network()
	im.epoch()
	im.line("radio: {chip: cc2538, tx_power_dbm: %v}", im.first("powers"))
	im.protocol(preset)
	if err := errors.Join(im.errs...); err != nil {
		return nil, nil, err
	}
	content = []byte(im.out.String())
	if _, err := scenario.Parse("scenario.yaml", content); err != nil {
		return nil, nil, fmt.Errorf("%s: its settings do not make a valid scenario:\n%w", file, err)
	}
	return content, im.warnings, nil
}

func (im *importer) line(format string, args ...any) { fmt.Fprintf(&im.out, format+"\n", args...) }

func (im *importer) warn(format string, args ...any) {
	im.warnings = append(im.warnings, im.file+": "+fmt.Sprintf(format, args...))
}

func (im *importer) fail(line int, format string, args ...any) {
	im.errs = append(im.errs, textfile.Errorf(im.file, line, format, args...))
}

// optional reads a number, a string or a list of them, which Python writes in the same way as YAML. It reports false
// if the name is not set, or if its value cannot be read. That is an error, which shows the example as a valid value.
func optional[T any](im *importer, name, example string) (value T, found bool) {
	at, isSet := im.values[name]
	switch text := boolsAsNumbers.Replace(at.text); {
	case !isSet:
	case strings.Count(strings.TrimRight(at.text, ",] "), ",") >= maxEntries:
		im.fail(at.line, "%s has more than the limit of %d entries; shorten the list", name, maxEntries)
	case text == unknown || strings.ContainsAny(text, "&*!") || yaml.Unmarshal([]byte(text), &value) != nil:
		im.fail(at.line, "%s is not a plain value, and nothing is executed; write it like %s", name, example)
	default:
		return value, true
	}
	return value, false
}

// required is like [optional], but it is an error if the name is not set.
func required[T any](im *importer, name, example string) T {
	if _, set := im.values[name]; !set {
		im.fail(0, "%s is not set; add a line like %[1]s = %s", name, example)
	}
	value, _ := optional[T](im, name, example)
	return value
}

func (im *importer) number(name string) float64 { return required[float64](im, name, "3") }

// first returns the first value of a list. The firmware's tools make one build for each value of such a list.
func (im *importer) first(name string) float64 {
	values := required[[]float64](im, name, "[1]")
	if len(values) > 1 {
		im.warn("%s lists %d values; the first is used", name, len(values))
	} else if at := im.values[name]; len(values) == 0 && strings.HasPrefix(at.text, "[") {
		im.fail(at.line, "%s has no number; give one", name)
	}
	return append(values, 0)[0]
}

// switchedOff reports whether a setting is present and is 0.
func (im *importer) switchedOff(name string) bool {
	value, found := optional[float64](im, name, "1")
	return found && value == 0
}

func (im *importer) epoch() {
	seconds, found := optional[float64](im, "period", "3")
	if !found || seconds == spedUpPeriodS {
		im.warn("%s; set epoch: 60s to get their plant's real timing, duty cycles and battery lives", spedUpNote)
		im.line("epoch: %vs   # %s", spedUpPeriodS, spedUpNote)
		return
	}
	const longestS = 1e9 // a value out of range is copied as it is, and the scenario refuses it
	if seconds < 0 || seconds > longestS || math.IsNaN(seconds) {
		im.line("epoch: %vs", seconds)
		return
	}
	period := builtPeriod(seconds)
	im.line("epoch: %vs", float64(period.Milliseconds())/1000)
	if overflows(period) {
		im.warn("%s", overflowText(period))
	}
	if period > maxPlainPeriod && im.switchedOff("synch_bs") {
		im.warn("with synch_bs = 0, ordinary crystals lose synchronisation in periods over %v; set it to 1",
			maxPlainPeriod)
	}
}

// ids returns a list of node ids, or nil if it is not set.
func (im *importer) ids(name string) (ids []string) {
	numbers, _ := optional[[]float64](im, name, "[1, 2, 3]")
	for _, number := range numbers {
		ids = append(ids, fmt.Sprint(number))
	}
	return ids
}

// roster lists the nodes of a params.py and their roles. The authors' own files name no sensors or actuators.
type roster struct {
	sink                      string
	nodes, sensors, actuators []string
}

// extend writes a scenario that extends the preset of a testbed, and reports whether it could. That needs either
// the preset's nodes, or other nodes of the same testbed with the preset's sensors.
func (im *importer) extend(testbed string, r roster) bool {
	usual, _, usualErr := scenario.LoadNetwork(testbed)
	whole, _, wholeErr := scenario.LoadNetwork(testbed, scenario.Set("network.disabled", "[]"))
	if usualErr != nil || wholeErr != nil || !containsAll(whole.IDs, r.nodes) {
		return false
	}
	sensors, actuators := pick(usual.IDs, usual.Roles.Sensors), pick(usual.IDs, usual.Roles.Actuators)
	sameNodes := len(r.nodes) == len(usual.IDs) && containsAll(r.nodes, usual.IDs)
	if r.sensors == nil {
		r.sensors = sensors
	}
	if r.actuators == nil {
		r.actuators = actuators
	}
	if !sameNodes && (!slices.Equal(r.sensors, sensors) || !containsAll(r.nodes, slices.Concat(sensors, r.actuators))) {
		return false
	}
	im.line("extends: %s   # the nodes are those of this testbed", testbed)
	if !hasBuiltInRoles(r.sensors, r.actuators) {
		im.warn("the preset's plant needs %d sensors and %d actuators, so it is left out; "+
			"replace the assumed time between events", builtInSensors, builtInActuators)
		im.line("plant: null\n%s", assumedEvents)
	}
	im.line("network:\n  controller: %s", r.sink)
	if !slices.Equal(r.sensors, sensors) {
		im.line("  sensors: %s", asList(r.sensors))
	}
	if !slices.Equal(r.actuators, actuators) {
		im.line("  actuators: %s", asList(r.actuators))
	}
	if !sameNodes {
		im.line("  disabled: %s", asList(without(whole.IDs, r.nodes...)))
	}
	return true
}

const assumedEvents = "events: {mean_interval: 10min}   # assumed"

// network writes the network of the scenario. It reports whether the scenario extends a preset, which then
// supplies the topology and the losses.
func (im *importer) network() bool {
	required[[]float64](im, "nodes", "[1, 2, 3]")
	r := roster{sink: fmt.Sprint(im.first("sinks")), sensors: im.ids("sensors"), actuators: im.ids("actuators")}
	if errors.Join(im.errs...) != nil {
		return false
	}
	r.nodes = im.ids("nodes")
	if slices.ContainsFunc(testbeds, func(testbed string) bool { return im.extend(testbed, r) }) {
		return true
	}
	others := without(r.nodes, r.sink)
	if r.sensors == nil && len(others) > 0 {
		r.sensors = others[:1]
		im.warn("names no sensors, which are in wcb-test.c; replace the placeholder under network")
	}
	if r.actuators == nil && len(others) > 0 {
		r.actuators = others[len(others)-1:]
		im.warn("names no actuators, which are in wcb-test.c; replace the placeholder under network")
	}
	hops := hopsInWindow(im.number("dur_s"), im.number("n_tx_s"))
	im.warn("has no topology, losses or events; replace the values marked as assumed, or give network.links")
	im.line("%s\nnetwork:\n  nodes: %d\n  ids: %s", assumedEvents, len(r.nodes), asList(r.nodes))
	im.line("  hops: %v   # assumed from the sync window", hops)
	im.line("  controller: %s\n  sensors: %s\n  actuators: %s", r.sink, asList(r.sensors), asList(r.actuators))
	return false
}

// hopsInWindow estimates the hop count of a network from its sync window. An automatic window for N transmissions
// has hops + 2N + 1 steps of 0.786 ms, and this solves that for hops. The result is at least 1.
func hopsInWindow(windowMs, transmissions float64) float64 {
	const syncStepMs = 0.786
	return max(math.Floor(windowMs/syncStepMs)-2*transmissions-1, 1)
}

// hopping returns the value of protocol.hopping.
func (im *importer) hopping() string {
	chmap := required[string](im, "chmap", `"nohop"`)
	if chmap == oneChannel {
		return fmt.Sprintf("[%v]", im.first("channels"))
	}
	names := []string{oneChannel}
	for _, m := range channelMaps {
		if m.name == chmap {
			return asList(m.hopping)
		}
		names = append(names, m.name)
	}
	if chmap != "" {
		im.fail(im.values["chmap"].line, "chmap is %q, which is not a map of the channels 11 to 26; use one of %s",
			chmap, strings.Join(names, ", "))
	}
	return ""
}

func (im *importer) protocol(preset bool) {
	pairs := 0.0
	if im.number("recovery_on") != 0 {
		pairs = im.number("max_tas_recv")
	}
	if im.switchedOff("sync_ack") {
		im.warn("sync_ack = 0 is not modelled: in the scenario, A and CTRL frames also synchronise")
	}
	if im.switchedOff("on_board") {
		im.warn("on_board = 0 waits 50 ms before the CTRL slots, which the scenario's latency leaves out")
	}
	limits, found := optional[[][]int](im, "n_emptys", "[(2, 4)]")
	if found && asList(limits) != asList([][]int{{wcb.MaxSilentPairs, wcb.MaxMissedAcks}}) {
		im.warn("n_emptys is not [(%d, %d)], the only value that is modelled", wcb.MaxSilentPairs, wcb.MaxMissedAcks)
	}
	im.line("protocol:\n  event_slots: %v\n  recovery_pairs: %v\n  control_slots: %v\n  hopping: %s\n  slots:",
		im.number("n_ev_slot"), pairs, im.number("n_ctrl_slot"), im.hopping())
	end := ", pdr: 0.999}   # pdr assumed"
	if preset {
		end = "}"
	}
	for t := range wcb.SlotTypes {
		im.line("    %v: {n: %v, window: %vms%s", t, im.number("n_tx_"+slotNames[t]),
			im.number("dur_"+slotNames[t]), end)
	}
}
