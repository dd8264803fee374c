package optimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/internal/human"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/scenario"
)

// Bounds on the time that confirming takes: simulations of designs that the formulas
// allow and of those that they just miss, and designs solved again with all floods.
const mostChecks, mostNearMisses, mostRefined = 4, 2, 12

// settle decides the result. The designs are in order of current.
func (o *optimizer) settle(ctx context.Context, designs []Design) error {
	var doubtful []Design
	const slightMisses = 3
	r, limits, refined, missed := o.result, o.requirements, 0, 0
	for _, screened := range designs {
		if len(r.Checks) == mostChecks || refined == mostRefined {
			break
		}
		if !screened.nearly(limits) || slices.ContainsFunc(r.Checks, screened.sharesFateOf) {
			continue
		}
		if len(screened.misses(limits)) > 0 {
			doubtful = append(doubtful, screened)
			continue
		}
		refined++
		d, err := o.refine(ctx, screened)
		if assess.IsDivergence(err) { // even over a perfect network, so only less latency can help
			limits.MaxLatency = time.Duration(0.95 * screened.LatencyMs * float64(time.Millisecond))
			continue
		} else if err != nil {
			return err
		}
		if !d.Feasible {
			doubtful = append(doubtful, d)
			missed++
			// Designs that differ in little fail alike, and must not use up all tries.
			if !d.nearly(o.requirements) || missed >= slightMisses {
				limits = tighten(limits, o.requirements, screened, d.figures(), d.misses(o.requirements))
			}
			continue
		}
		if settled, err := o.try(ctx, d); settled || err != nil {
			return err
		}
		limits = r.Checks[len(r.Checks)-1].tighten(limits, o.requirements, screened)
	}
	return o.tryNearMisses(ctx, designs, doubtful)
}

// refine solves a design as "wcbplan model" would, with its plant and all floods.
func (o *optimizer) refine(ctx context.Context, d Design) (Design, error) {
	s, err := o.with(d.Parameters)
	if err != nil {
		return d, err
	}
	if err := assess.CheckLoopStability(s, d.Kind()); err != nil {
		return d, err
	}
	m, err := o.solver.Solve(ctx, s)
	if err != nil {
		return d, err
	}
	return newDesign(d.Parameters, m, o.requirements), nil
}

// try simulates a design, and reports whether that ends the search.
func (o *optimizer) try(ctx context.Context, d Design) (settled bool, err error) {
	c, err := o.simulate(ctx, d)
	if err != nil {
		return false, err
	}
	r := o.result
	r.Choice, r.Checks, o.simulated = d, append(r.Checks, c), append(o.simulated, d)
	switch {
	case len(c.Unmet) == 0:
		r.Outcome = Confirmed
		r.Summary = fmt.Sprintf("%s Simulation confirms that it meets the requirements, "+
			"with a failure probability of %s.",
			o.describeChoice(), human.Chance.Estimate(c.Failure.Mean, c.Failure.Low, c.Failure.High))
		if o.scenario.Requirements.MaxFailure == 0 && c.Failure.Mean >= assess.UnreliableFailure {
			r.Summary += " But it is unreliable; state requirements.max_failure to have the search allow for that."
		}
		return true, nil
	case d.Feasible && c.onlyBoundsFailure(o.requirements):
		// A safer design would fail even more seldom, and be no easier to confirm.
		r.Outcome = Unconfirmed
		r.Summary = fmt.Sprintf("%s Whether it meets requirements.max_failure is undecided: the simulation only "+
			"bounds its failure probability below %s. A larger budget may settle it.",
			o.describeChoice(), human.Probability(c.Failure.High))
		return true, nil
	}
	return false, nil
}

