package summary

import (
	"fmt"
	"strings"

	"github.com/wcbplan/wcbplan/internal/base/human"
	"github.com/wcbplan/wcbplan/internal/base/pathloss"
	"github.com/wcbplan/wcbplan/internal/base/table"
	"github.com/wcbplan/wcbplan/internal/core/robustness"
	"github.com/wcbplan/wcbplan/internal/feature/placement"
	"github.com/wcbplan/wcbplan/optimize"
)

// Relays lists those to add. It is nil if there are none.
func Relays(r *placement.Result) *table.Table {
	if len(r.Added) == 0 {
		return nil
	}
	t := table.New("Relay", "x (m)", "y (m)", "z (m)")
	for _, relay := range r.Added {
		t.Add(relay.ID, human.Digits(relay.X, 7), human.Digits(relay.Y, 7), human.Digits(relay.Z, 7))
	}
	return t
}

// BeforeAndAfter has the formulas' figures at the margin that was asked for.
func BeforeAndAfter(r *placement.Result) *table.Table {
	t := table.New("By the formulas", "Failure of an event", "Life of the worst node", "Misses")
	if r.MarginDB > 0 {
		(*t)[0][0] += fmt.Sprintf(", %v dB weaker", r.MarginDB)
	}
	add := func(label string, trial *robustness.Trial) {
		t.Add(label, TrialFailure(trial), TrialLife(trial), strings.Join(trial.Misses, ", "))
	}
	add("Before", r.Before)
	if r.Outcome == optimize.Infeasible {
		add("The nearest", r.After)
	} else if len(r.Added) > 0 {
		add("After", r.After)
	}
	return t
}

// PlacementNotes are the simulations, the relays that can go, and what is assumed.
func PlacementNotes(r *placement.Result) (notes []string) {
	if r.Simulated != nil {
		notes = append(notes, "Simulated with a fresh seed, it has "+Simulated(r.Simulated)+".")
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
