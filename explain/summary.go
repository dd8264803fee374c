// Package explain puts results into the words and tables that the terminal and the
// HTML pages share.
package explain

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/wcb"

	"github.com/wcbplan/wcbplan/internal/arrivals"
	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
	"github.com/wcbplan/wcbplan/validation"
)

// LossCaveat says how far the simulated channel's losses can be trusted. It is empty
// where they are the scenario's own.
func LossCaveat(s *scenario.Scenario) string {
	if s.Network.Model != scenario.Physical {
		return ""
	}
	if s.Profile.Validation != "validated" {
		return "Simulated losses rest on one random draw of what was not measured (network.fading_seed, " +
			"network.path_loss.seed). " + RadioNote(s)
	}
	return "Simulated losses rest on one random draw of what was not measured (network.fading_seed, " +
		"network.path_loss.seed). " +
		"On the paper's testbeds the simulated loss of one slot was mostly within 3 times of the measured one. " +
		"The chance to lose two EV slots in a row was up to 24 times too low, and other draws were further off."
}

// Margin says how far an event rate is from the break-even.
func Margin(eventRate, breakEven float64) string {
	points, side := 100*(breakEven-eventRate), "below"
	if points < 0 {
		side = "above"
	}
	return fmt.Sprintf("%s points %s", human.Digits(math.Abs(points), 2), side)
}

// BreakEvenInTime gives the break-even event rate as a time between events.
func BreakEvenInTime(epoch time.Duration, breakEven float64) string {
	switch breakEven {
	case 0:
		return "WCB-E never pays here, however far apart events are."
	case 1:
		return "WCB-E always pays here, however close together events are."
	}
	return fmt.Sprintf("At an epoch of %s, WCB-E pays while events are more than %s apart on average, "+
		"if they come at random. That is an event in %s of epochs.", scenario.FormatDuration(epoch),
		human.Seconds(arrivals.MeanIntervalS(epoch, breakEven)), human.Percent(breakEven))
}

// Estimate writes a mean with its interval, or a dash if there is none.
func Estimate(unit human.Unit, e *montecarlo.Estimate) string {
	if e == nil {
		return "–"
	}
	return unit.Estimate(e.Mean, e.Low, e.High)
}

// Bounded writes a formula's failure probability, as a bound if it rests mostly on
// floods that were never seen to fail.
func Bounded(upper, seen float64) string {
	if bound.Matters(upper, seen) {
		return "< " + human.Probability(upper)
	}
	return human.Probability(upper)
}

// StatedLossesNote explains [StatedLosses].
const StatedLossesNote = "The scenario states losses, while the simulation makes its own from the topology. " +
	"So the formulas are tested on the topology's losses, and this is how the stated ones differ."

// StatedLosses sets a scenario's stated losses beside those of isolated floods on its
// topology, with what the formulas make of each. It is nil if they are the same.
func StatedLosses(r *validation.Result) *table.Table {
	stated, own := r.Model, r.ModelOnTopology
	if own == nil {
		return nil
	}
	t := table.New("", "With the stated losses", "On the topology")
	for _, slot := range r.StatedLosses {
		t.Add("A node does not decode the "+slot.Type+" flood", human.Probability(slot.Stated),
			Estimate(human.Chance, &slot.OnTopology))
	}
	for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		t.Add(v.String()+" fails end to end, by the formulas", Failure(stated, v), Failure(own, v))
	}
	return t
}

// Failure writes a variant's end-to-end failure by the formulas.
func Failure(m *model.Result, v wcb.Variant) string {
	return Bounded(m.Failure.EndToEndOf(v), m.FailureSeen.EndToEndOf(v))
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
		t.Add(row.Figure, row.Source, row.Testbed, unit.Format(row.Published), Estimate(unit, &row.Ours), tolerance,
			basis, string(row.Verdict), numbers[row.Cause])
	}
	return t, causes
}

