package explain

import (
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/optimize"
)

// DesignsNote explains the cells of [Designs].
const DesignsNote = "Each slot type shows its transmissions and its window. Designs that were not simulated have " +
	"the formulas' figures, which leave a design undecided if it is near a limit."

// FeasibleFirst returns a front with the designs that meet the requirements first.
func FeasibleFirst(front []optimize.Design) (feasible, others []optimize.Design) {
	for _, d := range front {
		if d.Feasible {
			feasible = append(feasible, d)
		} else {
			others = append(others, d)
		}
	}
	return feasible, others
}

// Designs lists an optimum's choice, its baseline, and up to so many designs spread over
// its front, with all that meet the requirements before those that do not.
func Designs(o *optimize.Optimum, most int) *table.Table {
	t := table.New("Design", "Meets", "Current", "Worst life", "Latency", "Failure", "From", "Variant", "Epoch", "PHY",
		"Power",
		"Sync", "Event", "Data", "Ack", "Control", "Event slots", "Recovery", "Control slots")
	name := "choice"
	if o.Outcome == optimize.Infeasible {
		name = "nearest"
	}
	rows := [][]string{designRow(o, name, o.Choice), designRow(o, "scenario", o.Baseline)}
	front := slices.DeleteFunc(slices.Clone(o.Front), func(d optimize.Design) bool {
		return d.Parameters == o.Choice.Parameters || d.Parameters == o.Baseline.Parameters
	})
	feasible, others := FeasibleFirst(front)
	room := max(most-len(others), 3*most/4)
	for _, group := range [][]optimize.Design{feasible, others} {
		shown := min(room, len(group))
		for i := range shown {
			rows = append(rows, designRow(o, "front", group[i*len(group)/shown]))
		}
		room = most - shown
	}
	t.Add(rows[0]...)
	for _, meets := range []string{"yes", "undecided", "no"} {
		for _, row := range rows[1:] {
			if row[1] == meets {
				t.Add(row...)
			}
		}
	}
	return t
}

func designRow(o *optimize.Optimum, name string, d optimize.Design) []string {
	meets, from, failure := "no", "formulas", human.Probability(d.Failure)
	if d.Undecided {
		meets = "undecided"
	} else if d.Feasible {
		meets = "yes"
	}
	if i := slices.IndexFunc(o.Checks, func(c optimize.Check) bool { return c.Parameters == d.Parameters }); i >= 0 {
		c := o.Checks[i]
		switch {
		case len(c.Unmet) == 0:
			meets = "yes"
		case c.Undecided:
			meets = "undecided"
		default:
			meets = "no"
		}
		if !c.Diverged {
			from, failure = "simulation", Estimate(human.Chance, &c.Failure)
			d.CurrentMA, d.LifetimeDays = c.CurrentMA.Mean, c.LifetimeDays.Mean
		}
	}
	row := []string{
		name, meets, human.Digits(1000*d.CurrentMA, 3) + " µA", human.Days(d.LifetimeDays),
		human.Milliseconds.Format(d.LatencyMs), failure, from,
		d.Kind().String(), human.Number(d.EpochS) + " s", d.PHY, human.Number(d.TxPowerDBm) + " dBm",
	}
	for _, slot := range d.Slots {
		row = append(row, fmt.Sprintf("%d in %v ms", slot.N, slot.WindowMs))
	}
	return append(row, fmt.Sprint(d.EventSlots), fmt.Sprint(d.RecoveryPairs, " ", d.Recovery),
		fmt.Sprint(d.ControlSlots))
}
