package explain

import (
	"fmt"
	"strings"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/internal/table"

	"github.com/wcbplan/wcbplan/assess"

	"github.com/wcbplan/wcbplan/optimize"
)

// Relays lists those to add. It is nil if there are none.
func Relays(r *optimize.Placement) *table.Table {
	if len(r.Added) == 0 {
		return nil
	}
	t := table.New("Relay", "x (m)", "y (m)", "z (m)")
	for _, relay := range r.Added {
		t.Add(relay.ID, human.Digits(relay.X, 7), human.Digits(relay.Y, 7), human.Digits(relay.Z, 7))
	}
	return t
}

// BeforeAndAfter has one row for each design, at the margin that was asked for. A design that was
// simulated has the simulation's figures, and any other the formulas'.
func BeforeAndAfter(r *optimize.Placement) *table.Table {
	t := table.New("Design", "Failure of an event", "Life of the worst node", "Requirements", "From")
	if r.MarginDB > 0 {
		(*t)[0][0] += fmt.Sprintf(", %v dB weaker", r.MarginDB)
	}
	add := func(label string, trial *assess.Trial, simulated *assess.Confirmation) {
		if simulated == nil || simulated.Diverged {
			t.Add(label, TrialFailure(trial), TrialLife(trial), PlacementOutcome(trial, simulated), "formulas")
			return
		}
		t.Add(label, Estimate(human.Chance, &simulated.Failure), SimulatedLife(simulated.LifetimeDays),
			PlacementOutcome(trial, simulated), "simulation, with a fresh seed")
	}
	add("Before", r.Before, r.SimulatedBefore)
	switch {
	case r.After == r.Before:
	case r.Outcome == optimize.Infeasible:
		add("The nearest", r.After, r.Simulated)
	default:
		add("After", r.After, r.Simulated)
	}
	return t
}

// PlacementOutcome words a design's verdict to follow "it", by its simulation if it has one.
func PlacementOutcome(trial *assess.Trial, simulated *assess.Confirmation) string {
	missed, undecided := trial.Misses, trial.Undecided
	if simulated != nil {
		missed = assess.KeysOf(assess.WithStatus(assess.Missed, simulated.Requirements))
		undecided = assess.KeysOf(assess.WithStatus(assess.Undecided, simulated.Requirements))
	}
	switch {
	case simulated != nil && simulated.Diverged:
		return "misses " + assess.StablePlant
	case trial.Requirements == nil:
		return trial.Outcome()
	case len(missed) > 0:
		return "misses " + strings.Join(missed, " and ")
	case len(undecided) > 0:
		return "is undecided on " + strings.Join(undecided, " and ")
	}
	return "meets the requirements"
}

// PlacementNotes are the further simulated figures, the relays that can go, and what is assumed.
func PlacementNotes(r *optimize.Placement) (notes []string) {
	if r.Simulated != nil && r.Simulated.IAESum != nil {
		notes = append(notes, "Its simulated IAE is "+Estimate(human.Plain, r.Simulated.IAESum)+".")
	}
	if r.SimulatedAfterDeath != nil {
		notes = append(notes, fmt.Sprintf("Without %s, whose death matters most, it has %s.", r.WorstDeath,
			Simulated(r.SimulatedAfterDeath)))
	}
	if len(r.Removable) > 0 {
		notes = append(notes, fmt.Sprintf("These relays can all go, as a simulation confirms: %s. "+
			"List them under network.disabled to leave them out.",
			strings.Join(r.Removable, ", ")))
	} else if r.Removable != nil {
		notes = append(notes, "No relay of the site was found that can go.")
	}
	if len(r.Added) > 0 {
		notes = append(notes, fmt.Sprintf("A new relay's links are predicted from network.path_loss, "+
			"which in the DEPT testbed was off by %v dB, "+
			`so measure them on site. "wcbplan margins" tries the result on other plausible sites.`,
			pathloss.ResidualDB))
	}
	return notes
}
