package assess

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/internal/isolated"
	"github.com/wcbplan/wcbplan/internal/memo"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Effort sets the time and the precision of a trial. The formulas need the loss of each slot type, which
// they measure by simulating single floods, and the effort says how many.
type Effort int

// The levels of effort.
const (
	RoughEffort     Effort = iota // 300 floods, which show only a gross miss; the control error is not judged
	ScreeningEffort               // as many floods as [ScreeningFloods] returns
	FullEffort                    // the default of [model.Options], which gives the figures of "wcbplan model"

	fullWhereItMatters // full effort only for the slot types that cause a noticeable share of the failure limit
	fullNearALimit     // screening, and then full effort if a figure is near its limit
	moreNearALimit     // screening, and then fullWhereItMatters if a figure is near its limit
	moreUnlessMet      // the same, unless the screening meets every requirement
)

const roughFloods = 300

// iaeRuns is the number of simulated runs whose mean gives the control error (IAE) of a trial.
const iaeRuns = 4

// ScreeningFloods returns the number of floods for a quick judgement of a scenario.
//
// If none of n floods is lost, the loss of a slot is bounded by 3/n, and that of two slots in a row by
// (3/n)². The number is chosen so that this bound, summed over the controller, the sensors and the
// actuators, is a tenth of the failure limit. It is raised to a minimum of 500 to 4000, and then
// capped at 100,000; both are lower on a large site.
func ScreeningFloods(s *scenario.Scenario) int {
	minFloods := min(max(300_000/float64(len(s.Network.IDs)), 500), 4000)
	roles := s.Network.Roles
	loopNodes := float64(1 + len(roles.Sensors) + len(roles.Actuators))
	floods := bound.RuleOfThree * math.Sqrt(10*loopNodes/cmp.Or(s.Requirements.MaxFailure, 1))
	return int(min(max(floods, minFloods), float64(fullFloods(s))))
}

// fullFloods is the number of floods at [FullEffort], which is the default of [model.Options].
func fullFloods(s *scenario.Scenario) int { return isolated.DefaultFloods(len(s.Network.IDs)) }

// CheckSite returns an error unless a scenario has what a [SiteJudge] and [RobustnessOf] need:
// links that can be changed, and requirements to judge.
func CheckSite(s *scenario.Scenario) error {
	if s.Network.Model == scenario.Bernoulli {
		return s.Fault("network", "has fixed losses that do not depend on its links, so other links cannot be tried; "+
			"give links or positions, and a channel other than bernoulli")
	}
	return CheckRequirements(s)
}

// AsDeployed returns the scenario as a design that is ready for trials on changed sites. Its windows
// are fixed, so they do not follow the hop counts. Its losses and radio-on times come from the links, not
// from measurements, and no node fails during a run.
func AsDeployed(s *scenario.Scenario) (*scenario.Scenario, error) {
	return followingItsLinks(s, override.FixedWindows(s)...)
}

// followingItsLinks applies some settings, and removes the measurements and node failures from a scenario.
func followingItsLinks(s *scenario.Scenario, more ...scenario.Setting) (*scenario.Scenario, error) {
	settings := append(override.WithoutMeasurements(), more...)
	if len(s.Network.Failures) > 0 {
		settings = append(settings, override.Set("network.failures", "null"))
	}
	return s.With(append(settings, scenario.AllowOutOfReach())...)
}

// SiteJudge judges designs by the formulas, on sites that differ from the scenario's. All its designs
// must have that scenario's plant, epoch and sensors, because they share its events. It is safe for
// concurrent use.
type SiteJudge struct {
	seed            uint64
	screeningFloods int
	// events is the result from which every trial takes its events, so that the plant runs only once.
	events *model.Result
	// sharedSolver, if set, solves an unchanged site at full effort. It may already know that site's floods.
	sharedSolver *model.Solver
	// unstable remembers whether the loop is unstable, by latency. The designs' loops differ in nothing else.
	unstable memo.Table[time.Duration, bool]
}

// NewSiteJudge returns a judge for a scenario that passes [CheckSite]. It runs the plant to find the
// events, and returns an [*etc.DivergedError] if the plant diverges.
func NewSiteJudge(ctx context.Context, s *scenario.Scenario, seed uint64) (*SiteJudge, error) {
	return newSiteJudge(ctx, s, RobustnessOptions{Seed: seed})
}

