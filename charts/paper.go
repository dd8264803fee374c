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

// Paper writes the page that sets the published figures beside ours, with the
// command that makes it again.
func Paper(w io.Writer, r *validation.PaperResult, command string) error {
	p := &page{Kind: "validate", Title: "The paper beside wcbplan", Lead: r.Summary, Command: command}
	s := p.section("overview", "Overview")
	s.text("An input is a published figure that the presets contain. A fitted figure is one that some parameter was " +
		"tuned on, or chosen in view of. A predicted figure had no part in ours.")
	s.figure(lossAgreement(r))
	s.table(newDataTable("A node decodes neither of two event slots: "+
		"both closed forms against our simulation of Table 4", explain.TwoSlotsTable(r.TwoSlots)))
	for rest := r.Rows; len(rest) > 0; {
		n := slices.IndexFunc(rest, func(row validation.PaperRow) bool { return row.Source != rest[0].Source })
		if n < 0 {
			n = len(rest)
		}
		rows, causes := explain.PublishedTable(rest[:n])
		id := fmt.Sprint("source-", len(p.Sections))
		s, t := p.section(id, rest[0].Source), newDataTable(howManyHold(rest[:n]), rows)
		t.Verdict, t.File, rest = len(t.Header)-2, id+".csv", rest[n:]
		s.table(t)
		s.list(causes)
	}
	rules := p.section("epoch-rules", "Changing the epoch with no plant")
	t, note := explain.EpochRulesTable(r.EpochRules)
	rules.text("%s", note)
	rules.table(newDataTable("WCB-E's saving by epoch", t))
	return p.write(w)
}

// howManyHold leaves out inputs, which cannot miss, and rows that restate others.
func howManyHold(rows []validation.PaperRow) string {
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
		return "These rows restate other figures, and are not counted"
	case uncounted > 0:
		return fmt.Sprintf("%d of %d figures hold, not counting inputs and restated ones (%d)", holding, counted,
			uncounted)
	}
	return fmt.Sprintf("%d of %d figures hold", holding, counted)
}

func lossAgreement(r *validation.PaperResult) *figure {
	const least, most = 1e-7, 0.1
	f := newFigure("losses", "", axis{name: "Published loss", log: true, min: new(least), max: new(most)},
		axis{name: "Our loss", log: true, min: new(least), max: new(most)},
		"source", "testbed", "figure", "basis", "published", "ours", "low", "high")
	f.Note = "Tables 3 and 4, where the published loss is not 0. Below the band, wcbplan is too optimistic."
	f.Height = 420
	f.line(stroke{name: "Equal", colour: grey, width: 1}, []point{f.at(least, least), f.at(most, most)})
	const k = validation.DefaultFailureFactor
	f.line(stroke{"A factor of 3", grey, 1, true},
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
		f.rows.Add(append([]string{row.Source, row.Testbed, row.Figure, string(row.Basis)},
			table.Numbers(row.Published, row.Ours.Mean, row.Ours.Low, row.Ours.High)...)...)
	}
	f.measurements("Fitted", amber, 1, groups[validation.Fitted])
	f.measurements("Predicted", green, 1, groups[validation.Predicted])
	f.Title = fmt.Sprintf("%d of %d published loss rates are met within a factor of 3", holding, all)
	return f
}
