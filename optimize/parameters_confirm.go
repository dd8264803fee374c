package optimize

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/scenario"
)

// These limit the time that choosing takes.
const (
	maxChecks     = 4  // simulations of designs that are feasible by the formulas
	maxNearMisses = 2  // simulations of designs that narrowly miss a limit by the formulas
	maxRefined    = 12 // designs that are solved with all floods in the search for feasible ones
)

// harmlessFailure is a failure probability so low that lost messages cannot be why a plant's control error is high.
const harmlessFailure = 1e-4

// finalist is a design on its way through the [confirmLoop].
type finalist struct {
	screened Design             // with the screening's figures
	refined  Design             // with the figures from all floods
	scenario *scenario.Scenario // with the design's parameters
	// These are set by the simulation. unmet has the requirements that it shows to be missed, or leaves undecided.
	check Check
	unmet []assess.Requirement
}

// shortlist hands out the screened designs that are worth simulating.
type shortlist struct {
	*parameterSearch
	remaining []Design // those not yet looked at, by rising current
	// limits are what the screening's figures must keep. They start as the requirements, and become
	// stricter whenever more accurate figures show the screening to be optimistic.
	limits scenario.Requirements
	// nearMisses are the designs that were passed over although the formulas may be wrong about them.
	nearMisses []Design
	// refinedCount counts the designs that were solved with all floods, and missCount those that then missed a limit.
	refinedCount, missCount int
}

// choose picks the result's design from the screened ones, which are sorted by rising current.
func (s *parameterSearch) choose(ctx context.Context, designs []Design) error {
	byDistance := func(a, b Design) int { return cmp.Compare(a.distance(s.requirements), b.distance(s.requirements)) }
	list := &shortlist{parameterSearch: s, remaining: designs, limits: s.requirements}
	loop := confirmLoop[finalist]{confirm: s.confirm, tighten: list.tightenAfterSimulation}
	found, err := loop.run(ctx, maxChecks, list.nextFeasible)
	if found == nil && err == nil {
		slices.SortStableFunc(list.nearMisses, byDistance)
		list.nearMisses = firstN(list.nearMisses, maxNearMisses)
		found, err = loop.run(ctx, maxNearMisses, list.nextNearMiss)
	}
	if found == nil && err == nil && len(s.result.Checks) == 0 {
		found, err = s.tryNearest(ctx, slices.MinFunc(designs, byDistance))
	}
	if err != nil {
		return err
	}
	if found = cmp.Or(found, loop.fallback); found != nil {
		s.accept(found)
	} else if len(s.result.Checks) > 0 {
		s.result.rejectBySimulation()
	}
	return nil
}

// nextFeasible returns the cheapest remaining design that keeps the screening limits, and that meets the requirements
// when it is solved with all floods.
func (l *shortlist) nextFeasible(ctx context.Context) (*finalist, error) {
	const missesBeforeTightening = 3
	for len(l.remaining) > 0 && l.refinedCount < maxRefined {
		screened := l.remaining[0]
		l.remaining = l.remaining[1:]
		if !screened.nearlyMeets(l.limits) || slices.ContainsFunc(l.result.Checks, screened.sharesControlErrorOf) {
			continue
		}
		if len(screened.misses(l.limits)) > 0 {
			l.nearMisses = append(l.nearMisses, screened)
			continue
		}
		l.refinedCount++
		switch f, err := l.refine(ctx, screened); {
		case assess.IsDivergence(err): // it diverges even if nothing is lost, so only a lower latency can help
			l.limits.MaxLatency = time.Duration(0.95 * screened.LatencyMs * float64(time.Millisecond))
		case err != nil:
			return nil, err
		case f.refined.Feasible:
			return f, nil
		default:
			l.nearMisses = append(l.nearMisses, f.refined)
			l.missCount++
			// Similar designs miss in the same way, and would use up all tries if the limits stayed.
			if !f.refined.nearlyMeets(l.requirements) || l.missCount >= missesBeforeTightening {
				l.tighten(screened, f.refined.misses(l.requirements))
			}
		}
	}
	return nil, nil
}

// nextNearMiss returns the next design that narrowly misses a limit by the formulas, which a simulation may overrule.
func (l *shortlist) nextNearMiss(ctx context.Context) (*finalist, error) {
	for len(l.nearMisses) > 0 && l.nearMisses[0].nearlyMeets(l.requirements) {
		f, err := l.refine(ctx, l.nearMisses[0])
		l.nearMisses = l.nearMisses[1:]
		if !assess.IsDivergence(err) {
			return f, err
		}
	}
	return nil, nil
}

// sharesControlErrorOf reports whether a design would miss the control error limit as a simulated one did. That is so
// if the simulated one lost too few messages for them to be the cause, and both have the same epoch and variant.
func (d Design) sharesControlErrorOf(c Check) bool {
	sameLoop := d.EpochS == c.Parameters.EpochS && d.Variant == c.Parameters.Variant
	return sameLoop && c.Failure.Mean < harmlessFailure && c.controlErrorUnmet()
}

// controlErrorUnmet reports whether the control error limit is missed or undecided.
func (c Check) controlErrorUnmet() bool {
	return slices.Contains(c.Unmet, keyPrefix+string(assess.MaxIAE))
}

