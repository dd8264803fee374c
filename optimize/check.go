package optimize

import (
	"context"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/internal/base/stream"
	"github.com/wcbplan/wcbplan/internal/core/override"
	"github.com/wcbplan/wcbplan/internal/core/requirement"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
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
}

// reliable is a failure probability at which losses cannot be what spoils a plant's IAE.
const reliable = 1e-4

func (c Check) figures() requirement.Figures {
	return requirement.Figures{Basis: requirement.Simulation, Failure: &c.Failure, LifetimeDays: &c.LifetimeDays, IAESum: c.IAESum}
}

// unmet includes what is undecided. Latency follows from the schedule, and needs no simulation.
func (c Check) unmet(r scenario.Requirements) []requirement.Result {
	return slices.DeleteFunc(requirement.Judge(r, c.figures()), func(r requirement.Result) bool { return r.Status == requirement.Met })
}

func (c Check) lacks(key requirement.Key) bool { return slices.Contains(c.Unmet, scenarioKey(key)) }

// onlyBoundsFailure reports whether all is met but for failures too rare to have been seen.
func (c Check) onlyBoundsFailure(r scenario.Requirements) bool {
	return len(c.Unmet) == 1 && c.lacks(requirement.MaxFailure) && c.Failure.Low == 0 && c.Failure.Mean <= r.MaxFailure
}

// sharesFateOf passes over designs with the epoch and variant of one that missed its
// IAE though the network did its part.
func (d Design) sharesFateOf(c Check) bool {
	sameLoop := d.EpochS == c.Parameters.EpochS && d.Variant == c.Parameters.Variant
	return sameLoop && !c.Diverged && c.Failure.Mean < reliable && c.lacks(requirement.MaxIAE)
}

func (c Check) tighten(limits, required scenario.Requirements, screened Design) scenario.Requirements {
	if !c.Diverged {
		limits = tighten(limits, required, screened, c.figures(), c.unmet(required))
	}
	if c.Diverged || c.lacks(requirement.MaxIAE) && c.Failure.Mean >= reliable {
		limits.MaxFailure = screened.Failure / 100
	}
	return limits
}

func (o *optimizer) simulate(ctx context.Context, d Design) (Check, error) {
	const exactInJSON = 11 // bits to drop from a seed
	c := Check{Parameters: d.Parameters, Failure: montecarlo.Estimate{High: 1}, Unmet: []string{}}
	c.Seed = stream.Seed(o.Seed, len(o.result.Checks), stream.Confirmation) >> exactInJSON
	s, err := o.with(d.Parameters)
	if err != nil {
		return c, err
	}
	options := montecarlo.Options{Seed: c.Seed, Workers: o.Workers, Progress: o.Progress}
	short, err := o.shortened(s)
	if err == nil {
		err = c.measure(ctx, short, options)
	}
	if err == nil && short != s && c.undecided(o.requirements, requirement.MinLifetime) {
		err = c.measure(ctx, s, options)
	}
	if err == nil && c.undecided(o.requirements, requirement.MaxFailure) {
		err = o.resolveFailure(ctx, &c, short, options)
	}
	if diverged(err) {
		c.Diverged, c.Unmet = true, []string{unstablePlant}
		return c, nil
	}
	for _, r := range c.unmet(o.requirements) {
		c.Unmet = append(c.Unmet, scenarioKey(r.Key))
	}
	return c, err
}

func (c Check) undecided(limits scenario.Requirements, key requirement.Key) bool {
	return slices.ContainsFunc(c.unmet(limits), func(r requirement.Result) bool { return r.Key == key && r.Status == requirement.Undecided })
}

func slotsInAnEpoch(s *scenario.Scenario) int {
	return len(s.Protocol.Schedule(wcb.EventTriggered, len(s.Network.Roles.Sensors)))
}

// shortened cuts runs whose epochs are all alike to a twentieth of the budget.
func (o *optimizer) shortened(s *scenario.Scenario) (*scenario.Scenario, error) {
	const share, leastEpochs = 20, 50
	epochs := max(o.Budget/share/montecarlo.DefaultRuns/slotsInAnEpoch(s), leastEpochs)
	if s.Plant != nil || s.Events.Replay != nil || len(s.Network.Failures) > 0 || s.Epochs <= epochs {
		return s, nil
	}
	return s.With(override.Set("epochs", epochs))
}

func (c *Check) measure(ctx context.Context, s *scenario.Scenario, options montecarlo.Options) error {
	r, err := montecarlo.Simulate(ctx, s, options)
	if err != nil {
		return err
	}
	v := r.Of(c.Parameters.Kind())
	c.CurrentMA, c.LifetimeDays, c.IAESum = v.CurrentMA, v.WorstNode.LifetimeDays, v.IAESum
	if e := r.Failure.EndToEndOf(c.Parameters.Kind()); e != nil {
		c.Failure = *e
	}
	return nil
}

// resolveFailure uses splitting. If that reaches too few failures, it falls back on
// as many plain epochs with an event as would show the limit, where affordable.
func (o *optimizer) resolveFailure(ctx context.Context, c *Check, s *scenario.Scenario, options montecarlo.Options) error {
	v, limit := c.Parameters.Kind(), o.requirements.MaxFailure
	if s.EpochsAreAlike() {
		rare := options
		rare.Rare, rare.Budget, rare.Focus = true, o.Budget, &montecarlo.Focus{Limit: limit, Only: &v}
		r, err := montecarlo.Simulate(ctx, s, rare)
		if err != nil {
			return err
		}
		c.Failure = *r.Failure.EndToEndOf(v)
		if c.Failure.Low > 0 {
			return nil
		}
	}
	const zeroSeenBound = 3.7 // −ln 0.025
	epochs := math.Ceil(2 * zeroSeenBound / limit / montecarlo.DefaultRuns)
	if epochs*montecarlo.DefaultRuns*float64(slotsInAnEpoch(s)) > 2*float64(o.Budget) {
		return nil
	}
	busy, err := s.With(append(override.WithoutPlant(1), override.Set("epochs", int(epochs)))...)
	if err != nil {
		return err
	}
	r, err := montecarlo.Simulate(ctx, busy, options)
	if err == nil {
		c.Failure = *r.Failure.EndToEndOf(v)
	}
	return err
}