// tryNearMisses lets the simulation overrule the formulas, before the search gives up.
func (o *optimizer) tryNearMisses(ctx context.Context, designs, doubtful []Design) error {
	byDistance := func(a, b Design) int { return cmp.Compare(a.distance(o.requirements), b.distance(o.requirements)) }
	slices.SortStableFunc(doubtful, byDistance)
	tried := 0
	for _, screened := range doubtful {
		if tried == mostNearMisses || !screened.nearly(o.requirements) {
			break
		}
		tried++
		d, err := o.refine(ctx, screened)
		if assess.IsDivergence(err) {
			continue
		} else if err != nil {
			return err
		}
		if settled, err := o.try(ctx, d); settled || err != nil {
			return err
		}
	}
	r := o.result
	if at := slices.IndexFunc(r.Checks, o.likely); at >= 0 {
		c := r.Checks[at]
		r.Outcome, r.Choice, r.Checks = Unconfirmed, o.simulated[at], append(slices.Delete(r.Checks, at, at+1), c)
		r.Summary = fmt.Sprintf("%s Whether it meets %s is undecided: the simulated figure is too near the limit. "+
			"A larger budget may settle it.",
			o.describeChoice(), strings.Join(c.Unmet, " and "))
		return nil
	}
	r.Outcome = Infeasible
	if len(r.Checks) > 0 {
		r.Binding = r.Checks[len(r.Checks)-1].Unmet
		r.Summary = fmt.Sprintf("No design was found to meet the requirements: simulation confirms "+
			"none of the %d that came nearest. The last is not shown to meet %s.",
			len(r.Checks), strings.Join(r.Binding, " and "))
		return nil
	}
	return o.giveUp(ctx, slices.MinFunc(designs, byDistance))
}

// likely reports whether a check's means keep the limits, whatever its intervals do.
func (o *optimizer) likely(c Check) bool {
	misses := func(r assess.Requirement) bool { return r.Figure == nil || r.Excess(r.Figure.Mean) > 1 }
	return !c.Diverged && c.Failure.High < 1 && !slices.ContainsFunc(c.unmet(o.requirements), misses)
}

func (o *optimizer) giveUp(ctx context.Context, nearest Design) error {
	r := o.result
	var texts []string
	var err error
	if r.Choice, err = o.refine(ctx, nearest); assess.IsDivergence(err) {
		r.Choice.Feasible, r.Choice.Undecided = false, false
		r.Binding = []string{assess.StablePlant}
		texts = []string{assess.StablePlant}
	} else if err != nil {
		return err
	} else if r.Choice.nearly(o.requirements) { // the screening, with its fewer floods, was too cautious
		if settled, err := o.try(ctx, r.Choice); settled || err != nil {
			return err
		}
		r.Binding, texts = r.Checks[0].Unmet, r.Checks[0].Unmet
	}
	for _, m := range r.Choice.misses(o.requirements) {
		if len(r.Checks) == 0 {
			r.Binding = append(r.Binding, scenarioKey(m.Key))
			texts = append(texts, fmt.Sprintf("%s by a factor of %s", scenarioKey(m.Key),
				human.Digits(m.Excess(m.Figure.Mean), 3)))
		}
	}
	if r.Choice.Undecided || len(r.Checks) > 0 && r.Checks[0].Undecided {
		r.Summary = fmt.Sprintf("No design was shown to meet the requirements. The nearest is undecided on %s.",
			strings.Join(r.Binding, " and "))
		return nil
	}
	r.Summary = fmt.Sprintf("No design meets the requirements. The nearest misses %s.", strings.Join(texts, " and "))
	return nil
}

// tighten asks of the screening as much more as better figures found a design short.
func tighten(
	limits, required scenario.Requirements, screened Design, better assess.Figures, unmet []assess.Requirement,
) scenario.Requirements {
	for _, r := range unmet {
		switch r.Key {
		case assess.MaxFailure:
			limits.MaxFailure = min(limits.MaxFailure, screened.Failure*required.MaxFailure/better.Failure.High/1.5)
		case assess.MinLifetime:
			factor := screened.LifetimeDays / better.LifetimeDays.Low * 1.002
			limits.MinLifetime = max(limits.MinLifetime,
				time.Duration(min(float64(required.MinLifetime)*factor, math.MaxInt64/2)))
		}
	}
	return limits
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
