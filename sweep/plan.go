package sweep

import (
	"errors"
	"fmt"
	"slices"
)

// Plan says what a sweep varies and computes. With the scenario and the seed, it determines the result.
type Plan struct {
	Axes []Axis `json:"axes"`
	// Simulation, if it is not nil, has each point simulated as well as solved by the formulas.
	Simulation *Simulation `json:"simulation,omitempty"`
}

// Simulation holds those fields of [montecarlo.Options] that affect a result. They have the same meanings and
// defaults.
type Simulation struct {
	Runs      int     `json:"runs"`
	Rare      bool    `json:"rare"`
	Precision float64 `json:"precision"`
	Budget    int     `json:"budget"`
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

// Size returns the number of points in the grid.
func (p Plan) Size() int {
	size := 1
	for _, axis := range p.Axes {
		size *= len(axis.Values)
	}
	return size
}

// Indices returns, for each axis, the index of its value at a point. Points count from 0, and the last axis
// changes fastest.
func (p Plan) Indices(point int) []int {
	indices := make([]int, len(p.Axes))
	for i, axis := range slices.Backward(p.Axes) {
		indices[i], point = point%len(axis.Values), point/len(axis.Values)
	}
	return indices
}

// shard is one of count parts of a grid. Its number counts from 1, and it holds every count-th point.
type shard struct{ number, count int }

// shard returns the part of the grid to run. A whole sweep is shard 1 of 1.
func (o Options) shard() shard { return shard{max(o.Shard, 1), max(o.Shards, 1)} }

func (s shard) String() string { return fmt.Sprintf("%d/%d", s.number, s.count) }

// size returns how many of a grid's points are in the shard.
func (s shard) size(gridSize int) int { return (gridSize - s.number + s.count) / s.count }

// gridIndex returns the index in the whole grid of the shard's i-th point. Both count from 0.
func (s shard) gridIndex(i int) int { return i*s.count + s.number - 1 }
