package optimize

import (
	"context"
	"slices"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

// Check is the simulation of one design.
type Check struct {
	Parameters   Parameters           `json:"parameters"`
	Seed         uint64               `json:"seed"`
	CurrentMA    montecarlo.Estimate  `json:"current_ma"`
	Failure      montecarlo.Estimate  `json:"failure"`
	LifetimeDays montecarlo.Estimate  `json:"lifetime_days"`
	IAESum       *montecarlo.Estimate `json:"iae_sum,omitempty"`
	Diverged     bool                 `json:"diverged,omitempty"`
	// Unmet lists the requirements that the bad end of an interval misses.
	Unmet []string `json:"unmet"`
	// Undecided says that there are some, but that none is shown to be missed.
	Undecided bool `json:"undecided,omitempty"`
}

// reliable is a failure probability at which losses cannot be what spoils a plant's IAE.
const reliable = 1e-4

func (c Check) figures() assess.Figures {
	return assess.Figures{
		Basis: assess.FromSimulation, Failure: &c.Failure, LifetimeDays: &c.LifetimeDays, IAESum: c.IAESum,
	}
}

// unmet includes what is undecided. Latency follows from the schedule, and needs no simulation.
func (c Check) unmet(r scenario.Requirements) []assess.Requirement {
	return slices.DeleteFunc(assess.JudgeRequirements(r, c.figures()),
		func(r assess.Requirement) bool { return r.Status == assess.Met })
}

func (c Check) lacks(key assess.RequirementKey) bool {
	return slices.Contains(c.Unmet, scenarioKey(key))
}

// onlyBoundsFailure reports whether all is met but for failures too rare to have been seen.
func (c Check) onlyBoundsFailure(r scenario.Requirements) bool {
	return len(c.Unmet) == 1 && c.lacks(assess.MaxFailure) && c.Failure.Low == 0 && c.Failure.Mean <= r.MaxFailure
}

// sharesFateOf passes over designs with the epoch and variant of one that missed its
// IAE though the network did its part.
func (d Design) sharesFateOf(c Check) bool {
	sameLoop := d.EpochS == c.Parameters.EpochS && d.Variant == c.Parameters.Variant
	return sameLoop && !c.Diverged && c.Failure.Mean < reliable && c.lacks(assess.MaxIAE)
}

func (c Check) tighten(limits, required scenario.Requirements, screened Design) scenario.Requirements {
	if !c.Diverged {
		limits = tighten(limits, required, screened, c.figures(), c.unmet(required))
	}
	if c.Diverged || c.lacks(assess.MaxIAE) && c.Failure.Mean >= reliable {
		limits.MaxFailure = screened.Failure / 100
	}
	return limits
}

func (o *optimizer) simulate(ctx context.Context, d Design) (Check, error) {
	s, err := o.with(d.Parameters)
	if err != nil {
		return Check{}, err
	}
	seed := assess.ConfirmationSeed(o.Seed, len(o.result.Checks))
	r, err := assess.Confirm(ctx, s, d.Kind(),
		assess.ConfirmOptions{Seed: seed, Workers: o.Workers, Budget: o.Budget, Progress: o.Progress})
	if err != nil {
		return Check{}, err
	}
	c := Check{
		Parameters: d.Parameters, Seed: seed, CurrentMA: r.CurrentMA, Failure: r.Failure, LifetimeDays: r.LifetimeDays,
		IAESum: r.IAESum, Diverged: r.Diverged, Unmet: []string{}, Undecided: r.Status() == assess.Undecided,
	}
	if c.Diverged {
		c.Unmet = []string{assess.StablePlant}
		return c, nil
	}
	for _, r := range c.unmet(o.requirements) {
		c.Unmet = append(c.Unmet, scenarioKey(r.Key))
	}
	return c, nil
}
