package optimize

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/base/human"
	"github.com/wcbplan/wcbplan/internal/base/stream"
	"github.com/wcbplan/wcbplan/internal/core/override"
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

// mostChecks bounds the time that confirming takes.
const mostChecks = 4

// confirm tries the feasible designs by rising current.
func (o *optimizer) confirm(ctx context.Context, designs []Design) error {
	r, limits := o.result, o.requirements
	for _, d := range designs {
		if len(d.misses(limits)) > 0 || len(r.Checks) == mostChecks || slices.ContainsFunc(r.Checks, d.sharesFateOf) {
			continue
		}
		c, err := o.simulate(ctx, d)
		if err != nil {
			return err
		}
		r.Choice, r.Checks = d, append(r.Checks, c)
		if len(c.Unmet) == 0 {
			r.Outcome = Confirmed
			r.Summary = fmt.Sprintf("%s Simulation confirms that it meets the requirements, with a failure probability of %s.",
				o.describeChoice(), human.Chance.Estimate(c.Failure.Mean, c.Failure.Low, c.Failure.High))
			return nil
		}
		if !c.Diverged && len(c.judge(d, o.requirements, middle)) == 0 && c.Failure.Low == 0 && slices.Equal(c.Unmet, []string{"requirements.max_failure"}) {
			// A safer design would fail even more seldom, and be no easier to confirm.
			r.Outcome = Unconfirmed
			r.Summary = fmt.Sprintf("%s It meets the requirements by the formulas, but the simulation only bounds its failure probability below %s; a larger budget may settle it.",
				o.describeChoice(), human.Probability(c.Failure.High))
			return nil
		}
		limits = c.tighten(limits, d, o.requirements)
	}
	last := r.Checks[len(r.Checks)-1]
	r.Outcome, r.Binding = Infeasible, last.Unmet
	r.Summary = fmt.Sprintf("The formulas find designs that meet the requirements, but simulation confirms none of the %d tried. The nearest misses %s.",
		len(r.Checks), strings.Join(last.Unmet, " and "))
	return nil
}

// sharesFateOf passes over designs with the epoch and variant of one whose plant
// diverged, or missed its IAE though the network did its part.
func (d Design) sharesFateOf(c Check) bool {
	return d.EpochS == c.Parameters.EpochS && d.Variant == c.Parameters.Variant && c.Failure.Mean < 1e-4 && !c.Diverged && slices.Contains(c.Unmet, "requirements.max_iae")
}

// tighten asks of the formulas as much more as the simulation found them short.
func (c Check) tighten(limits scenario.Requirements, d Design, required scenario.Requirements) scenario.Requirements {
	for _, key := range c.Unmet {
		switch {
		case c.Diverged || key == "requirements.max_iae" && c.Failure.Mean >= 1e-4:
			limits.MaxFailure = d.Failure / 100
		case key == "requirements.max_failure":
			limits.MaxFailure = d.Failure * required.MaxFailure / c.Failure.High / 2
		case key == "requirements.min_lifetime":
			limits.MinLifetime = scaled(required.MinLifetime, d.LifetimeDays/c.LifetimeDays.Low*1.002)
		}
	}
	return limits
}

func scaled[T ~int64](v T, factor float64) T { return T(min(float64(v)*factor, math.MaxInt64/2)) }

// An end picks a value from an interval, given whether high is bad.
type end func(e montecarlo.Estimate, highIsBad bool) float64

func middle(e montecarlo.Estimate, _ bool) float64 { return e.Mean }

func badEnd(e montecarlo.Estimate, highIsBad bool) float64 {
	if highIsBad {
		return e.High
	}
	return e.Low
}

func (c Check) judge(d Design, r scenario.Requirements, pick end) []string {
	d.Failure, d.LifetimeDays = pick(c.Failure, true), pick(c.LifetimeDays, false)
	if c.IAESum != nil {
		d.IAESum = new(pick(*c.IAESum, true))
	}
	unmet := []string{}
	for _, m := range d.misses(r) {
		unmet = append(unmet, m.key)
	}
	return unmet
}

func (o *optimizer) simulate(ctx context.Context, d Design) (Check, error) {
	c := Check{Parameters: d.Parameters, Seed: stream.Seed(o.Seed, len(o.result.Checks), stream.Confirmation) >> 11, Failure: montecarlo.Estimate{High: 1}}
	s, err := o.with(d.Parameters)
	if err != nil {
		return c, err
	}
	options := montecarlo.Options{Seed: c.Seed, Workers: o.Workers, Progress: o.Progress}
	r, err := montecarlo.Simulate(ctx, s, options)
	if _, diverged := errors.AsType[*etc.DivergedError](err); diverged {
		c.Diverged, c.Unmet = true, []string{"a stable plant"}
		return c, nil
	} else if err != nil {
		return c, err
	}
	v := r.Of(d.Kind())
	c.CurrentMA, c.LifetimeDays, c.IAESum = v.CurrentMA, v.WorstNode.LifetimeDays, v.IAESum
	if e := r.Failure.EndToEndOf(d.Kind()); e != nil {
		c.Failure = *e
	}
	if limit := o.requirements.MaxFailure; limit > 0 && c.Failure.Low <= limit && limit < c.Failure.High {
		if c.Failure, err = o.rareFailure(ctx, s, d.Kind(), options, c.Failure); err != nil {
			return c, err
		}
	}
	c.Unmet = c.judge(d, o.requirements, badEnd)
	return c, nil
}

// rareFailure uses splitting. If that reaches too few failures, it falls back on
// as many plain epochs with an event as would show the limit, where affordable.
func (o *optimizer) rareFailure(ctx context.Context, s *scenario.Scenario, v wcb.Variant, options montecarlo.Options, plain montecarlo.Estimate) (montecarlo.Estimate, error) {
	if len(s.Network.Failures) == 0 {
		rare := options
		rare.Rare, rare.Budget = true, o.Budget
		r, err := montecarlo.Simulate(ctx, s, rare)
		if err != nil {
			return plain, err
		}
		if plain = *r.Failure.EndToEndOf(v); plain.Low > 0 {
			return plain, nil
		}
	}
	const zeroSeenBound = 3.7 // −ln 0.025
	epochs := math.Ceil(2 * zeroSeenBound / o.requirements.MaxFailure / montecarlo.DefaultRuns)
	if slots := len(s.Protocol.Schedule(v, len(s.Network.Roles.Sensors))); epochs*montecarlo.DefaultRuns*float64(slots) > 2*float64(o.Budget) {
		return plain, nil
	}
	busy, err := s.With(append(override.WithoutPlant(1), override.Set("epochs", int(epochs)))...)
	if err != nil {
		return plain, err
	}
	r, err := montecarlo.Simulate(ctx, busy, options)
	if err != nil {
		return plain, err
	}
	return *r.Failure.EndToEndOf(v), nil
}

func (o *optimizer) describeChoice() string {
	d, base := o.result.Choice, o.result.Baseline
	change := "less"
	if d.CurrentMA > base.CurrentMA {
		change = "more"
	}
	return fmt.Sprintf("The best design is %v at %s mA, %s %s than the scenario's own parameters.",
		d.Kind(), human.Digits(d.CurrentMA, 3), human.Percent(math.Abs(1-d.CurrentMA/base.CurrentMA)), change)
}
