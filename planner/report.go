package planner

import (
	"cmp"
	"context"
	"errors"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/stability"
	"github.com/wcbplan/wcbplan/sweep"
	"github.com/wcbplan/wcbplan/validation"
)

// Validation sets the formulas beside the simulation. Its recommendation comes from the simulation.
type Validation struct {
	*validation.Result
	Recommendation *assess.Recommendation `json:"recommendation"`
	Scenario       *scenario.Scenario     `json:"-"`

	options Options
	solver  *model.Solver
}

// Validate solves and simulates a scenario, and says whether the two agree.
func Validate(ctx context.Context, s *scenario.Scenario, o Options) (*Validation, error) {
	solver := o.newSolver()
	simulation := o.simulation(s, true)
	simulation.Record = true // for a report
	r, err := validation.Check(ctx, s, validation.Options{
		Options: simulation, Tolerance: o.Tolerance, FailureFactor: o.FailureFactor, Solver: solver,
	})
	if err != nil {
		return nil, o.withCauseOfDivergence(ctx, s, withLosses, err)
	}
	recommendation := assess.RecommendBySimulation(s, r.Simulation)
	return &Validation{Result: r, Recommendation: recommendation, Scenario: s, options: o, solver: solver}, nil
}

// Report is all that the report's page shows. Pass its Result and its Study to charts.Report.
type Report struct {
	Validation
	// Study holds the sweeps, the recorded run, the link margin and the certificate.
	Study *sweep.Study `json:"-"`
	// Runs is the number of runs that the simulation was asked for.
	Runs int `json:"-"`
}

// NewReport validates a scenario, and then studies how its figures follow the event rate, the epoch and
// the site. Unless [Options.Runs] says otherwise, a large scenario gets fewer runs, to keep it to some seconds.
//
// A plant that diverges has no event rate. The report is then for the same network with an event in
// every epoch, and the field Unstable of its Study says why the plant diverges.
func NewReport(ctx context.Context, s *scenario.Scenario, o Options) (*Report, error) {
	o.Runs = cmp.Or(o.Runs, affordableRuns(s))
	v, err := Validate(ctx, s, o)
	var unstable *sweep.Unstable
	if diverged, ok := errors.AsType[divergenceError](err); ok {
		unstable = &sweep.Unstable{Scenario: s, Why: diverged.why}
		if s, err = s.With(override.WithoutPlant(1)...); err == nil {
			v, err = Validate(ctx, s, o)
		}
	}
	if err != nil {
		return nil, err
	}
	return v.report(ctx, unstable)
}

// affordableRuns is the number of runs that fit into a fixed amount of work, from 2 up to the default.
func affordableRuns(s *scenario.Scenario) int {
	const nodeSlots = 100_000_000 // the work: nodes times simulated slots
	slotsPerEpoch := len(s.Network.Roles.Sensors) + s.Protocol.ControlSlots + 2
	return min(max(nodeSlots/len(s.Network.IDs)/slotsPerEpoch/s.Epochs, 2), montecarlo.DefaultRuns)
}

// Report extends the result of [Validate] to a report. It reuses the validation's results, and adds the
// study, which runs sweeps and simulations of its own.
func (v *Validation) Report(ctx context.Context) (*Report, error) { return v.report(ctx, nil) }

func (v *Validation) report(ctx context.Context, unstable *sweep.Unstable) (*Report, error) {
	s, o := v.Scenario, v.options
	study, err := sweep.NewStudy(ctx, s, v.Model, sweep.StudyOptions{
		Seed: o.Seed, Workers: o.Workers, Progress: o.startStage("sweeping"), Solver: v.solver, Unstable: unstable,
		FirstRuns: v.Simulation.FirstRuns,
	})
	if err != nil {
		return nil, err
	}
	study.Certificate = stability.ReportStatement(ctx, study.Stated())
	r := &Report{Validation: *v, Study: study, Runs: cmp.Or(o.Runs, montecarlo.DefaultRuns)}
	r.Recommendation = study.Recommend(v.Simulation)

	variant := *cmp.Or(s.Variant, &r.Recommendation.Shown)
	if unstable == nil && assess.CheckSite(s) == nil && assess.CheckLoopStability(s, variant) == nil {
		study.Robustness, err = assess.RobustnessOf(ctx, s, variant, o.robustness(v.solver, v.Model))
	}
	return r, err
}
