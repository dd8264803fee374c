package assess

import (
	"cmp"

	"github.com/wcbplan/wcbplan/scenario"
)

// What is said of a network whose scenario states no max_failure.
const (
	// UnreliableFailure is the share of failed events from which every verdict mentions them.
	UnreliableFailure = 0.01
	// BrokenFailure is the share beyond which the network does not work, and no variant is recommended.
	BrokenFailure = 0.25
)

// IsBroken reports whether so many events fail that the network does not work. A scenario that
// allows more failures than [BrokenFailure] is taken at its word.
func IsBroken(s *scenario.Scenario, failure float64) bool {
	return s.Requirements.MaxFailure <= BrokenFailure && failure > BrokenFailure
}

// StatedLimits returns the scenario's limits, less min_lifetime if no node has a battery.
func StatedLimits(s *scenario.Scenario) scenario.Requirements {
	limits := s.Requirements
	if s.AllOnMains() {
		limits.MinLifetime = 0
	}
	return limits
}

// WorkingLimits is like [StatedLimits], with [BrokenFailure] as the failure limit if there is none. Searches and
// margins use it, so that they never pass a network that does not work.
func WorkingLimits(s *scenario.Scenario) scenario.Requirements {
	limits := StatedLimits(s)
	limits.MaxFailure = cmp.Or(limits.MaxFailure, BrokenFailure)
	return limits
}
