package charts

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/montecarlo"
)

// Beyond these, the picture of a flood shows a selection.
const mostFloodRows, mostFloodCells = 48, 2500

func (r *report) networkSection() {
	s, network := r.section("network", "Network"), r.Scenario.Network
	s.text("%s: a controller, %s and %s. Read as: %s.", human.Count(len(network.IDs), "node"),
		human.Count(len(network.Roles.Sensors), "sensor"), human.Count(len(network.Roles.Actuators), "actuator"),
		network.Source)
	if network.Topology == nil {
		s.text("Without links or positions there is no map and no flood to draw.")
		return
	}
	if !r.Scenario.AllOnMains() {
		s.figure(r.lifeMap())
	}
	s.figure(r.dutyMap())
	if r.Losses.PDR.Mean < 1 {
		s.figure(r.lossMap())
	} else {
		s.text("No node missed any of %d isolated data floods.", r.Losses.Floods)
	}
	s.figure(r.floodDiagram())
}

func (r *report) lifeMap() *figure {
	sim, network := r.sim.Of(r.best), r.Scenario.Network
	days := slices.Repeat([]float64{math.NaN()}, len(network.IDs))
	for node, e := range sim.NodeEnergies {
		if e.LifetimeDays.Mean > 0 {
			days[node] = e.LifetimeDays.Mean
		}
	}
	f := r.siteMap("life-map", network, livesAs(fmt.Sprintf("Simulated life under %v", r.best), days))
	if a := r.Robustness; a != nil {
		var critical []string
		for _, d := range a.Critical {
			critical = append(critical, d.ID)
		}
		f.rings("its death breaks a requirement", vermilion, network, critical)
	}
	f.Title = fmt.Sprintf("Node %s runs out first, after %s", sim.WorstNode.ID,
		human.Days(sim.WorstNode.LifetimeDays.Mean))
	return f
}

func (r *report) dutyMap() *figure {
	sim := r.sim.Of(r.best)
	duties := sim.NodeDutyCycles
	scale := newScale(fmt.Sprintf("Simulated duty cycle under %v", r.best), slices.Min(duties), slices.Max(duties),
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
	scale := newScale("Data floods missed", 0, slices.Max(losses), sequential, human.Probability)
	f := r.siteMap("loss-map", r.Scenario.Network, shading{"data_loss", losses, scale, human.Probability})
	f.Title = fmt.Sprintf("Node %s misses the most data floods: %s, against a mean of %s", worst.ID,
		human.Probability(1-worst.PDR.Mean), human.Probability(mean))
	// The worst of many nodes is above the mean by chance alone.
	if least, _ := worst.PDR.Complement().Interval(1 - 0.05/float64(len(losses))); least <= mean {
		f.Title = fmt.Sprintf("No node clearly misses more data floods than the mean of %s", human.Probability(mean))
	}
	f.Note = fmt.Sprintf("From %d isolated floods, of which the worst node missed %.0f.", r.Losses.Floods,
		(1-worst.PDR.Mean)*float64(worst.Listened))
	return f
}

var activities = [...]struct{ name, colour string }{
	montecarlo.Off: {"radio off", "#FAFBFC"}, montecarlo.Listening: {"listens", pale},
	montecarlo.Sending:  {"sends", ink},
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
		axis{name: fmt.Sprintf("Step (%s ms each)", human.Digits(r.Scenario.Protocol.Slots[0].Step.Seconds()*1000, 3))},
		axis{name: "Node", inverse: true}, "id", "step", "activity")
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
			cells = append(cells, cell(step, row, activities[a].colour,
				fmt.Sprintf("%s, step %d: %s", network.IDs[node], step+1, activities[a].name)))
			f.rows.Add(network.IDs[node], table.Number(float64(step+1)), activities[a].name)
		}
	}
	for _, a := range []montecarlo.Activity{montecarlo.Sending, montecarlo.Decoding, montecarlo.Listening} {
		f.legend(activities[a].name, activities[a].colour, "rect")
	}
	f.cells(cells)
	return f
}
