package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/planner"
)

// Comparison is the view of designs side by side.
func Comparison(c *planner.Comparison) View {
	v := newView(c, c.Warnings, func() []string {
		keys, noKeys := DifferingKeysTable(c)
		differences, note := DifferencesTable(c)
		return []string{table.Printable(c.Summary), keys.Text(), noKeys, ComparedFiguresTable(c).Text(),
			differences.Text(), note}
	})
	v.csv = comparisonRows(c).WriteCSV
	return v
}

// tableOfDesigns returns a table with a column for each design.
func tableOfDesigns(corner string, designs []planner.ComparedDesign) *Table {
	header := []string{corner}
	for _, d := range designs {
		header = append(header, d.Label)
	}
	return table.New(header...)
}

// DifferingKeysTable lists the scenario keys on which the designs differ. If there are none it is nil,
// and the note says so.
func DifferingKeysTable(c *planner.Comparison) (t *Table, note string) {
	if len(c.Keys) == 0 {
		return nil, "The scenarios do not differ in any key."
	}
	t = tableOfDesigns("Key", c.Designs)
	for _, key := range c.Keys {
		row := []string{key.Key}
		for _, value := range key.Values {
			row = append(row, cmp.Or(value, "not set"))
		}
		t.Add(row...)
	}
	return t, ""
}

// ComparedFiguresTable has a column for each design, with its simulated figures and its requirements.
func ComparedFiguresTable(c *planner.Comparison) *Table {
	type design = planner.ComparedDesign
	t := tableOfDesigns("Simulated", c.Designs)
	add := func(label string, cell func(int, design) string) {
		row := []string{label}
		for i, d := range c.Designs {
			row = append(row, cell(i, d))
		}
		if slices.ContainsFunc(row[1:], func(text string) bool { return text != noFigure }) {
			t.Add(row...)
		}
	}
	add("Variant", func(_ int, d design) string { return d.Variant.String() })
	for _, f := range c.Figures {
		add(f.Label, func(i int, _ design) string { return Estimate(f.Unit, f.Values[i]) })
	}
	add("First node to run out", func(_ int, d design) string { return d.WorstNode })
	add("Sleep mode", func(_ int, d design) string { return d.SleepMode })
	keys := []assess.RequirementKey{assess.MaxLatency, assess.MaxFailure, assess.MinLifetime, assess.MaxIAE}
	for _, key := range keys {
		add(requirementLabel(key), func(_ int, d design) string {
			for _, r := range d.Requirements {
				if r.Key == key {
					return fmt.Sprintf("%s, at a limit of %s", r.Status, r.Unit.Format(r.Limit))
				}
			}
			return noFigure
		})
	}
	add("Link margin, by the formulas", func(_ int, d design) string {
		if d.LinkMarginDB == nil {
			return noFigure
		}
		return fmt.Sprint(*d.LinkMarginDB, " dB")
	})
	return t
}

// DifferencesTable has a column for each design but the first, with its differences from the first.
func DifferencesTable(c *planner.Comparison) (t *Table, note string) {
	t = tableOfDesigns("Difference from "+c.Designs[0].Label, c.Designs[1:])
	for _, f := range c.Figures {
		row := []string{f.Label}
		for _, d := range f.Differences[1:] {
			row = append(row, differenceCell(f.Unit, d))
		}
		t.Add(row...)
	}
	return t, intervalsNote + " So about one in twenty figures will seem to differ when it does not. " +
		"Each run gives all designs the same events and noise, and the differences are taken run by run. Only " +
		"failure probabilities are compared as independent estimates. The intervals hold for each site as " +
		"described, and do not include the uncertainty of its links."
}

func differenceCell(unit human.Unit, d *planner.Difference) string {
	if d == nil {
		return noFigure
	}
	digits, suffix := 3, " "+string(unit)
	if unit == human.Chance {
		digits, suffix = 2, ""
	} else if unit == human.Plain {
		suffix = ""
	}
	number := func(v float64) string { return human.Sign(v) + human.Digits(v, digits) }
	switch {
	case d.WithinChance && d.Low == d.High:
		return "none"
	case d.WithinChance:
		return fmt.Sprintf("%s%s [%s, %s], within chance", number(d.Mean), suffix, number(d.Low), number(d.High))
	case number(d.Low) == number(d.High):
		return number(d.Mean) + suffix
	}
	return fmt.Sprintf("%s%s [%s, %s]", number(d.Mean), suffix, number(d.Low), number(d.High))
}

// comparisonRows is the CSV of a comparison. For each design it has a row for each figure, requirement
// and differing key.
func comparisonRows(c *planner.Comparison) *Table {
	header := []string{"design", "kind", "key", "unit", "value", "low", "high", "difference", "difference.low",
		"difference.high", "within_chance"}
	t := table.New(header...)
	add := func(cells ...string) { t.Add(append(cells, make([]string, len(header)-len(cells))...)...) }
	for i, d := range c.Designs {
		add(d.Label, "figure", "variant", "", d.VariantKey)
		for _, f := range c.Figures {
			if f.Values[i] == nil {
				continue
			}
			row := append([]string{d.Label, "figure", f.Key, string(f.Unit)}, estimateCells(*f.Values[i])...)
			if change := f.Differences[i]; change != nil {
				row = slices.Concat(row, estimateCells(change.Estimate),
					[]string{strconv.FormatBool(change.WithinChance)})
			}
			add(row...)
		}
		if d.LinkMarginDB != nil {
			add(d.Label, "figure", "link_margin_db", "dB", table.Number(*d.LinkMarginDB))
		}
		for _, r := range d.Requirements {
			add(d.Label, "requirement", string(r.Key), "", string(r.Status))
		}
		for _, key := range c.Keys {
			add(d.Label, "key", key.Key, "", key.Values[i])
		}
	}
	return t
}
