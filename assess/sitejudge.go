package assess

import (
	"context"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/internal/memo"

	"github.com/wcbplan/wcbplan/internal/override"

	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// This part of the package asks whether a design still meets its requirements on a site that
// differs from its description: with weaker links, with other links, or without a relay.
//
// The design stays as it is, windows included, since nodes are not set up anew when links move.

// Effort is how many isolated floods a judgement takes.
type Effort int

// The degrees of care.
const (
	RoughEffort     Effort = iota // shows only a gross miss
	ScreeningEffort               // as many as screening takes
	FullEffort                    // all that "wcbplan model" takes, which gives its figures
	FullNearALimit                // quick, and then full near a limit
	FullUnlessMet                 // like Careful, but only where a quick trial is not met
)

// SiteJudge tries designs that share their events and their requirements. It is safe for concurrent use.
type SiteJudge struct {
	seed   uint64
	floods int
	// like has the events, so that no plant need run again.
	like *model.Result
	// unstable is by latency, which is all that the loops of its designs differ in.
	unstable memo.Table[time.Duration, bool]
	// sharedSolver, if set, solves sharedSite in place of the unchanged design.
	sharedSolver *model.Solver
	sharedSite   *scenario.Scenario
}

// NewSiteJudge takes the scenario's events. One whose plant diverges gives an [*etc.DivergedError].
func NewSiteJudge(ctx context.Context, s *scenario.Scenario, seed uint64) (*SiteJudge, error) {
	return newSiteJudge(ctx, s, seed, nil)
}

func newSiteJudge(ctx context.Context, s *scenario.Scenario, seed uint64, like *model.Result) (*SiteJudge, error) {
	err := CheckSite(s)
	if err != nil {
		return nil, err
	}
	if like == nil {
		like, err = model.Solve(ctx, s, model.Options{Seed: seed, Floods: glanceFloods})
	}
	return &SiteJudge{seed: seed, floods: ScreeningFloods(s), like: like}, err
}

const glanceFloods = 300

// AsDeployed returns a design whose windows no longer follow its hop counts, with the losses of
// its topology and no node that fails during a run.
func AsDeployed(s *scenario.Scenario) (*scenario.Scenario, error) {
	settings := slices.Concat(override.Unstated(), override.Windows(s))
	if len(s.Network.Failures) > 0 {
		settings = append(settings, override.Set("network.failures", "null"))
	}
	return s.With(append(settings, scenario.AllowOutOfReach())...)
}

// Try judges a variant of a design after some changes to its site.
func (j *SiteJudge) Try(
	ctx context.Context, design *scenario.Scenario, v wcb.Variant, care Effort, changes ...scenario.Setting,
) (*Trial, error) {
	trials, err := j.TryVariants(ctx, design, []wcb.Variant{v}, care, changes...)
	return trials[v], err
}

// TryVariants is like [SiteJudge.Try] for several, which share their floods. It returns them by variant.
func (j *SiteJudge) TryVariants(
	ctx context.Context, design *scenario.Scenario, variants []wcb.Variant, care Effort, changes ...scenario.Setting,
) (trials [2]*Trial, err error) {
	s, err := design.With(append(slices.Clip(changes), scenario.AllowOutOfReach())...)
	if err != nil {
		return trials, err
	}
	if cut := DisconnectedTrial(s.Network); cut != nil {
		return [2]*Trial{cut, cut}, nil
	}
	floods := j.floods
	switch care {
	case RoughEffort:
		floods = glanceFloods
	case FullEffort:
		floods = 0
	}
	var m *model.Result
	if j.sharedSolver != nil && care == FullEffort && len(changes) == 0 {
		m, err = j.sharedSolver.SolveLike(ctx, j.sharedSite, j.like)
	} else {
		m, err = j.solve(ctx, s, floods)
	}
	if err != nil {
		return trials, err
	}
	needsMore := func(v wcb.Variant) bool {
		t := newTrial(s, m, v, nil)
		return t.NearALimit() && (care == FullNearALimit || care == FullUnlessMet && !t.IsMet())
	}
	if slices.ContainsFunc(variants, needsMore) {
		if m, err = j.solve(ctx, s, 0); err != nil {
			return trials, err
		}
	}
	for _, v := range variants {
		trials[v] = newTrial(s, m, v, nil)
		if j.isUnstable(s, v) {
			trials[v].markUnstable()
		} else if care != RoughEffort && s.Requirements.MaxIAE > 0 {
			if trials[v], err = j.withControl(ctx, s, m, v); err != nil {
				return trials, err
			}
		}
		if care == FullEffort {
			trials[v].NodeLifetimeDays = nodeLives(s, m, v)
		}
	}
	return trials, nil
}

func (j *SiteJudge) isUnstable(s *scenario.Scenario, v wcb.Variant) bool {
	latency := s.Protocol.Latency(v, len(s.Network.Roles.Sensors), 0)
	unstable, _ := j.unstable.Get(latency, func() (bool, error) { return CheckLoopStability(s, v) != nil, nil })
	return unstable
}

func nodeLives(s *scenario.Scenario, m *model.Result, v wcb.Variant) map[string]float64 {
	days := map[string]float64{}
	for node, id := range s.Network.IDs {
		if e, onBattery := m.EnergyOf(s, v, node); onBattery {
			days[id] = e.LifetimeDays
		}
	}
	return days
}

// solve takes a new solver, as no two sites share their floods.
func (j *SiteJudge) solve(ctx context.Context, s *scenario.Scenario, floods int) (*model.Result, error) {
	return model.NewSolver(model.Options{Seed: j.seed, Floods: floods}).SolveLike(ctx, s, j.like)
}

// ControlRuns is how many runs give the IAE of a trial.
const ControlRuns = 4

// withControl simulates the IAE, since the formulas have it only for a perfect network.
func (j *SiteJudge) withControl(ctx context.Context, s *scenario.Scenario, m *model.Result, v wcb.Variant) (*Trial, error) {
	iae, err := montecarlo.RunVariant(ctx, s, v, montecarlo.Options{Runs: ControlRuns, Seed: j.seed, Workers: 1})
	if IsDivergence(err) {
		t := newTrial(s, m, v, nil)
		t.markUnstable()
		return t, nil
	}
	return newTrial(s, m, v, Exactly(iae)), err
}
