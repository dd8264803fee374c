package optimize

import (
	"cmp"
	"context"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/scenario"
)

// maxSetsSimulated is how many sets are simulated before the search gives up.
const maxSetsSimulated = 4

// headroomStep is how much further within a limit a set must be than one that simulation could not confirm, in the
// units of [assess.Requirement.Shortfall]: a factor of 1.5 in failures, 0.5 % in battery life and 2 % in control error.
var headroomStep = map[assess.RequirementKey]float64{
	assess.MaxFailure: assess.FailureShortfall(1.5), assess.MinLifetime: 0.005, assess.MaxIAE: 0.02,
}

// choose returns the set of relays to use, or nil if it finds none.
func (s *relaySearch) choose(ctx context.Context) (*attempt, error) {
	if err := s.makeJudge(ctx); err != nil {
		return nil, err
	}
	if s.judge == nil { // nothing will work, and these two attempts only serve to say why
		_, err := s.trySets(ctx, []relaySet{{}, s.chains[len(s.chains)-1]})
		return nil, err
	}
	if s.isLarge() { // confirming a set that is right at the failure limit would take very long
		s.headroom[assess.MaxFailure] = headroomStep[assess.MaxFailure]
	}
	loop := confirmLoop[attempt]{confirm: s.confirm, tighten: s.tighten}
	found, err := loop.run(ctx, maxSetsSimulated, s.smallestFeasible)
	return cmp.Or(found, loop.fallback), err
}

// makeJudge looks for a set that connects the site and keeps its plant stable. The judge takes the events of all sets
// from that one, so that the plant need not run for each. If there is no such set, the judge stays nil.
func (s *relaySearch) makeJudge(ctx context.Context) error {
	const fewSpots = 100
	sets := append([]relaySet{{}}, s.chains...)
	if len(s.spots) <= fewSpots { // shadowing, which the guide does not know of, may break every chain
		sets = append(sets, indices(len(s.spots)))
	}
	for _, set := range sets {
		design, err := s.siteWith(set)
		if err != nil {
			return err
		}
		if assess.DisconnectedTrial(design.Network) != nil {
			continue
		}
		if judge, err := assess.NewSiteJudge(ctx, design, s.Seed); !assess.IsDivergence(err) {
			s.judge = judge
			return err
		}
	}
	return nil
}

// confirm simulates a feasible set for the [confirmLoop].
func (s *relaySearch) confirm(ctx context.Context, a *attempt) (verdict, error) {
	s.report("simulating the site with %s", human.Count(len(a.set), "more relay"))
	if err := s.simulate(ctx, a); err != nil {
		return rejected, err
	}
	return a.verdict(), nil
}

// verdict judges a simulated set. If its failures are too rare to measure, a more reliable set would be no easier to
// confirm. Such a set is accepted unless it is refuted, whichever requirement is undecided.
func (a *attempt) verdict() verdict {
	switch {
	case a.refutation() != nil:
		return rejected
	case a.isConfirmed(), a.simulated.Failure.Low == 0:
		return accepted
	case a.worst.MayBeWithinLimits():
		return probable
	}
	return rejected
}

// simulate simulates a set at the margin. Unless that refutes it, it is simulated again without its worstDeath.
func (s *relaySearch) simulate(ctx context.Context, a *attempt) (err error) {
	run := func(changes ...scenario.Setting) (*assess.Confirmation, error) {
		site, err := a.deployed.With(append(changes, s.atMargin())...)
		if err != nil {
			return nil, err
		}
		s.simulator.budget = cmp.Or(s.Budget, min(10_000_000, 200_000_000/len(site.Network.IDs)))
		return s.simulator.simulate(ctx, site, a.variant)
	}
	if a.simulated, err = run(); err != nil || a.worstDeath == "" || a.simulated.Refuted() {
		return err
	}
	a.simulatedDeath, err = run(override.WithoutNodes(a.deployed, a.worstDeath))
	return err
}

// tighten takes a set that simulation did not confirm out of the search. For each requirement that was not shown to
// be met, later sets need more headroom by the formulas: what this set had, plus the amount by which its simulated mean
// missed the limit, plus the headroomStep.
func (s *relaySearch) tighten(a *attempt) {
	s.report("%s; looking for relays that are further within the limits", a.whyRejected(false))
	a.feasible, s.nearest = false, a
	if !a.worst.MayBeWithinLimits() { // the formulas did not promise too much
		return
	}
	for _, simulated := range a.simulations() {
		for i, r := range firstN(simulated.Requirements, len(a.worst.Requirements)) {
			if r.Status != assess.Met && r.Figure != nil {
				needed := headroomStep[r.Key] + max(r.Shortfall(), 0) - a.worst.Requirements[i].Shortfall()
				s.headroom[r.Key] = max(s.headroom[r.Key], needed)
			}
		}
	}
}
