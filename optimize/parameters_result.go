package optimize

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

// Optimum is the result of [Search].
type Optimum struct {
	Version int     `json:"version"` // of the JSON form; see [Version]
	Name    string  `json:"name"`    // of the scenario
	Outcome Outcome `json:"outcome"`
	Summary string  `json:"summary"` // the result in a few sentences
	// Choice is the design to use. If the outcome is Infeasible, it is a design that came near the requirements.
	Choice Design `json:"choice"`
	// Binding is set if the outcome is Infeasible. It lists what Choice is not shown to meet: scenario keys such
	// as "requirements.max_latency", or "a stable plant", or "connection".
	Binding []string `json:"binding,omitempty"`
	// Baseline has the parameters that the scenario came with, judged in the same way as the other designs.
	Baseline Design `json:"baseline"`
	// Checks are the simulations that were run. The last one is that of Choice.
	Checks []Check `json:"checks"`
	// Front is the Pareto front of current, latency and failure probability, by rising current. Failure
	// probabilities count only by their power of ten, and a feasible design is never left out for an infeasible one.
	Front []Design `json:"front"`
	// Screened is the number of times that the formulas were evaluated in screening.
	Screened int      `json:"screened"`
	Warnings []string `json:"warnings,omitempty"`

	// MarginDB is the margin that was asked for. The figures of Choice, Baseline, Checks and Front are for links
	// that are weaker by this much.
	MarginDB float64 `json:"asked_margin_db"`
	// LinkMarginDB is how much all links may weaken, by the formulas, before Choice misses a requirement.
	// FirstMissed is the key of that requirement. Both are unset if the outcome is Infeasible, and on the
	// Bernoulli channel, which has no links to weaken.
	LinkMarginDB *float64 `json:"link_margin_db,omitempty"`
	FirstMissed  string   `json:"first_missed,omitempty"`
	// MarginCosts has the choices for up to four margins from 0 to MarginDB. It is empty if MarginDB is 0.
	MarginCosts []MarginCost `json:"margin_costs,omitempty"`

	// Scenario is the given scenario with the parameters of Choice. Its links are not weakened by the margin.
	Scenario *scenario.Scenario `json:"-"`
}

// Check is the simulation of one design. Each estimate has a 95 % interval.
type Check struct {
	Parameters   Parameters           `json:"parameters"`
	Seed         uint64               `json:"seed"`               // derived from the search's seed
	CurrentMA    montecarlo.Estimate  `json:"current_ma"`         // the mean over the nodes
	Failure      montecarlo.Estimate  `json:"failure"`            // the probability that an event fails end to end
	LifetimeDays montecarlo.Estimate  `json:"lifetime_days"`      // of the node whose battery runs out first
	IAESum       *montecarlo.Estimate `json:"iae_sum,omitempty"`  // the control error; nil without a plant
	Diverged     bool                 `json:"diverged,omitempty"` // the plant diverged
	// Unmet lists the scenario keys of the requirements whose interval is not wholly within the limit.
	// If the plant diverged, its one entry is "a stable plant".
	Unmet []string `json:"unmet"`
	// Undecided says that no requirement is shown to be missed, and yet not all are shown to be met.
	Undecided bool `json:"undecided,omitempty"`
}

// accept makes a simulated design the choice, and moves its check to the end of the list.
func (s *parameterSearch) accept(f *finalist) {
	r, c := s.result, f.check
	r.Choice, r.Outcome = f.refined, Unconfirmed
	r.Checks = append(slices.DeleteFunc(r.Checks, func(other Check) bool { return other.Seed == c.Seed }), c)
	change := "less"
	if r.Choice.CurrentMA > r.Baseline.CurrentMA {
		change = "more"
	}
	r.Summary = fmt.Sprintf("The best design is %v and draws %s by the formulas, "+
		"%s %s than the scenario's original parameters. ",
		r.Choice.Kind(), human.Microamperes(r.Choice.CurrentMA),
		human.Percent(math.Abs(1-r.Choice.CurrentMA/r.Baseline.CurrentMA)), change)
	switch {
	case len(c.Unmet) == 0:
		r.Outcome = Confirmed
		r.Summary += "Simulation confirms that it meets the requirements, with a failure probability of " +
			human.Chance.Estimate(c.Failure.Mean, c.Failure.Low, c.Failure.High) + "."
		if s.scenario.Requirements.MaxFailure == 0 && c.Failure.Mean >= assess.UnreliableFailure {
			r.Summary += " That is unreliable. Set a failure limit (requirements.max_failure) to get a better design."
		}
	case f.failuresTooRare():
		r.Summary += fmt.Sprintf("Whether it meets the failure limit is undecided: failures are too rare for the "+
			"simulation to measure. Their probability is below %s with 95 %% confidence. %s",
			human.Probability(c.Failure.High), largerBudgetAdvice)
	default:
		r.Summary += fmt.Sprintf("Whether it meets %s is undecided: the simulated figure is too near the limit. %s",
			requirementNames(c.Unmet), largerBudgetAdvice)
	}
}

// rejectBySimulation ends a search in which designs were simulated, but none could be accepted.
func (r *Optimum) rejectBySimulation() {
	last := r.Checks[len(r.Checks)-1]
	r.Outcome, r.Binding = Infeasible, last.Unmet
	reason := "is not shown to meet " + requirementNames(last.Unmet)
	if last.Diverged {
		reason = "lets the plant diverge"
	}
	r.Summary = fmt.Sprintf("No design was shown to meet the requirements. The search simulated %s, and the last %s.",
		human.Count(len(r.Checks), "design"), reason)
}

// rejectByFormulas ends a search whose nearest design is not worth simulating.
func (s *parameterSearch) rejectByFormulas(nearest Design, diverges bool) {
	r, missed := s.result, nearest.misses(s.requirements)
	r.Outcome, r.Choice, r.Binding = Infeasible, nearest, scenarioKeys(missed)
	var reasons []string
	if diverges {
		r.Choice.Feasible, r.Choice.Undecided = false, false
		r.Binding = slices.Insert(r.Binding, 0, assess.StablePlant)
		reasons = []string{"lets the plant diverge"}
	}
	for _, m := range missed {
		factor := human.Digits(m.Excess(m.Figure.Mean), 3)
		reasons = append(reasons, fmt.Sprintf("misses %s by a factor of %s", m.Key.Name(), factor))
	}
	r.Summary = fmt.Sprintf("No design meets the requirements. The nearest %s.", strings.Join(reasons, " and "))
	if r.Choice.Undecided {
		r.Summary = fmt.Sprintf("No design was shown to meet the requirements. "+
			"The formulas cannot tell whether the nearest meets %s.", requirementNames(r.Binding))
	}
}

// scenarioKeys returns the requirements' keys as a scenario has them. The list is never nil, so JSON shows it as [].
func scenarioKeys(requirements []assess.Requirement) []string {
	keys := []string{}
	for _, r := range requirements {
		keys = append(keys, keyPrefix+string(r.Key))
	}
	return keys
}
