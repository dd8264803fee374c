package charts

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"math"
	"slices"

	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/scenario"
)

const (
	mostNodesDrawn  = 1000 // A larger network is drawn with only some of its relays, and without links.
	mostNodesNamed  = 60   // In a larger network the relays have no labels.
	linksForOneNode = 2    // This many links are drawn into each node.
)

var roleSymbols = []struct {
	role, symbol string
	size         int
}{
	{"controller", "diamond", 20}, {"sensor", "triangle", 15}, {"actuator", "rect", 12},
	{"sensor+actuator", "roundRect", 14}, {"relay", "circle", 11},
}

// shading colours the nodes of a map. A node whose value is NaN stays white.
type shading struct {
	column string    // the name of the values in the download
	values []float64 // by node
	scale  *scale
	format func(float64) string
}

// lifeShading colours nodes by their battery lives, with the shortest the darkest. It has no scale if every life
// is NaN.
func lifeShading(label string, days []float64) shading {
	known := slices.DeleteFunc(slices.Clone(days), math.IsNaN)
	if len(known) == 0 {
		return shading{column: "lifetime_days", values: days}
	}
	colours := slices.Clone(sequential)
	slices.Reverse(colours)
	lives := newScale(label, slices.Min(known), slices.Max(known), colours, human.Days)
	return shading{"lifetime_days", days, lives, human.Days}
}

// floorPlan is a picture as the script assets/page.js reads it. X and Y are the coordinates of its edges, in
// metres.
type floorPlan struct {
	Image string     `json:"image"` // a data URL
	X     [2]float64 `json:"x"`
	Y     [2]float64 `json:"y"`
}

// layout returns where to draw each node, and the axes. A network without positions is drawn in columns, by the
// number of hops from the controller.
func layout(n *scenario.Network) (at []scenario.Point, x, y axis) {
	if n.Positions != nil {
		return n.Positions, axis{name: "x (m)"}, axis{name: "y (m)", inverse: n.FloorPlan != nil && n.FloorPlan.YDown}
	}
	counts := map[int]int{}
	for _, hops := range n.ControllerHops {
		counts[hops]++
		at = append(at, scenario.Point{X: float64(hops), Y: float64(counts[hops])})
	}
	return at, axis{name: "Hops from the controller"}, axis{name: "Nodes at that distance"}
}

// frame sets the ranges of the axes so that they hold the points and any floor plan, with a margin.
func (f *figure) frame(n *scenario.Network, at []scenario.Point) {
	share := 0.06
	if n.FloorPlan != nil {
		at, share = append(slices.Clip(at), n.FloorPlan.From, n.FloorPlan.To), 0.01
	}
	low, high := at[0], at[0]
	for _, p := range at {
		low.X, low.Y, high.X, high.Y = min(low.X, p.X), min(low.Y, p.Y), max(high.X, p.X), max(high.Y, p.Y)
	}
	margin := 1.0
	if n.Positions != nil {
		margin = max(share*max(high.X-low.X, high.Y-low.Y), 1)
	}
	f.x.min, f.x.max, f.y.min, f.y.max = new(low.X-margin), new(high.X+margin), new(low.Y-margin), new(high.Y+margin)
}

// siteMap draws a network over its floor plan, walls and obstacles.
func (p *page) siteMap(id string, network *scenario.Network, shade shading) *figure {
	at, x, y := layout(network)
	f := newFigure(id, "", x, y, "id", "role", "hops", "x", "y", shade.column)
	f.Height, f.equalAxes, f.Scale = 400, network.Positions != nil, shade.scale
	f.frame(network, at)
	if plan := network.FloorPlan; plan != nil {
		image := "data:" + plan.MediaType + ";base64," + base64.StdEncoding.EncodeToString(plan.Image)
		p.floorPlan = &floorPlan{image, [2]float64{plan.From.X, plan.To.X}, [2]float64{plan.From.Y, plan.To.Y}}
		f.overFloorPlan, f.Height = true, 500
	}
	f.Note = "The lines are each node's strongest links from nodes that are one hop nearer the controller."
	stride := (len(at) + mostNodesDrawn - 1) / mostNodesDrawn
	links := stroke{colour: pale, width: 1}
	if f.overFloorPlan { // Pale lines would not show on a picture.
		links = stroke{colour: sky, width: 1.2}
	}
	if stride > 1 {
		f.Note = fmt.Sprintf("The network is large, so only one relay in %d is drawn.", stride)
	} else {
		f.line(links, strongestLinks(f, network, at))
	}
	if network.Positions != nil {
		f.barriers(network)
	}
	f.nodes(network, at, shade, stride)
	return f
}

