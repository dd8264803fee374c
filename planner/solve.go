package planner

import (
	"context"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Solution is the answer of the closed-form formulas.
type Solution struct {
	*model.Result
	Recommendation *assess.Recommendation `json:"recommendation"`
	Lives          []NodeLife[float64]    `json:"nodes"`
	// FailureIsUpperBound says which probabilities of Failure are only upper bounds. It is nil in a solution that
	// release 1.0.0 or 1.1.0 stored.
	FailureIsUpperBound *model.FailureBounds `json:"failure_is_upper_bound,omitempty"`
	Scenario            *scenario.Scenario   `json:"-"`
}

// Solve evaluates the formulas for both variants, judges the requirements, and recommends a variant.
func Solve(ctx context.Context, s *scenario.Scenario, o Options) (*Solution, error) {
	m, err := o.newSolver().Solve(ctx, s)
	if err != nil {
		return nil, o.withCauseOfDivergence(ctx, s, withoutLosses, err)
	}
	lives := nodeLives(s, func(v wcb.Variant, node int) (currentMA, days float64) {
		energy, _ := m.EnergyOf(s, v, node)
		return energy.CurrentMA, energy.LifetimeDays
	})
	return &Solution{
		Result: m, Recommendation: assess.RecommendByFormulas(s, m), Lives: lives,
		FailureIsUpperBound: new(m.FailureBounds()), Scenario: s,
	}, nil
}

// Simulation is the answer of the Monte Carlo simulation.
type Simulation struct {
	*montecarlo.Result
	Recommendation *assess.Recommendation          `json:"recommendation"`
	Lives          []NodeLife[montecarlo.Estimate] `json:"nodes"`
	Scenario       *scenario.Scenario              `json:"-"`
}

// Simulate simulates both variants, judges the requirements, and recommends a variant.
//
// Under [SplitAsNeeded] it splits only if the scenario has a failure limit and no precision is asked
// for. It then simulates just as [Validate] does.
func Simulate(ctx context.Context, s *scenario.Scenario, o Options) (*Simulation, error) {
	needsSplitting := s.Requirements.MaxFailure > 0 && o.Precision == 0
	r, err := montecarlo.Simulate(ctx, s, o.simulation(s, needsSplitting))
	if err != nil {
		return nil, o.withCauseOfDivergence(ctx, s, withLosses, err)
	}
	return &Simulation{
		Result: r, Recommendation: assess.RecommendBySimulation(s, r), Lives: SimulatedLives(s, r), Scenario: s,
	}, nil
}
