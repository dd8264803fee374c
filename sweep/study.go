package sweep

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// This part of the package gathers what a report draws of one scenario: sweeps over the event
// rate and the epoch, a recorded run, single floods, and what moves battery life most.

// Study is what a report shows of a scenario, beyond its closed forms and its
// simulation.
type Study struct {
	Scenario *scenario.Scenario
	// Rates varies the event rate and is simulated. Epochs varies the epoch, with
	// any plant run again for each, or else with the same events in an hour. Grid varies both, the event rate first.
	Rates, Epochs, Grid *Result
	// Sensitivity is in order of falling effect.
	Sensitivity []Effect
	// WhatIf holds the closed forms at an event rate of 1, whose costs for each node
	// hold at any rate and epoch.
	WhatIf *model.Result

	// Unstable is nil unless the plant diverges. Scenario is then one without it, and
	// only Days shows the plant.
	Unstable *Unstable

	// Margins are nil unless the loop is linear. Certificate is the statement of one, if any was sought.
	Margins     *assess.PeriodicLimits
	Certificate string
	// Robustness is for the caller to add, where the scenario has requirements and links.
	Robustness *assess.Robustness

	Days [2]*montecarlo.Recording // by variant
	// Losses are isolated T floods, and Flood is one S flood by node and step. Both
	// are nil without a topology.
	Losses *montecarlo.FloodResult
	Flood  [][]montecarlo.Activity
}

// Unstable is a scenario whose plant diverges.
type Unstable struct {
	Scenario *scenario.Scenario
	// Why says, by variant, what makes it diverge. It is empty for one that holds the plant.
	Why [2]string
}

// StudyOptions bear on [NewStudy]. The zero value is usable.
type StudyOptions struct {
	Seed     uint64
	Workers  int
	Progress func(done, total int)
	// Solver, if set, is one with that seed which already knows the scenario's losses.
	Solver *model.Solver
	// Unstable, if set, is what the studied scenario stands in for.
	Unstable *Unstable
}

// Stated is the scenario as the user gave it.
func (st *Study) Stated() *scenario.Scenario {
	if st.Unstable != nil {
		return st.Unstable.Scenario
	}
	return st.Scenario
}

// Recommend chooses a variant from a simulation of the study's Scenario. It allows for a plant that diverges.
func (st *Study) Recommend(simulation *montecarlo.Result) *assess.Recommendation {
	if st.Unstable != nil {
		return assess.RecommendWithDivergence(st.Stated(), simulation, st.Unstable.Why)
	}
	return assess.RecommendBySimulation(st.Scenario, simulation)
}

type studyBuilder struct {
	StudyOptions
	*Study
	model  *model.Result
	solver *model.Solver // one for all steps, so that losses are estimated once
	// frozen is the scenario with the mean time between its events in place of a plant.
	frozen *scenario.Scenario
}

// NewStudy studies a scenario whose closed forms are m.
func NewStudy(ctx context.Context, s *scenario.Scenario, m *model.Result, o StudyOptions) (*Study, error) {
	st := &studyBuilder{
		StudyOptions: o, Study: &Study{Scenario: s, Unstable: o.Unstable}, model: m,
		solver: cmp.Or(o.Solver, model.NewSolver(model.Options{Seed: o.Seed})),
	}
	steps := []func(context.Context) error{
		st.freeze, st.rates, st.epochs, st.rateByEpoch, st.sensitivity, st.days, st.margins, st.floods,
	}
	for i, step := range steps {
		if err := step(ctx); err != nil {
			return nil, err
		}
		if o.Progress != nil {
			o.Progress(i+1, len(steps))
		}
	}
	return st.Study, nil
}

func (st *studyBuilder) freeze(ctx context.Context) error {
	busy, err := st.Scenario.With(override.WithoutPlant(1)...)
	if err != nil {
		return err
	}
	if st.WhatIf, err = st.solver.Solve(ctx, busy); err != nil {
		return err
	}
	st.frozen, err = st.Scenario.With(override.SameEventsInAnHour(st.Scenario, st.model.EventRate)...)
	return err
}

