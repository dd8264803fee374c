// Package summary puts results into the words and tables that the terminal and the
// HTML pages share.
package summary

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/optimize"

	"github.com/wcbplan/wcbplan/internal/base/human"
	"github.com/wcbplan/wcbplan/internal/base/table"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
	"github.com/wcbplan/wcbplan/validation"
	"github.com/wcbplan/wcbplan/wcb"
)

// Recommendation names the variant with the lower duty cycle, and why.
func Recommendation(m *model.Result) string {
	rate, breakEven := human.Percent(m.EventRate), human.Percent(m.BreakEvenEventRate)
	if m.Cheaper() == wcb.EventTriggered {
		return fmt.Sprintf("Use WCB-E: with an event in %s of epochs it saves %s of WCB-P's radio-on time, and it pays up to an event rate of %s.", rate, human.Percent(m.Saving), breakEven)
	}
	return fmt.Sprintf("Use WCB-P: with an event in %s of epochs WCB-E has its radio on %s longer, and it pays only up to an event rate of %s.", rate, human.Percent(-m.Saving), breakEven)
}

// LossCaveat says how far the simulated channel's losses can be trusted. It is empty
// where they are the scenario's own.
func LossCaveat(s *scenario.Scenario) string {
	if s.Network.Model != scenario.Physical {
		return ""
	}
	return "Simulated losses rest on one random draw of what was not measured (network.fading_seed, network.path_loss.seed). " +
		"On the paper's testbeds one slot's loss was mostly within 3 times, and that of two slots up to 24 times too low; other draws were further off."
}

// Margin says how far the event rate is from the break-even.
func Margin(m *model.Result) string {
	points, side := 100*(m.BreakEvenEventRate-m.EventRate), "below"
	if points < 0 {
		side = "above"
	}
	return fmt.Sprintf("%s points %s", human.Digits(math.Abs(points), 2), side)
}

// Estimate writes a mean with its interval, or a dash if there is none.
func Estimate(unit human.Unit, e *montecarlo.Estimate) string {
	if e == nil {
		return "–"
	}
	return unit.Estimate(e.Mean, e.Low, e.High)
}

// Comparison is formula against simulation. Its last column is the verdict.
func Comparison(r *validation.Result) *table.Table {
	t := table.New("Figure", "Formula", "Simulated [95 %]", "Tolerance", "Verdict")
	for _, row := range r.Rows {
		unit := human.Unit(row.Unit)
		t.Add(row.Label, unit.Format(row.Formula), Estimate(unit, &row.Simulated), row.Tolerance, string(row.Verdict))
	}
	return t
}

// Findings lists the texts of a check's findings.
func Findings(r *validation.Result) (texts []string) {
	for _, f := range r.Findings {
		texts = append(texts, f.Text)
	}
	return texts
}

// Published sets published figures beside ours, with the verdict in the last column
// but one. The last numbers each cause, and causes lists them in that order.
func Published(rows []validation.PaperRow) (t *table.Table, causes []string) {
	t = table.New("Figure", "Source", "Testbed", "Published", "Ours [95 %]", "Tolerance", "Basis", "Verdict", "Cause")
	numbers := map[string]string{"": ""}
	for _, row := range rows {
		if _, known := numbers[row.Cause]; !known {
			numbers[row.Cause] = fmt.Sprintf("(%d)", len(causes)+1)
			causes = append(causes, numbers[row.Cause]+" "+row.Cause)
		}
		unit := human.Unit(row.Unit)
		tolerance, basis := row.Tolerance, string(row.Basis)
		if row.KnownBand != "" {
			tolerance += "; known " + row.KnownBand
		}
		if row.Restates != "" {
			basis += "; restates " + row.Restates
		}
		t.Add(row.Figure, row.Source, row.Testbed, unit.Format(row.Published), Estimate(unit, &row.Ours), tolerance, basis, string(row.Verdict), numbers[row.Cause])
	}
	return t, causes
}

