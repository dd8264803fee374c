package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
)

// Setting changes one key of a scenario.
type Setting struct {
	key, value string
	tree       *config.Node
	err        error
	node       string // for a setting from Place, the id of its node
	allows     allowance
}

// allowance says which problems one call accepts.
type allowance struct{ shortEpoch, outOfReach bool }

// Set returns a setting that gives a dotted key a value. The value is written as in YAML, such as "15s",
// "[11, 26]" or "null". A number in the key selects an entry of a list, counted from 1. File names are
// relative to the working directory. An error in the setting is reported by the call that uses it.
func Set(key, value string) Setting {
	key, value = strings.TrimSpace(key), strings.TrimSpace(value)
	tree, err := config.ParseSetting(key, value)
	return Setting{key: key, value: value, tree: tree, err: err}
}

// AllowShortEpoch makes one call accept slots that do not fit into the epoch. Use the resulting scenario
// only to derive scenarios in which they do fit, as a sweep or a search does.
func AllowShortEpoch() Setting { return Setting{allows: allowance{shortEpoch: true}} }

// AllowOutOfReach makes one call accept sensors and actuators that have no path to or from the controller.
// Use the resulting scenario only to derive scenarios in which they have one.
func AllowOutOfReach() Setting { return Setting{allows: allowance{outOfReach: true}} }

// String returns "key=value".
func (s Setting) String() string { return s.key + "=" + s.value }

// Place returns a setting that adds a node at a position. Unlike a dotted key, it works with any id.
func Place(id string, at Point) Setting {
	value := fmt.Sprintf("{x: %v, y: %v, z: %v}", at.X, at.Y, at.Z)
	if at.Z == 0 {
		value = fmt.Sprintf("{x: %v, y: %v}", at.X, at.Y)
	}
	return Setting{key: "network.place", value: value, node: id}
}

// applySettings adds the settings of one call as a single layer.
func (src *source) applySettings(settings []Setting, found *findings) {
	src.allows = allowance{slices.Contains(settings, AllowShortEpoch()), slices.Contains(settings, AllowOutOfReach())}
	settings = slices.DeleteFunc(slices.Clone(settings), func(s Setting) bool { return s.allows != allowance{} })
	if len(settings) == 0 {
		return
	}
	src.addLayer(found, func(layer int) {
		for _, s := range settings {
			at := layered.Origin{File: src.file + " with " + s.String(), Layer: layer}
			s = redirectToPlace(&src.spec.Network, s, at)
			switch {
			case s.err != nil:
				found.fail(at, s.key, "%v", s.err)
			case s.tree == nil || s.key == "extends" || s.key == "version":
				found.fail(at, s.key, "can only be set in a file; write it there")
			default:
				from := layered.Layer{Number: layer, File: at.File, Dir: "."}
				src.restoreLegacyList(s.key, from, found)
				layered.Decode(&src.spec, defaults(), s.tree, from, found.fail)
			}
		}
	})
}

// redirectToPlace turns a setting that addresses a node by its id, such as network.positions.S3.x, into a
// setting of network.place. If the positions are listed in the scenario, a number after network.positions
// selects an entry of that list as usual. Such settings and all others are returned unchanged.
func redirectToPlace(n *keys.Network, s Setting, at layered.Origin) Setting {
	if s.node != "" {
		return placeSetting(n, s.node, "", s.value, at)
	}
	id, isPosition := strings.CutPrefix(s.key, "network.positions.")
	if !isPosition || s.err != nil {
		return s
	}
	axis := ""
	for _, suffix := range []string{".x", ".y", ".z"} {
		if rest, found := strings.CutSuffix(id, suffix); found && axis == "" {
			id, axis = rest, suffix
		}
	}
	if _, err := strconv.Atoi(strings.Split(id, ".")[0]); err == nil && n.Positions.V.Inline != nil {
		return s
	}
	return placeSetting(n, id, axis, s.value, at)
}

// placeSetting returns the setting for a node's entry in network.place, and adds that entry if there is
// none. axis is ".x", ".y" or ".z" to set one coordinate, or "" to set the whole entry.
func placeSetting(n *keys.Network, id, axis, value string, at layered.Origin) Setting {
	entry := slices.IndexFunc(n.Place.V, func(p keys.Place) bool { return p.ID.V == id })
	if entry < 0 {
		entry = len(n.Place.V)
		n.Place.V = append(slices.Clip(n.Place.V), keys.Place{ID: layered.Value[string]{V: id, Origin: at}})
	}
	return Set("network.place."+strconv.Itoa(entry+1)+axis, value)
}