// TwoSlots sets both closed forms for a repeated slot beside the simulation.
func TwoSlots(rows []validation.TwoSlots) *table.Table {
	t := table.New("Testbed", "Senders", "Simulated [95 %]", "Network-mean form", "Per-node form")
	for _, row := range rows {
		t.Add(row.Testbed, fmt.Sprint(row.Senders), Estimate(human.Chance, &row.Simulated),
			human.Probability(row.NetworkMean), human.Probability(row.PerNode))
	}
	return t
}

// EpochRules sets the savings of the paper's Table 10 beside two rules for changing the epoch with no plant.
func EpochRules(rows []validation.EpochRules) *table.Table {
	t := table.New("Epoch", "Published saving", "Same events in an hour", "Same share of epochs")
	for _, row := range rows {
		t.Add(seconds(row.EpochS), human.Percent(row.Published), human.Percent(row.SameEventsInAnHour),
			human.Percent(row.SameShareOfEpochs))
	}
	return t
}

// EpochRulesNote says how far each of the [EpochRules] is off.
func EpochRulesNote(rows []validation.EpochRules) string {
	var byInterval, byShare float64
	for _, row := range rows {
		byInterval = max(byInterval, math.Abs(row.SameEventsInAnHour-row.Published))
		byShare = max(byShare, math.Abs(row.SameShareOfEpochs-row.Published))
	}
	return fmt.Sprintf("Table 10 by the formulas with no plant, from its event rate at 60 s as an input. "+
		"Holding events.mean_interval is at most %.1f points off, and holding event_rate %.1f points.",
		100*byInterval, 100*byShare)
}

// Checks lists the simulations of an optimum.
func Checks(o *optimize.Optimum) *table.Table {
	t := table.New("Try", "Current", "Failure", "Worst node's life", "IAE sum", "Not shown to meet")
	for i, c := range o.Checks {
		t.Add(fmt.Sprint(i+1), Estimate(human.Milliamperes, &c.CurrentMA), Estimate(human.Chance, &c.Failure),
			Estimate(human.Lifetime, &c.LifetimeDays),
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
	plant := slices.ContainsFunc(r.Points,
		func(p sweep.Point) bool { return p.Model != nil && p.Model.Periodic.Samples > 0 })
	if plant {
		header = append(header, "IAE E", "IAE P")
	}
	if r.Simulation != nil {
		header = append(header, "Simulated saving", "Simulated failure E")
	}
	if r.Simulation != nil && plant {
		header = append(header, "Simulated IAE E", "Simulated IAE P")
	}
	t := table.New(append(header, "Error")...)
	for _, p := range r.Points[:min(most, len(r.Points))] {
		row := slices.Clone(p.Values)
		if m := p.Model; m != nil {
			e := m.EventTriggered
			row = append(row, human.Percent(m.EventRate), human.Percent(m.Saving), human.Percent(e.DutyCycle),
				human.Percent(m.Periodic.DutyCycle),
				human.Days(e.WorstNode.LifetimeDays), human.Milliseconds.Format(e.LatencyMs),
				human.Probability(m.Failure.EndToEnd))
			if m.Periodic.Samples > 0 {
				row = append(row, human.Number(e.IAESum), human.Number(m.Periodic.IAESum))
			} else if plant {
				row = append(row, "–", "–")
			}
		}
		if s := p.Simulation; s != nil {
			row = append(row, Estimate(human.Fraction, s.Saving), Estimate(human.Chance, s.Failure.EndToEnd))
			if plant {
				row = append(row, Estimate(human.Plain, s.EventTriggered.IAESum),
					Estimate(human.Plain, s.Periodic.IAESum))
			}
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

// SignalName has the unit in brackets, if there is one.
func SignalName(s scenario.Signal) string {
	if s.Unit == "" {
		return s.Name
	}
	return s.Name + " (" + s.Unit + ")"
}
