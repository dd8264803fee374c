package assess

import (
	"cmp"
	"context"
	"sync/atomic"

	"github.com/wcbplan/wcbplan/internal/parallel"

	"github.com/wcbplan/wcbplan/internal/override"

	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Work is how trials are run.
type Work struct {
	Workers int
	// Done, if set, is called after each trial.
	Done func()
}

func (w Work) advance() {
	if w.Done != nil {
		w.Done()
	}
}

// RobustnessOptions bear on [RobustnessOf]. The zero value is usable.
type RobustnessOptions struct {
	Sites, Relays int // how many to try; 0 for the default
	// Simulate checks the margin by a simulation there.
	Simulate bool
	Seed     uint64
	Workers  int
	Progress func(done, total int)

	// Solver, if set, solves the unchanged site, so that floods which it has already measured are not
	// measured again. It must have been made with Seed and the default number of floods.
	Solver *model.Solver
	// Solved, if set, supplies the events, so that the plant is not run again. It must come from
	// [model.Solver.Solve] with Seed, for this scenario or for one that differs from it only in
	// measured losses and radio-on times. Neither option changes the result.
	Solved *model.Result
}

// Robustness is all that the package says of one design.
type Robustness struct {
	Variant    wcb.Variant `json:"-"`
	VariantKey string      `json:"variant"`
	// AsStated is the design on the links as the scenario has them.
	AsStated *Trial `json:"as_stated"`
	*Margin
	AtTheMargin *Confirmation `json:"simulated_at_the_margin,omitempty"`
	*Sites
	*Deaths
}

// CheckSite returns an error unless a scenario has what [RobustnessOf] needs.
func CheckSite(s *scenario.Scenario) error {
	if s.Network.Model == scenario.Bernoulli {
		return s.Fault("network", "has stated losses, which cannot follow its links; "+
			"give links or positions, and another channel than bernoulli")
	}
	return CheckRequirements(s)
}

func deploy(ctx context.Context, s *scenario.Scenario, o RobustnessOptions) (*SiteJudge, *scenario.Scenario, error) {
	j, err := newSiteJudge(ctx, s, o.Seed, o.Solved)
	if err != nil {
		return nil, nil, err
	}
	// The deployed design has the same windows, but as fixed values, which a solver's cache takes for
	// another scenario. A design whose network.failures are removed has another network altogether.
	if o.Solver != nil && len(s.Network.Failures) == 0 {
		j.sharedSolver = o.Solver
		if j.sharedSite, err = s.With(append(override.Unstated(), scenario.AllowOutOfReach())...); err != nil {
			return nil, nil, err
		}
	}
	design, err := AsDeployed(s)
	return j, design, err
}

// LinkMargin finds only that, as [RobustnessOf] does.
func LinkMargin(ctx context.Context, s *scenario.Scenario, v wcb.Variant, seed uint64) (*Margin, error) {
	j, design, err := deploy(ctx, s, RobustnessOptions{Seed: seed})
	if err != nil {
		return nil, err
	}
	return j.Margin(ctx, design, v)
}

// RobustnessOf finds a variant's link margin, and tries it on plausible sites and without each relay.
func RobustnessOf(ctx context.Context, s *scenario.Scenario, v wcb.Variant, o RobustnessOptions) (*Robustness, error) {
	j, design, err := deploy(ctx, s, o)
	if err != nil {
		return nil, err
	}
	sites, relays := cmp.Or(o.Sites, DefaultSites(s)), min(cmp.Or(o.Relays, DefaultRelays(s)), len(RelaysByImportance(s.Network)))
	var done atomic.Int64
	work := Work{Workers: o.Workers}
	if o.Progress != nil {
		work.Done = func() { o.Progress(int(done.Add(1)), sites+relays+1) }
	}
	a := &Robustness{Variant: v, VariantKey: override.VariantKeys[v]}
	tasks := []func() error{
		func() (err error) {
			a.Margin, err = j.Margin(ctx, design, v)
			return err
		},
		func() (err error) {
			a.Sites, err = j.Sites(ctx, design, v, sites, work)
			return err
		},
	}
	if err := parallel.All(ctx, o.Workers, tasks...); err != nil {
		return nil, err
	}
	a.AsStated = a.asStated
	if !a.AsStated.MissesNothing() {
		relays = 0
	}
	if a.Deaths, err = j.Deaths(ctx, design, v, relays, work); err != nil {
		return nil, err
	}
	if o.Simulate && a.LinkMarginDB != nil && (a.Beyond != nil || a.IsUndecided) {
		err = a.simulate(ctx, design, o)
	}
	return a, err
}

func (a *Robustness) simulate(ctx context.Context, design *scenario.Scenario, o RobustnessOptions) error {
	lossDB := *a.LinkMarginDB
	if a.IsUndecided { // the first question is whether the stated site will do
		lossDB = 0
	}
	weakened, err := design.With(override.Weaker(design, lossDB))
	if err != nil {
		return err
	}
	// A figure at its limit is never decided, so the budget is what sets the time.
	options := ConfirmOptions{
		Seed: o.Seed, Workers: o.Workers, Budget: montecarlo.FocusBudget(design), Progress: o.Progress,
	}
	a.AtTheMargin, err = Confirm(ctx, weakened, a.Variant, options)
	return err
}
