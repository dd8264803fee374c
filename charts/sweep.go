package charts

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/shell"
	"github.com/wcbplan/wcbplan/sweep"
)

// Sweep writes the page of a sweep. It draws line charts if one key is varied, and heat maps over the first two
// keys if more are. It returns an error for a shard, so join shards with [sweep.Merge] first.
func Sweep(w io.Writer, r *sweep.Result) error {
	if r.Shards > 0 || len(r.Points) == 0 {
		return fmt.Errorf("a page can only show a whole sweep; merge its %d shards first", r.Shards)
	}
	p := &page{
		Kind: "sweep", Title: r.Origin.Name, Origin: &r.Origin, Command: sweepCommand(r),
		Caveats: explain.SweepSleepNote(r), Warnings: sentences(explain.Sweep(r).Warnings),
	}
	p.Lead = metrics[0].finding(metrics[0].extremes(r, r.Points)) + "."
	if count := sweep.PointsThatDoNotWork(r); count > 0 {
		p.Lead = fmt.Sprintf("The design does not work at %d of the %d points. %s", count, len(r.Points), p.Lead)
	}
	s, drawn := p.section("charts", "Charts"), r.Points
	if len(r.Axes) > 2 {
		// The last axis runs fastest, so the first point of each chunk has the other keys at their first values.
		drawn = nil
		for plane := range slices.Chunk(r.Points, len(r.Points)/len(r.Axes[0].Values)/len(r.Axes[1].Values)) {
			drawn = append(drawn, plane[0])
		}
		s.textf("The charts show the first two keys, with the others at their first values (%s). "+
			"To get every point, write the sweep as CSV or JSON.", strings.Join(r.Points[0].Values[2:], ", "))
	}
	var constant []string
	variesEventRate := slices.ContainsFunc(r.Axes, func(a sweep.Axis) bool { return a.Key == "event_rate" })
	for _, m := range metrics {
		e := m.extremes(r, drawn)
		alwaysDrawn := m.id == "saving" || m.id == "duty-cycle" || r.Simulation != nil
		switch {
		case e.low > e.high: // No point has this figure.
		case m.id == "event-rate" && variesEventRate: // The chart would only repeat its axis.
		case m.unit.Format(e.low) == m.unit.Format(e.high) && !alwaysDrawn:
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

// listPoints adds the table of points, after the reasons why some are not valid.
func listPoints(p *page, r *sweep.Result) {
	const mostRows, mostInvalid = 200, 20
	var invalid []string
	for _, point := range r.Points {
		if point.Error != "" && len(invalid) < mostInvalid {
			invalid = append(invalid, describePoint(r, point)+": "+point.Error)
		}
	}
	s := p.section("points", "Points")
	s.list(invalid)
	caption := "All points"
	if len(r.Points) > mostRows {
		caption = fmt.Sprintf("The first %d of %d points", mostRows, len(r.Points))
	}
	t := s.table(caption, explain.PointsTable(r, mostRows))
	t.Folded = len(t.Rows) > 30
}

// sweepCommand returns the command line that reproduces a sweep. It uses only the result, so that a sweep gives
// the same page whether or not it was run in shards.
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