func (st *studyBuilder) sweep(
	ctx context.Context, s *scenario.Scenario, plan Plan, settings ...scenario.Setting,
) (*Result, error) {
	s, err := s.With(settings...)
	if err != nil {
		return nil, err
	}
	job, err := NewJob(s, plan, st.Seed)
	if err != nil {
		return nil, err
	}
	return RunWith(ctx, job, Options{Workers: st.Workers}, st.solver)
}

func (st *studyBuilder) rates(ctx context.Context) (err error) {
	epochs := min(max(20_000/len(st.Scenario.Network.IDs), 4), 500)
	plan := Plan{
		Axes:       []Axis{{Key: "event_rate", Values: []string{"0", "0.2", "0.4", "0.6", "0.8", "1"}}},
		Simulation: &Simulation{Runs: 8},
	}
	st.Rates, err = st.sweep(ctx, st.frozen, plan, override.Set("epochs", epochs))
	return err
}

// epochs includes the paper's ratios to its 60 s, and keeps the run's length.
func (st *studyBuilder) epochs(ctx context.Context) (err error) {
	s := st.Scenario
	const mostEpochs = 1_000_000
	axis, run := Axis{Key: "epoch", Log: true}, time.Duration(s.Epochs)*s.Protocol.Epoch
	for _, sixtieths := range []int{1, 5, 15, 30, 45, 60, 120, 300} {
		epoch := s.Protocol.Epoch * time.Duration(sixtieths) / 60
		if sixtieths == 60 {
			axis.Values = append(axis.Values, scenario.FormatDuration(epoch))
		} else if epoch <= run && (s.Plant == nil || run/epoch <= mostEpochs) {
			axis.Values = append(axis.Values, override.FormatValue(epoch.Seconds(), 3, true))
		}
	}
	settings := []scenario.Setting{override.Set("duration", scenario.FormatDuration(run))}
	if s.Events != nil && s.Events.Replay == nil {
		settings = append(settings, override.SameEventsInAnHour(s, s.Events.Rate)...)
	}
	st.Epochs, err = st.sweep(ctx, s, Plan{Axes: []Axis{axis}}, settings...)
	return err
}

func (st *studyBuilder) rateByEpoch(ctx context.Context) (err error) {
	rates, epochs := Axis{Key: "event_rate"}, Axis{Key: "epoch", Log: true}
	for tenths := range 11 {
		rates.Values = append(rates.Values, fmt.Sprint(float64(tenths)/10))
	}
	p := &st.Scenario.Protocol
	shortest := max(p.Active(wcb.EventTriggered, len(st.Scenario.Network.Roles.Sensors)), p.Epoch/100)
	for _, seconds := range []float64{0.05, 0.1, 0.2, 0.5, 1, 2, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 7200, 21600,
		43200, 86400} {
		if epoch := time.Duration(seconds * float64(time.Second)); epoch >= shortest && len(epochs.Values) < 10 {
			epochs.Values = append(epochs.Values, scenario.FormatDuration(epoch))
		}
	}
	st.Grid, err = st.sweep(ctx, st.frozen, Plan{Axes: []Axis{rates, epochs}}, override.Set("epochs", 1))
	return err
}

func (st *studyBuilder) days(ctx context.Context) (err error) {
	// A page shows at most six outputs, and must stay small.
	const points = 1500
	for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		st.Days[v], err = montecarlo.Record(ctx, st.Study.Stated(), v, st.Seed, points)
		if err != nil && !assess.IsDivergence(err) {
			return err
		}
	}
	return nil
}

func (st *studyBuilder) margins(ctx context.Context) error {
	if loop := assess.LinearLoopOf(st.Study.Stated(), wcb.Periodic); loop != nil {
		st.Margins, _ = loop.Periodic(ctx) // a loop too large to analyse still gets its report
	}
	return ctx.Err()
}

func (st *studyBuilder) floods(ctx context.Context) (err error) {
	network := st.Scenario.Network
	if network.Topology == nil {
		return nil
	}
	floods := max(2_000_000/len(network.IDs), 100)
	st.Losses, err = montecarlo.Floods(ctx, st.Scenario,
		montecarlo.FloodOptions{Slot: wcb.Data, Floods: floods, OnTopology: true, Seed: st.Seed, Workers: st.Workers})
	if err != nil {
		return err
	}
	st.Flood, err = montecarlo.OneFlood(st.Scenario, montecarlo.FloodOptions{Slot: wcb.Sync, Seed: st.Seed})
	return err
}
