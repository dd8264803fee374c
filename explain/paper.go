package explain

import (
	"fmt"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/validation"
)

// Paper is the view of the paper's figures beside ours.
func Paper(r *validation.PaperResult) View {
	v := newView(r, nil, func() []string {
		published, causes := PublishedTable(r.Rows)
		rules, rulesNote := EpochRulesTable(r.EpochRules)
		return []string{published.Text(), bullets(causes),
			titled("The probability that a node decodes neither of two event slots:", TwoSlotsTable(r.TwoSlots)),
			titled(rulesNote, rules), r.Summary}
	})
	rows := table.New("source", "testbed", "figure", "unit", "published", "ours", "ours.low", "ours.high", "tolerance",
		"verdict", "basis", "cause", "known_band", "restates")
	for _, row := range r.Rows {
		rows.Add(slices.Concat([]string{row.Source, row.Testbed, row.Figure, row.Unit, table.Number(row.Published)},
			estimateCells(row.Ours),
			[]string{row.Tolerance, string(row.Verdict), string(row.Basis), row.Cause, row.KnownBand, row.Restates})...)
	}
	v.csv = rows.WriteCSV
	if r.Verdict == validation.Broken {
		v.FailedCheck = "a published figure that earlier releases reproduced is no longer reproduced"
	}
	return v
}

// PublishedTable sets published figures beside ours, with the verdict in the last column but one. The
// last column refers by number to the causes of the differences, which are returned in that order.
func PublishedTable(rows []validation.PaperRow) (t *Table, causes []string) {
	t = table.New("Figure", "Source", "Testbed", "Published", "Ours [95 %]", "Tolerance", "Basis", "Verdict", "Cause")
	numberOfCause := map[string]string{"": ""}
	for _, row := range rows {
		if _, known := numberOfCause[row.Cause]; !known {
			numberOfCause[row.Cause] = fmt.Sprintf("(%d)", len(causes)+1)
			causes = append(causes, numberOfCause[row.Cause]+" "+row.Cause)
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
			basis, string(row.Verdict), numberOfCause[row.Cause])
	}
	return t, causes
}

// TwoSlotsTable sets the two formulas for the loss of a repeated slot beside the simulation.
func TwoSlotsTable(rows []validation.TwoSlots) *Table {
	t := table.New("Testbed", "Senders", "Simulated [95 %]", "From the network's mean loss", "From each node's loss")
	for _, row := range rows {
		t.Add(row.Testbed, fmt.Sprint(row.Senders), Estimate(human.Chance, &row.Simulated),
			human.Probability(row.NetworkMean), human.Probability(row.PerNode))
	}
	return t
}

// EpochRulesTable sets the savings of the paper's Table 10 beside two rules for what happens to the
// events when the epoch changes. The note says how far each rule is off.
func EpochRulesTable(rows []validation.EpochRules) (t *Table, note string) {
	t = table.New("Epoch", "Published saving", "Same events in an hour", "Same share of epochs")
	var byInterval, byShare float64
	for _, row := range rows {
		t.Add(seconds(row.EpochS), human.Percent(row.Published), human.Percent(row.SameEventsInAnHour),
			human.Percent(row.SameShareOfEpochs))
		byInterval = max(byInterval, math.Abs(row.SameEventsInAnHour-row.Published))
		byShare = max(byShare, math.Abs(row.SameShareOfEpochs-row.Published))
	}
	return t, fmt.Sprintf("Here the formulas compute Table 10 with no plant, taking its event rate at 60 s as an "+
		"input. Keeping the events in an hour fixed (events.mean_interval) is at most %.1f percentage points off, "+
		"and keeping the share of epochs fixed (event_rate) at most %.1f.", 100*byInterval, 100*byShare)
}

// PresetFit is the view of the search for the presets' path loss.
func PresetFit(r *validation.PresetFit) View {
	return newView(r, nil, func() []string {
		best := r.Candidates[0]
		found := fmt.Sprintf("Fitted to DEPT: at_1m_db: %v, shadowing_db: %v, and db_per_m: %v in the corner.",
			best.At1mDB, best.ShadowingDB, best.CornerDBPerM)
		t := table.New("at_1m_db", "shadowing_db", "Corner, dB/m", "Mean misfit", "On target at seed 1")
		for _, c := range r.Candidates {
			t.Add(fmt.Sprint(c.At1mDB), fmt.Sprint(c.ShadowingDB), fmt.Sprint(c.CornerDBPerM),
				human.Digits(c.Misfit, 3), fmt.Sprint(c.OnTarget))
		}
		return []string{found, t.Text(),
			titled("With other random draws of the shadowing and the fading:", variationsTable(r.Seeds)),
			titled("With each fitted figure of the receiver 1 dB off, at seed 1:", variationsTable(r.Receiver))}
	})
}

func variationsTable(variations []validation.PresetVariation) *Table {
	t := table.New("Testbed", "Change", "Misfit", "Table 9, worst", "Table 3, worst", "Table 4 within 3×",
		"Missed events too rare by", "Recovery is needed")
	for _, v := range variations {
		t.Add(v.Testbed, v.Change, human.Digits(v.Misfit, 3), fmt.Sprintf("%+.1f %%", 100*v.RadioOnError),
			human.Digits(v.SlotLossFactor, 2)+"×", fmt.Sprint(v.EventLossesWithin, " of 22"),
			human.Digits(v.DetectionOptimism, 2)+"×", human.Percent(v.FirstPassIncomplete))
	}
	return t
}