// TwoSlots sets both closed forms for a repeated slot beside the simulation.
func TwoSlots(rows []validation.TwoSlots) *table.Table {
	t := table.New("Testbed", "Senders", "Simulated [95 %]", "Network-mean form", "Per-node form")
	for _, row := range rows {
		t.Add(row.Testbed, fmt.Sprint(row.Senders), Estimate(human.Chance, &row.Simulated), human.Probability(row.NetworkMean), human.Probability(row.PerNode))
	}
	return t
}

// Designs lists an optimum's choice and baseline, and then up to so many designs
// spread over its front.
func Designs(o *optimize.Optimum, most int) *table.Table {
	t := table.New("Design", "Variant", "Epoch", "dBm", "N/W (ms) of S EV T A CTRL", "E R C", "Recovery", "Current", "Latency", "Failure", "Life", "Meets")
	add := func(name string, d optimize.Design) {
		meets := "no"
		if slices.ContainsFunc(o.Checks, func(c optimize.Check) bool { return c.Parameters == d.Parameters && len(c.Unmet) > 0 }) {
			meets = "not shown"
		} else if d.Feasible {
			meets = "yes"
		}
		s := d.Slots
		t.Add(name, d.Kind().String(), human.Number(d.EpochS)+" s", human.Number(d.TxPowerDBm), fmt.Sprint(s[0], s[1], s[2], s[3], s[4]),
			fmt.Sprint(d.EventSlots, d.RecoveryPairs, d.ControlSlots), d.Recovery, human.Digits(1000*d.CurrentMA, 3)+" µA",
			human.Milliseconds.Format(d.LatencyMs), human.Probability(d.Failure), human.Days(d.LifetimeDays), meets)
	}
	if o.Outcome == optimize.Infeasible {
		add("nearest", o.Choice)
	} else {
		add("choice", o.Choice)
	}
	add("scenario", o.Baseline)
	shown := min(most, len(o.Front))
	for i := range shown {
		add("front", o.Front[i*len(o.Front)/shown])
	}
	return t
}

// Checks lists the simulations of an optimum.
func Checks(o *optimize.Optimum) *table.Table {
	t := table.New("Try", "Current", "Failure", "Worst node's life", "IAE sum", "Not shown to meet")
	for i, c := range o.Checks {
		t.Add(fmt.Sprint(i+1), Estimate(human.Milliamperes, &c.CurrentMA), Estimate(human.Chance, &c.Failure), Estimate(human.Lifetime, &c.LifetimeDays),
			Estimate(human.Plain, c.IAESum), strings.Join(c.Unmet, ", "))
	}
	return t
}

// Points lists the first points of a sweep with their main figures.
func Points(r *sweep.Result, most int) *table.Table {
	var header []string
	for _, axis := range r.Axes {
		header = append(header, axis.Key)
	}
	header = append(header, "Event rate", "Saving", "Duty E", "Duty P", "Life E", "Latency E", "Failure E")
	if r.Simulation != nil {
		header = append(header, "Simulated saving", "Simulated failure E")
	}
	t := table.New(append(header, "Error")...)
	for _, p := range r.Points[:min(most, len(r.Points))] {
		row := slices.Clone(p.Values)
		if m := p.Model; m != nil {
			e := m.EventTriggered
			row = append(row, human.Percent(m.EventRate), human.Percent(m.Saving), human.Percent(e.DutyCycle), human.Percent(m.Periodic.DutyCycle),
				human.Days(e.WorstNode.LifetimeDays), human.Milliseconds.Format(e.LatencyMs), human.Probability(m.Failure.EndToEnd))
		}
		if s := p.Simulation; s != nil {
			row = append(row, Estimate(human.Fraction, s.Saving), Estimate(human.Chance, s.Failure.EndToEnd))
		}
		t.Add(append(append(row, make([]string, len(header)-len(row))...), p.Error)...)
	}
	if !slices.ContainsFunc((*t)[1:], func(row []string) bool { return row[len(header)] != "" }) {
		for i, row := range *t {
			(*t)[i] = row[:len(header)]
		}
	}
	return t
}

// Flags are the command-line flags that ask for a simulation.
func Flags(s sweep.Simulation) (words []string) {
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
