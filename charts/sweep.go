package charts

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/shell"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/sweep"
	"github.com/wcbplan/wcbplan/wcb"
)

// metric is a figure of a sweep, for one variant or for both together.
type metric struct {
	id, name string
	unit     human.Unit
	variants []wcb.Variant
}

var (
	eventOnly = variants[:1]
	metrics   = []metric{
		{"saving", "WCB-E's saving", human.Fraction, eventOnly},
		{"duty-cycle", "duty cycle", human.Fraction, variants[:]},
		{"lifetime", "worst node's life", human.Lifetime, variants[:]},
		{"latency", "latency", human.Milliseconds, variants[:]},
		{"failure", "end-to-end failure", human.Chance, variants[:]},
		{"break-even", "break-even event rate", human.Fraction, eventOnly},
		{"event-rate", "event rate", human.Fraction, eventOnly},
		{"iae", "IAE sum", human.Plain, variants[:]},
	}
)

func pick[T any](m metric, f *sweep.Figures[T], v wcb.Variant) T {
	own := f.Of(v)
	return map[string]T{
		"saving": f.Saving, "duty-cycle": own.DutyCycle, "lifetime": own.WorstNode.LifetimeDays,
		"latency":    own.LatencyMs,
		"failure":    [...]T{wcb.EventTriggered: f.Failure.EndToEnd, wcb.Periodic: f.Failure.EndToEndPeriodic}[v],
		"break-even": f.BreakEvenEventRate, "event-rate": f.EventRate, "iae": own.IAESum,
	}[m.id]
}

// values returns NaN and nil for what a point lacks.
func (m metric) values(p sweep.Point, v wcb.Variant) (formula float64, simulated *montecarlo.Estimate) {
	if p.Model == nil || m.id == "iae" && p.Model.Periodic.Samples == 0 {
		return math.NaN(), nil
	} else if p.Simulation != nil {
		simulated = pick(m, p.Simulation, v)
	}
	return pick(m, p.Model, v), simulated
}

func (m metric) label(v wcb.Variant) string {
	if len(m.variants) == 1 {
		return strings.ToUpper(m.name[:1]) + m.name[1:]
	}
	return v.String() + "'s " + m.name
}

// axis returns the title and the factor from a value to what is drawn.
func (m metric) axis() (name string, factor float64) {
	name = strings.ToUpper(m.name[:1]) + m.name[1:]
	switch m.unit {
	case human.Fraction:
		return name + " (%)", 100
	case human.Chance:
		return name + " (probability)", 1
	case human.Plain:
		return name + " (the plant's unit)", 1
	}
	return fmt.Sprintf("%s (%s)", name, m.unit), 1
}

// extremes are the points with the least and the greatest value.
type extremes struct {
	low, high     float64
	lowAt, highAt string
}

func (m metric) extremes(r *sweep.Result, points []sweep.Point, v wcb.Variant) extremes {
	e, lowAt, highAt := extremes{low: math.Inf(1), high: math.Inf(-1)}, 0, 0
	for i, p := range points {
		value, _ := m.values(p, v)
		if value < e.low {
			e.low, lowAt = value, i
		}
		if value > e.high {
			e.high, highAt = value, i
		}
	}
	e.lowAt, e.highAt = describePoint(r, points[lowAt]), describePoint(r, points[highAt])
	return e
}

func (m metric) finding(e extremes) string {
	const v = wcb.EventTriggered
	format := m.unit.Format
	if m.unit == human.Fraction {
		format = human.Percent
	}
	if format(e.low) == format(e.high) {
		return fmt.Sprintf("%s stays at %s", m.label(v), format(e.low))
	}
	return fmt.Sprintf("%s runs from %s (%s) to %s (%s)", m.label(v), format(e.low), e.lowAt, format(e.high), e.highAt)
}

