package floodcore

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore/internal/kernel"
	"github.com/wcbplan/wcbplan/internal/memo"
)

// CurvePoint is one measured point of a [Curve].
type CurvePoint struct{ DB, Probability float64 }

// Curve gives a probability as a function of a power ratio in decibels. It is linear between its
// points, and constant beyond the first and the last. It is read-only.
type Curve struct {
	points []CurvePoint
	tables *memo.Table[tableShiftsDB, kernel.Table]
}

// NewCurve returns the curve through the given points. Their DB values must increase and lie within
// ±200 dB. Their probabilities must lie in [0, 1] and never decrease.
func NewCurve(points ...CurvePoint) (*Curve, error) {
	if len(points) == 0 {
		return nil, errors.New("floodcore: a curve needs at least one point")
	}
	const largestDB = 200
	previous := CurvePoint{DB: math.Inf(-1)}
	for _, p := range points {
		if !(p.DB > previous.DB && math.Abs(p.DB) <= largestDB) {
			return nil, fmt.Errorf("floodcore: the curve's point at %v dB is out of order, or beyond ±%d dB",
				p.DB, largestDB)
		}
		if !(p.Probability >= previous.Probability && p.Probability <= 1) {
			return nil, fmt.Errorf("floodcore: the curve's probability at %v dB falls, or is not between 0 and 1", p.DB)
		}
		previous = p
	}
	return newCurve(slices.Clone(points)), nil
}

func newCurve(points []CurvePoint) *Curve {
	const tablesToKeep = 16
	c := &Curve{points: points, tables: new(memo.Table[tableShiftsDB, kernel.Table])}
	c.tables.Limit = tablesToKeep
	return c
}

// tableShiftsDB is what is added to a ratio before a curve is applied, for decoding a frame and for noticing it.
type tableShiftsDB struct{ decoding, noticing float64 }

// table returns the curve in the form that the kernel uses.
func (c *Curve) table(shifts tableShiftsDB) kernel.Table {
	shifted := func(byDB float64) kernel.Curve {
		return kernel.Curve{
			Lowest: fromDB(c.points[0].DB - byDB), Highest: fromDB(c.points[len(c.points)-1].DB - byDB),
			Miss: func(ratio float64) float64 { return 1 - c.At(toDB(ratio)+byDB) },
		}
	}
	t, _ := c.tables.Get(shifts, func() (kernel.Table, error) {
		return kernel.NewTable(shifted(shifts.decoding), shifted(shifts.noticing)), nil
	})
	return t
}

// At returns the probability at a ratio in decibels.
func (c *Curve) At(dB float64) float64 {
	if !(dB > c.points[0].DB) {
		return c.points[0].Probability
	}
	for i, right := range c.points[1:] {
		if dB < right.DB {
			left := c.points[i]
			return left.Probability + (right.Probability-left.Probability)*(dB-left.DB)/(right.DB-left.DB)
		}
	}
	return c.highest()
}

func (c *Curve) highest() float64 { return c.points[len(c.points)-1].Probability }

// Reaches returns the smallest ratio in decibels at which the curve reaches a probability. The result
// is always finite: it is never below the first point, nor above the point where the curve reaches its
// maximum.
func (c *Curve) Reaches(probability float64) float64 {
	return max(c.leastDB(min(probability, c.highest())), c.points[0].DB)
}

// leastDB is the inverse of At. It returns the smallest ratio at which the curve reaches a probability,
// which is −Inf if the curve starts there or higher, and +Inf if it never gets there.
func (c *Curve) leastDB(probability float64) float64 {
	if probability <= c.points[0].Probability {
		return math.Inf(-1)
	}
	for i, right := range c.points[1:] {
		if probability <= right.Probability {
			left := c.points[i]
			return left.DB + (right.DB-left.DB)*(probability-left.Probability)/(right.Probability-left.Probability)
		}
	}
	return math.Inf(1)
}

func fromDB(dB float64) float64  { return math.Exp(dB * (math.Ln10 / 10)) }
func toDB(ratio float64) float64 { return 10 * math.Log10(ratio) }
