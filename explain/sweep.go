package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/sweep"
)

// Sweep is the view of a sweep, or of one shard of it.
func Sweep(r *sweep.Result) View {
	v := View{json: r.WriteJSON, csv: r.WriteCSV}
	v.paragraphs = func() []string { return []string{PointsTable(r, len(r.Points)).Text(), SweepSleepNote(r)} }
	const mostWarnings = 10
	var invalid []*sweep.Point
	for i, p := range r.Points {
		hasRoom := len(v.Warnings) < mostWarnings
		for _, warning := range p.Warnings {
			if hasRoom && !slices.Contains(v.Warnings, warning) {
				v.Warnings = append(v.Warnings, warning)
			}
		}
		if p.Error != "" {
			invalid = append(invalid, &r.Points[i])
		}
	}
	if invalid != nil {
		v.Warnings = append(v.Warnings, fmt.Sprintf("%d of %d points are not valid; the first, at %s: %s",
			len(invalid), len(r.Points), strings.Join(invalid[0].Values, ", "), invalid[0].Error))
	}
	return v
}

// PointsTable lists the first maxRows points of a sweep with their main figures.
func PointsTable(r *sweep.Result, maxRows int) *Table {
	var header []string
	for _, axis := range r.Axes {
		header = append(header, axis.Key)
	}
	t := table.New(append(header, "Event rate", "Saving", "WCB-E duty cycle", "WCB-P duty cycle", "WCB-E life",
		"WCB-E latency", "WCB-E failure", "WCB-E IAE", "WCB-P IAE",
		"Simulated saving", "Simulated WCB-E failure", "Simulated WCB-E IAE", "Simulated WCB-P IAE", "Error")...)
	for _, p := range r.Points[:min(maxRows, len(r.Points))] {
		row := make([]string, len((*t)[0]))
		copy(row, pointCells(p))
		row[len(row)-1] = p.Error
		t.Add(row...)
	}
	return withoutEmptyColumns(t)
}

func pointCells(p sweep.Point) []string {
	row := slices.Clone(p.Values)
	if m := p.Model; m != nil {
		e := m.EventTriggered
		isBound := p.FailureIsUpperBound != nil && p.FailureIsUpperBound.EndToEnd
		row = append(row, human.Percent(m.EventRate), human.Percent(m.Saving), human.Percent(e.DutyCycle),
			human.Percent(m.Periodic.DutyCycle), human.Days(e.WorstNode.LifetimeDays),
			human.Milliseconds.Format(e.LatencyMs), probabilityOrBound(m.Failure.EndToEnd, isBound))
		if m.Periodic.Samples > 0 {
			row = append(row, human.Number(e.IAESum), human.Number(m.Periodic.IAESum))
		} else {
			row = append(row, noFigure, noFigure)
		}
	}
	if s := p.Simulation; s != nil {
		row = append(row, Estimate(human.Fraction, s.Saving), Estimate(human.Chance, s.Failure.EndToEnd),
			Estimate(human.Plain, s.EventTriggered.IAESum), Estimate(human.Plain, s.Periodic.IAESum))
	}
	return row
}

// SweepSleepNote says which sleep mode a sweep's battery lives assume. It is empty for a sweep that
// varies the mode, and for a stored one that does not record it.
func SweepSleepNote(r *sweep.Result) string {
	setsTheMode := func(a sweep.Axis) bool {
		return slices.Contains([]string{"radio.sleep_mode", "radio.chip", "radio.profile"}, a.Key)
	}
	if r.Origin.SleepMode == "" || slices.ContainsFunc(r.Axes, setsTheMode) {
		return ""
	}
	return fmt.Sprintf("Battery lives assume the sleep mode %q.", r.Origin.SleepMode)
}

// SimulationFlags returns the command-line flags that ask for a simulation with these settings.
func SimulationFlags(s sweep.Simulation) (words []string) {
	if s.Runs > 0 {
		words = append(words, "--runs", fmt.Sprint(s.Runs))
	}
	if s.Rare {
		words = append(words, "--rare")
	}
	if s.Precision > 0 {
		words = append(words, "--precision", fmt.Sprint(s.Precision))
	}
	if s.Budget > 0 {
		words = append(words, "--budget", fmt.Sprint(s.Budget))
	}
	return words
}