func newSiteJudge(ctx context.Context, s *scenario.Scenario, o RobustnessOptions) (j *SiteJudge, err error) {
	if err := CheckSite(s); err != nil {
		return nil, err
	}
	j = &SiteJudge{seed: o.Seed, screeningFloods: ScreeningFloods(s), events: o.Solved, sharedSolver: o.Solver}
	if j.events == nil {
		j.events, err = model.Solve(ctx, s, model.Options{Seed: o.Seed, Floods: roughFloods})
	}
	return j, err
}

// Try judges one variant of a design, after applying some changes to its site.
func (j *SiteJudge) Try(
	ctx context.Context, design *scenario.Scenario, v wcb.Variant, effort Effort, changes ...scenario.Setting,
) (*Trial, error) {
	trials, err := j.TryVariants(ctx, design, []wcb.Variant{v}, effort, changes...)
	return trials[v], err
}

// TryVariants is like [SiteJudge.Try] for several variants, and measures the floods only once.
// The trials are indexed by variant.
func (j *SiteJudge) TryVariants(
	ctx context.Context, design *scenario.Scenario, variants []wcb.Variant, effort Effort, changes ...scenario.Setting,
) (trials [2]*Trial, err error) {
	s, err := design.With(append(slices.Clip(changes), scenario.AllowOutOfReach())...)
	if err != nil {
		return trials, err
	}
	if disconnected := DisconnectedTrial(s.Network); disconnected != nil {
		return [2]*Trial{disconnected, disconnected}, nil
	}
	first := effort
	if effort == fullNearALimit && 2*j.screeningFloods > fullFloods(s) { // screening first would save too little
		first = FullEffort
	}
	m, err := j.solver(s, first, len(changes) > 0).SolveLike(ctx, s, j.events)
	needsMoreFloods := func(v wcb.Variant) bool {
		t := newTrial(s, m, v, nil)
		return t.NearALimit() && effort >= fullNearALimit && (effort != moreUnlessMet || !t.IsMet())
	}
	if err == nil && first != FullEffort && slices.ContainsFunc(variants, needsMoreFloods) {
		second := fullWhereItMatters
		if effort == fullNearALimit {
			second = FullEffort
		}
		m, err = j.solver(s, second, len(changes) > 0).SolveLike(ctx, s, j.events)
	}
	for _, v := range variants {
		if err == nil {
			trials[v], err = j.trialOf(ctx, s, m, v, effort)
		}
	}
	return trials, err
}

// solver returns a solver for a site, with the floods of an effort. A changed site shares its floods with no other, so
// it always gets a new one.
func (j *SiteJudge) solver(s *scenario.Scenario, effort Effort, siteIsChanged bool) *model.Solver {
	const negligibleShare = 0.05 // of the failure limit
	options := model.Options{Seed: j.seed}
	switch {
	case effort == FullEffort && j.sharedSolver != nil && !siteIsChanged:
		return j.sharedSolver
	case effort == FullEffort:
		return model.NewSolver(options)
	case effort == RoughEffort:
		options.Floods = roughFloods
	case effort != fullWhereItMatters:
		options.Floods = j.screeningFloods
	}
	options.NegligibleFailure = negligibleShare * EffectiveLimits(s).MaxFailure
	return model.NewSolver(options)
}

// trialOf judges a variant from the formulas' result m for the site s. It adds the stability of the loop,
// and simulates the control error, which the formulas give only for a perfect network.
func (j *SiteJudge) trialOf(
	ctx context.Context, s *scenario.Scenario, m *model.Result, v wcb.Variant, effort Effort,
) (*Trial, error) {
	t := newTrial(s, m, v, nil)
	unstable, _ := j.unstable.Get(latencyOf(s, v), func() (bool, error) { return CheckLoopStability(s, v) != nil, nil })
	if !unstable && effort != RoughEffort && s.Requirements.MaxIAE > 0 {
		iae, err := montecarlo.RunVariant(ctx, s, v, montecarlo.Options{Runs: iaeRuns, Seed: j.seed, Workers: 1})
		switch {
		case err == nil:
			t = newTrial(s, m, v, ExactEstimate(iae))
		case IsDivergence(err):
			unstable = true
		default:
			return nil, err
		}
	}
	if unstable { // the other figures mean nothing beside a plant that diverges
		t.Misses, t.Requirements = append([]string{StabilityKey}, t.Misses...), nil
	}
	if effort == FullEffort {
		t.NodeLifetimeDays = map[string]float64{}
		for node, id := range s.Network.IDs {
			if energy, onBattery := m.EnergyOf(s, v, node); onBattery {
				t.NodeLifetimeDays[id] = energy.LifetimeDays
			}
		}
	}
	return t, nil
}
