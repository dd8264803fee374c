package charts

import (
	"fmt"
	"io"
	"slices"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/validation"
)

// Paper writes the page that sets the WCB paper's figures beside those of wcbplan. The page shows command as the
// command line that reproduces it.
func Paper(w io.Writer, r *validation.PaperResult, command string) error {
	p := &page{Kind: "validate", Title: "The paper beside wcbplan", Lead: r.Summary, Command: command}
	s := p.section("overview", "Overview")
	s.text("The column Basis says how wcbplan used each published figure. An input is part of the presets. A fitted " +
		"figure was used to tune or choose some parameter. A predicted figure was not used, so it is a true test.")
	s.figure(lossAgreement(r))
	s.table("The probability that a node decodes neither of two event slots, by two formulas and by our "+
		"simulation of Table 4", explain.TwoSlotsTable(r.TwoSlots))
	// Each run of rows with the same source, such as one table of the paper, gets a section.
	for rest := r.Rows; len(rest) > 0; {
		n := slices.IndexFunc(rest, func(row validation.PaperRow) bool { return row.Source != rest[0].Source })
		if n < 0 {
			n = len(rest)
		}
		rows, causes := explain.PublishedTable(rest[:n])
		id := fmt.Sprint("source-", len(p.Sections))
		s := p.section(id, rest[0].Source)
		t := s.table(reproducedCaption(rest[:n]), rows)
		t.VerdictColumn, t.File = len(t.Header)-2, id+".csv"
		s.list(causes)
		rest = rest[n:]
	}
	rules := p.section("epoch-rules", "Changing the epoch with no plant")
	t, note := explain.EpochRulesTable(r.EpochRules)
	rules.text(note)
	rules.table("WCB-E's saving for each epoch length", t)
	return p.write(w)
}

// reproducedCaption says how many published figures are reproduced. It does not count inputs, which cannot
// differ, or figures that follow from others.
func reproducedCaption(rows []validation.PaperRow) string {
	counted, holding := 0, 0
	for _, row := range rows {
		if row.Basis == validation.Input || row.Restates != "" {
			continue
		}
		counted++
		if row.Verdict == validation.Holds {
			holding++
		}
	}
	switch uncounted := len(rows) - counted; {
	case counted == 0:
		return "These rows are inputs or follow from other figures, so they are not counted"
	case uncounted > 0:
		return fmt.Sprintf("%d of %d figures are reproduced, not counting %s with an input or a derived figure",
			holding, counted, human.Count(uncounted, "row"))
	}
	return fmt.Sprintf("%d of %d figures are reproduced", holding, counted)
}

// lossAgreement draws our loss probabilities against the published ones, so that equal ones lie on the diagonal.
func lossAgreement(r *validation.PaperResult) *figure {
	const least, most = 1e-7, 0.1
	f := newFigure("losses", "", axis{name: "Published loss", log: true, min: new(least), max: new(most)},
		axis{name: "Our loss", log: true, min: new(least), max: new(most)},
		"source", "testbed", "figure", "basis", "published", "ours", "low", "high")
	f.Note = "The points are the losses above 0 in the paper's Tables 3 and 4. Where one lies below the dashed " +
		"lines, wcbplan is too optimistic."
	f.Height = 420
	f.line(stroke{name: "Equal", colour: grey, width: 1}, []point{f.at(least, least), f.at(most, most)})
	const k = validation.DefaultFailureFactor
	f.line(stroke{"A factor of 3 apart", grey, 1, true},
		[]point{f.at(least, k*least), f.at(most/k, most), gap, f.at(k*least, least), f.at(most, most/k)})
	groups := map[validation.Basis][]measurement{}
	all, holding := 0, 0
	for _, row := range r.Rows {
		if row.Source != "Table 3" && row.Source != "Table 4" || row.Unit != string(human.Chance) ||
			row.Published == 0 {
			continue
		}
		if all++; row.Verdict == validation.Holds {
			holding++
		}
		tip := fmt.Sprintf("%s: %s\npublished %s\nours %s", row.Testbed, row.Figure, human.Probability(row.Published),
			explain.Estimate(human.Chance, &row.Ours))
		groups[row.Basis] = append(groups[row.Basis], measurement{row.Published, row.Ours, tip})
		mean, low, high := estimateCells(&row.Ours)
		f.rows.Add(row.Source, row.Testbed, row.Figure, string(row.Basis), table.Number(row.Published), mean, low, high)
	}
	f.errorBars("Fitted", amber, 1, groups[validation.Fitted])
	f.errorBars("Predicted", green, 1, groups[validation.Predicted])
	f.Title = fmt.Sprintf("%d of %d published loss rates are reproduced within a factor of 3", holding, all)
	return f
}
