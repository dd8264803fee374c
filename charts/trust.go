package charts

import (
	"math"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/wcb"
)

func (r *report) trustSection() {
	s := r.section("trust", "Can I trust the formulas?")
	s.text("The simulation ran %s of %s, flood by flood, on the %s channel. It shares only its inputs, "+
		"the slot timing and the rules of a flood with the formulas, which never run the protocol. "+
		"A figure is undecided if its interval is too wide to tell.",
		human.Count(r.sim.Runs, "run"), human.Count(r.sim.Epochs, "epoch"), r.Scenario.Network.Model)
	t := newDataTable("Closed form against simulation", explain.ValidationTable(r.check))
	t.Verdict, t.File = len(t.Header)-1, "comparison.csv"
	s.table(t)
	if stated, note := explain.GivenLossesTable(r.check); stated != nil {
		s.text("%s", note)
		s.table(newDataTable("Stated losses against the topology's", stated))
	}
	var findings []string
	for _, f := range r.check.Findings {
		findings = append(findings, f.Text)
	}
	if findings != nil {
		s.text("What the check found in this network:")
		s.list(findings)
	}
	s.figure(r.failureBudget())
	if caveat := explain.LossNote(r.Scenario); caveat != "" {
		s.text("%s", caveat)
	}
}

func (r *report) failureBudget() *figure {
	m, sim := r.tested.Failure, r.sim.Failure
	rows := []struct {
		label     string
		formula   float64
		simulated *montecarlo.Estimate
	}{
		{"Recovery is needed", m.CollectionFirstPass, sim.CollectionFirstPass},
		{"A node misses an event", m.EventDetection, sim.EventDetection},
		{"A reading is lost", m.Collection, sim.Collection},
		{"A command is lost", m.Actuation, sim.Actuation},
		{"WCB-E end to end", m.EndToEnd, sim.EndToEnd},
		{"WCB-P end to end", m.EndToEndPeriodic, sim.EndToEndPeriodic},
	}
	cause := assess.MainLoss(m, wcb.EventTriggered)
	f := newFigure("failures", "By the formulas, WCB-E fails mostly through "+cause,
		axis{name: "Probability for each epoch with an event", log: true, max: new(1.0)},
		axis{inverse: true}, "failure", "formula", "simulated_mean", "simulated_low", "simulated_high")
	if f.Height = 260; m.EndToEnd == 0 {
		f.Title = "With these losses, nothing can fail"
	}
	f.Note = "Where the simulation did not resolve a failure it gives an upper bound. " +
		"With --rare it goes on for all of them."
	var formulas, means, bounds []mark
	var bars []point
	least := 1e-3
	for i, row := range rows {
		y, cells := float64(i), []string{row.label, table.Number(row.formula), "", "", ""}
		f.y.categories, formulas = append(f.y.categories, row.label),
			append(formulas, f.mark(row.formula, y, row.label+"\nformula "+human.Probability(row.formula)))
		if row.formula > 0 {
			least = min(least, row.formula)
		}
		if e := row.simulated; e != nil {
			copy(cells[2:], table.Numbers(e.Mean, e.Low, e.High))
			if tip := row.label + "\nsimulated " + explain.Estimate(human.Chance, e); e.Low > 0 {
				means = append(means, f.mark(e.Mean, y, tip))
				bars = append(bars, f.at(e.Low, y), f.at(e.High, y), gap)
				least = min(least, e.Low)
			} else {
				bound := f.mark(e.High, y, tip)
				bound.Symbol = leftArrow
				bounds, least = append(bounds, bound), min(least, e.High)
			}
		}
		f.rows.Add(cells...)
	}
	f.x.min = new(math.Pow(10, math.Floor(math.Log10(least)-0.1)))
	f.dots("Formula", green, "emptyCircle", 14, formulas)
	f.line(stroke{colour: ink, width: 1.5}, bars)
	f.dots("Simulated, with its interval", ink, "circle", 7, means)
	f.dots("Simulated upper bound", ink, "left", 11, bounds)
	return f
}
