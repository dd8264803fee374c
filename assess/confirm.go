package assess

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/internal/stream"

	"github.com/wcbplan/wcbplan/internal/override"

	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// This part of the package simulates a design for as long as it takes to judge its requirements.
//
// It looks at the figures up to three times: after short runs, after splitting or longer runs, and
// after plain runs with an event in every epoch. An early look ends the work only at
// [bound.EarlyConfidence], so a design that misses a limit is confirmed in under 5 % of seeds.

// ConfirmOptions bear on [Confirm].
type ConfirmOptions struct {
	Seed     uint64
	Workers  int
	Budget   int // the most slots to simulate; 0 for the default
	Progress func(done, total int)
}

// Confirmation is the simulation of one variant.
type Confirmation struct {
	Seed         uint64               `json:"seed"`
	CurrentMA    montecarlo.Estimate  `json:"current_ma"`
	Failure      montecarlo.Estimate  `json:"failure"`
	LifetimeDays montecarlo.Estimate  `json:"lifetime_days"`
	IAESum       *montecarlo.Estimate `json:"iae_sum,omitempty"`
	Diverged     bool                 `json:"diverged,omitempty"`
	// Requirements is empty if the plant diverged.
	Requirements []Requirement `json:"requirements"`
}

// Met reports whether the bad end of each interval keeps its limit.
func (r *Confirmation) Met() bool { return r.Status() == Met }

// Refuted reports whether some requirement is shown to be missed.
func (r *Confirmation) Refuted() bool { return r.Status() == Missed }

// Status is the worst of the requirements'.
func (r *Confirmation) Status() Status {
	if r.Diverged {
		return Missed
	}
	return OverallStatus(r.Requirements)
}

// ConfirmationSeed is for the given try, and unrelated to the seed with which the design was picked.
func ConfirmationSeed(seed uint64, try int) uint64 {
	const exactInJSON = 11 // bits to drop
	return stream.Seed(seed, try, stream.Confirmation) >> exactInJSON
}

type confirmingRun struct {
	Confirmation
	variant wcb.Variant
	options montecarlo.Options
	budget  int
	// plainEvents is how many epochs with an event the last plain runs had.
	plainEvents float64
}

// Confirm simulates one variant of a scenario.
func Confirm(ctx context.Context, s *scenario.Scenario, v wcb.Variant, o ConfirmOptions) (*Confirmation, error) {
	sim := &confirmingRun{
		Confirmation: Confirmation{Seed: o.Seed, Failure: montecarlo.Estimate{High: 1}}, variant: v,
		options: montecarlo.Options{Seed: o.Seed, Workers: o.Workers, Progress: o.Progress},
		budget:  cmp.Or(o.Budget, min(10_000_000, 400_000_000/len(s.Network.IDs))),
	}
	short, err := sim.shortened(s)
	if err == nil {
		err = CheckLoopStability(s, v)
	}
	if err == nil {
		err = sim.measure(ctx, short)
	}
	if err == nil && short != s && sim.isOpen(s, MinLifetime) {
		err = sim.measure(ctx, s)
	}
	if err == nil && sim.isOpen(s, MaxFailure) {
		err = sim.resolveFailure(ctx, short)
	}
	if IsDivergence(err) {
		sim.Diverged, sim.Requirements = true, []Requirement{}
		return &sim.Confirmation, nil
	}
	sim.Requirements = sim.judge(s, sim.Failure, sim.LifetimeDays)
	return &sim.Confirmation, err
}

func (sim *confirmingRun) judge(s *scenario.Scenario, failure, lifetimeDays montecarlo.Estimate) []Requirement {
	return JudgeRequirements(WorkingLimits(s), Figures{
		Basis: FromSimulation, LatencyMs: LatencyMs(s, sim.variant),
		Failure: &failure, LifetimeDays: &lifetimeDays, IAESum: sim.IAESum,
	})
}

// isOpen reports whether a requirement is not yet decided clearly enough to stop early.
func (sim *confirmingRun) isOpen(s *scenario.Scenario, key RequirementKey) bool {
	widened := func(e montecarlo.Estimate) montecarlo.Estimate {
		e.Low, e.High = e.Interval(bound.EarlyConfidence)
		return e
	}
	open := WithStatus(Undecided, sim.judge(s, widened(sim.Failure), widened(sim.LifetimeDays)))
	return slices.Contains(KeysOf(open), string(key))
}

func slotsInAnEpoch(s *scenario.Scenario) int {
	return len(s.Protocol.Schedule(wcb.EventTriggered, len(s.Network.Roles.Sensors)))
}

// shortened cuts runs whose epochs are all alike to a twentieth of the budget.
func (sim *confirmingRun) shortened(s *scenario.Scenario) (*scenario.Scenario, error) {
	const share, leastEpochs = 20, 50
	epochs := max(sim.budget/share/montecarlo.DefaultRuns/slotsInAnEpoch(s), leastEpochs)
	if s.Plant != nil || s.Events.Replay != nil || len(s.Network.Failures) > 0 || s.Epochs <= epochs {
		return s, nil
	}
	return s.With(override.Set("epochs", epochs))
}

func (sim *confirmingRun) measure(ctx context.Context, s *scenario.Scenario) error {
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
func (sim *confirmingRun) resolveFailure(ctx context.Context, s *scenario.Scenario) error {
	v, limit := sim.variant, WorkingLimits(s).MaxFailure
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
