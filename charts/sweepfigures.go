package charts

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/sweep"
	"github.com/wcbplan/wcbplan/wcb"
)

// Beyond these, a sweep's charts show a selection.
const (
	mostLinePoints      = 400
	mostSimulatedPoints = 60
	mostMapSide         = 30
)

var valueColumns = []string{"formula", "simulated_mean", "simulated_low", "simulated_high", "error"}

func valueCells(p sweep.Point, formula float64, e *montecarlo.Estimate) []string {
	cells := []string{table.Number(formula), "", "", "", p.Error}
	if e != nil {
		copy(cells[1:], table.Numbers(e.Mean, e.Low, e.High))
	}
	return cells
}

func pointTip(r *sweep.Result, p sweep.Point, m metric, v wcb.Variant) string {
	formula, simulated := m.values(p, v)
	tip := describePoint(r, p)
	if !math.IsNaN(formula) {
		tip += fmt.Sprintf("\n%s: %s", m.label(v), m.unit.Format(formula))
	}
	if simulated != nil {
		tip += "\nsimulated " + explain.Estimate(m.unit, simulated)
	}
	if p.Error != "" {
		tip += "\n" + p.Error
	}
	return tip
}

// thinned keeps the ends, and each stretch's lowest and highest value.
func thinned(order []int, most int, value func(int) float64) []int {
	if len(order) <= most {
		return order
	}
	kept := []int{order[0]}
	for stretch := range slices.Chunk(order[1:len(order)-1], 2*len(order)/most+1) {
		low, high := 0, 0
		for i, point := range stretch {
			if !(value(point) >= value(stretch[low])) && !math.IsNaN(value(point)) {
				low = i
			}
			if !(value(point) <= value(stretch[high])) && !math.IsNaN(value(point)) {
				high = i
			}
		}
		kept = append(kept, stretch[min(low, high)], stretch[max(low, high)])
	}
	return slices.Compact(append(kept, order[len(order)-1]))
}

func sweepLines(r *sweep.Result, m metric, e extremes) *figure {
	varied := r.Axes[0]
	xs, unit := varied.Numbers()
	x, order := axis{name: varied.Key, log: varied.Log, tight: true}, make([]int, len(r.Points))
	for i := range order {
		order[i] = i
	}
	if unit != "" {
		x.name += " (" + unit + ")"
	}
	if xs == nil {
		x.categories = varied.Values
		for i := range order {
			xs = append(xs, float64(i))
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(xs[a], xs[b]) })
	name, factor := m.axis()
	f := newFigure(m.id, m.finding(e), x,
		axis{name: name, log: e.low > 0 && (m.unit == human.Chance || e.high > 50*e.low)},
		append([]string{varied.Key, "figure"}, valueColumns...)...)
	most := mostLinePoints
	if r.Simulation != nil {
		most, f.Note = mostSimulatedPoints, "Lines are the closed forms. Points are simulated, with 95 % intervals. "
	}
	if len(order) > most {
		f.Note += "The points are thinned, keeping each stretch's lowest and highest."
	}
	for _, v := range m.variants {
		var line []point
		var dots []mark
		var simulated []measurement
		for _, i := range thinned(order, most,
			func(i int) float64 { value, _ := m.values(r.Points[i], v); return value }) {
			p := r.Points[i]
			formula, e := m.values(p, v)
			if line = append(line, f.at(xs[i], factor*formula)); len(order) <= mostSimulatedPoints {
				dots = append(dots, f.mark(xs[i], factor*formula, pointTip(r, p, m, v)))
			}
			if e != nil {
				simulated = append(simulated, measurement{xs[i], *e, pointTip(r, p, m, v)})
			}
			f.rows.Add(append([]string{p.Values[0], m.label(v)}, valueCells(p, formula, e)...)...)
		}
		legend := [...]string{"Formula", v.String()}[len(m.variants)-1]
		f.line(stroke{name: legend, colour: variantColour[v], width: 2}, line)
		f.dots("", variantColour[v], "emptyCircle", 5, dots)
		f.measurements([...]string{"Simulated", v.String() + ", simulated"}[len(m.variants)-1], variantColour[v],
			factor, simulated)
	}
	return f
}

// spread picks up to so many of n places, evenly and with both ends.
func spread(n, most int) (places []int) {
	for i := range min(n, most) {
		places = append(places, i*(n-1)/max(min(n, most)-1, 1))
	}
	return places
}

func sweepMap(r *sweep.Result, points []sweep.Point, m metric, e extremes) *figure {
	const v = wcb.EventTriggered
	across, up := r.Axes[0], r.Axes[1]
	columns, rows := spread(len(across.Values), mostMapSide), spread(len(up.Values), mostMapSide)
	f := newFigure(m.id, m.finding(e), axis{name: across.Key}, axis{name: up.Key},
		append([]string{across.Key, up.Key}, valueColumns...)...)
	name, factor := m.axis()
	f.Note, f.Height = name+" by the closed forms. ", min(max(110+24*len(rows), 200), 560)
	if r.Simulation != nil {
		f.Note += "Tooltips and the CSV have the simulated intervals. "
	}
	if len(columns)*len(rows) < len(points) {
		f.Note += fmt.Sprintf("%d × %d of the points are drawn, evenly spread.", len(columns), len(rows))
	}
	transform := func(value float64) float64 { return value }
	switch f.Scale = newScale("Scale", e.low, e.high, sequential, m.unit.Format); {
	case m.id == "saving":
		f.Scale = newScale("Scale", -1, 1, diverging, m.unit.Format)
	case e.low > 0 && e.high > 50*e.low:
		transform, f.Scale.Label, f.Scale.low, f.Scale.high = math.Log, "Log scale", math.Log(e.low), math.Log(e.high)
	}
	var cells []mark
	for x, column := range columns {
		f.x.categories = append(f.x.categories, across.Values[column])
		for y, row := range rows {
			p := points[column*len(up.Values)+row]
			formula, simulated := m.values(p, v)
			c := cell(x, y, grey, pointTip(r, p, m, v))
			if c.Text = "✕"; math.IsNaN(formula) {
				f.legend("not valid", grey, "rect")
			} else if c = f.scaledCell(x, y, transform(formula), human.Digits(factor*formula, 2),
				c.Tip); len(rows) > 18 {
				c.Text = ""
			}
			cells = append(cells, c)
			f.rows.Add(append(slices.Clone(p.Values[:2]), valueCells(p, formula, simulated)...)...)
		}
	}
	for _, row := range rows {
		f.y.categories = append(f.y.categories, up.Values[row])
	}
	f.cells(cells)
	return f
}
