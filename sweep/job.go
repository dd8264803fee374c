package sweep

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"go.yaml.in/yaml/v3"

	"github.com/wcbplan/wcbplan/internal/memo"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/parallel"
	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

// Plan is all that decides a sweep's result, beside the scenario and the seed.
type Plan struct {
	Axes []Axis `json:"axes"`
	// Simulation, if set, also simulates each point.
	Simulation *Simulation `json:"simulation,omitempty"`
}

// Simulation holds the [montecarlo.Options] that bear on a result.
type Simulation struct {
	Runs      int     `json:"runs"`
	Rare      bool    `json:"rare"`
	Precision float64 `json:"precision"`
	Budget    int     `json:"budget"`
}

// Options say how to run a job. None changes a point. The zero value is usable.
type Options struct {
	// Shard, from 1 to Shards, limits the run to every Shards-th point.
	Shard, Shards int
	// Checkpoint names a file that keeps each finished point. A later run with the
	// same file goes on from there. Remove it once the result is safe.
	Checkpoint string
	Workers    int
	Progress   func(done, total int)
}

// Job is a sweep that is ready to run.
type Job struct {
	header   Header
	scenario *scenario.Scenario
	settings [][]scenario.Setting // by axis and value
	// eventRateWarning goes to each point that has an event_rate. It is empty unless the epoch is varied.
	eventRateWarning string
	unstable         *memo.Table[loopKey, bool]
}

// NewJob checks a plan.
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

// hashFilesIn covers the data files that a varied value names, also within a map or list.
// Reading them here shows them as inputs even if the points run elsewhere.
func hashFilesIn(hash io.Writer, value string) {
	hashIfFile(hash, strings.Trim(value, `"'`))
	var document yaml.Node
	if yaml.Unmarshal([]byte(value), &document) == nil && len(document.Content) > 0 {
		hashFilesBelow(hash, document.Content[0])
	}
}

func hashFilesBelow(hash io.Writer, parent *yaml.Node) {
	for i, node := range parent.Content {
		isKey := parent.Kind == yaml.MappingNode && i%2 == 0
		if node.Kind == yaml.ScalarNode && !isKey {
			hashIfFile(hash, node.Value)
		}
		hashFilesBelow(hash, node)
	}
}

func hashIfFile(hash io.Writer, name string) {
	info, err := os.Stat(name)
	if err != nil || !info.Mode().IsRegular() || strings.Trim(name, "0123456789.") == "" {
		return
	}
	file, err := textfile.Open(name)
	if err != nil {
		return
	}
	defer func() { _ = file.Close() }() // it was only read
	// The point that reads the file reports any error, and refuses one that is too large.
	if info.Size() <= textfile.MaxBytes {
		_, _ = io.CopyN(hash, file, textfile.MaxBytes)
	}
}

func (p Plan) check() error {
	if len(p.Axes) == 0 {
		return errors.New("nothing is varied; name a key and its values")
	}
	size := 1
	for i, axis := range p.Axes {
		if len(axis.Values) == 0 || slices.ContainsFunc(p.Axes[:i], func(a Axis) bool { return a.Key == axis.Key }) {
			return fmt.Errorf("%s must be varied once, over at least one value", axis.Key)
		}
		if size *= len(axis.Values); size > MaxPoints {
			return fmt.Errorf("the grid %w", errTooMany)
		}
	}
	return nil
}

// Size is the number of points.
func (p Plan) Size() int {
	size := 1
	for _, axis := range p.Axes {
		size *= len(axis.Values)
	}
	return size
}

// Indices returns which value of each axis a point has. The last axis runs fastest.
func (p Plan) Indices(point int) []int {
	indices := make([]int, len(p.Axes))
	for i, axis := range slices.Backward(p.Axes) {
		indices[i], point = point%len(axis.Values), point/len(axis.Values)
	}
	return indices
}

// ID is the same for two jobs exactly if their results are.
func (j *Job) ID() string { return j.header.ID }

// Size is the number of points.
func (j *Job) Size() int { return j.header.Size() }

// Run evaluates the points. An invalid one is marked and does not end the sweep,
// but it is an error if all points of a whole sweep are.
func (j *Job) Run(ctx context.Context, o Options) (*Result, error) {
	return RunWith(ctx, j, o, model.NewSolver(model.Options{Seed: j.header.Origin.Seed}))
}

// RunWith is [Job.Run] on a solver that others share. It must have the job's seed.
func RunWith(ctx context.Context, j *Job, o Options, solver *model.Solver) (*Result, error) {
	r := &Result{Header: j.header, Shard: o.Shard, Shards: o.Shards}
	shard, shards := max(o.Shard, 1), max(o.Shards, 1)
	if o.Shard < min(o.Shards, 1) || o.Shard > o.Shards || o.Shards > MaxPoints {
		return nil, fmt.Errorf("there is no shard %d of %d; they count from 1", o.Shard, o.Shards)
	}
	r.Points = make([]Point, (j.header.Size()-shard+shards)/shards)
	journal, err := openCheckpoint(o.Checkpoint, fmt.Sprintf("%s %d/%d", j.ID(), shard, shards), r.Points)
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
		r.Points[i] = j.evaluate(ctx, solver, i*shards+shard-1, max(workers/len(pending), 1))
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if o.Progress != nil {
			o.Progress(len(r.Points)-len(pending)+int(done.Add(1)), len(r.Points))
		}
		return journal.add(i, &r.Points[i])
	})
	if err := cmp.Or(err, journal.close()); err != nil {
		return nil, err
	}
	if o.Shards > 0 {
		return r, r.seal()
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
	if sim := j.header.Simulation; sim != nil {
		r, err := montecarlo.Simulate(ctx, s, montecarlo.Options{
			Runs: sim.Runs, Rare: sim.Rare, Precision: sim.Precision, Budget: sim.Budget, Seed: j.header.Origin.Seed,
			Workers: workers,
		})
		if err != nil {
			return p.invalid(err)
		}
		p.Simulation, p.Warnings = simulatedFigures(s, r), slices.Concat(m.Warnings, r.Warnings[len(s.Warnings):])
	}
	if own := j.ownWarnings(s, m); own != nil {
		p.Warnings = append(own, p.Warnings...)
	}
	return p
}

func (p Point) invalid(err error) Point {
	p.Error = override.Reason(err)
	return p
}
