package firmware

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/base/textfile"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

type importer struct {
	*script
	out  strings.Builder
	errs []error
}

// Import returns the scenario file for the text of a params.py, with warnings about
// what it had to assume.
func Import(file string, text []byte) (content []byte, warnings []string, err error) {
	s, err := readScript(file, string(text))
	if err != nil {
		return nil, nil, err
	}
	im := &importer{script: s}
	im.line("# From the WCB firmware's settings. Every key is described in docs/keys.md.\nversion: %d", scenario.Version)
	preset := im.network()
	im.line("epoch: %vs\nradio: {chip: cc2538, tx_power_dbm: %v}", im.number("period"), im.first("powers"))
	im.protocol(preset)
	if err := errors.Join(im.errs...); err != nil {
		return nil, nil, err
	}
	content = []byte(im.out.String())
	if _, err := scenario.Parse("scenario.yaml", content); err != nil {
		return nil, nil, fmt.Errorf("%s: its settings make no valid scenario:\n%w", file, err)
	}
	return content, im.warnings, nil
}

func (im *importer) line(format string, args ...any) { fmt.Fprintf(&im.out, format+"\n", args...) }

func (im *importer) warn(format string, args ...any) {
	im.warnings = append(im.warnings, im.file+": "+fmt.Sprintf(format, args...))
}

func optional[T any](im *importer, name, example string) (T, bool) {
	value, found, err := literal[T](im.script, name, example)
	im.errs = append(im.errs, err)
	return value, found
}

func required[T any](im *importer, name, example string) T {
	if _, set := im.values[name]; !set {
		im.errs = append(im.errs, textfile.Errorf(im.file, 0, "%s is not set; add a line like %[1]s = %s", name, example))
	}
	value, _ := optional[T](im, name, example)
	return value
}

func (im *importer) number(name string) float64 { return required[float64](im, name, "3") }

// first takes one value from a list that the firmware's tools would build once for each.
func (im *importer) first(name string) float64 {
	values := required[[]float64](im, name, "[1]")
	if len(values) > 1 {
		im.warn("%s lists %d values; the first is used", name, len(values))
	} else if at := im.values[name]; len(values) == 0 && strings.HasPrefix(at.text, "[") {
		im.errs = append(im.errs, textfile.Errorf(im.file, at.line, "%s has no number; give one", name))
	}
	return append(values, 0)[0]
}

func asList[T any](values []T) string { return strings.ReplaceAll(fmt.Sprint(values), " ", ", ") }

// network reports whether the nodes are those of a preset, which then gives the rest.
func (im *importer) network() bool {
	sink, nodes := im.first("sinks"), required[[]float64](im, "nodes", "[1, 2, 3]")
	sensors, hasSensors := optional[[]float64](im, "sensors", "[2, 3]")
	actuators, hasActuators := optional[[]float64](im, "actuators", "[4]")
	for _, preset := range testbeds {
		n, _, err := scenario.LoadNetwork(preset)
		if err == nil && asList(n.IDs) == asList(slices.Sorted(slices.Values(nodes))) && (!hasSensors || asList(sensors) == asList(pick(n.IDs, n.Roles.Sensors))) {
			im.line("extends: %s   # these are its nodes\nnetwork: {controller: %v}", preset, sink)
			return true
		}
	}
	if others := slices.DeleteFunc(slices.Clone(nodes), func(n float64) bool { return n == sink }); (!hasSensors || !hasActuators) && len(others) > 0 {
		sensors, actuators = others[:1], others[len(others)-1:]
		im.warn("names no sensors and actuators, which are in wcb-test.c; replace the placeholders under network")
	}
	// A window of (hops + 2N − 1 + 2) steps, the inverse of an auto window.
	const syncStepMs = 0.786
	hops := max(math.Floor(im.number("dur_s")/syncStepMs)-2*im.number("n_tx_s")-1, 1)
	im.warn("has no topology, losses or event rate; replace the values marked as assumed, or give network.links")
	im.line("event_rate: 0.1   # assumed\nnetwork:\n  nodes: %d\n  ids: %s\n  hops: %v   # assumed from the sync window\n  controller: %v\n  sensors: %s\n  actuators: %s",
		len(nodes), asList(nodes), hops, sink, asList(sensors), asList(actuators))
	return false
}

func (im *importer) protocol(preset bool) {
	pairs := 0.0
	if im.number("recovery_on") != 0 {
		pairs = im.number("max_tas_recv")
	}
	chmap := required[string](im, "chmap", `"nohop"`)
	hopping := asList(channelMaps[chmap])
	if chmap == "nohop" {
		hopping = fmt.Sprintf("[%v]", im.first("channels"))
	} else if channelMaps[chmap] == nil && chmap != "" {
		im.errs = append(im.errs, textfile.Errorf(im.file, im.values["chmap"].line, `chmap is %q; use "nohop", "nomap" or "blacklist"`, chmap))
	}
	if limits, found := optional[[][]int](im, "n_emptys", "[(2, 4)]"); found && asList(limits) != asList([][]int{{wcb.MaxSilentPairs, wcb.MaxMissedAcks}}) {
		im.warn("n_emptys is not [(%d, %d)], the only value that is modelled", wcb.MaxSilentPairs, wcb.MaxMissedAcks)
	}
	im.line("protocol:\n  event_slots: %v\n  recovery_pairs: %v\n  control_slots: %v\n  hopping: %s\n  slots:",
		im.number("n_ev_slot"), pairs, im.number("n_ctrl_slot"), hopping)
	end := ", pdr: 0.999}   # pdr assumed"
	if preset {
		end = "}"
	}
	for t := range wcb.SlotTypes {
		im.line("    %v: {n: %v, window: %vms%s", t, im.number("n_tx_"+slotNames[t]), im.number("dur_"+slotNames[t]), end)
	}
}
