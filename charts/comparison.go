package charts

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/shell"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/sweep"
)

// Comparison writes the page of "wcbplan compare". The flags are those that make it again.
func Comparison(w io.Writer, r *planner.Comparison, flags []string) error {
	p := &page{Kind: "compare", Lead: r.Summary, Warnings: sentences(r.Warnings)}
	var labels []string
	command := []string{"wcbplan", "compare"}
	for i, d := range r.Designs {
		origin, err := sweep.NewOrigin(d.Scenario, r.Seed)
		if err != nil {
			return err
		}
		p.Folders = append(p.Folders, folder{fmt.Sprintf("design-%d/", i+1), origin})
		labels, command = append(labels, d.Label), append(command, p.Folders[i].Folder+"scenario.yaml")
		flags = append(slices.Clip(flags), "--label", d.Label)
	}
	p.Title = strings.Join(labels, " against ")
	p.Command = shell.Join(slices.Concat(command, flags, []string{"-o", "compare.html"})...)

	s := p.section("figures", "Side by side")
	s.table(newDataTable("Figures and requirements", explain.ComparedFiguresTable(r)))
	differences, note := explain.DifferencesTable(r)
	s.table(newDataTable("Differences", differences))
	s.text("%s", note)

	s = p.section("keys", "What differs")
	if t, note := explain.DifferingKeysTable(r); t != nil {
		s.table(newDataTable("Keys of the resolved scenarios", t))
	} else {
		s.text("%s", note)
	}
	s = p.section("charts", "Charts")
	for _, figure := range r.Figures {
		charted := slices.Contains([]string{"lifetime_days", "current_ma", "first_latency_ms", "failure", "iae_sum"},
			figure.Key)
		if charted {
			s.figure(sideBySide(labels, figure))
		}
	}
	return p.write(w)
}

// sideBySide has a row for each design, with the figure's interval.
func sideBySide(labels []string, of planner.ComparedFigure) *figure {
	x, factor := axis{name: of.Label, log: of.Unit == human.Chance}, 1.0
	switch of.Unit {
	case human.Milliamperes:
		x.name, factor = x.name+" (µA)", 1000
	case human.Lifetime, human.Milliseconds:
		x.name += fmt.Sprintf(" (%s)", of.Unit)
	}
	f := newFigure(of.Key, of.Label, x, axis{categories: labels, inverse: true}, "design", of.Key, "low", "high")
	f.Height = 70 + 34*len(labels)
	var means, bounds []mark
	var intervals []point
	var byChance []string
	for i, e := range of.Values {
		if e == nil {
			continue
		}
		row, tip := float64(i), labels[i]+": "+explain.Estimate(of.Unit, e)
		if x.log && e.Low <= 0 {
			bound := f.mark(e.High, row, tip)
			bound.Symbol, bound.Text = leftArrow, "< "+of.Unit.Format(e.High)
			bounds = append(bounds, bound)
		} else {
			mean := f.mark(factor*e.Mean, row, tip)
			mean.Text = human.Digits(factor*e.Mean, 3)
			means = append(means, mean)
			intervals = append(intervals, f.at(factor*e.Low, row), f.at(factor*e.High, row), gap)
		}
		if d := of.Differences[i]; d != nil && d.WithinChance && d.Low < d.High {
			byChance = append(byChance, labels[i])
		}
		f.rows.Add(append([]string{labels[i]}, table.Numbers(e.Mean, e.Low, e.High)...)...)
	}
	if byChance != nil {
		f.Note = fmt.Sprintf("Within chance of %s: %s.", labels[0], strings.Join(byChance, ", "))
	}
	f.line(stroke{colour: ink, width: 1.5}, intervals)
	f.dots("", ink, "circle", 8, means)
	f.dots("Upper bound", ink, "left", 11, bounds)
	return f
}
