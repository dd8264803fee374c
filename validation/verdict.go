package validation

import (
	"math"

	"github.com/wcbplan/wcbplan/montecarlo"
)

// strict is the confidence at which a figure must miss to disagree. Over up to
// thirty rows it leaves one false alarm in a thousand checks.
const strict = 1 - 0.001/30

const exactRule = "the interval"

// band is the values that count as agreeing.
type band struct{ low, high float64 }

func around(centre, margin float64) band { return band{centre - margin, centre + margin} }

func (b band) has(v float64) bool {
	rounding := 1e-9 * math.Abs(v)
	return v >= b.low-rounding && v <= b.high+rounding
}

// excludes reports whether an estimate is outside the band beyond doubt.
func (b band) excludes(e montecarlo.Estimate) bool {
	low, high := e.Interval(strict)
	return !b.has(low) && !b.has(high) && (high < b.low || low > b.high)
}

func (b band) judge(e montecarlo.Estimate) Verdict {
	switch {
	case b.has(e.Low) && b.has(e.High):
		return Agrees
	case b.excludes(e):
		return Disagrees
	}
	return Undecided
}

// judgeExact takes a formula inside the interval for agreement only if the
// interval is narrow enough to have shown an error.
func judgeExact(formula float64, e montecarlo.Estimate, narrow bool) Verdict {
	switch {
	case around(formula, 0).excludes(e):
		return Disagrees
	case narrow:
		return Agrees
	}
	return Undecided
}
