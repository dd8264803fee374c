package floodcore

import "math"

// thresholds is a table for deciding whether a uniform draw is below p(ratio), for a nondecreasing
// probability p. It avoids the logarithm that evaluating p would need.
//
// The range of the draw is divided into 1024 equal cells, and entry i is the smallest ratio at which p
// reaches i/1024. If the draw falls in cell i, a ratio below entry i fails, and a ratio of at least
// entry i+1 succeeds. For a ratio in between, which happens about once in 1024 draws, the caller draws
// the position inside the cell and evaluates p. So the distribution is exact.
//
// The entries are the bits of float32 values. Positive floats compare in the same order as their bits,
// and integers can be compared without a branch.
type thresholds [drawCells + 1]uint32

const (
	drawBits  = 10
	drawCells = 1 << drawBits
)

func newThresholds(leastRatio func(probability float64) float64) *thresholds {
	var t thresholds
	for i := range t {
		t[i] = math.Float32bits(float32(leastRatio(float64(i) / drawCells)))
	}
	return &t
}

// cellOf returns the cell of draw number n, from 0 to 5, in 64 random bits.
func cellOf(random uint64, n int) uint64 { return random >> (n * drawBits) % drawCells }

// passes returns 1 if the ratio succeeds for every draw in the cell, and 0 otherwise.
func (t *thresholds) passes(cell uint64, ratio float32) uint64 {
	return uint64((t[cell+1] - 1 - math.Float32bits(ratio)) >> 31)
}

// undecided reports whether the result depends on where in the cell the draw lies.
func (t *thresholds) undecided(cell uint64, ratio float32) bool {
	return math.Float32bits(ratio)-t[cell] < t[cell+1]-t[cell]
}

// uniformInCell returns a number drawn uniformly from one cell.
func (x *generator) uniformInCell(cell uint64) float64 {
	return (float64(cell) + x.uniform()) / drawCells
}
