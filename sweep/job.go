package sweep

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/wcbplan/wcbplan/internal/memo"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/parallel"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

// Options say how to run a job. None of them changes the figures of a point. The zero value runs the whole sweep
// on all cores.
type Options struct {
	// Shard and Shards select one of several parts of the sweep. Shard counts from 1. Shard 2 of 3 has the
	// second point, the fifth, the eighth and so on. Both are 0 for a whole sweep.
	Shard, Shards int
	// Checkpoint, if it is not empty, names a file that keeps each finished point. A later run with the same
	// file resumes from there. The caller should remove the file once it has saved the result.
	Checkpoint string
	// Workers is the number of cores to use, or 0 for all.
	Workers int
	// Progress, if it is not nil, is called after each point, perhaps by several goroutines at once.
	Progress func(done, total int)
}

// Job is a sweep that is ready to run.
type Job struct {
	header   Header
	scenario *scenario.Scenario
	settings [][]scenario.Setting // by axis and value
	// eventRateWarning is given to each point whose scenario sets event_rate. It is empty unless the epoch is
	// varied.
	eventRateWarning string
	// unstable remembers which control loops are unstable, because many points share one loop.
	unstable *memo.Table[loopKey, bool]
}

// NewJob checks a plan, and returns the job that evaluates it on a scenario. The plan must vary at least one
// key, no key twice, and have at most [MaxPoints] points. The keys and values themselves are only checked when
// the job runs.
func NewJob(s *scenario.Scenario, plan Plan, seed uint64) (*Job, error) {
	if err := plan.check(); err != nil {
		return nil, err
	}
	origin, err := NewOrigin(s, seed)
	if err != nil {
		return nil, err
	}
	j := &Job{header: Header{Version: Version, Plan: plan, Origin: origin}, scenario: s}
	j.unstable = &memo.Table[loopKey, bool]{Limit: 4096}
	if slices.ContainsFunc(plan.Axes, func(a Axis) bool { return a.Key == "epoch" }) {
		j.eventRateWarning = override.EventRateWarning(s)
	}
	hash := sha256.New()
	if err := json.NewEncoder(hash).Encode(j.header); err != nil {
		return nil, err
	}
	for _, axis := range plan.Axes {
		settings := make([]scenario.Setting, len(axis.Values))
		for i, value := range axis.Values {
			if settings[i] = scenario.Set(axis.Key, value); axis.Range == "" {
				hashFilesIn(hash, value)
			}
		}
		j.settings = append(j.settings, settings)
	}
	j.header.ID = fmt.Sprintf("%.8x", hash.Sum(nil))
	return j, nil
}

// ID returns a hash of everything that determines the result: the release, the scenario and its data files, the
// plan and the seed. Shards and checkpoints carry it, so that those of different sweeps are not mixed.
func (j *Job) ID() string { return j.header.ID }

// Size returns the number of points in the whole sweep.
func (j *Job) Size() int { return j.header.Size() }

// Run evaluates the points of the sweep, or of one shard. A point that is not valid gets a [Point.Error], and
// the sweep goes on. If no point of a whole sweep is valid, Run returns the result with an error that wraps
// [ErrNoValidPoint].
func (j *Job) Run(ctx context.Context, o Options) (*Result, error) {
	return j.runWithSolver(ctx, o, model.NewSolver(model.Options{Seed: j.header.Origin.Seed}))
}

// runWithSolver is like [Job.Run], but reuses the floods and plant runs that a solver remembers. The solver must
// have the job's seed.
func (j *Job) runWithSolver(ctx context.Context, o Options, solver *model.Solver) (*Result, error) {
	r := &Result{Header: j.header, Shard: o.Shard, Shards: o.Shards}
	if o.Shard < min(o.Shards, 1) || o.Shard > o.Shards || o.Shards > MaxPoints {
		return nil, fmt.Errorf("there is no shard %d of %d; shards are numbered from 1", o.Shard, o.Shards)
	}
	part := o.shard()
	r.Points = make([]Point, part.size(j.Size()))
	saved, err := openCheckpoint(o.Checkpoint, j.ID()+" "+part.String(), r.Points)
	if err != nil {
		return nil, CheckpointError{err}
	}
	var pending []int
	for i, point := range r.Points {
		if point.Values == nil {
			pending = append(pending, i)
		}
	}
	workers := cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	var done atomic.Int64
	err = parallel.Each(ctx, len(pending), workers, func(task int) error {
		i := pending[task]
		// If there are fewer points than workers, each simulation gets several.
		r.Points[i] = j.evaluate(ctx, solver, part.gridIndex(i), max(workers/len(pending), 1))
		if ctx.Err() != nil { // An interrupted point must not reach the checkpoint.
			return ctx.Err()
		}
		if o.Progress != nil {
			o.Progress(len(r.Points)-len(pending)+int(done.Add(1)), len(r.Points))
		}
		return saved.add(i, &r.Points[i])
	})
	if err := cmp.Or(err, saved.close()); err != nil {
		return nil, err
	}
	if o.Shards > 0 {
		return r, r.setChecksum()
	}
	return r, r.checkSomeValid()
}

// values returns a point's value on each axis.
func (j *Job) values(index int) []string {
	values := make([]string, len(j.settings))
	for axis, value := range j.header.Indices(index) {
		values[axis] = j.header.Axes[axis].Values[value]
	}
	return values
}

// evaluate solves the point with the given index in the grid, and simulates it if the plan asks for that.
func (j *Job) evaluate(ctx context.Context, solver *model.Solver, index, workers int) Point {
	p := Point{Values: j.values(index)}
	settings := make([]scenario.Setting, len(j.settings))
	for axis, value := range j.header.Indices(index) {
		settings[axis] = j.settings[axis][value]
	}
	s, err := j.scenario.With(settings...)
	if err != nil {
		return p.invalid(err)
	}
	m, err := solver.Solve(ctx, s)
	if err != nil {
		return p.invalid(err)
	}
	p.Model, p.Warnings = modelFigures(m), m.Warnings
	p.FailureIsUpperBound = new(m.FailureBounds())
	if sim := j.header.Simulation; sim != nil {
		r, err := montecarlo.Simulate(ctx, s, montecarlo.Options{
			Runs: sim.Runs, Rare: sim.Rare, Precision: sim.Precision, Budget: sim.Budget, Seed: j.header.Origin.Seed,
			Workers: workers,
		})
		if err != nil {
			return p.invalid(err)
		}
		// Both results begin with the scenario's warnings, which are kept once.
		p.Simulation, p.Warnings = simulatedFigures(s, r), slices.Concat(m.Warnings, r.Warnings[len(s.Warnings):])
	}
	if first := j.sweepWarnings(s, m); first != nil {
		p.Warnings = append(first, p.Warnings...)
	}
	return p
}

func (p Point) invalid(err error) Point {
	p.Error = override.ErrorText(err)
	return p
}
