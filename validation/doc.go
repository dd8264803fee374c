// Package validation says how far the results can be trusted.
//
// [Check] sets the closed forms of a scenario beside its simulation, and explains
// where they part. [Paper] sets the figures of Trobinger et al. 2022 beside ours.
// [Fit] finds the interference that explains measured losses.
//
// A verdict is [Agrees], [Disagrees] or [Undecided]. A figure agrees only if its
// whole interval shows it, so too few observed failures leave it undecided.
package validation

// Version is the version of the results' JSON.
const Version = 1

// The tolerances unless [Options] say otherwise.
const (
	DefaultTolerance     = 0.05
	DefaultFailureFactor = 3
)
