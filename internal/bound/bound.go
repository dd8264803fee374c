// Package bound says what to make of losses that are too rare to have been seen.
package bound

// RuleOfThree is the fewest losses that n trials are credited with: when none is
// lost, the loss is below 3/n with 95 % confidence.
const RuleOfThree = 3

// Matters reports whether a figure is better called an upper bound, as it lies well
// above what the losses that were seen give.
func Matters(upper, seen float64) bool { return upper > 1.5*seen }
