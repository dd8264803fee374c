// Package bound holds the statistical rules for figures that a simulation can only bound: losses that are
// too rare to have been seen, and intervals that are looked at before a simulation has ended.
package bound

// RuleOfThree is the smallest number of losses that is assumed in any number of trials. If none of n
// trials is lost, the loss probability is below 3/n with 95 % confidence, since (1 − 3/n)ⁿ ≈ e⁻³ ≈ 0.05.
const RuleOfThree = 3

// IsUpperBound reports whether a probability should be shown as an upper bound, with "<". The value upper includes
// the bound for losses that were too rare to see, and seen counts only those that occurred.
func IsUpperBound(upper, seen float64) bool { return upper > 1.5*seen }

// EarlyConfidence is the confidence level at which an interval must exclude a limit for a simulation to stop
// before its budget is spent.
//
// Stopping at the first 95 % interval that excludes the limit would be wrong too often, because every
// look at the figures is one more chance of an error. At this level, an early look errs to a given side
// once in a thousand times. Only the last look is judged at 95 %. This is the Haybittle–Peto rule.
const EarlyConfidence = 0.998