// barriers draws the network's walls and the outlines of its obstacles.
func (f *figure) barriers(n *scenario.Network) {
	var walls, obstacles []point
	for _, w := range n.PathLoss.Walls {
		walls = append(walls, f.at(w.From.X, w.From.Y), f.at(w.To.X, w.To.Y), gap)
	}
	for _, o := range n.PathLoss.Obstacles {
		first := f.at(o.From.X, o.From.Y)
		obstacles = append(obstacles, first, f.at(o.To.X, o.From.Y), f.at(o.To.X, o.To.Y), f.at(o.From.X, o.To.Y),
			first, gap)
	}
	f.line(stroke{"wall", grey, 3, false}, walls)
	f.line(stroke{"obstacle", grey, 1.5, true}, obstacles)
}

// nodes draws each node with the symbol of its role. Of the relays it only draws those whose number is a
// multiple of stride, and those with an extreme value.
func (f *figure) nodes(network *scenario.Network, at []scenario.Point, shade shading, stride int) {
	marks, hasWhite := map[string][]mark{}, false
	for node, p := range at {
		name, role, value := network.IDs[node], network.Role(node), shade.values[node]
		extreme := f.Scale != nil && (value == f.Scale.high || value == f.Scale.low && value > 0)
		if role == "relay" && node%stride != 0 && !extreme {
			continue
		}
		hops, colour := human.Count(network.ControllerHops[node], "hop"), white
		if network.ControllerHops[node] == floodcore.Unreachable {
			hops = "out of reach"
		}
		tip := fmt.Sprintf("%s (%s), %s", name, role, hops)
		if math.IsNaN(value) {
			hasWhite = true
		} else {
			tip, colour = tip+"\n"+shade.format(value), f.Scale.colour(value)
		}
		m := f.mark(p.X, p.Y, tip)
		m.Style = &opts.ItemStyle{Color: colour, BorderColor: ink, BorderWidth: 0.7}
		if len(at) <= mostNodesNamed || role != "relay" {
			m.Text = name
		} else {
			m.Size = 9 - 3*min(len(at)/400, 1)
		}
		marks[role] = append(marks[role], m)
		f.rows.Add(name, role, fmt.Sprint(network.ControllerHops[node]), human.Digits(p.X, 6), human.Digits(p.Y, 6),
			table.Number(value))
	}
	for _, s := range roleSymbols {
		if marks[s.role] != nil {
			f.legend(s.role, grey, s.symbol)
		}
	}
	for _, s := range slices.Backward(roleSymbols) { // The rarer roles are drawn last, on top.
		f.dots(s.role, grey, s.symbol, s.size, marks[s.role])
	}
	if hasWhite && f.Scale != nil {
		f.Note += " A white node is on mains power."
	}
}

// rings draws a ring around each of the named nodes. It draws none in a network without positions.
func (f *figure) rings(label, colour string, n *scenario.Network, ids []string) {
	var marks []mark
	for _, id := range ids {
		if node, err := n.Node(id); err == nil && n.Positions != nil {
			m := f.mark(n.Positions[node].X, n.Positions[node].Y, id+": "+label)
			m.Symbol, m.Style = "circle", &opts.ItemStyle{Color: "transparent", BorderColor: colour, BorderWidth: 2.5}
			marks = append(marks, m)
		}
	}
	f.dots(label, colour, "emptyCircle", 24, marks)
}

// strongestLinks returns the segments of the best links into each node from nodes that are one hop nearer the
// controller.
func strongestLinks(f *figure, n *scenario.Network, at []scenario.Point) (lines []point) {
	into := make([][]floodcore.Link, len(at))
	for _, l := range n.Links {
		if n.ControllerHops[l.From] == n.ControllerHops[l.To]-1 && n.ControllerHops[l.From] >= 0 {
			into[l.To] = append(into[l.To], l)
		}
	}
	for _, links := range into {
		slices.SortStableFunc(links, func(a, b floodcore.Link) int { return cmp.Compare(b.Delivery, a.Delivery) })
		for _, l := range links[:min(len(links), linksForOneNode)] {
			lines = append(lines, f.at(at[l.From].X, at[l.From].Y), f.at(at[l.To].X, at[l.To].Y), gap)
		}
	}
	return lines
}