// tighten makes the screening limits stricter. The unmet requirements carry more accurate figures for a design than
// the screening had. The failure limit and the battery life each move by the ratio between the screening's
// figure and the worse end of the accurate one, and by a safety factor. This function never loosens a limit.
func (l *shortlist) tighten(screened Design, unmet []assess.Requirement) {
	const failureSafety, lifetimeSafety = 1.5, 1.002
	for _, r := range unmet {
		switch r.Key {
		case assess.MaxFailure:
			limit := screened.Failure * l.requirements.MaxFailure / r.Figure.High / failureSafety
			l.limits.MaxFailure = min(l.limits.MaxFailure, limit)
		case assess.MinLifetime:
			factor := screened.LifetimeDays / r.Figure.Low * lifetimeSafety
			limit := time.Duration(min(float64(l.requirements.MinLifetime)*factor, math.MaxInt64/2))
			l.limits.MinLifetime = max(l.limits.MinLifetime, limit)
		}
	}
}

// tightenAfterSimulation is [shortlist.tighten] with simulated figures. If lost messages may be why the plant diverged
// or missed its control error limit, later designs must fail a hundred times less often.
func (l *shortlist) tightenAfterSimulation(f *finalist) {
	l.tighten(f.screened, f.unmet)
	if c := f.check; c.Diverged || c.controlErrorUnmet() && c.Failure.Mean >= harmlessFailure {
		l.limits.MaxFailure = f.screened.Failure / 100
	}
}

// refine solves a design as "wcbplan model" would, with its plant and with all floods. The error may say that the
// plant diverges.
func (s *parameterSearch) refine(ctx context.Context, screened Design) (*finalist, error) {
	changed, err := s.scenarioWith(screened.Parameters)
	if err == nil {
		err = assess.CheckLoopStability(changed, screened.Kind())
	}
	if err != nil {
		return nil, err
	}
	m, err := s.solver.Solve(ctx, changed)
	if err != nil {
		return nil, err
	}
	refined := newDesign(screened.Parameters, m, s.requirements)
	return &finalist{screened: screened, refined: refined, scenario: changed}, nil
}

// confirm simulates a design. The design becomes the result's choice, until a later one replaces it.
func (s *parameterSearch) confirm(ctx context.Context, f *finalist) (verdict, error) {
	simulated, err := s.simulator.simulate(ctx, f.scenario, f.refined.Kind())
	if err != nil {
		return rejected, err
	}
	f.record(simulated)
	s.result.Choice = f.refined
	s.result.Checks = append(s.result.Checks, f.check)
	return f.verdict(), nil
}

// record notes the result of a design's simulation.
func (f *finalist) record(r *assess.Confirmation) {
	isMet := func(r assess.Requirement) bool { return r.Status == assess.Met }
	f.unmet = slices.DeleteFunc(slices.Clone(r.Requirements), isMet)
	f.check = Check{
		Parameters: f.refined.Parameters, Seed: r.Seed, CurrentMA: r.CurrentMA, Failure: r.Failure,
		LifetimeDays: r.LifetimeDays, IAESum: r.IAESum, Diverged: r.Diverged, Unmet: scenarioKeys(f.unmet),
		Undecided: r.Status() == assess.Undecided,
	}
	if r.Diverged {
		f.check.Unmet = []string{assess.StablePlant}
	}
}

// verdict judges a simulated design. It accepts a feasible one whose failures are too rare to measure, because a more
// reliable design would be no easier to confirm. A design is probable if its simulated means keep the limits.
func (f *finalist) verdict() verdict {
	meanMisses := func(r assess.Requirement) bool { return r.Figure == nil || r.Excess(r.Figure.Mean) > 1 }
	switch {
	case len(f.check.Unmet) == 0, f.refined.Feasible && f.failuresTooRare():
		return accepted
	case f.check.Diverged, f.check.Failure.High >= 1, slices.ContainsFunc(f.unmet, meanMisses):
		return rejected
	}
	return probable
}

// failuresTooRare reports whether the failure limit is the only unmet requirement, and only because failures are too
// rare for the simulation to measure.
func (f *finalist) failuresTooRare() bool {
	failure := f.check.Failure
	return len(f.unmet) == 1 && f.unmet[0].Key == assess.MaxFailure &&
		failure.Low == 0 && failure.Mean <= f.unmet[0].Limit
}

// tryNearest is the last resort if no design was worth simulating. It solves the design that is nearest to the
// requirements with all floods, since the screening may have been pessimistic, and simulates it if it then comes
// close. Otherwise the formulas have the last word. It returns the design if the simulation accepts it.
func (s *parameterSearch) tryNearest(ctx context.Context, nearest Design) (*finalist, error) {
	switch f, err := s.refine(ctx, nearest); {
	case assess.IsDivergence(err):
		s.rejectByFormulas(nearest, true)
	case err != nil:
		return nil, err
	case !f.refined.nearlyMeets(s.requirements):
		s.rejectByFormulas(f.refined, false)
	default:
		if v, err := s.confirm(ctx, f); err != nil || v == accepted {
			return f, err
		}
	}
	return nil, nil
}
