// Package arrivals converts between the two ways to say how often events occur: the mean time
// between them, and the share of epochs that have at least one.
//
// Events are taken to come at random, as a Poisson process. An epoch of length T then has none
// with the probability exp(−T / mean interval), independently of all other epochs.
package arrivals

import (
	"math"
	"time"
)

// Rate returns the share of epochs that have at least one event:
//
//	rate = 1 − exp(−epoch / meanInterval)
//
// Both durations must be above 0.
func Rate(epoch, meanInterval time.Duration) float64 {
	return -math.Expm1(-epoch.Seconds() / meanInterval.Seconds())
}

// MeanIntervalS is the inverse of [Rate]. It returns the mean time between events, in seconds:
//
//	mean interval = −epoch / ln(1 − rate)
//
// The rate is from 0, which gives +Inf, to 1, which gives 0.
func MeanIntervalS(epoch time.Duration, rate float64) float64 {
	return epoch.Seconds() / math.Abs(math.Log1p(-rate))
}
