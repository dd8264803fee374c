package scenario

import (
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/config"
)

// formerList is a list that a preset had in release 1.0.0 and has no longer. Scripts written for
// that release may still change one of its entries, as with network.interference.2.power_dbm.
type formerList struct {
	preset, key string
	entries     []string // in YAML
}

const (
	interferenceKey = "network.interference"
	obstaclesKey    = "network.obstacles"
)

var formerLists = []formerList{
	{"hall", obstaclesKey, []string{"{from: [0, 9], to: [46, 33], db_per_m: 1.45}"}},
	{"hall", interferenceKey, []string{
		"{position: [14, 4], wifi_channel: 1, power_dbm: 10, mean_on: 0.5ms, mean_off: 110ms}",
		"{position: [42, 4], wifi_channel: 6, power_dbm: 10, mean_on: 0.5ms, mean_off: 110ms}",
		"{position: [52, 21], wifi_channel: 11, power_dbm: 10, mean_on: 0.5ms, mean_off: 110ms}",
	}},
	{"dept", interferenceKey, []string{
		"{position: [20, 1], wifi_channel: 1, power_dbm: 0, mean_on: 1ms, mean_off: 95ms}",
		"{position: [76, 16], wifi_channel: 6, power_dbm: 0, mean_on: 1ms, mean_off: 95ms}",
		"{position: [40, 32], wifi_channel: 11, power_dbm: 0, mean_on: 1ms, mean_off: 95ms}",
	}},
}

// hasEntryFor reports whether a dotted key addresses one of the list's entries.
func (l formerList) hasEntryFor(key string) bool {
	rest, inList := strings.CutPrefix(key, l.key+".")
	index, _, _ := strings.Cut(rest, ".")
	number, err := strconv.Atoi(index)
	return inList && err == nil && number >= 1 && number <= len(l.entries)
}

// restoreFormerList brings back the list whose entry a key addresses, if the scenario still has
// that preset's positions and no such list of its own.
func (src *source) restoreFormerList(key string, layer config.Layer) []config.Problem {
	network := &src.spec.Network
	hasOwn := map[string]bool{interferenceKey: network.Interference.IsSet(), obstaclesKey: network.Obstacles.IsSet()}
	hasPresetPositions := src.preset != "" && network.Positions.Whole == presetLayer
	at := slices.IndexFunc(formerLists, func(l formerList) bool { return l.preset == src.preset && l.hasEntryFor(key) })
	if at < 0 || !hasPresetPositions || hasOwn[formerLists[at].key] {
		return nil
	}
	list := formerLists[at]
	src.warnings = append(slices.Clip(src.warnings), "the preset "+list.preset+" has had no "+list.key+
		" since release 1.1.0, so the list of release 1.0.0 is brought back for this setting; "+
		"the preset's path loss was fitted without that list, so expect more losses than the testbed had")
	whole := Set(list.key, "["+strings.Join(list.entries, ", ")+"]")
	return config.Decode(&src.spec, defaults(), whole.tree, layer)
}
