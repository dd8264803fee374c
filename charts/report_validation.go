package charts

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/validation"
	"github.com/wcbplan/wcbplan/wcb"
)

// validationSection sets the figures of the formulas beside the simulated ones.
func (r *report) validationSection() {
	s := r.section("trust", "Can I trust the formulas?")
	s.textf(`The simulation ran %s of %s, flood by flood, with the "%s" loss model. The formulas never run the `+
		"protocol. The two share only their inputs, the slot timing and the rules of a flood. "+
		"A figure is undecided if its confidence interval is too wide to tell whether they agree.",
		human.Count(r.sim.Runs, "run"), human.Count(r.sim.Epochs, "epoch"), r.Scenario.Network.Model)
	t := s.table("The formulas beside the simulation", explain.ValidationTable(r.check))
	t.VerdictColumn, t.File = len(t.Header)-1, "comparison.csv"
	t.download = comparisonDownload(r.check)
	givenLosses, note := explain.GivenLossesTable(r.check)
	s.text(note)
	s.table("The given losses beside those from the links", givenLosses)
	var findings []string
	for _, f := range r.check.Findings {
		findings = append(findings, f.Text)
	}
	if findings != nil {
		s.text("The comparison shows the following about this network:")
		s.list(findings)
	}
	s.figure(r.failuresFigure())
	s.text(explain.LossNote(r.Scenario))
}

// comparisonDownload is [explain.ValidationTable] for a spreadsheet. It marks a bound in a last column and not
// with "<", so that a probability in the column "Formula" is always a number.
func comparisonDownload(check *validation.Result) *table.Table {
	shown := *explain.ValidationTable(check)
	formulaColumn := slices.Index(shown[0], "Formula")
	t := table.New(append(shown[0], upperBoundColumn)...)
	for i, row := range check.Rows {
		cells := shown[i+1]
		cells[formulaColumn] = human.Unit(row.Unit).Format(row.Formula)
		t.Add(append(cells, strconv.FormatBool(row.FormulaIsUpperBound))...)
	}
	return t
}

// failuresFigure draws the six failure probabilities, by the formulas and by simulation.
func (r *report) failuresFigure() *figure {
	m, isBound, sim := r.tested.Failure, r.tested.FailureBounds(), r.sim.Failure
	rows := []struct {
		label     string
		formula   float64
		isBound   bool
		simulated *montecarlo.Estimate
	}{
		{"Recovery is needed", m.CollectionFirstPass, isBound.CollectionFirstPass, sim.CollectionFirstPass},
		{"A node misses an event", m.EventDetection, isBound.EventDetection, sim.EventDetection},
		{"A reading is lost", m.Collection, isBound.Collection, sim.Collection},
		{"A command is lost", m.Actuation, isBound.Actuation, sim.Actuation},
		{"WCB-E end to end", m.EndToEnd, isBound.EndToEnd, sim.EndToEnd},
		{"WCB-P end to end", m.EndToEndPeriodic, isBound.EndToEndPeriodic, sim.EndToEndPeriodic},
	}
	cause := assess.MainLoss(m, wcb.EventTriggered)
	f := newFigure("failures", "By the formulas, WCB-E fails mostly through "+cause,
		axis{name: "Probability for each epoch with an event", log: true, max: new(1.0)},
		axis{inverse: true}, "failure", "formula", "simulated_mean", "simulated_low", "simulated_high",
		upperBoundColumn)
	if f.Height = 260; m.EndToEnd == 0 {
		f.Title = "By the formulas, no event can fail with these losses"
	}
	f.Note = "If a failure is too rare for the simulation to measure, the chart shows an upper bound. " +
		"With --rare, the simulation tries to measure every one of them."
	var formulas []mark
	var simulated []measurement
	least := 1e-3 // The axis reaches down to the smallest probability that is drawn, or to this.
	for i, row := range rows {
		f.y.categories = append(f.y.categories, row.label)
		y := float64(i)
		formula := markIfBound(human.Probability(row.formula), row.isBound)
		formulas = append(formulas, f.mark(row.formula, y, row.label+"\nformula "+formula))
		if row.formula > 0 {
			least = min(least, row.formula)
		}
		if e := row.simulated; e != nil {
			tip := row.label + "\nsimulated " + explain.Estimate(human.Chance, e)
			simulated = append(simulated, measurement{y, *e, tip})
			least = min(least, cmp.Or(max(e.Low, 0), e.High))
		}
		mean, low, high := estimateCells(row.simulated)
		f.rows.Add(row.label, table.Number(row.formula), mean, low, high, strconv.FormatBool(row.isBound))
	}
	f.x.min = new(math.Pow(10, math.Floor(math.Log10(least)-0.1)))
	f.dots("Formula", green, "emptyCircle", 14, formulas)
	f.horizontalErrorBars(1, false, simulated)
	return f
}
