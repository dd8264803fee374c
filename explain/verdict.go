package explain

import (
	"fmt"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/wcb"
)

// RequirementsTable has a row for each requirement, with its status under the recommended variant in the
// second column. It is nil if the scenario has no requirements.
func RequirementsTable(r *assess.Recommendation) *Table {
	if len(r.Requirements) == 0 {
		return nil
	}
	other := wcb.EventTriggered + wcb.Periodic - r.Shown
	t := table.New("Requirement", "Under "+r.Shown.String(), "Figure", "Limit", "From", "Under "+other.String())
	for i, q := range r.Requirements {
		t.Add(fmt.Sprintf("%s (%s)", requirementLabel(q.Key), q.Key), string(q.Status), q.FigureText(),
			q.Unit.Format(q.Limit), string(q.Basis), fmt.Sprintf("%s: %s", r.OtherRequirements[i].Status,
				r.OtherRequirements[i].FigureText()))
	}
	return t
}

// afterVerdict puts the recommendation and the table of requirements before other paragraphs.
func afterVerdict(r *assess.Recommendation, paragraphs ...string) []string {
	return append([]string{table.Printable(r.Summary), RequirementsTable(r).Text()}, paragraphs...)
}

// LivesTable has a row for each node, with its simulated battery life under each variant.
func LivesTable(nodes []planner.NodeLife[montecarlo.Estimate]) *Table {
	return livesTable(nodes, simulatedLife)
}

func livesTable[T any](nodes []planner.NodeLife[T], format func(T) string) *Table {
	t := table.New("Node", "Role", "Life under WCB-E", "Life under WCB-P")
	for _, n := range nodes {
		if n.Mains {
			t.Add(n.ID, n.Role, "mains", "mains")
		} else {
			t.Add(n.ID, n.Role, format(*n.EventTriggered.LifetimeDays), format(*n.Periodic.LifetimeDays))
		}
	}
	return t
}

// failureLabels name the six failure probabilities, in the order of their fields in the results.
var failureLabels = [...]string{
	"A node misses an event", "Recovery is needed", "A reading is lost", "A command is lost",
	"WCB-E fails end to end", "WCB-P fails end to end",
}
