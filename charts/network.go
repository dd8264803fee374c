package charts

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/base/human"
	"github.com/wcbplan/wcbplan/internal/base/table"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

// Beyond these, a picture of the network shows a selection.
const (
	mostNodesDrawn  = 1000
	mostNodesNamed  = 60
	mostFloodRows   = 48
	mostFloodCells  = 2500
	linksForOneNode = 2
)

var roleSymbols = []struct{ role, symbol string }{
	{"controller", "diamond"}, {"sensor", "triangle"}, {"actuator", "rect"}, {"sensor+actuator", "roundRect"}, {"relay", "circle"},
}

func (r *report) networkSection() {
	s, network := r.section("network", "Network"), r.Scenario.Network
	s.text("%s: a controller, %s and %s. Read as: %s.", human.Count(len(network.IDs), "node"),
		human.Count(len(network.Roles.Sensors), "sensor"), human.Count(len(network.Roles.Actuators), "actuator"), network.Source)
	if network.Topology == nil {
		s.text("Without links or positions there is no map and no flood to draw.")
		return
	}
	duty := r.sim.Of(r.best).NodeDutyCycles
	f := r.networkMap("duty-map", "duty_cycle", fmt.Sprintf("Simulated %v duty cycle", r.best), duty, slices.Min(duty), human.Percent)
	worst := r.sim.Of(r.best).WorstNode.ID
	f.Title = fmt.Sprintf("Node %s runs out first, at a duty cycle of %s against a mean of %s", worst,
		human.Percent(duty[slices.Index(network.IDs, worst)]), human.Percent(r.sim.Of(r.best).DutyCycle.Mean))
	s.figure(f)

	if r.Losses.PDR.Mean < 1 {
		s.figure(r.lossMap())
	} else {
		s.text("No node missed any of %d isolated data floods.", r.Losses.Floods)
	}
	s.figure(r.floodDiagram())
}

func (r *report) lossMap() *figure {
	var losses []float64
	for _, node := range r.Losses.Nodes {
		losses = append(losses, 1-node.PDR.Mean)
	}
	worst, mean := r.Losses.Nodes[slices.Index(losses, slices.Max(losses))], 1-r.Losses.PDR.Mean
	f := r.networkMap("loss-map", "data_loss", "Data floods missed", losses, 0, human.Probability)
	f.Title = fmt.Sprintf("Node %s misses the most data floods: %s, against a mean of %s", worst.ID, human.Probability(1-worst.PDR.Mean), human.Probability(mean))
	// The worst of many nodes is above the mean by chance alone.
	if least, _ := worst.PDR.Complement().Interval(1 - 0.05/float64(len(losses))); least <= mean {
		f.Title = fmt.Sprintf("No node clearly misses more data floods than the mean of %s", human.Probability(mean))
	}
	f.Note = fmt.Sprintf("From %d isolated floods, of which the worst node missed %.0f.", r.Losses.Floods, (1-worst.PDR.Mean)*float64(worst.Listened))
	return f
}

// places are the positions, or else columns by hop count.
func places(n *scenario.Network) (at []scenario.Point, x, y axis) {
	if at, x, y = n.Positions, (axis{name: "x (m)"}), (axis{name: "y (m)"}); at == nil {
		x, y = axis{name: "Hops from the controller"}, axis{name: "Place in the column"}
		counts := map[int]int{}
		for _, hops := range n.ControllerHops {
			counts[hops]++
			at = append(at, scenario.Point{X: float64(hops), Y: float64(counts[hops])})
		}
	}
	byX, byY := func(a, b scenario.Point) int { return cmp.Compare(a.X, b.X) }, func(a, b scenario.Point) int { return cmp.Compare(a.Y, b.Y) }
	x.min, x.max = new(slices.MinFunc(at, byX).X), new(slices.MaxFunc(at, byX).X)
	y.min, y.max = new(slices.MinFunc(at, byY).Y), new(slices.MaxFunc(at, byY).Y)
	margin := 1.0
	if n.Positions != nil {
		margin = max(0.06*max(*x.max-*x.min, *y.max-*y.min), 1)
	}
	*x.min, *x.max, *y.min, *y.max = *x.min-margin, *x.max+margin, *y.min-margin, *y.max+margin
	return at, x, y
}

