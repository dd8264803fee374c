package explain

import (
	"fmt"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/wcb"
)

// Requirements has a row for each requirement, with its status under the recommended variant in the
// second column. It is nil if the scenario has no requirements.
func Requirements(r *assess.Recommendation) *table.Table {
	if len(r.Requirements) == 0 {
		return nil
	}
	other := wcb.EventTriggered + wcb.Periodic - r.Shown
	t := table.New("Requirement", "Under "+r.Shown.String(), "Figure", "Limit", "From", "Under "+other.String())
	for i, own := range r.Requirements {
		t.Add(string(own.Key), string(own.Status), own.FigureText(), own.Unit.Format(own.Limit), string(own.Basis),
			fmt.Sprintf("%s: %s", r.Other[i].Status, r.Other[i].FigureText()))
	}
	return t
}

// Verdict is the recommendation and the table of requirements, for a terminal.
func Verdict(r *assess.Recommendation) string {
	if t := Requirements(r); t != nil {
		return table.Printable(r.Summary) + "\n\n" + t.Text()
	}
	return table.Printable(r.Summary)
}
