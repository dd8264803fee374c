package optimize

import (
	"cmp"
	"context"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/scenario"
)

// simulate checks a feasible set at the margin, and again without the relay that matters most.
func (s *relaySearch) simulate(ctx context.Context, a *attempt) (err error) {
	run := func(changes ...scenario.Setting) (*assess.Confirmation, error) {
		site, err := a.deployed.With(append(changes, s.weaker())...)
		if err != nil {
			return nil, err
		}
		s.simulations++
		o := assess.ConfirmOptions{Seed: assess.ConfirmationSeed(s.Seed, s.simulations), Workers: s.Workers,
			Budget:   cmp.Or(s.Budget, min(10_000_000, 200_000_000/len(site.Network.IDs))),
			Progress: s.Progress}
		return assess.Confirm(ctx, site, a.variant, o)
	}
	if a.simulated, err = run(); err != nil || a.worstDeath == "" || a.simulated.Refuted() {
		return err
	}
	a.simulatedDeath, err = run(override.Without(a.deployed, a.worstDeath))
	return err
}

// askForMore makes later sets clear each requirement that a simulation could not confirm by more than this one did.
func (s *relaySearch) askForMore(a *attempt) {
	more := map[assess.RequirementKey]float64{
		assess.MaxFailure: assess.FailureShortfall(1.5), assess.MinLifetime: 0.005,
		assess.MaxIAE: 0.02,
	}
	for _, simulated := range []*assess.Confirmation{a.simulated, a.simulatedDeath} {
		for i := 0; simulated != nil && i < len(simulated.Requirements) && i < len(a.worst.Requirements); i++ {
			r, formula := simulated.Requirements[i], a.worst.Requirements[i]
			if r.Status != assess.Met && r.Figure != nil {
				s.headroom[r.Key] = max(s.headroom[r.Key], more[r.Key]+max(r.Shortfall(), 0)-formula.Shortfall())
			}
		}
	}
}
