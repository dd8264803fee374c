package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/wcbplan/wcbplan/firmware"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Optimum is the view of a search for protocol parameters, which started from the given scenario.
func Optimum(given *scenario.Scenario, r *optimize.Optimum) View {
	v := newView(r, slices.Concat(r.Warnings, firmware.Limits(cmp.Or(r.Scenario, given))), func() []string {
		costs, costsNote := MarginCostsTable(r)
		designs, designsNote := DesignsTable(r, 16)
		if costs != nil {
			designsNote += fmt.Sprintf(" All these figures are with every link %v dB weaker.", r.MarginDB)
		}
		return []string{r.Summary, titled(costsNote+":", costs), designs.Text(), designsNote,
			titled("These designs were simulated, each with a fresh seed:", ChecksTable(r)), SleepNote(given)}
	})
	v.csv = designRows(r).WriteCSV
	if r.Outcome != optimize.Confirmed {
		v.FailedCheck = "no design is confirmed to meet the requirements"
	}
	return v
}

// splitByFeasibility parts the designs that meet the requirements from the others.
func splitByFeasibility(designs []optimize.Design) (feasible, others []optimize.Design) {
	for _, d := range designs {
		if d.Feasible {
			feasible = append(feasible, d)
		} else {
			others = append(others, d)
		}
	}
	return feasible, others
}

// DesignsTable lists the chosen design, the scenario's own, and up to maxOthers others, spread evenly over the
// Pareto front. Designs that meet the requirements come first.
func DesignsTable(o *optimize.Optimum, maxOthers int) (t *Table, note string) {
	t = table.New("Design", "Meets", "Current", "Battery life", "Latency", "Failure", "From", "Variant", "Epoch", "PHY",
		"Power", "Sync", "Event", "Data", "Ack", "Control", "Event slots", "Recovery pairs", "Control slots")
	name := "choice"
	if o.Outcome == optimize.Infeasible {
		name = "nearest"
	}
	t.Add(designCells(o, name, o.Choice)...)
	rows := [][]string{designCells(o, "scenario", o.Baseline)}
	feasible, others := splitByFeasibility(slices.DeleteFunc(slices.Clone(o.Front), func(d optimize.Design) bool {
		return d.Parameters == o.Choice.Parameters || d.Parameters == o.Baseline.Parameters
	}))
	room := max(maxOthers-len(others), 3*maxOthers/4)
	for _, group := range [][]optimize.Design{feasible, others} {
		shown := min(room, len(group))
		for i := range shown {
			rows = append(rows, designCells(o, "other", group[i*len(group)/shown]))
		}
		room = maxOthers - shown
	}
	rank := func(row []string) int { return slices.Index([]string{"yes", "undecided", "no"}, row[1]) }
	slices.SortStableFunc(rows, func(a, b []string) int { return rank(a) - rank(b) })
	*t = append(*t, rows...)
	return t, "The row \"scenario\" has the scenario's own parameters. The \"other\" rows are trade-offs: " +
		"improving their current, latency or failure would worsen one of the others. Each slot type shows its " +
		"number of transmissions and its window. A design that was not simulated has the formulas' figures, " +
		"and is undecided if it is near a limit."
}

func designCells(o *optimize.Optimum, name string, d optimize.Design) []string {
	isMet, isUndecided := d.Feasible && !d.Undecided, d.Undecided
	from, failure := "formulas", probabilityOrBound(d.Failure, d.FailureIsUpperBound)
	if i := slices.IndexFunc(o.Checks, func(c optimize.Check) bool { return c.Parameters == d.Parameters }); i >= 0 {
		c := o.Checks[i]
		isMet, isUndecided = len(c.Unmet) == 0, c.Undecided
		if !c.Diverged {
			from, failure = "simulation", Estimate(human.Chance, &c.Failure)
			d.CurrentMA, d.LifetimeDays = c.CurrentMA.Mean, c.LifetimeDays.Mean
		}
	}
	meets := "no"
	if isMet {
		meets = "yes"
	} else if isUndecided {
		meets = "undecided"
	}
	row := []string{
		name, meets, human.Microamperes(d.CurrentMA), human.Days(d.LifetimeDays),
		human.Milliseconds.Format(d.LatencyMs),
		failure, from, d.Kind().String(), seconds(d.EpochS), d.PHY, human.Number(d.TxPowerDBm) + " dBm",
	}
	for _, slot := range d.Slots {
		row = append(row, fmt.Sprintf("%d× in %v ms", slot.N, slot.WindowMs))
	}
	return append(row, fmt.Sprint(d.EventSlots), fmt.Sprintf("%d (%s)", d.RecoveryPairs, d.Recovery),
		fmt.Sprint(d.ControlSlots))
}

