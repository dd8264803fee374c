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

// Study holds what a report shows of a scenario, apart from the results of its formulas and its simulation.
type Study struct {
	Scenario *scenario.Scenario

	// Rates varies the event rate, and is also simulated. Epochs varies the epoch: it runs the plant again for
	// each length, or keeps the number of events in an hour if there is no plant. Grid varies both keys, with
	// the event rate as its first axis.
	Rates, Epochs, Grid *Result
	// Sensitivity lists the keys that change the shortest battery life, the largest effect first.
	Sensitivity []Effect
	// WhatIf is the result of the formulas at an event rate of 1. From its costs for each node, a page computes
	// the battery life at other event rates and epochs.
	WhatIf *model.Result

	// Unstable is nil unless the plant diverges. Scenario is then the same network without the plant, and only
	// Days, Margins and Certificate are about the plant.
	Unstable *Unstable

	// Margins are the stability margins under WCB-P. They are nil unless the loop is linear and could be analysed.
	Margins *assess.PeriodicLimits
	// Certificate says whether the loop was proved stable. [NewStudy] leaves it for the caller to fill in.
	Certificate string
	// Robustness is also left for the caller. It only exists for a scenario with requirements, and with links
	// or positions.
	Robustness *assess.Robustness

	// Days has one recorded run for each variant, of the length that the scenario gives.
	Days [2]*montecarlo.Recording
	// Losses is the result of many data (T) floods, each simulated by itself. Flood is what each node does in
	// each step of one sync (S) flood. Both are nil if the scenario has no links or positions.
	Losses *montecarlo.FloodResult
	Flood  [][]montecarlo.Activity
}

// Unstable is a scenario whose plant diverges.
type Unstable struct {
	Scenario *scenario.Scenario
	// Why gives, for each variant, the reason why the plant diverges. It is empty for a variant under which it
	// does not.
	Why [2]string
}

// StudyOptions are the options of [NewStudy]. The zero value is usable.
type StudyOptions struct {
	Seed     uint64
	Workers  int                   // the number of cores to use, or 0 for all
	Progress func(done, total int) // called after each step of the study, if it is not nil
	// Solver, if it is not nil, is reused with the losses that it has already estimated. It must have the same
	// seed.
	Solver *model.Solver
	// FirstRuns, if they are set, spare the study its own runs. They must come from a simulation with the same seed.
	FirstRuns [2]*montecarlo.Recording
	// Unstable, if it is not nil, is the user's scenario, whose plant diverges. The scenario that is passed to
	// NewStudy is then the same network without the plant.
	Unstable *Unstable
}

// Stated returns the scenario as the user gave it. That differs from the field Scenario only if the plant
// diverges.
func (st *Study) Stated() *scenario.Scenario {
	if st.Unstable != nil {
		return st.Unstable.Scenario
	}
	return st.Scenario
}

// Recommend chooses a variant from a simulation of the study's Scenario. It takes into account under which
// variants the plant diverges.
func (st *Study) Recommend(simulation *montecarlo.Result) *assess.Recommendation {
	if st.Unstable != nil {
		return assess.RecommendWithDivergence(st.Stated(), simulation, st.Unstable.Why)
	}
	return assess.RecommendBySimulation(st.Scenario, simulation)
}

// studyBuilder fills in a study. Each of its steps is a method.
type studyBuilder struct {
	StudyOptions
	*Study
	model *model.Result
	// withoutPlant is the scenario with random events in place of its plant, at the same mean rate.
	withoutPlant *scenario.Scenario
}

// NewStudy makes the study of a scenario. m must be the result of the formulas for that scenario.
func NewStudy(ctx context.Context, s *scenario.Scenario, m *model.Result, o StudyOptions) (*Study, error) {
	// The steps share one solver, so that the losses are estimated once.
	o.Solver = cmp.Or(o.Solver, model.NewSolver(model.Options{Seed: o.Seed}))
	st := &studyBuilder{StudyOptions: o, Study: &Study{Scenario: s, Unstable: o.Unstable}, model: m}
	steps := []func(context.Context) error{
		st.prepare, st.rates, st.epochs, st.rateByEpoch, st.sensitivity, st.recordRuns, st.margins, st.floods,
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

// prepare fills in [Study.WhatIf], and derives the scenario without a plant that later steps need.
func (st *studyBuilder) prepare(ctx context.Context) error {
	eventInEveryEpoch, err := st.Scenario.With(override.WithoutPlant(1)...)
	if err != nil {
		return err
	}
	if st.WhatIf, err = st.Solver.Solve(ctx, eventInEveryEpoch); err != nil {
		return err
	}
	st.withoutPlant, err = st.Scenario.With(override.SameEventsPerHour(st.Scenario, st.model.EventRate)...)
	return err
}

// sweep runs a plan on a scenario, after applying the settings.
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
	return job.runWithSolver(ctx, Options{Workers: st.Workers}, st.Solver)
}

// rates fills in [Study.Rates]. A large network is simulated for fewer epochs, to keep this quick.
func (st *studyBuilder) rates(ctx context.Context) (err error) {
	epochs := min(max(20_000/len(st.Scenario.Network.IDs), 4), 500)
	plan := Plan{
		Axes:       []Axis{{Key: "event_rate", Values: []string{"0", "0.2", "0.4", "0.6", "0.8", "1"}}},
		Simulation: &Simulation{Runs: 8},
	}
	st.Rates, err = st.sweep(ctx, st.withoutPlant, plan, override.Set("epochs", epochs))
	return err
}

// epochs fills in [Study.Epochs]. It tries epochs from 1/60 to 5 times the scenario's own, and keeps the
// duration of a run the same. For an epoch of 60 s these include the lengths that the paper tried.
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
		settings = append(settings, override.SameEventsPerHour(s, s.Events.Rate)...)
	}
	st.Epochs, err = st.sweep(ctx, s, Plan{Axes: []Axis{axis}}, settings...)
	return err
}

// rateByEpoch fills in [Study.Grid]. It takes up to ten round epochs. The shortest has room for the slots, and
// is at least a hundredth of the scenario's own.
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
	st.Grid, err = st.sweep(ctx, st.withoutPlant, Plan{Axes: []Axis{rates, epochs}}, override.Set("epochs", 1))
	return err
}

func (st *studyBuilder) recordRuns(ctx context.Context) (err error) {
	for _, v := range variants {
		if st.Study.Unstable == nil && st.FirstRuns[v] != nil {
			st.Days[v] = st.FirstRuns[v]
			continue
		}
		st.Days[v], err = montecarlo.Record(ctx, st.Stated(), v, st.Seed, montecarlo.RecordedPoints)
		if err != nil && !assess.IsDivergence(err) {
			return err
		}
	}
	return nil
}

func (st *studyBuilder) margins(ctx context.Context) error {
	if loop := assess.LinearLoopOf(st.Stated(), wcb.Periodic); loop != nil {
		st.Margins, _ = loop.PeriodicLimits(ctx) // A loop that is too large to analyse still gets its report.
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
