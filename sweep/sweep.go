package sweep

import (
	"github.com/wcbplan/wcbplan/internal/core/grid"
	"github.com/wcbplan/wcbplan/scenario"
)

const (
	// Version is the version of the results' JSON, of shards and of checkpoints.
	Version = grid.Version
	// MaxPoints is the largest grid.
	MaxPoints = grid.MaxPoints
)

type (
	// Axis is a scenario Key with the Values to try, written as for [scenario.Set].
	Axis = grid.Axis
	// Plan is all that decides a sweep's result, beside the scenario and the seed: its
	// Axes, and a Simulation if each point is also simulated.
	Plan = grid.Plan
	// Simulation holds the Runs, Rare, Precision and Budget of montecarlo's options.
	Simulation = grid.Simulation
	// Options say how to run a job: which Shard of how many Shards, with which Checkpoint
	// file, Workers and Progress. None changes a point. The zero value is usable.
	Options = grid.Options
	// Job is a sweep that is ready to Run. Its ID is the same for two jobs exactly if
	// their results are.
	Job = grid.Job

	// Result is a sweep, or one shard of it. It has WriteJSON and WriteCSV.
	Result = grid.Result
	// Header says which sweep a result belongs to.
	Header = grid.Header
	// Point is one combination of the axes' Values, with its Model and Simulation
	// figures, or the Error that says why they are missing.
	Point = grid.Point
	// Figures is what a sweep keeps of a result, under the same keys. T is a number
	// from the closed forms, or an estimate that is nil if it could not be measured.
	Figures[T any] = grid.Figures[T]
	// VariantFigures are those of WCB-E or WCB-P.
	VariantFigures[T any] = grid.VariantFigures[T]
	// FailureFigures are the failure probabilities.
	FailureFigures[T any] = grid.FailureFigures[T]

	// Origin is what it takes to make a result again.
	Origin = grid.Origin
	// File is a data file that the scenario reads.
	File = grid.File
)

// ErrNoValidPoint is wrapped by the error of a whole sweep that has none.
var ErrNoValidPoint = grid.ErrNoValidPoint

// ParseAxis reads one of
//
//	KEY=a,b,c
//	KEY=from:to:step
//	KEY=from:to:logN   (N values with equal ratios)
//
// A range has numbers or durations, and includes its end if a step lands on it.
func ParseAxis(text string) (Axis, error) { return grid.ParseAxis(text) }

// NewJob checks a plan.
func NewJob(s *scenario.Scenario, plan Plan, seed uint64) (*Job, error) {
	return grid.NewJob(s, plan, seed)
}

// NewOrigin describes a scenario and a seed. It names no local path.
func NewOrigin(s *scenario.Scenario, seed uint64) (Origin, error) { return grid.NewOrigin(s, seed) }

// ReadShard reads and checks a file that a shard's result was written to as JSON.
func ReadShard(path string) (*Result, error) { return grid.ReadShard(path) }

// Merge joins the shards in some files into the result of one whole run. It refuses
// a shard that is missing, repeated, changed or of another sweep.
func Merge(paths []string) (*Result, error) { return grid.Merge(paths) }
