package charts

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/montecarlo"
)

// The diagram of a flood has at most this many rows and cells. For a larger flood it shows a selection.
const mostFloodRows, mostFloodCells = 48, 2500

// networkSection shows maps of the battery lives, duty cycles and losses, and one flood step by step.
func (r *report) networkSection() {
	s, network := r.section("network", "Network"), r.Scenario.Network
	s.textf("The network has %s, with a controller, %s and %s. Its description was read as: %s.",
		human.Count(len(network.IDs), "node"), human.Count(len(network.Roles.Sensors), "sensor"),
		human.Count(len(network.Roles.Actuators), "actuator"), network.Source)
	if network.Topology == nil {
		s.text("The scenario has no links or positions, so there is no map to draw.")
		return
	}
	if !r.Scenario.AllOnMains() {
		s.figure(r.lifeMap())
	}
	s.figure(r.dutyMap())
	if r.Losses.PDR.Mean < 1 {
		s.figure(r.lossMap())
	} else {
		s.textf("No node missed any of %d data floods, each simulated by itself.", r.Losses.Floods)
	}
	s.figure(r.floodDiagram())
}

func (r *report) lifeMap() *figure {
	sim, network := r.sim.Of(r.shown), r.Scenario.Network
	days := slices.Repeat([]float64{math.NaN()}, len(network.IDs))
	for node, e := range sim.NodeEnergies {
		if e.LifetimeDays.Mean > 0 {
			days[node] = e.LifetimeDays.Mean
		}
	}
	f := r.siteMap("life-map", network, lifeShading(fmt.Sprintf("Simulated battery life under %v", r.shown), days))
	if a := r.Robustness; a != nil {
		var critical []string
		for _, d := range a.Critical {
			critical = append(critical, d.ID)
		}
		f.rings("a requirement is missed if it fails", vermilion, network, critical)
	}
	f.Title = fmt.Sprintf("The battery of node %s runs out first, after %s", sim.WorstNode.ID,
		human.Days(sim.WorstNode.LifetimeDays.Mean))
	return f
}

func (r *report) dutyMap() *figure {
	sim := r.sim.Of(r.shown)
	duties := sim.NodeDutyCycles
	scale := newScale(fmt.Sprintf("Simulated duty cycle under %v", r.shown), slices.Min(duties), slices.Max(duties),
		sequential, human.Percent)
	f := r.siteMap("duty-map", r.Scenario.Network, shading{"duty_cycle", duties, scale, human.Percent})
	f.Title = fmt.Sprintf("Node %s has its radio on the longest: %s of the time, against a mean of %s",
		r.Scenario.Network.IDs[floats.MaxIdx(duties)], human.Percent(slices.Max(duties)),
		human.Percent(sim.DutyCycle.Mean))
	return f
}

func (r *report) lossMap() *figure {
	var losses []float64
	for _, node := range r.Losses.Nodes {
		losses = append(losses, 1-node.PDR.Mean)
	}
	worst, mean := r.Losses.Nodes[slices.Index(losses, slices.Max(losses))], 1-r.Losses.PDR.Mean
	scale := newScale("Share of data floods missed", 0, slices.Max(losses), sequential, human.Probability)
	f := r.siteMap("loss-map", r.Scenario.Network, shading{"data_loss", losses, scale, human.Probability})
	f.Title = fmt.Sprintf("Node %s is the most likely to miss a data flood: %s, against a mean of %s", worst.ID,
		human.Probability(1-worst.PDR.Mean), human.Probability(mean))
	// The worst of many nodes lies above the mean by chance alone. So it is only named if its whole interval
	// does, at a confidence level that allows for the number of nodes (Bonferroni's correction).
	if least, _ := worst.PDR.Complement().Interval(1 - 0.05/float64(len(losses))); least <= mean {
		f.Title = fmt.Sprintf("No node clearly misses more data floods than the mean of %s", human.Probability(mean))
	}
	f.Note = fmt.Sprintf("Of %d floods, each simulated by itself, the worst node missed %.0f.", r.Losses.Floods,
		(1-worst.PDR.Mean)*float64(worst.Listened))
	return f
}

// activities names and colours what a node can do in one step of a flood.
var activities = [...]struct{ name, colour string }{
	montecarlo.Off: {"radio off", "#FAFBFC"}, montecarlo.Listening: {"listens", pale},
	montecarlo.Sending:  {"sends", ink},
	montecarlo.Decoding: {"decodes", green}, montecarlo.Garbled: {"hears a corrupted frame", amber},
}

// floodDiagram draws one sync flood, with a row for each node and a column for each step.
func (r *report) floodDiagram() *figure {
	network, steps := r.Scenario.Network, len(r.Flood[0])
	reached := make([]int, len(r.Flood)) // the step in which each node first decodes the frame, counted from 1
	missed := 0
	for node, row := range r.Flood {
		if reached[node] = slices.Index(row, montecarlo.Decoding) + 1; node == network.Roles.Controller {
			reached[node] = 0
		} else if reached[node] == 0 {
			reached[node], missed = steps+1, missed+1
		}
	}
	order := floodcore.AllNodes(len(reached)).Slice()
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(reached[a], reached[b]) })

	title := fmt.Sprintf("This sync flood reaches every node in %d of its %d steps", slices.Max(reached), steps)
	f := newFigure("flood", title,
		axis{name: fmt.Sprintf("Step (%s ms each)", human.Digits(r.Scenario.Protocol.Slots[0].Step.Seconds()*1000, 3))},
		axis{name: "Node", inverse: true}, "id", "step", "activity")
	if missed > 0 {
		f.Title = fmt.Sprintf("This one random sync flood misses %s in its %d steps",
			human.Count(missed, "node"), steps)
	}
	steps = min(steps, mostFloodCells/4)
	rows := min(len(order), mostFloodRows, mostFloodCells/steps)
	f.Note, f.Height = "The nodes are listed in the order in which the flood reached them.", 90+13*rows
	if rows < len(order) {
		f.Note += fmt.Sprintf(" Only %d of the %d are drawn, evenly spread over that order.", rows, len(order))
	}
	for step := range steps {
		f.x.categories = append(f.x.categories, fmt.Sprint(step+1))
	}
	var cells []mark
	for row, rank := range spread(len(order), rows) {
		node := order[rank]
		f.y.categories = append(f.y.categories, network.IDs[node])
		for step, a := range r.Flood[node][:steps] {
			cells = append(cells, cell(step, row, activities[a].colour,
				fmt.Sprintf("%s, step %d: %s", network.IDs[node], step+1, activities[a].name)))
			f.rows.Add(network.IDs[node], fmt.Sprint(step+1), activities[a].name)
		}
	}
	for _, a := range []montecarlo.Activity{montecarlo.Sending, montecarlo.Decoding, montecarlo.Listening} {
		f.legend(activities[a].name, activities[a].colour, "rect")
	}
	f.cells(cells)
	return f
}
