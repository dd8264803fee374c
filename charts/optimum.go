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

// Optimum writes the page for a search, with the origin of the scenario that was
// searched and the command that makes the page again.
func Optimum(w io.Writer, o *optimize.Optimum, origin sweep.Origin, command string) error {
	d := o.Choice
	p := &page{
		Kind: "optimize", Title: o.Name, Lead: o.Summary, Warnings: sentences(o.Warnings), Origin: &origin,
		Command: command,
	}
	if origin.SleepMode != "" {
		p.Trust = fmt.Sprintf("Lifetimes assume the sleep mode %q.", origin.SleepMode)
	}
	add := func(label string, format func(float64) string, own, base float64) {
		p.Tiles = append(p.Tiles, tile{label, format(own), "the scenario's own: " + format(base)})
	}
	add("Mean current", microamperes, d.CurrentMA, o.Baseline.CurrentMA)
	add("Latency", human.Milliseconds.Format, d.LatencyMs, o.Baseline.LatencyMs)
	add("Failure, by the formulas", human.Probability, d.Failure, o.Baseline.Failure)

	if t, title := explain.MarginCostsTable(o); t != nil {
		costs := p.section("margin", "The price of margin")
		costs.table(newDataTable(title, t))
		costs.text("All other figures on this page are with every link %v dB weaker.", o.MarginDB)
	}
	s := p.section("front", "Energy, latency and reliability")
	s.text("Each point is a design that no other beats in current, latency and the power of ten of its failure " +
		"probability. All are judged by the closed forms, with losses from isolated floods where there is a topology.")
	s.figure(frontFigure(o, "latency", axis{name: "Latency (ms)", tight: true},
		func(d optimize.Design) float64 { return d.LatencyMs }))
	s.figure(frontFigure(o, "failure", axis{name: "End-to-end failure probability", log: true}, shownFailure))
	designs, note := explain.DesignsTable(o, 24)
	s.table(newDataTable("Designs", designs))
	s.text("%s", note)
	if len(o.Checks) > 0 {
		p.section("confirmation",
			"Confirmation").table(newDataTable("Simulated with fresh seeds, and judged by the bad end of each interval",
			explain.ChecksTable(o)))
	}
	return p.write(w)
}

func microamperes(currentMA float64) string { return human.Digits(1000*currentMA, 3) + " µA" }

// shownFailure stops where the front no longer tells designs apart.
func shownFailure(d optimize.Design) float64 { return max(d.Failure, 1e-12) }

func frontFigure(o *optimize.Optimum, id string, x axis, along func(optimize.Design) float64) *figure {
	f := newFigure("front-"+id, "", x, axis{name: "Mean current (µA)", tight: true}, "variant", "slots", "e", "r", "c",
		"recovery", "current_ma", "latency_ms", "failure", "feasible", "undecided")
	place := func(d optimize.Design) mark {
		return f.mark(along(d), 1000*d.CurrentMA,
			fmt.Sprintf("%v, N/W %v, E R C %d %d %d\n%s, %s, failure %s", d.Kind(), d.Slots, d.EventSlots,
				d.RecoveryPairs, d.ControlSlots,
				microamperes(d.CurrentMA), human.Milliseconds.Format(d.LatencyMs), human.Probability(d.Failure)))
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
			fmt.Sprint(d.ControlSlots), d.Recovery,
			table.Number(d.CurrentMA), table.Number(d.LatencyMs), table.Number(d.Failure), fmt.Sprint(d.Feasible),
			fmt.Sprint(d.Undecided))
	}
	for _, v := range variants {
		f.dots(v.String()+", meets the requirements", variantColour[v], "circle", 8, met[v])
		f.dots(v.String()+", undecided", variantColour[v], "triangle", 7, undecided[v])
		f.dots(v.String()+", does not", variantColour[v], "emptyCircle", 6, missed[v])
	}
	f.dots("The scenario's own", grey, "rect", 12, []mark{place(o.Baseline)})
	name := "The choice"
	if o.Outcome == optimize.Infeasible {
		name = "The nearest"
	}
	f.dots(name, ink, "diamond", 15, []mark{place(o.Choice)})
	if f.Title = fmt.Sprintf("%s takes %s; the fastest design takes %s", name,
		human.Milliseconds.Format(o.Choice.LatencyMs), human.Milliseconds.Format(least)); x.log {
		f.Title = fmt.Sprintf("%s draws %s at a failure probability of %s; the leanest design draws %s at %s", name,
			microamperes(o.Choice.CurrentMA), human.Probability(o.Choice.Failure), microamperes(o.Front[0].CurrentMA),
			human.Probability(o.Front[0].Failure))
	}
	return f
}
