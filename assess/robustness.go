package assess

import (
	"cmp"
	"context"
	"sync/atomic"

	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/parallel"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// RobustnessOptions are the options of [RobustnessOf]. The zero value is usable.
type RobustnessOptions struct {
	// Sites is the number of plausible sites to draw, up to [MaxSites]. The default is 100, and as few
	// as 20 for a large site or a very low failure limit.
	Sites int
	// Relays is the largest number of relays to remove, one at a time. The default is [DefaultRelayTrials].
	Relays int
	// Simulate asks for a simulation that checks the link margin.
	Simulate bool
	Seed     uint64
	Workers  int // how many cores to use; 0 for all
	// Progress, if set, is called after each site and each relay, possibly from several goroutines at once.
	Progress func(done, total int)

	// Solver, if set, solves the unchanged site, so that floods which it has already measured are not
	// measured again. It must have been made with Seed and the default number of floods.
	Solver *model.Solver
	// Solved, if set, supplies the events, so that the plant is not run again. It must come from
	// [model.Solver.Solve] with Seed, for this scenario or for one that differs from it only in
	// measured losses and radio-on times. Neither option changes the result.
	Solved *model.Result
}

// Robustness says how one variant of a design fares if the site differs from the scenario.
type Robustness struct {
	Variant    wcb.Variant `json:"-"`
	VariantKey string      `json:"variant"` // "event_triggered" or "periodic"
	// AsStated is the trial on the scenario's own links, at full effort.
	AsStated *Trial `json:"as_stated"`
	*Margin
	// AtTheMargin is a simulation with all links weaker by the link margin, or of the unchanged site if
	// the margin is undecided. It is nil if none was asked for, or the search found no margin to check.
	AtTheMargin *Confirmation `json:"simulated_at_the_margin,omitempty"`
	*Sites
	*Deaths
}

// RobustnessOf finds a variant's link margin, and tries it on plausible sites and without each relay.
// The scenario must pass [CheckSite].
func RobustnessOf(ctx context.Context, s *scenario.Scenario, v wcb.Variant, o RobustnessOptions) (*Robustness, error) {
	d, err := deploy(ctx, s, v, o)
	if err != nil {
		return nil, err
	}
	sites := cmp.Or(o.Sites, defaultSites(s))
	relays := min(cmp.Or(o.Relays, DefaultRelayTrials(s)), len(RelaysByImportance(s.Network)))
	d.totalTrials = sites + relays + 1
	r := &Robustness{Variant: v, VariantKey: override.VariantKeys[v]}
	findMargin := func() (err error) {
		r.Margin, err = d.linkMargin(ctx)
		return err
	}
	trySites := func() (err error) {
		r.Sites, err = d.tryPlausibleSites(ctx, sites)
		return err
	}
	if err := parallel.All(ctx, o.Workers, findMargin, trySites); err != nil {
		return nil, err
	}
	r.AsStated = r.unchanged
	if !r.AsStated.MissesNothing() {
		relays = 0
	}
	if r.Deaths, err = d.tryDeadRelays(ctx, relays); err != nil {
		return nil, err
	}
	if o.Simulate && r.LinkMarginDB != nil && (r.Beyond != nil || r.IsUndecided) {
		r.AtTheMargin, err = d.simulateAt(ctx, r.Margin)
	}
	return r, err
}

// LinkMargin finds the same link margin as [RobustnessOf], and nothing else.
func LinkMargin(ctx context.Context, s *scenario.Scenario, v wcb.Variant, seed uint64) (*Margin, error) {
	d, err := deploy(ctx, s, v, RobustnessOptions{Seed: seed})
	if err != nil {
		return nil, err
	}
	return d.linkMargin(ctx)
}

// deployment is one variant of a design, ready to be tried on changed sites.
type deployment struct {
	RobustnessOptions
	judge    *SiteJudge
	scenario *scenario.Scenario // as the caller gave it
	design   *scenario.Scenario // from AsDeployed
	variant  wcb.Variant
	// These count trials for Progress.
	doneTrials  atomic.Int64
	totalTrials int
}

func deploy(ctx context.Context, s *scenario.Scenario, v wcb.Variant, o RobustnessOptions) (d *deployment, err error) {
	d = &deployment{RobustnessOptions: o, scenario: s, variant: v}
	if d.judge, err = newSiteJudge(ctx, s, o); err == nil {
		d.design, err = AsDeployed(s)
	}
	return d, err
}

// tryEach returns count trials, which it runs in parallel. Trial i is on the site after change(i).
func (d *deployment) tryEach(
	ctx context.Context, count int, effort Effort, change func(i int) scenario.Setting,
) ([]*Trial, error) {
	trials := make([]*Trial, count)
	return trials, parallel.Each(ctx, count, d.Workers, func(i int) (err error) {
		trials[i], err = d.judge.Try(ctx, d.design, d.variant, effort, change(i))
		if d.Progress != nil {
			d.Progress(int(d.doneTrials.Add(1)), d.totalTrials)
		}
		return err
	})
}

// simulateAt simulates the design with all links weaker by a margin.
func (d *deployment) simulateAt(ctx context.Context, m *Margin) (*Confirmation, error) {
	lossDB := *m.LinkMarginDB
	if m.IsUndecided { // the first question is then whether the unchanged site meets the requirements
		lossDB = 0
	}
	weakened, err := d.design.With(override.WeakerLinks(d.design, lossDB))
	if err != nil {
		return nil, err
	}
	// A figure that is right at its limit is never decided, so the budget sets how long this takes.
	budget := montecarlo.FocusBudget(d.design) / 4
	return Confirm(ctx, weakened, d.variant, ConfirmOptions{
		Seed: d.Seed, Workers: d.Workers, Budget: budget, Progress: d.Progress,
	})
}
