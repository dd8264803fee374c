package scenario

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
)

// readTopology reads the nodes, links and positions from whichever keys give them.
func (b *networkBuilder) readTopology() *datafile.Topology {
	s := b.spec
	var given []string
	if s.Links.IsSet() || s.Positions.IsSet() {
		given = append(given, "links or positions")
	}
	if s.Generator != (keys.Generator{}) {
		given = append(given, "generator")
	}
	if s.Nodes.IsSet() {
		given = append(given, "nodes")
	}
	switch {
	case len(given) == 0:
		b.missing("network",
			"give network.links, positions, generator or nodes, or start from a preset with extends: hall")
		return nil
	case len(given) > 1:
		b.fail(layered.Origin{}, "network", "has %s; keep one", strings.Join(given, " and also "))
		return nil
	case s.Nodes.IsSet():
		return b.nodesWithoutLinks()
	case s.IDs.IsSet():
		b.fail(s.IDs.Origin, "network.ids",
			"can only be used with network.nodes; remove it, since the topology gives the ids")
		return nil
	case given[0] == "generator":
		return b.generate()
	}
	links, positions := b.readLinks(), b.readPositions()
	switch {
	case !b.ok():
		return nil
	case positions == nil:
		return links
	case links == nil:
		return positions
	}
	return b.attachPositions(links, positions)
}

// nodesWithoutLinks returns the topology for network.nodes, which has only ids.
func (b *networkBuilder) nodesWithoutLinks() *datafile.Topology {
	s, t := b.spec, datafile.NewTopology(b.file, "no topology")
	for i := 0; i < s.Nodes.V && !s.IDs.IsSet(); i++ {
		_, _ = t.Node(strconv.Itoa(i+1), 0) // cannot fail, as the key has the same limit as a topology
	}
	for _, id := range s.IDs.V {
		if _, err := t.Node(id, s.IDs.Line); !b.check(s.IDs.Origin, "network.ids", err) {
			return nil
		}
	}
	if len(t.IDs) != s.Nodes.V || len(s.IDs.V) > s.Nodes.V {
		b.fail(s.IDs.Origin, "network.ids", "must list %d different ids, as many as network.nodes", s.Nodes.V)
		return nil
	}
	return t
}

func (b *networkBuilder) readLinks() *datafile.Topology {
	const key = "network.links"
	listed := b.spec.Links
	if !listed.IsSet() {
		return nil
	} else if listed.V.File != "" {
		return b.readFile(key, listed.Origin, listed.V.File)
	}
	t := datafile.NewTopology(listed.File, "list of links")
	t.HasLinks = true
	for _, l := range listed.V.Inline {
		link := datafile.Link{Delivery: l.PRR.Or(math.NaN()), RSSIDBm: l.RSSI.Or(math.NaN()), Line: l.Src.Line}
		if l.Channel.IsSet() {
			channel := layered.Value[[]int]{V: []int{l.Channel.V}, Origin: l.Channel.Origin}
			link.Frequency = b.frequencies(key, channel)[0]
		}
		if !l.PRR.IsSet() && !l.RSSI.IsSet() {
			b.fail(l.Src.Origin, key, "link %s→%s has neither prr nor rssi; give one", l.Src.V, l.Dst.V)
		}
		if !b.check(listed.Origin, key, t.Connect(l.Src.V, l.Dst.V, link)) {
			return nil
		}
	}
	b.check(listed.Origin, key, t.Finish())
	return t
}

func (b *networkBuilder) readPositions() *datafile.Topology {
	const key = "network.positions"
	listed := b.spec.Positions
	if !listed.IsSet() {
		return nil
	} else if listed.V.File != "" {
		t := b.readFile(key, listed.Origin, listed.V.File)
		if t == nil || t.Positions == nil || !t.HasLinks || b.spec.Links.IsSet() {
			return t
		}
		placesOnly := *t
		placesOnly.Format, placesOnly.Links, placesOnly.HasLinks = "positions of a "+t.Format, nil, false
		placesOnly.Warnings = []string{fmt.Sprintf(
			"%s also has links, which are not used; name it under network.links to use them",
			t.File)}
		return &placesOnly
	}
	t := b.listedPositions(key, listed.Origin, listed.V.Inline)
	if t != nil {
		b.check(listed.Origin, key, t.Finish())
	}
	return t
}

