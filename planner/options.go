package planner

import (
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

// Options control how an answer is computed. The zero value is usable, and each call ignores the
// fields that do not concern it.
type Options struct {
	// Seed fixes all randomness. The command line uses 1 unless it is told otherwise.
	Seed uint64
	// Workers is the number of cores to use, or 0 for all. It changes no result.
	Workers int

	// Runs is the number of independent runs of a simulation. The default is [montecarlo.DefaultRuns].
	Runs int
	// Precision, if above 0, adds runs until each interval is within this share of its mean.
	Precision float64
	// Budget is the most slots to simulate for Precision or for splitting, or 0 for the default.
	Budget int
	// Splitting says which rare failures are estimated by splitting.
	Splitting Splitting

	// Tolerance is the share by which the formulas' times, rates and energy may differ from the simulation's,
	// and FailureFactor is the factor by which their failure probabilities may. 0 selects the defaults of
	// package validation.
	Tolerance, FailureFactor float64

	// Sites is the number of plausible sites to draw, and Relays is the most relays whose failure is tried.
	// 0 selects a default that suits the size of the network.
	Sites, Relays int

	// Progress, if set, is called at the start of each stage of the work, with a name such as "simulating".
	// The function that it returns is told how far that stage has come, perhaps by several goroutines.
	Progress func(stage string) func(done, total int)
}

// Splitting says when a simulation estimates rare failures by splitting, which repeats the parts of an
// epoch that come near a failure and so measures probabilities that plain runs would never see.
type Splitting int

const (
	// SplitAsNeeded splits until the failure limit is decided, or the failure has a useful interval.
	// If the scenario has node failures or a clock error, it uses plain runs alone.
	SplitAsNeeded Splitting = iota
	// SplitAlways measures every failure probability to ±10 %, as far as the budget allows.
	// It is an error if the scenario has node failures or a clock error.
	SplitAlways
	// SplitNever uses plain runs alone.
	SplitNever
)

func (o Options) startStage(name string) func(done, total int) {
	if o.Progress == nil {
		return nil
	}
	return o.Progress(name)
}

// simulation returns the options of a simulation. Under [SplitAsNeeded] it splits only if isNeeded is set.
// Splitting starts each epoch afresh, so that also takes a scenario whose epochs are all alike.
func (o Options) simulation(s *scenario.Scenario, isNeeded bool) montecarlo.Options {
	simulation := montecarlo.Options{
		Runs: o.Runs, Rare: o.Splitting == SplitAlways, Precision: o.Precision, Budget: o.Budget,
		Seed: o.Seed, Workers: o.Workers, Progress: o.startStage("simulating"),
	}
	if o.Splitting == SplitAsNeeded && isNeeded && s.EpochsAreAlike() {
		simulation.Rare = true
		simulation.Focus = &montecarlo.Focus{Limit: s.Requirements.MaxFailure}
	}
	return simulation
}

// newSolver returns a solver, which remembers the floods that it measures and the plants that it runs.
// One answer shares one solver, so that its site is solved once.
func (o Options) newSolver() *model.Solver { return model.NewSolver(model.Options{Seed: o.Seed}) }
