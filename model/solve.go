package model

import (
	"context"
	"errors"
	"slices"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/memo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Options control how the inputs that a scenario does not give are estimated.
type Options struct {
	// Seed seeds the plant's noise and the isolated floods.
	Seed uint64
	// Floods is about the largest number of plain isolated floods that are simulated for one slot type. Fewer
	// are run when enough of them have been lost to estimate the loss. Where losses are rare, half as many again
	// are run with importance sampling. The default, for 0, is 100,000, or 2,000,000 divided by the number of
	// nodes if that is less.
	Floods int
	// NegligibleFailure, if above 0, saves time when only a failure limit is to be judged. A slot type gets far
	// fewer floods if those already show that it causes fewer failures than this.
	NegligibleFailure float64
}

// Solver solves scenarios, and caches the isolated floods and plant runs that they have in common. It is
// safe for concurrent use. A cancelled call leaves no partial result in the cache.
type Solver struct {
	options   Options
	stats     memo.Table[statsKey, *floodStats]
	offsets   memo.Table[offsetKey, *offsetStats]
	plantRuns memo.Table[plantRun, etc.Ideal]
	figures   memo.Table[figuresKey, *epochFigures]
}

// NewSolver returns a Solver with an empty cache.
func NewSolver(o Options) *Solver {
	s := &Solver{options: o}
	s.stats.Limit, s.offsets.Limit, s.figures.Limit = 512, 512, 512
	s.plantRuns.Limit = 4096
	return s
}

// Solve evaluates the formulas for one scenario. It is short for NewSolver(o).Solve(ctx, s).
func Solve(ctx context.Context, s *scenario.Scenario, o Options) (*Result, error) {
	return NewSolver(o).Solve(ctx, s)
}

// Solve evaluates the formulas for a scenario. It returns an error if the scenario does not say when
// events occur, and an [*etc.DivergedError] if its plant diverges.
func (solver *Solver) Solve(ctx context.Context, s *scenario.Scenario) (*Result, error) {
	if err := s.RequireEvents(); err != nil {
		return nil, err
	}
	r := &Result{Version: Version, Name: s.Name, Warnings: slices.Clip(s.Warnings)}
	if err := solver.setEvents(ctx, s, r); err != nil {
		return nil, err
	}
	return solver.complete(ctx, s, r)
}

// SolveLike is like [Solver.Solve], but takes the event rate, the numbers of sensors that signal an event,
// and the control performance from an earlier result, and does not run the plant. Use it to compare
// protocol parameters: a millisecond more of latency can change a plant's number of events enough to hide
// the effect of the parameters. Both scenarios must have the same sensors.
func (solver *Solver) SolveLike(ctx context.Context, s *scenario.Scenario, like *Result) (*Result, error) {
	if len(like.senders) == 0 || like.senders[len(like.senders)-1].sensors > len(s.Network.Roles.Sensors) {
		return nil, errors.New("model: SolveLike needs a result from a Solver, for a scenario with the same sensors")
	}
	r := &Result{Version: Version, Name: s.Name, Warnings: slices.Clip(s.Warnings)}
	r.EventRate, r.senders = like.EventRate, like.senders
	for _, variant := range variants {
		to, from := r.Of(variant), like.Of(variant)
		to.Samples, to.IAESum, to.IAEMax = from.Samples, from.IAESum, from.IAEMax
	}
	return solver.complete(ctx, s, r)
}

var variants = []wcb.Variant{wcb.EventTriggered, wcb.Periodic}

// complete fills in the rest of a result whose event rate and senders are set.
func (solver *Solver) complete(ctx context.Context, s *scenario.Scenario, r *Result) (*Result, error) {
	f, err := solver.epochFigures(ctx, s, r.senders)
	if err == nil && s.Protocol.ClockError > 0 {
		// The effect of clock error depends on the epoch's length, so it is not cached with the other figures.
		f, err = solver.withClockError(ctx, s, *f, r.senders)
	}
	if err != nil {
		return nil, err
	}
	r.Failure, r.FailureSeen, r.PaperFailure, r.OutOfStep = f.failure, f.failureSeen, f.paperFailure, f.clockFailure
	r.Slots, r.Nodes, r.SleepMode = f.slots, f.nodes, s.Profile.SleepMode
	r.Exact = f.exact && s.Plant == nil && len(s.Network.Failures) == 0
	r.Warnings = append(r.Warnings, f.warnings...)
	if len(s.Network.Failures) > 0 {
		r.Warnings = append(r.Warnings,
			"the formulas assume that no node fails; only the simulation takes network.failures into account")
	}

	for _, variant := range variants {
		r.setTimes(s, f, variant)
		r.setEnergy(s, variant)
	}
	if max(r.Periodic.DutyCycle, r.EventTriggered.DutyCycle) == 1 {
		r.Warnings = append(r.Warnings, "the radio-on times add up to more than the epoch once recovery is counted, "+
			"so the energy and battery life are not valid; check that each radio_on is the time in a single slot")
	}
	e, periodic := &r.EventTriggered, r.Periodic.RadioOnMs
	e.QuietEpochMs, e.EventEpochMs = f.quiet.total(), f.event.total()
	r.Saving = 1 - e.RadioOnMs/periodic
	r.BreakEvenEventRate = breakEven(periodic, e.QuietEpochMs, e.EventEpochMs)
	r.setPaperRadioOn(s)
	return r, nil
}

// setTimes sets a variant's radio-on time, duty cycle and latencies.
func (r *Result) setTimes(s *scenario.Scenario, f *epochFigures, variant wcb.Variant) {
	v, times, latency := r.Of(variant), f.periodic, f.latency[variant]
	if variant == wcb.EventTriggered {
		for phase := range times {
			times[phase] = meanOverEpochs(r.EventRate, f.event[phase], f.quiet[phase])
		}
	}
	v.PhasesMs = Phases{times[0], times[1], times[2], times[3], times[4]}
	v.RadioOnMs = times.total()
	v.DutyCycle = dutyCycle(v.RadioOnMs, s.Protocol.Epoch)
	v.LatencyMs, v.MeanLatencyMs, v.WorstLatencyMs = latency.first, latency.mean, latency.last
}