func (r *report) networkMap(id, column, label string, values []float64, least float64, format func(float64) string) *figure {
	network := r.Scenario.Network
	at, x, y := places(network)
	f := newFigure(id, "", x, y, "id", "role", "hops", "x", "y", column)
	f.Height, f.equalAxes, f.Scale = 400, network.Positions != nil, newScale(label, least, slices.Max(values), sequential, format)
	f.Note = "Lines are each node's strongest links from one hop nearer the controller."
	stride := (len(at) + mostNodesDrawn - 1) / mostNodesDrawn
	if stride > 1 {
		f.Note = fmt.Sprintf("One relay in %d is drawn.", stride)
	} else {
		f.line(stroke{colour: pale, width: 1}, uplinks(f, network, at))
	}
	marks := map[string][]mark{}
	for node, p := range at {
		name, role := network.IDs[node], network.Role(node)
		if role == "relay" && node%stride != 0 && values[node] < f.Scale.high {
			continue
		}
		m := f.mark(p.X, p.Y, fmt.Sprintf("%s (%s), %s\n%s", name, role, human.Count(network.ControllerHops[node], "hop"), format(values[node])))
		if m.Style = (&opts.ItemStyle{Color: f.Scale.colour(values[node]), BorderColor: ink, BorderWidth: 0.7}); len(at) <= mostNodesNamed || role != "relay" {
			m.Text = name
		} else {
			m.Size = 9 - 3*min(len(at)/400, 1)
		}
		marks[role] = append(marks[role], m)
		f.rows.Add(name, role, fmt.Sprint(network.ControllerHops[node]), human.Digits(p.X, 6), human.Digits(p.Y, 6), human.Digits(values[node], 6))
	}
	for i, s := range slices.Backward(roleSymbols) {
		f.dots(s.role, grey, s.symbol, [...]int{20, 15, 12, 14, 11}[i], marks[s.role])
	}
	slices.Reverse(f.Legend)
	return f
}

func uplinks(f *figure, n *scenario.Network, at []scenario.Point) (lines []point) {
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

var activities = [...]struct{ name, colour string }{
	montecarlo.Off: {"radio off", "#FAFBFC"}, montecarlo.Listening: {"listens", pale}, montecarlo.Sending: {"sends", ink},
	montecarlo.Decoding: {"decodes", green}, montecarlo.Garbled: {"hears a corrupted frame", amber},
}

func (r *report) floodDiagram() *figure {
	network, steps := r.Scenario.Network, len(r.Flood[0])
	reached := make([]int, len(r.Flood)) // the steps that it took
	missed, longest := 0, 0
	for node, row := range r.Flood {
		if reached[node] = slices.Index(row, montecarlo.Decoding) + 1; node == network.Roles.Controller {
			reached[node] = 0
		} else if reached[node] == 0 {
			reached[node], missed = steps+1, missed+1
			continue
		}
		longest = max(longest, reached[node])
	}
	order := floodcore.AllNodes(len(reached)).Slice()
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(reached[a], reached[b]) })

	f := newFigure("flood", fmt.Sprintf("This sync flood reaches every node in %d of its %d steps", longest, steps),
		axis{name: fmt.Sprintf("Step (%s ms each)", human.Digits(r.Scenario.Protocol.Slots[0].Step.Seconds()*1000, 3))}, axis{name: "Node", inverse: true}, "id", "step", "activity")
	if missed > 0 {
		f.Title = fmt.Sprintf("This sync flood misses %s in its %d steps", human.Count(missed, "node"), steps)
	}
	steps = min(steps, mostFloodCells/4)
	rows := min(len(order), mostFloodRows, mostFloodCells/steps)
	if f.Note, f.Height = "Nodes are in the order in which the flood reached them.", 90+13*rows; rows < len(order) {
		f.Note += fmt.Sprintf(" %d of the %d are drawn, evenly spread.", rows, len(order))
	}
	for step := range steps {
		f.x.categories = append(f.x.categories, fmt.Sprint(step+1))
	}
	var cells []mark
	for row := range rows {
		node := order[row*(len(order)-1)/(rows-1)]
		f.y.categories = append(f.y.categories, network.IDs[node])
		for step, a := range r.Flood[node][:steps] {
			cells = append(cells, cell(step, row, activities[a].colour, fmt.Sprintf("%s, step %d: %s", network.IDs[node], step+1, activities[a].name)))
			f.rows.Add(network.IDs[node], table.Number(float64(step+1)), activities[a].name)
		}
	}
	for _, a := range []montecarlo.Activity{montecarlo.Sending, montecarlo.Decoding, montecarlo.Listening} {
		f.legend(activities[a].name, activities[a].colour, "rect")
	}
	f.cells(cells)
	return f
}
