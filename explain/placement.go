package explain

import (
	"fmt"
	"strings"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/optimize"
)

// Placement is the view of a search for relays.
func Placement(r *optimize.Placement) View {
	v := newView(r, r.Warnings, func() []string {
		beforeAndAfter, notes := BeforeAndAfterTable(r)
		return []string{table.Printable(r.Summary), RelaysTable(r).Text(), beforeAndAfter.Text(), bullets(notes),
			SleepNote(r.Given)}
	})
	rows := table.New("id", "x", "y", "z")
	for _, relay := range r.Added {
		rows.Add(append([]string{relay.ID}, table.Numbers(relay.X, relay.Y, relay.Z)...)...)
	}
	v.csv = rows.WriteCSV
	if r.Outcome != optimize.Confirmed {
		v.FailedCheck = "no set of relays is confirmed to meet the requirements"
	}
	return v
}

// RelaysTable lists the relays to add. It is nil if there are none.
func RelaysTable(r *optimize.Placement) *Table {
	if len(r.Added) == 0 {
		return nil
	}
	t := table.New("Relay", "x (m)", "y (m)", "z (m)")
	for _, relay := range r.Added {
		t.Add(relay.ID, human.Digits(relay.X, 7), human.Digits(relay.Y, 7), human.Digits(relay.Z, 7))
	}
	return t
}

// BeforeAndAfterTable has a row for the site without the new relays and one for the site with them, at the
// link margin that was asked for. A row has the simulation's figures if there are any, and else the formulas'.
func BeforeAndAfterTable(r *optimize.Placement) (t *Table, notes []string) {
	corner := "Design"
	if r.MarginDB > 0 {
		corner += fmt.Sprintf(", with links %v dB weaker", r.MarginDB)
	}
	t = table.New(corner, "Failure probability", "Shortest battery life", "Requirements", "From")
	add := func(label string, trial *assess.Trial, simulated *assess.Confirmation) {
		failure, life := TrialFigures(trial)
		from := "formulas"
		if simulated != nil && !simulated.Diverged {
			failure, life = Estimate(human.Chance, &simulated.Failure), simulatedLife(simulated.LifetimeDays)
			from = "simulation, with a fresh seed"
		}
		t.Add(label, failure, life, OutcomeNote(trial, simulated), from)
	}
	add("Before", r.Before, r.SimulatedBefore)
	switch {
	case r.After == r.Before:
	case r.Outcome == optimize.Infeasible:
		add("The nearest", r.After, r.Simulated)
	default:
		add("After", r.After, r.Simulated)
	}
	return t, placementNotes(r)
}

// OutcomeNote says whether a design meets the requirements, to follow the words "the design". The
// simulation decides, and the formulas' trial only if simulated is nil.
func OutcomeNote(trial *assess.Trial, simulated *assess.Confirmation) string {
	missed, undecided := trial.Misses, trial.Undecided
	if simulated != nil {
		missed = assess.KeysOf(assess.WithStatus(assess.Missed, simulated.Requirements))
		undecided = assess.KeysOf(assess.WithStatus(assess.Undecided, simulated.Requirements))
	}
	switch {
	case simulated != nil && simulated.Diverged:
		return "lets the plant diverge"
	case trial.Requirements == nil:
		return trial.Outcome()
	case len(missed) > 0:
		return "misses " + requirementNames(missed)
	case len(undecided) > 0:
		return "is undecided on " + requirementNames(undecided)
	}
	return "meets the requirements"
}

func placementNotes(r *optimize.Placement) (notes []string) {
	if r.Simulated != nil && r.Simulated.IAESum != nil {
		notes = append(notes, "The simulated control error (IAE) is "+Estimate(human.Plain, r.Simulated.IAESum)+".")
	}
	if r.SimulatedAfterDeath != nil {
		notes = append(notes, fmt.Sprintf("Without %s, the relay whose failure matters most, the design has %s.",
			r.WorstDeath, simulatedFigures(r.SimulatedAfterDeath)))
	}
	if len(r.Removable) > 0 {
		notes = append(notes, fmt.Sprintf("A simulation confirms that these relays can all be removed: %s. "+
			"List them under network.disabled to leave them out.", strings.Join(r.Removable, ", ")))
	} else if r.Removable != nil {
		notes = append(notes, "The search found no existing relay that can be removed.")
	}
	if len(r.Added) > 0 {
		notes = append(notes, fmt.Sprintf("A new relay's links are predicted from network.path_loss. In the paper's "+
			"DEPT testbed such predictions were off by %v dB, so measure these links on site. "+
			`"wcbplan margins" tries the result on other plausible sites.`, pathloss.ResidualDB))
	}
	return notes
}
