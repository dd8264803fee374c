package montecarlo

import (
	"math"

	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Focus limits the estimation of rare failures to what is needed to judge a design. That is the probability of a lost
// command and the two end-to-end failure probabilities, each to ±30 %. The work starts with a small effort, and stays
// roughly within its budget. The other failure probabilities are reported as precisely as that work happens to allow.
type Focus struct {
	// Limit, if above 0, is the design's limit on the end-to-end failure probability. Work goes on for as long as the
	// limit lies inside an end-to-end interval and the budget lasts. This test uses the 99.8 % interval, because it is
	// repeated after every round, and each repetition is another chance to stop at a wrong verdict.
	Limit float64
	// Only, if set, restricts the work to the end-to-end failure probability of one variant. If there is a Limit, the
	// work ends as soon as that probability is known to be above or below it.
	Only *wcb.Variant
}

// FocusBudget returns the default budget for a simulation with a [Focus], in slots. It takes some seconds on two cores.
func FocusBudget(s *scenario.Scenario) int {
	const smallNetwork = 64 // floods are simulated faster on up to this many nodes
	nodes := len(s.Network.IDs)
	if nodes > smallNetwork {
		return 50_000_000 / nodes
	}
	return min(8_000_000, 120_000_000/nodes)
}

// oneVariant reports whether the work is restricted to one variant. Like the methods below, it accepts a nil Focus.
func (f *Focus) oneVariant() bool { return f != nil && f.Only != nil }

// includes reports whether more work should be spent on a kind of failure while its estimate is poor.
func (f *Focus) includes(kind int) bool {
	if f.oneVariant() {
		return kind == endToEndKinds[*f.Only]
	}
	return f == nil || kind == commandLost || kind == eventTriggeredFailed || kind == periodicFailed
}

// tooWideBy returns the factor by which an estimate's interval must still shrink. The interval must reach the
// precision, which is a relative half-width, and it must exclude the limit at [bound.EarlyConfidence].
// For a focus on one variant with a limit, only the limit counts. For a lost command, only the precision does.
func (f *Focus) tooWideBy(kind int, e Estimate, precision float64) float64 {
	forPrecision := e.RelativeWidth() / precision
	if f == nil || f.Limit == 0 || kind == commandLost {
		return forPrecision
	}
	low, high := e.Interval(bound.EarlyConfidence)
	forLimit := math.Inf(1)
	if f.Limit > e.Mean {
		forLimit = (high - e.Mean) / (f.Limit - e.Mean)
	} else if f.Limit < e.Mean {
		forLimit = (e.Mean - low) / (e.Mean - f.Limit)
	}
	if f.oneVariant() {
		return forLimit
	}
	return max(forPrecision, forLimit)
}

// isNegligible reports whether an estimate needs no more precision. That is so if it is very small, and its interval is
// wide only through the allowance for losses that may not have been sampled. A design that has a limit is judged by
// that limit, so less precision will do for it.
func (f *Focus) isNegligible(e Estimate) bool {
	const withoutLimit, withLimit, noticeableShare = 1e-7, 1e-6, 0.1
	if f == nil || e.uncertainty.allowance <= noticeableShare*e.Mean {
		return false
	}
	return e.High < withoutLimit || e.High < min(f.Limit, withLimit) && e.uncertainty.allowance > e.Mean
}

// isSettledByItsBound reports whether the upper bound alone says all that is needed, even if the estimate itself is
// not trusted. Only an estimate with an allowance has such a bound.
func (f *Focus) isSettledByItsBound(kind int, e Estimate) bool {
	if f == nil || e.uncertainty.allowance == 0 {
		return false
	}
	if f.Limit == 0 || kind == commandLost {
		return f.isNegligible(e)
	}
	_, high := e.Interval(bound.EarlyConfidence)
	return high < f.Limit && (f.oneVariant() || f.isNegligible(e))
}

// growthToBeTrusted returns the factor by which to raise the effort when the effective sample size is too small.
//
// The replications' variance over their squared mean is replications/effectiveSize − 1. It must fall to 1, and it
// falls as 1/effort. That prediction is used only for a single variant, and only if the estimate rests on more than
// a few replications.
func (f *Focus) growthToBeTrusted(effectiveSize float64) float64 {
	const margin, enoughToPredict = 1.5, 4
	if !f.oneVariant() || effectiveSize < enoughToPredict {
		return maxGrowth
	}
	return margin * (replications/effectiveSize - 1)
}

// roundsInReserve returns how many rounds of the next one's size the remaining budget must cover. If it covers fewer,
// the next round becomes the last.
func (f *Focus) roundsInReserve() float64 {
	if f.oneVariant() {
		return 1.2
	}
	return 3
}
