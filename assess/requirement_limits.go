package assess

import (
	"cmp"

	"github.com/wcbplan/wcbplan/scenario"
)

// These failure probabilities stand in for a failure limit where a scenario has none.
const (
	// UnreliableFailure is the probability from which a recommendation warns that the network is unreliable.
	UnreliableFailure = 0.01
	// BrokenFailure is the probability above which the network does not work, and no variant is recommended.
	BrokenFailure = 0.25
)

// IsBroken reports whether a failure probability is so high that the network does not work. It is
// always false for a scenario whose own failure limit is above [BrokenFailure].
func IsBroken(s *scenario.Scenario, failure float64) bool {
	return s.Requirements.MaxFailure <= BrokenFailure && failure > BrokenFailure
}

// ScenarioLimits returns the limits that the scenario gives. It leaves out the battery life if no node has a battery.
func ScenarioLimits(s *scenario.Scenario) scenario.Requirements {
	limits := s.Requirements
	if s.AllOnMains() {
		limits.MinLifetime = 0
	}
	return limits
}

// EffectiveLimits is like [ScenarioLimits], but uses [BrokenFailure] as the failure limit if the scenario has
// none. Searches and margins use these limits, so that they never accept a network that does not work.
func EffectiveLimits(s *scenario.Scenario) scenario.Requirements {
	limits := ScenarioLimits(s)
	limits.MaxFailure = cmp.Or(limits.MaxFailure, BrokenFailure)
	return limits
}

// CheckRequirements returns an error unless the scenario has at least one requirement, and all that is
// needed to judge it.
func CheckRequirements(s *scenario.Scenario) error {
	switch {
	case s.Requirements == scenario.Requirements{}:
		return s.Fault("requirements",
			"is missing; give at least one limit, such as {max_latency: 250ms, max_failure: 1e-5}")
	case s.Requirements.MaxIAE > 0 && s.Plant == nil:
		return s.Fault("requirements.max_iae", "needs a plant; remove it, or remove event_rate and give a plant")
	}
	return s.RequireEvents()
}
