package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// byID turns a setting such as network.positions.S3.x into one of network.place, where it
// makes an entry for the node. In a list of positions, a number stays the entry's own.
func (n *networkSpec) byID(s Setting, at config.Origin) Setting {
	if s.node != "" {
		return n.inPlace(s.node, "", s.value, at)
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
	return n.inPlace(id, axis, s.value, at)
}

// inPlace makes an entry of network.place for a node if it has none, and returns the setting of that.
func (n *networkSpec) inPlace(id, axis, value string, at config.Origin) Setting {
	entry := slices.IndexFunc(n.Place.V, func(p placeSpec) bool { return p.ID.V == id })
	if entry < 0 {
		entry = len(n.Place.V)
		n.Place.V = append(slices.Clip(n.Place.V), placeSpec{ID: text{V: id, Origin: at}})
	}
	return Set("network.place."+strconv.Itoa(entry+1)+axis, value)
}

// Place returns the setting that adds a node at a position, whatever characters its id has.
func Place(id string, at Point) Setting {
	value := fmt.Sprintf("{x: %v, y: %v, z: %v}", at.X, at.Y, at.Z)
	if at.Z == 0 {
		value = fmt.Sprintf("{x: %v, y: %v}", at.X, at.Y)
	}
	return Setting{key: "network.place", value: value, node: id}
}

// placed applies network.place to a topology, which it leaves as it is.
func (b *networkBuilder) placed(t *datafile.Topology) *datafile.Topology {
	const key = "network.place"
	place := b.spec.Place
	if t != nil && t.HasLinks {
		b.firstPredicted = len(t.IDs)
	}
	if t == nil || len(place.V) == 0 {
		return t
	}
	if t.Positions == nil {
		b.fail(place.Origin, key, "needs nodes with positions; give network.positions, or change the links themselves")
		return nil
	}
	for _, p := range place.V {
		var at datafile.Point
		switch node, known := t.Index(p.ID.V); {
		case known && node < b.firstPredicted:
			b.fail(place.Origin, key,
				"only moves nodes whose links come from their positions; change the links themselves")
			return nil
		case known:
			at = t.Positions[node]
		case !p.ID.IsSet() || !p.X.IsSet() || !p.Y.IsSet():
			b.fail(place.Origin, key, "%q is a new node, and needs an id, x and y; to move one, %s",
				p.ID.V, config.Choose(p.ID.V, t.IDs))
			return nil
		}
		var err error
		t, err = t.Moved(p.ID.V, datafile.Point{X: p.X.Or(at.X), Y: p.Y.Or(at.Y), Z: p.Z.Or(at.Z)})
		if !b.check(place.Origin, key, err) {
			return nil
		}
	}
	if t.HasLinks {
		b.warn("the links of the nodes in network.place are predicted from network.path_loss, " +
			"while the others are measured")
	}
	return t
}
