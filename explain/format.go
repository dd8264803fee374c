package explain

import (
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Table is rows of cells, of which the first is the header. Its method Text aligns it for a terminal,
// and gives "" for a table that is nil. WriteCSV writes it for a spreadsheet.
type Table = table.Table

// noFigure fills a cell whose figure does not exist.
const noFigure = "–"

const intervalsNote = "Brackets hold 95 % confidence intervals."

// Estimate writes a mean with its interval, or a dash if e is nil.
func Estimate(unit assess.Unit, e *montecarlo.Estimate) string {
	if e == nil {
		return noFigure
	}
	return unit.Estimate(e.Mean, e.Low, e.High)
}

// FormulaFailure writes a variant's failure probability by the formulas, after "<" if it is only a bound.
func FormulaFailure(m *model.Result, v wcb.Variant) string {
	return probabilityOrBound(m.Failure.EndToEndOf(v), m.FailureBounds().EndToEndOf(v))
}

// probabilityOrBound writes a probability, after "<" if it is only an upper bound.
func probabilityOrBound(p float64, isUpperBound bool) string {
	if isUpperBound {
		return "< " + human.Probability(p)
	}
	return human.Probability(p)
}

// simulatedLife writes a battery life with its interval. A life of 0 means that there is none to give.
func simulatedLife(days montecarlo.Estimate) string {
	if days.Mean == 0 {
		return noFigure
	}
	return Estimate(human.Lifetime, &days)
}

func seconds(v float64) string { return human.Number(v) + " s" }

// estimateCells returns the CSV cells of an estimate: its mean and the ends of its interval.
func estimateCells(e montecarlo.Estimate) []string { return table.Numbers(e.Mean, e.Low, e.High) }

// signalName writes a plant's input or output with its unit.
func signalName(s scenario.Signal) string {
	if s.Unit == "" {
		return s.Name
	}
	return s.Name + " (" + s.Unit + ")"
}

// requirementNames turns the keys of requirements into words, such as "the failure limit and the latency limit".
func requirementNames(keys []string) string { return human.List(assess.NamesOf(keys)) }

// requirementLabel names a requirement at the start of a row, such as "Failure limit".
func requirementLabel(key assess.RequirementKey) string {
	return human.Capitalised(strings.TrimPrefix(key.Name(), "the "))
}

// withoutEmptyColumns removes the columns in which no row has a figure.
func withoutEmptyColumns(t *Table) *Table {
	for column := range slices.Backward((*t)[0]) {
		hasFigure := func(row []string) bool { return row[column] != "" && row[column] != noFigure }
		if !slices.ContainsFunc((*t)[1:], hasFigure) {
			for i, row := range *t {
				(*t)[i] = slices.Delete(row, column, column+1)
			}
		}
	}
	return t
}

// titled puts a line above a table. It is empty for a table that is nil.
func titled(title string, t *Table) string {
	if t == nil {
		return ""
	}
	return title + "\n" + t.Text()
}

func bullets(items []string) (text string) {
	for _, item := range items {
		text += "- " + table.Printable(item) + "\n"
	}
	return text
}
