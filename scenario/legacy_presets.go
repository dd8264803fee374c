package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/scenario/internal/layered"
)

// legacyList is a list that a preset had in release 1.0.0 but does not have any more. Scripts written for
// that release may still change one of its entries, as in network.interference.2.power_dbm.
type legacyList struct {
	preset, key string
	entries     []string // in YAML
}

const (
	interferenceKey = "network.interference"
	obstaclesKey    = "network.obstacles"
)

var legacyLists = []legacyList{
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
func (l legacyList) hasEntryFor(key string) bool {
	rest, inList := strings.CutPrefix(key, l.key+".")
	index, _, _ := strings.Cut(rest, ".")
	number, err := strconv.Atoi(index)
	return inList && err == nil && number >= 1 && number <= len(l.entries)
}

// restoreLegacyList restores a legacy list if key addresses one of its entries. It does so only if the
// scenario still uses the preset's positions and does not set that list itself.
func (src *source) restoreLegacyList(key string, layer layered.Layer, found *findings) {
	network := &src.spec.Network
	isSet := map[string]bool{interferenceKey: network.Interference.IsSet(), obstaclesKey: network.Obstacles.IsSet()}
	hasPresetPositions := src.preset != "" && network.Positions.WholeLayer == presetLayer
	at := slices.IndexFunc(legacyLists, func(l legacyList) bool { return l.preset == src.preset && l.hasEntryFor(key) })
	if at < 0 || !hasPresetPositions || isSet[legacyLists[at].key] {
		return
	}
	list := legacyLists[at]
	warning := fmt.Sprintf("the preset %s has had no %s since release 1.1.0, so the list of release 1.0.0 is "+
		"restored for this setting; the preset's path loss was fitted without that list, "+
		"so expect more losses than the testbed had", list.preset, list.key)
	src.warnings = append(slices.Clip(src.warnings), warning)
	whole := Set(list.key, "["+strings.Join(list.entries, ", ")+"]")
	layered.Decode(&src.spec, defaults(), whole.tree, layer, found.fail)
}