func describePoint(r *sweep.Result, p sweep.Point) string {
	var parts []string
	for i, axis := range r.Axes {
		parts = append(parts, strings.TrimPrefix(axis.Key, "protocol.")+" "+p.Values[i])
	}
	return strings.Join(parts, ", ")
}

// Sweep writes the page for a whole sweep: lines for one varied key, and heat maps
// for two or more.
func Sweep(w io.Writer, r *sweep.Result) error {
	if r.Shards > 0 || len(r.Points) == 0 {
		return fmt.Errorf("a page needs a whole sweep; merge its %d shards first", r.Shards)
	}
	p := &page{
		Kind: "sweep", Title: r.Origin.Name, Origin: &r.Origin, Command: sweepCommand(r),
		Trust: explain.SweepSleepNote(r),
	}
	p.Lead = metrics[0].finding(metrics[0].extremes(r, r.Points, wcb.EventTriggered)) + "."
	if count := sweep.PointsThatDoNotWork(r); count > 0 {
		p.Lead = fmt.Sprintf("The design does not work at %d of the %d points. %s", count, len(r.Points), p.Lead)
	}
	s, drawn := p.section("charts", "Charts"), r.Points
	if len(r.Axes) > 2 {
		drawn = nil
		for plane := range slices.Chunk(r.Points, len(r.Points)/len(r.Axes[0].Values)/len(r.Axes[1].Values)) {
			drawn = append(drawn, plane[0])
		}
		s.text("The charts show the first two keys, with the others at their first values (%s). "+
			"A CSV or JSON output has every point.", strings.Join(r.Points[0].Values[2:], ", "))
	}
	var constant []string
	for _, m := range metrics {
		e := m.extremes(r, drawn, wcb.EventTriggered)
		switch {
		case e.low > e.high, m.id == "event-rate" &&
			slices.ContainsFunc(r.Axes, func(a sweep.Axis) bool { return a.Key == "event_rate" }):
		case m.unit.Format(e.low) == m.unit.Format(e.high) && m.id != "saving" && m.id != "duty-cycle" &&
			r.Simulation == nil:
			constant = append(constant, m.finding(e)+".")
		case len(r.Axes) == 1:
			s.figure(sweepLines(r, m, e))
		default:
			s.figure(sweepMap(r, drawn, m, e))
		}
	}
	s.list(constant)
	listPoints(p, r)
	return p.write(w)
}

func listPoints(p *page, r *sweep.Result) {
	const mostRows, mostWarnings = 200, 6
	var invalid, warnings []string
	count := 0
	for _, point := range r.Points {
		if point.Error != "" {
			if count++; count <= mostRows/10 {
				invalid = append(invalid, describePoint(r, point)+": "+point.Error)
			}
		}
		for _, w := range point.Warnings {
			if len(warnings) < mostWarnings && !slices.Contains(warnings, w) {
				warnings = append(warnings, w)
			}
		}
	}
	s := p.section("points", "Points")
	if p.Warnings = sentences(warnings); count > 0 {
		p.Warnings = append(p.Warnings,
			fmt.Sprintf("%d of the %d points are not valid; the reasons are under Points.", count, len(r.Points)))
		s.list(invalid)
	}
	caption := "All points"
	if len(r.Points) > mostRows {
		caption = fmt.Sprintf("The first %d of %d points", mostRows, len(r.Points))
	}
	t := newDataTable(caption, explain.PointsTable(r, mostRows))
	t.Folded = len(t.Rows) > 30
	s.table(t)
}

// sweepCommand is made from the result alone, so merged shards give the same page.
func sweepCommand(r *sweep.Result) string {
	words := []string{"wcbplan", "sweep", "scenario.yaml", "--no-config", "--seed", fmt.Sprint(r.Origin.Seed)}
	for _, axis := range r.Axes {
		words = append(words, "--vary", axis.String())
	}
	if r.Simulation != nil {
		words = append(append(words, "--simulate"), explain.SimulationFlags(*r.Simulation)...)
	}
	return shell.Join(append(words, "-o", "sweep.html")...)
}
