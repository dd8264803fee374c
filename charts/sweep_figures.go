package charts

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/sweep"
	"github.com/wcbplan/wcbplan/wcb"
)

// A sweep's charts draw at most about this many points on a line, simulated points, and cells along each side of
// a heat map. For a larger sweep they draw a selection.
const (
	mostLinePoints      = 400
	mostSimulatedPoints = 60
	mostMapSide         = 30
)

// valueColumns follow the varied keys in each chart's download.
func valueColumns(m metric) []string {
	columns := []string{"formula", "simulated_mean", "simulated_low", "simulated_high", "error"}
	if m.canBeBound() {
		return append(columns, upperBoundColumn)
	}
	return columns
}

// valueCells returns a point's cells for [valueColumns].
func valueCells(p sweep.Point, m metric, v wcb.Variant) []string {
	formula, simulated := m.values(p, v)
	mean, low, high := estimateCells(simulated)
	cells := []string{table.Number(formula), mean, low, high, p.Error}
	switch {
	case !m.canBeBound():
		return cells
	case p.FailureIsUpperBound == nil: // The point does not say.
		return append(cells, "")
	}
	return append(cells, strconv.FormatBool(m.isBound(p, v)))
}

func pointTip(r *sweep.Result, p sweep.Point, m metric, v wcb.Variant) string {
	formula, simulated := m.values(p, v)
	tip := describePoint(r, p)
	if !math.IsNaN(formula) {
		tip += fmt.Sprintf("\n%s: %s", m.label(v), markIfBound(m.unit.Format(formula), m.isBound(p, v)))
	}
	if simulated != nil {
		tip += "\nsimulated " + explain.Estimate(m.unit, simulated)
	}
	if p.Error != "" {
		tip += "\n" + p.Error
	}
	return tip
}

// boundsNote says that a chart has upper bounds among its figures. It is empty if the chart has none.
func boundsNote(points []sweep.Point, m metric, drawn ...wcb.Variant) string {
	for _, v := range drawn {
		if slices.ContainsFunc(points, func(p sweep.Point) bool { return m.isBound(p, v) }) {
			return "Where too few floods were lost to measure a failure probability, the formulas give only an " +
				"upper bound. The CSV file says at which points. "
		}
	}
	return ""
}

// thinned reduces a list of indices to about most. It keeps the first and the last, and from each stretch
// between them the indices with the lowest and the highest value, so that no peak is lost.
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

// sweepLines draws a metric against the one key that is varied.
func sweepLines(r *sweep.Result, m metric, e extremes) *figure {
	varied := r.Axes[0]
	xs, unit := varied.Numbers()
	x := axis{name: varied.Key, log: varied.Log, tight: true}
	order := spread(len(r.Points), len(r.Points)) // the index of every point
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
	name, factor := axisTitle(m.name, m.unit)
	f := newFigure(m.id, m.finding(e), x,
		axis{name: name, log: e.low > 0 && (m.unit == human.Chance || e.high > 50*e.low)},
		append([]string{varied.Key, "figure"}, valueColumns(m)...)...)
	most := mostLinePoints
	if r.Simulation != nil {
		most = mostSimulatedPoints
		f.Note = "The lines come from the formulas. The points are simulated, with 95 % confidence intervals. "
	}
	f.Note += boundsNote(r.Points, m, m.variants...)
	if len(order) > most {
		f.Note += "There are many points, so only the lowest and the highest of each interval are drawn."
	}
	for _, v := range m.variants {
		var line []point
		var dots []mark
		var simulated []measurement
		formulaAt := func(i int) float64 { value, _ := m.values(r.Points[i], v); return value }
		for _, i := range thinned(order, most, formulaAt) {
			p := r.Points[i]
			formula, e := m.values(p, v)
			if line = append(line, f.at(xs[i], factor*formula)); len(order) <= mostSimulatedPoints {
				dots = append(dots, f.mark(xs[i], factor*formula, pointTip(r, p, m, v)))
			}
			if e != nil {
				simulated = append(simulated, measurement{xs[i], *e, pointTip(r, p, m, v)})
			}
			f.rows.Add(append([]string{p.Values[0], m.labelInDownload(v)}, valueCells(p, m, v)...)...)
		}
		lineName, pointsName := "Formula", "Simulated"
		if len(m.variants) > 1 {
			lineName, pointsName = v.String(), v.String()+", simulated"
		}
		f.line(stroke{name: lineName, colour: variantColour[v], width: 2}, line)
		f.dots("", variantColour[v], "emptyCircle", 5, dots)
		f.errorBars(pointsName, variantColour[v], factor, simulated)
	}
	return f
}

// spread returns up to most indices from 0 to n−1, evenly spaced and including both ends.
func spread(n, most int) (places []int) {
	for i := range min(n, most) {
		places = append(places, i*(n-1)/max(min(n, most)-1, 1))
	}
	return places
}

// sweepMap draws a metric under WCB-E as a heat map. points has one point for each pair of values of the first
// two keys.
func sweepMap(r *sweep.Result, points []sweep.Point, m metric, e extremes) *figure {
	const v = wcb.EventTriggered
	across, up := r.Axes[0], r.Axes[1]
	columns, rows := spread(len(across.Values), mostMapSide), spread(len(up.Values), mostMapSide)
	f := newFigure(m.id, m.finding(e), axis{name: across.Key}, axis{name: up.Key},
		append([]string{across.Key, up.Key}, valueColumns(m)...)...)
	name, factor := axisTitle(m.name, m.unit)
	f.Note, f.Height = name+", by the formulas. ", min(max(110+24*len(rows), 200), 560)
	if r.Simulation != nil {
		f.Note += "The tooltips and the CSV file also have the simulated figures. "
	}
	f.Note += boundsNote(points, m, v)
	if len(columns)*len(rows) < len(points) {
		f.Note += fmt.Sprintf("Only %d × %d of the points are drawn, evenly spread.", len(columns), len(rows))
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
			formula, _ := m.values(p, v)
			c := cell(x, y, grey, pointTip(r, p, m, v))
			if math.IsNaN(formula) {
				c.Text = "✕"
				f.legend("not valid", grey, "rect")
			} else {
				text := markIfBound(human.Digits(factor*formula, 2), m.isBound(p, v))
				c = f.scaledCell(x, y, transform(formula), text, c.Tip)
				if len(rows) > 18 { // The cells are too low to hold text.
					c.Text = ""
				}
			}
			cells = append(cells, c)
			f.rows.Add(slices.Concat(p.Values[:2], valueCells(p, m, v))...)
		}
	}
	for _, row := range rows {
		f.y.categories = append(f.y.categories, up.Values[row])
	}
	f.cells(cells)
	return f
}
