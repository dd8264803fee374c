package charts

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/shell"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/sweep"
)

// Comparison writes the page that sets several designs side by side. The page shows the "wcbplan compare"
// command that reproduces it, and flags are the flags of that command, apart from --label and -o.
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
	s.table("Figures and requirements", explain.ComparedFiguresTable(r))
	differences, note := explain.DifferencesTable(r)
	s.table("Differences from the first design", differences)
	s.text(note)

	s = p.section("keys", "How the scenarios differ")
	keys, note := explain.DifferingKeysTable(r)
	s.table("Keys that differ, with defaults filled in", keys)
	s.text(note)

	s = p.section("charts", "Charts")
	charted := []string{"lifetime_days", "current_ma", "first_latency_ms", "failure", "iae_sum"}
	for _, figure := range r.Figures {
		if slices.Contains(charted, figure.Key) {
			s.figure(sideBySide(labels, figure))
		}
	}
	return p.write(w)
}

// sideBySide draws one figure with its confidence interval, in a row for each design.
func sideBySide(labels []string, of planner.ComparedFigure) *figure {
	name, factor := axisTitle(of.Label, of.Unit)
	x := axis{name: name, log: of.Unit == human.Chance}
	f := newFigure(of.Key, of.Label, x, axis{categories: labels, inverse: true}, "design", of.Key, "low", "high")
	f.Height = 70 + 34*len(labels)
	var simulated []measurement
	var withinChance []string
	for i, e := range of.Values {
		if e == nil {
			continue
		}
		simulated = append(simulated, measurement{float64(i), *e, labels[i] + ": " + explain.Estimate(of.Unit, e)})
		if d := of.Differences[i]; d != nil && d.WithinChance && d.Low < d.High {
			withinChance = append(withinChance, labels[i])
		}
		mean, low, high := estimateCells(e)
		f.rows.Add(labels[i], mean, low, high)
	}
	if withinChance != nil {
		f.Note = fmt.Sprintf("The difference from %s is within chance for %s.", labels[0], human.List(withinChance))
	}
	f.horizontalErrorBars(factor, true, simulated)
	return f
}
