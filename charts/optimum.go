package charts

import (
	"fmt"
	"io"
	"math"

	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/sweep"
)

// Optimum writes the page of a search for protocol parameters. The origin is that of the scenario that was
// searched, from [sweep.NewOrigin]. The page shows command as the command line that reproduces it.
func Optimum(w io.Writer, o *optimize.Optimum, origin sweep.Origin, command string) error {
	d := o.Choice
	p := &page{
		Kind: "optimize", Title: o.Name, Lead: o.Summary, Warnings: sentences(o.Warnings), Origin: &origin,
		Command: command,
	}
	if origin.SleepMode != "" {
		p.Caveats = fmt.Sprintf("Battery lives assume the sleep mode %q.", origin.SleepMode)
	}
	add := func(label string, chosen, baseline string) {
		p.Tiles = append(p.Tiles, tile{label, chosen, "the scenario's own design: " + baseline})
	}
	add("Mean current", human.Microamperes(d.CurrentMA), human.Microamperes(o.Baseline.CurrentMA))
	add("Latency", human.Milliseconds.Format(d.LatencyMs), human.Milliseconds.Format(o.Baseline.LatencyMs))
	add("Failure probability, by the formulas", designFailure(d), designFailure(o.Baseline))

	if t, title := explain.MarginCostsTable(o); t != nil {
		costs := p.section("margin", "What a link margin costs")
		costs.table(title, t)
		costs.textf("All other figures on this page are with every link %v dB weaker.", o.MarginDB)
	}
	s := p.section("front", "Energy, latency and reliability")
	s.text("Each point is a design that no other beats in current, latency and failure probability at once, where " +
		"failure probabilities are compared by their power of ten. The figures come from the formulas. If the " +
		"scenario has links or positions, the formulas take their losses from simulated floods.")
	s.figure(frontFigure(o, "latency", axis{name: "Latency (ms)", tight: true},
		func(d optimize.Design) float64 { return d.LatencyMs }))
	s.figure(frontFigure(o, "failure", axis{name: "Failure probability", log: true},
		func(d optimize.Design) float64 { return max(d.Failure, lowestFailureDrawn) }))
	designs, note := explain.DesignsTable(o, 24)
	s.table("Designs", designs)
	s.text(note)
	if len(o.Checks) > 0 {
		s = p.section("confirmation", "Confirmation by simulation")
		s.table("Each design was simulated with a fresh seed, and judged by the worse end of each interval",
			explain.ChecksTable(o))
	}
	return p.write(w)
}

// designFailure writes a design's failure probability by the formulas, after "<" if it is only an upper bound.
func designFailure(d optimize.Design) string {
	return markIfBound(human.Probability(d.Failure), d.FailureIsUpperBound)
}

// lowestFailureDrawn is where a scatter chart draws any smaller failure probability, including 0.
const lowestFailureDrawn = 1e-12

// frontFigure draws the mean current of up to 1000 designs on the Pareto front, against the figure that along
// returns. That is the failure probability if x is logarithmic, and otherwise the latency.
func frontFigure(o *optimize.Optimum, id string, x axis, along func(optimize.Design) float64) *figure {
	f := newFigure("front-"+id, "", x, axis{name: "Mean current (µA)", tight: true}, "variant", "slots", "e", "r", "c",
		"recovery", "current_ma", "latency_ms", "failure", "feasible", "undecided", "failure_is_upper_bound")
	place := func(d optimize.Design) mark {
		return f.mark(along(d), 1000*d.CurrentMA, fmt.Sprintf("%v: %s, %s, failure probability %s\n"+
			"transmissions/window by slot type: %v\nevent slots: %d, recovery pairs: %d, control slots: %d",
			d.Kind(), human.Microamperes(d.CurrentMA), human.Milliseconds.Format(d.LatencyMs), designFailure(d),
			d.Slots, d.EventSlots, d.RecoveryPairs, d.ControlSlots))
	}
	var met, undecided, missed [2][]mark // by variant
	least := math.Inf(1)
	for _, i := range spread(len(o.Front), 1000) {
		d, m := o.Front[i], place(o.Front[i])
		least = min(least, along(d))
		switch v := d.Kind(); {
		case d.Undecided:
			undecided[v] = append(undecided[v], m)
		case d.Feasible:
			met[v] = append(met[v], m)
		default:
			m.Style = &opts.ItemStyle{Opacity: opts.Float(0.6)}
			missed[v] = append(missed[v], m)
		}
		f.rows.Add(d.Variant, fmt.Sprint(d.Slots), fmt.Sprint(d.EventSlots), fmt.Sprint(d.RecoveryPairs),
			fmt.Sprint(d.ControlSlots), d.Recovery, table.Number(d.CurrentMA), table.Number(d.LatencyMs),
			table.Number(d.Failure), fmt.Sprint(d.Feasible), fmt.Sprint(d.Undecided), fmt.Sprint(d.FailureIsUpperBound))
	}
	for _, v := range variants {
		f.dots(v.String()+", meets the requirements", variantColour[v], "circle", 8, met[v])
		f.dots(v.String()+", undecided", variantColour[v], "triangle", 7, undecided[v])
		f.dots(v.String()+", misses a requirement", variantColour[v], "emptyCircle", 6, missed[v])
	}
	f.dots("The scenario's own design", grey, "rect", 12, []mark{place(o.Baseline)})
	name := "The chosen design"
	if o.Outcome == optimize.Infeasible {
		name = "The nearest design"
	}
	f.dots(name, ink, "diamond", 15, []mark{place(o.Choice)})
	f.Title = fmt.Sprintf("%s has a latency of %s; the fastest design has %s", name,
		human.Milliseconds.Format(o.Choice.LatencyMs), human.Milliseconds.Format(least))
	if x.log {
		f.Title = fmt.Sprintf("%s draws %s at a failure probability of %s; the lowest current is %s, at %s", name,
			human.Microamperes(o.Choice.CurrentMA), designFailure(o.Choice),
			human.Microamperes(o.Front[0].CurrentMA), designFailure(o.Front[0]))
	}
	return f
}
