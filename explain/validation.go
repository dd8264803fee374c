package explain

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/wcbplan/wcbplan/firmware"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/validation"
	"github.com/wcbplan/wcbplan/wcb"
)

// Validation is the view of the formulas beside the simulation.
func Validation(r *planner.Validation) View {
	v := newView(r, r.Warnings, func() []string {
		givenLosses, note := GivenLossesTable(r.Result)
		var findings []string
		for _, f := range r.Findings {
			findings = append(findings, f.Text)
		}
		return afterVerdict(r.Recommendation, ValidationTable(r.Result).Text(), r.Summary, SleepNote(r.Scenario),
			titled(note, givenLosses), bullets(findings))
	})
	rows := table.New("key", "unit", "formula", "simulated", "simulated.low", "simulated.high", "tolerance", "verdict",
		"formula_is_upper_bound")
	for _, row := range r.Rows {
		rows.Add(slices.Concat([]string{row.Key, row.Unit, table.Number(row.Formula)}, estimateCells(row.Simulated),
			[]string{row.Tolerance, string(row.Verdict), strconv.FormatBool(row.FormulaIsUpperBound)})...)
	}
	v.csv = rows.WriteCSV
	if r.Verdict == validation.Disagrees {
		v.FailedCheck = "the formulas and the simulation disagree"
	}
	return v
}

// Report is the short view that goes with a report's page.
func Report(r *planner.Report) View {
	warnings, margin := slices.Concat(firmware.Limits(r.Study.Stated()), r.Warnings), ""
	if site := r.Study.Robustness; site != nil {
		warnings = append(warnings, site.Warnings(r.Scenario)...)
		margin, _ = LinkMarginNote(site, r.Recommendation.StatusOf(site.Variant))
	}
	v := newView(r, warnings, func() []string {
		return afterVerdict(r.Recommendation, table.Printable(margin), r.Summary, SleepNote(r.Scenario))
	})
	if r.Study.Unstable != nil {
		v.FailedCheck = "the plant diverges, so the report's figures are for an event in every epoch"
	}
	return v
}

// ValidationTable sets each figure of the formulas beside the simulated one. Its last column is the verdict.
func ValidationTable(r *validation.Result) *Table {
	t := table.New("Figure", "Formula", "Simulated [95 %]", "Tolerance", "Verdict")
	for _, row := range r.Rows {
		unit := human.Unit(row.Unit)
		formula := unit.Format(row.Formula)
		if row.FormulaIsUpperBound {
			formula = probabilityOrBound(row.Formula, true)
		}
		t.Add(row.Label, formula, Estimate(unit, &row.Simulated), row.Tolerance, string(row.Verdict))
	}
	return t
}

// GivenLossesTable sets the slot losses that a scenario gives beside those that its links produce. It is
// nil if the formulas and the simulation start from the same losses.
func GivenLossesTable(r *validation.Result) (t *Table, note string) {
	if r.ModelOnTopology == nil {
		return nil, ""
	}
	t = table.New("", "With the given losses", "From the links")
	for _, slot := range r.StatedLosses {
		t.Add("A node does not decode the "+slot.Type+" flood", human.Probability(slot.Stated),
			Estimate(human.Chance, &slot.OnTopology))
	}
	for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		t.Add(v.String()+" fails end to end, by the formulas", FormulaFailure(r.Model, v),
			FormulaFailure(r.ModelOnTopology, v))
	}
	return t, "The scenario gives losses for its slots, but the simulation computes losses from the links. " +
		"So the formulas were tested on the computed losses. This table shows how the given ones differ."
}

// InterferenceFit is the view of interference that was fitted to a scenario's slot losses. Its first
// line has the fitted values.
func InterferenceFit(r *validation.FitResult) View {
	return newView(r, r.Warnings, func() []string {
		t := table.New("Slot", "Given loss", "With the fit [95 %]")
		for _, slot := range r.Slots {
			t.Add(slot.Type, human.Probability(slot.StatedLoss), Estimate(human.Chance, &slot.FittedLoss))
		}
		return []string{
			fmt.Sprintf("Fitted: power_dbm: %v, mean_on: %vms, mean_off: %vms", r.PowerDBm, r.MeanOnMs, r.MeanOffMs),
			t.Text(),
		}
	})
}
