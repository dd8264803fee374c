package comparison

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
)

// Note qualifies the differences.
const Note = "Brackets hold 95 % intervals, so of twenty figures that do not differ, one will seem to. " +
	"The designs share their events and noise run by run, and are compared in those pairs; " +
	"failure probabilities are taken as independent. " +
	"The intervals hold for each site as it is stated, and leave out what is not known of its links."

func (r *Result) newTable(corner string, from int) *table.Table {
	header := []string{corner}
	for _, d := range r.Designs[from:] {
		header = append(header, d.Label)
	}
	return table.New(header...)
}

// KeysTable is nil if no key differs.
func (r *Result) KeysTable() *table.Table {
	if len(r.Keys) == 0 {
		return nil
	}
	t := r.newTable("Key", 0)
	for _, key := range r.Keys {
		row := []string{key.Key}
		for _, value := range key.Values {
			row = append(row, cmp.Or(value, "not set"))
		}
		t.Add(row...)
	}
	return t
}

// FiguresTable has a column for each design.
func (r *Result) FiguresTable() *table.Table {
	t := r.newTable("Simulated", 0)
	add := func(label string, cell func(int, Design) string) {
		row := []string{label}
		for i, d := range r.Designs {
			row = append(row, cell(i, d))
		}
		if slices.ContainsFunc(row[1:], func(text string) bool { return text != "–" }) {
			t.Add(row...)
		}
	}
	add("Variant", func(_ int, d Design) string { return d.Kind.String() })
	for _, f := range r.Figures {
		add(f.Label, func(i int, _ Design) string { return explain.Estimate(f.Unit, f.Values[i]) })
	}
	add("Worst node, sleep mode", func(_ int, d Design) string { return d.WorstNode + ", " + d.SleepMode })
	for _, key := range requirementKeys {
		add(string(key), func(_ int, d Design) string {
			if own := d.requirement(key); own != nil {
				return fmt.Sprintf("%s, at a limit of %s", own.Status, own.Unit.Format(own.Limit))
			}
			return "–"
		})
	}
	add("Link margin, by the formulas", func(_ int, d Design) string {
		if d.LinkMarginDB == nil {
			return "–"
		}
		return fmt.Sprint(*d.LinkMarginDB, " dB")
	})
	return t
}

var requirementKeys = []assess.RequirementKey{
	assess.MaxLatency, assess.MaxFailure, assess.MinLifetime, assess.MaxIAE,
}

func (d Design) requirement(key assess.RequirementKey) *assess.Requirement {
	if at := slices.IndexFunc(d.Requirements, func(r assess.Requirement) bool { return r.Key == key }); at >= 0 {
		return &d.Requirements[at]
	}
	return nil
}

// DifferencesTable has a column for each design but the first.
func (r *Result) DifferencesTable() *table.Table {
	t := r.newTable("Less "+r.Designs[0].Label, 1)
	for _, f := range r.Figures {
		row := []string{f.Label}
		for _, d := range f.Differences[1:] {
			row = append(row, d.Text(f.Unit))
		}
		t.Add(row...)
	}
	return t
}

func signed(format func(float64) string, v float64) string {
	if v > 0 {
		return "+" + format(v)
	}
	return format(v)
}

// Text writes a difference, which may be nil.
func (d *Difference) Text(unit human.Unit) string {
	if d == nil {
		return "–"
	}
	digits, suffix := 3, " "+string(unit)
	if unit == human.Chance {
		digits, suffix = 2, ""
	} else if unit == human.Plain {
		suffix = ""
	}
	number := func(v float64) string { return signed(func(v float64) string { return human.Digits(v, digits) }, v) }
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

// Rows has one for each design and figure, requirement or differing key, for CSV.
func (r *Result) Rows() *table.Table {
	t := table.New("design", "kind", "key", "unit", "value", "low", "high", "difference", "difference.low",
		"difference.high", "within_chance")
	add := func(cells ...string) { t.Add(append(cells, make([]string, len((*t)[0])-len(cells))...)...) }
	for i, d := range r.Designs {
		add(d.Label, "figure", "variant", "", d.Variant)
		for _, f := range r.Figures {
			e := f.Values[i]
			if e == nil {
				continue
			}
			row := append([]string{d.Label, "figure", f.Key, string(f.Unit)}, table.Numbers(e.Mean, e.Low, e.High)...)
			if change := f.Differences[i]; change != nil {
				row = append(append(row, table.Numbers(change.Mean, change.Low, change.High)...),
					strconv.FormatBool(change.WithinChance))
			}
			add(row...)
		}
		if d.LinkMarginDB != nil {
			add(d.Label, "figure", "link_margin_db", "dB", table.Number(*d.LinkMarginDB))
		}
		for _, own := range d.Requirements {
			add(d.Label, "requirement", string(own.Key), "", string(own.Status))
		}
		for _, key := range r.Keys {
			add(d.Label, "key", key.Key, "", key.Values[i])
		}
	}
	return t
}
