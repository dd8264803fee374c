package floodcore

import "math"

// thresholds decide a draw against a rising probability without a logarithm.
//
// A uniform draw falls in one of 1024 equal cells, and entry i is the least ratio
// at which the probability reaches i/1024. A ratio below the cell's entry fails,
// and one from the next entry up succeeds. In between, about once in 1024 draws,
// the caller draws the place inside the cell and asks the probability itself. So
// the distribution is exact.
//
// Entries are the bits of a float32. Those of positive numbers order as integers
// do, and integers compare without a branch.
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

// cellOf returns the cell of the n-th of the six draws in a random word.
func cellOf(random uint64, n int) uint64 { return random >> (n * drawBits) % drawCells }

// passes is 1 if a ratio succeeds wherever in the cell the draw lies, and else 0.
func (t *thresholds) passes(cell uint64, ratio float32) uint64 {
	return uint64((t[cell+1] - 1 - math.Float32bits(ratio)) >> 31)
}

// undecided reports whether it matters where in the cell the draw lies.
func (t *thresholds) undecided(cell uint64, ratio float32) bool {
	return math.Float32bits(ratio)-t[cell] < t[cell+1]-t[cell]
}

// inside draws uniformly from one cell.
func (x *generator) inside(cell uint64) float64 { return (float64(cell) + x.uniform()) / drawCells }