func (b *networkBuilder) listedPositions(key string, at layered.Origin, positions []keys.Position) *datafile.Topology {
	t := datafile.NewTopology(at.File, "list of positions")
	for _, p := range positions {
		if err := t.Place(p.ID.V, datafile.Point{X: p.X.V, Y: p.Y.V, Z: p.Z.V}, p.ID.Line); !b.check(at, key, err) {
			return nil
		}
	}
	return t
}

// attachPositions returns a copy of the measured links in which each node has its position.
func (b *networkBuilder) attachPositions(links, positions *datafile.Topology) *datafile.Topology {
	at := b.spec.Positions.Origin
	if positions.Positions == nil || !links.HasLinks {
		b.fail(at, "network.positions", "when both keys are given, "+
			"network.links must hold links and network.positions must hold positions; swap them or remove one")
		return nil
	}
	placed := *links
	placed.Projection = positions.Projection
	placed.Positions, placed.Warnings = nil, slices.Concat(links.Warnings, positions.Warnings)
	for _, id := range links.IDs {
		node, ok := positions.Index(id)
		if !ok {
			b.fail(at, "network.positions", "has no position for node %q, which is in network.links; add one", id)
			return nil
		}
		placed.Positions = append(placed.Positions, positions.Positions[node])
	}
	if extra := len(positions.IDs) - len(links.IDs); extra > 0 {
		b.warn("%d nodes of network.positions are not in network.links and are left out", extra)
	}
	return &placed
}

// generate returns the positions that network.generator describes.
func (b *networkBuilder) generate() *datafile.Topology {
	g := b.spec.Generator
	if !g.Kind.IsSet() {
		b.missing("network.generator.kind", "give line, grid or random")
	}
	if !g.Nodes.IsSet() {
		b.missing("network.generator.nodes", "give the number of nodes")
	}
	if !g.SpacingM.IsSet() && (g.Kind.V != "random" || !g.WidthM.IsSet()) {
		b.missing("network.generator.spacing_m", "give the distance between neighbours in metres")
	}
	if !b.ok() {
		return nil
	}
	side := math.Sqrt(float64(g.Nodes.V))
	columns := g.Columns.Or(int(math.Ceil(side)))
	if g.Kind.V == "line" {
		columns = g.Nodes.V
	}
	width := g.WidthM.Or(side * g.SpacingM.V)
	rng := stream.New(uint64(g.Seed.Or(1)), 0, stream.Placement)
	t := datafile.NewTopology(b.file, "generated "+g.Kind.V)
	for i := range g.Nodes.V {
		p := datafile.Point{X: float64(i%columns) * g.SpacingM.V, Y: float64(i/columns) * g.SpacingM.V}
		if g.Kind.V == "random" {
			p = datafile.Point{X: width * rng.Float64(), Y: g.HeightM.Or(width) * rng.Float64()}
		}
		_ = t.Place(strconv.Itoa(i+1), p, 0) // cannot fail within the limits of the generator's keys
	}
	return t
}

// applyPlace returns a copy of a topology with the nodes of network.place moved or added. It also sets
// firstPredicted.
func (b *networkBuilder) applyPlace(t *datafile.Topology) *datafile.Topology {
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
			b.fail(place.Origin, key, "cannot move a node whose links were measured; change the links themselves")
			return nil
		case known:
			at = t.Positions[node]
		case !p.ID.IsSet() || !p.X.IsSet() || !p.Y.IsSet():
			b.fail(place.Origin, key, "%q is a new node, which needs an id, x and y; to move an existing node, %s",
				p.ID.V, layered.Suggest(p.ID.V, t.IDs))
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
