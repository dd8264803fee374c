// Package confirm simulates a design for as long as it takes to judge its requirements.
//
// It looks at the figures up to three times: after short runs, after splitting or longer runs, and
// after plain runs with an event in every epoch. An early look ends the work only at
// [bound.EarlyConfidence], so a design that misses a limit is confirmed in under 5 % of seeds.
package confirm

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/internal/base/bound"
	"github.com/wcbplan/wcbplan/internal/base/stream"
	"github.com/wcbplan/wcbplan/internal/core/margins"
	"github.com/wcbplan/wcbplan/internal/core/override"
	"github.com/wcbplan/wcbplan/internal/core/requirement"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Options bear on [Design].
type Options struct {
	Seed     uint64
	Workers  int
	Budget   int // the most slots to simulate; 0 for the default
	Progress func(done, total int)
}

// Result is the simulation of one variant.
type Result struct {
	Seed         uint64               `json:"seed"`
	CurrentMA    montecarlo.Estimate  `json:"current_ma"`
	Failure      montecarlo.Estimate  `json:"failure"`
	LifetimeDays montecarlo.Estimate  `json:"lifetime_days"`
	IAESum       *montecarlo.Estimate `json:"iae_sum,omitempty"`
	Diverged     bool                 `json:"diverged,omitempty"`
	// Requirements is empty if the plant diverged.
	Requirements []requirement.Result `json:"requirements"`
}

// Met reports whether the bad end of each interval keeps its limit.
func (r *Result) Met() bool { return r.Status() == requirement.Met }

// Refuted reports whether some requirement is shown to be missed.
func (r *Result) Refuted() bool { return r.Status() == requirement.Missed }

// Status is the worst of the requirements'.
func (r *Result) Status() requirement.Status {
	if r.Diverged {
		return requirement.Missed
	}
	return requirement.Overall(r.Requirements)
}

// FreshSeed is for the given try, and unrelated to the seed with which the design was picked.
func FreshSeed(seed uint64, try int) uint64 {
	const exactInJSON = 11 // bits to drop
	return stream.Seed(seed, try, stream.Confirmation) >> exactInJSON
}

type simulation struct {
	Result
	variant wcb.Variant
	options montecarlo.Options
	budget  int
	// plainEvents is how many epochs with an event the last plain runs had.
	plainEvents float64
}

// Design simulates one variant of a scenario.
func Design(ctx context.Context, s *scenario.Scenario, v wcb.Variant, o Options) (*Result, error) {
	sim := &simulation{
		Result: Result{Seed: o.Seed, Failure: montecarlo.Estimate{High: 1}}, variant: v,
		options: montecarlo.Options{Seed: o.Seed, Workers: o.Workers, Progress: o.Progress},
		budget:  cmp.Or(o.Budget, min(10_000_000, 400_000_000/len(s.Network.IDs))),
	}
	short, err := sim.shortened(s)
	if err == nil {
		err = margins.Diverges(s, v)
	}
	if err == nil {
		err = sim.measure(ctx, short)
	}
	if err == nil && short != s && sim.isOpen(s, requirement.MinLifetime) {
		err = sim.measure(ctx, s)
	}
	if err == nil && sim.isOpen(s, requirement.MaxFailure) {
		err = sim.resolveFailure(ctx, short)
	}
	if requirement.Diverged(err) {
		sim.Diverged, sim.Requirements = true, []requirement.Result{}
		return &sim.Result, nil
	}
	sim.Requirements = sim.judge(s, sim.Failure, sim.LifetimeDays)
	return &sim.Result, err
}

func (sim *simulation) judge(s *scenario.Scenario, failure, lifetimeDays montecarlo.Estimate) []requirement.Result {
	return requirement.Judge(requirement.ToWork(s), requirement.Figures{
		Basis: requirement.Simulation, LatencyMs: requirement.LatencyMs(s, sim.variant),
		Failure: &failure, LifetimeDays: &lifetimeDays, IAESum: sim.IAESum,
	})
}

// isOpen reports whether a requirement is not yet decided clearly enough to stop early.
func (sim *simulation) isOpen(s *scenario.Scenario, key requirement.Key) bool {
	widened := func(e montecarlo.Estimate) montecarlo.Estimate {
		e.Low, e.High = e.Interval(bound.EarlyConfidence)
		return e
	}
	open := requirement.With(requirement.Undecided, sim.judge(s, widened(sim.Failure), widened(sim.LifetimeDays)))
	return slices.Contains(requirement.Keys(open), string(key))
}

func slotsInAnEpoch(s *scenario.Scenario) int {
	return len(s.Protocol.Schedule(wcb.EventTriggered, len(s.Network.Roles.Sensors)))
}

// shortened cuts runs whose epochs are all alike to a twentieth of the budget.
func (sim *simulation) shortened(s *scenario.Scenario) (*scenario.Scenario, error) {
	const share, leastEpochs = 20, 50
	epochs := max(sim.budget/share/montecarlo.DefaultRuns/slotsInAnEpoch(s), leastEpochs)
	if s.Plant != nil || s.Events.Replay != nil || len(s.Network.Failures) > 0 || s.Epochs <= epochs {
		return s, nil
	}
	return s.With(override.Set("epochs", epochs))
}

func (sim *simulation) measure(ctx context.Context, s *scenario.Scenario) error {
	r, err := montecarlo.Simulate(ctx, s, sim.options)
	if err != nil {
		return err
	}
	v := r.Of(sim.variant)
	sim.CurrentMA, sim.LifetimeDays, sim.IAESum = v.CurrentMA, v.WorstNode.LifetimeDays, v.IAESum
	if e := r.Failure.EndToEndOf(sim.variant); e != nil {
		sim.Failure = *e
	}
	sim.plainEvents = float64(r.Runs * r.Epochs)
	if sim.variant == wcb.EventTriggered {
		sim.plainEvents *= r.EventRate.Mean
	}
	return nil
}

// resolveFailure uses splitting. If that reaches too few failures, it falls back on
// plain epochs with an event: as many as would show the limit if none fails, or all that the budget
// allows once some have failed.
func (sim *simulation) resolveFailure(ctx context.Context, s *scenario.Scenario) error {
	v, limit := sim.variant, requirement.ToWork(s).MaxFailure
	if s.EpochsAreAlike() {
		rare := sim.options
		rare.Rare, rare.Budget, rare.Focus = true, sim.budget, &montecarlo.Focus{Limit: limit, Only: &v}
		r, err := montecarlo.Simulate(ctx, s, rare)
		if err != nil {
			return err
		}
		if e := r.Failure.EndToEndOf(v); e != nil {
			sim.Failure = *e
		}
		if sim.Failure.Low > 0 {
			return nil
		}
	}
	const zeroSeenBound = 3.7 // −ln 0.025
	epochs := math.Ceil(2 * zeroSeenBound / limit / montecarlo.DefaultRuns)
	affordable := math.Floor(float64(sim.budget) / montecarlo.DefaultRuns / float64(slotsInAnEpoch(s)))
	if sim.Failure.Low > 0 {
		epochs = max(epochs, affordable)
	}
	if epochs > 2*affordable || epochs*montecarlo.DefaultRuns <= sim.plainEvents {
		return nil
	}
	busy, err := s.With(append(override.WithoutPlant(1), override.Set("epochs", int(epochs)))...)
	if err != nil {
		return err
	}
	r, err := montecarlo.Simulate(ctx, busy, sim.options)
	if err == nil {
		sim.Failure = *r.Failure.EndToEndOf(v)
	}
	return err
}
