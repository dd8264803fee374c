package validation

import (
	"math"

	"github.com/wcbplan/wcbplan/montecarlo"
)

// Verdict is the outcome of a comparison.
type Verdict string

// The verdicts of [Check].
const (
	Agrees    Verdict = "agrees"    // the simulation confirms the formula
	Disagrees Verdict = "disagrees" // the simulation contradicts the formula
	Undecided Verdict = "undecided" // the simulation's interval is too wide to tell
)

// disagreementConfidence is the confidence of the interval that must lie outside the tolerance for a figure to
// disagree. By Bonferroni's inequality, correct formulas then fail at most one in a thousand checks of 30 figures.
const disagreementConfidence = 1 - 0.001/30

// band is a range of values that count as agreeing.
type band struct{ low, high float64 }

func around(centre, margin float64) band { return band{centre - margin, centre + margin} }

// contains reports whether a value is in the band, allowing for rounding errors.
func (b band) contains(v float64) bool {
	rounding := 1e-9 * math.Abs(v)
	return v >= b.low-rounding && v <= b.high+rounding
}

// excludes reports whether an estimate's interval at [disagreementConfidence] lies wholly outside the band.
func (b band) excludes(e montecarlo.Estimate) bool {
	low, high := e.Interval(disagreementConfidence)
	return !b.contains(low) && !b.contains(high) && (high < b.low || low > b.high)
}

// judge gives the verdict on an approximate formula, whose tolerance is the band. The figure agrees if its whole 95 %
// interval is in the band.
func (b band) judge(e montecarlo.Estimate) Verdict {
	return verdictOf(b.excludes(e), b.contains(e.Low) && b.contains(e.High))
}

// judgeExact gives the verdict on an exact formula. A formula that the estimate does not contradict agrees only if the
// interval is narrow enough to have revealed an error.
func judgeExact(formula float64, e montecarlo.Estimate, narrow bool) Verdict {
	return verdictOf(around(formula, 0).excludes(e), narrow)
}

func verdictOf(contradicted, confirmed bool) Verdict {
	switch {
	case contradicted:
		return Disagrees
	case confirmed:
		return Agrees
	}
	return Undecided
}