// ChecksTable lists the simulations with which a search checked its designs. It is nil if there were none.
func ChecksTable(o *optimize.Optimum) *Table {
	if len(o.Checks) == 0 {
		return nil
	}
	t := table.New("Try", "Current", "Failure", "Battery life", "Control error (IAE)", "Not shown to meet")
	for i, c := range o.Checks {
		t.Add(fmt.Sprint(i+1), Estimate(human.Milliamperes, &c.CurrentMA), Estimate(human.Chance, &c.Failure),
			Estimate(human.Lifetime, &c.LifetimeDays), Estimate(human.Plain, c.IAESum), requirementNames(c.Unmet))
	}
	return withoutEmptyColumns(t)
}

// MarginCostsTable lists the cheapest design for each link margin. It is nil if no margin was asked for.
func MarginCostsTable(o *optimize.Optimum) (t *Table, title string) {
	if o.MarginCosts == nil {
		return nil, ""
	}
	t = table.New("Margin", "Outcome", "Variant", "Current", "Battery life", "Life lost for each further dB")
	var before optimize.MarginCost
	for _, cost := range o.MarginCosts {
		margin, d := fmt.Sprint(cost.MarginDB, " dB"), cost.Design
		if d == nil {
			t.Add(margin, string(cost.Outcome), noFigure, noFigure, noFigure, "")
			continue
		}
		price := ""
		if before.Design != nil {
			lostDays := (before.Design.LifetimeDays - d.LifetimeDays) / (cost.MarginDB - before.MarginDB)
			price = human.Digits(lostDays, 3) + " days, " + human.Percent(lostDays/before.Design.LifetimeDays)
		}
		t.Add(margin, string(cost.Outcome), d.Kind().String(), human.Microamperes(d.CurrentMA),
			human.Days(d.LifetimeDays), price)
		before = cost
	}
	return t, "The design that a separate search found for each link margin, with the formulas' figures for " +
		"the site as described"
}

// designRows is the CSV of a search: its choice, the scenario's own design, and the whole Pareto front.
func designRows(r *optimize.Optimum) *Table {
	header := []string{
		"design", "variant", "recovery", "feasible", "epoch_s", "tx_power_dbm", "event_slots", "recovery_pairs",
		"control_slots", "current_ma", "duty_cycle", "latency_ms", "failure", "lifetime_days",
	}
	for t := range wcb.SlotTypes {
		header = append(header, t.String()+".n", t.String()+".window_ms")
	}
	t := table.New(append(header, "phy", "undecided", "failure_is_upper_bound")...)
	feasible, others := splitByFeasibility(r.Front)
	for i, d := range slices.Concat([]optimize.Design{r.Choice, r.Baseline}, feasible, others) {
		name := [...]string{"choice", "baseline", "front"}[min(i, 2)]
		row := append([]string{name, d.Variant, d.Recovery, strconv.FormatBool(d.Feasible)}, table.Numbers(
			d.EpochS, d.TxPowerDBm, float64(d.EventSlots), float64(d.RecoveryPairs), float64(d.ControlSlots),
			d.CurrentMA, d.DutyCycle, d.LatencyMs, d.Failure, d.LifetimeDays)...)
		for _, slot := range d.Slots {
			row = append(row, table.Numbers(float64(slot.N), slot.WindowMs)...)
		}
		t.Add(append(row, d.PHY, strconv.FormatBool(d.Undecided), strconv.FormatBool(d.FailureIsUpperBound))...)
	}
	return t
}
