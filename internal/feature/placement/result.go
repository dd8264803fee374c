package placement

import (
	"github.com/wcbplan/wcbplan/internal/core/confirm"
	"github.com/wcbplan/wcbplan/internal/core/robustness"
	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/scenario"
)

// Relay is a node to add.
type Relay struct {
	ID string  `json:"id"`
	X  float64 `json:"x"`
	Y  float64 `json:"y"`
	Z  float64 `json:"z,omitempty"`
}

// Result is what [Search] found.
type Result struct {
	Version int              `json:"version"`
	Name    string           `json:"name"`
	Outcome optimize.Outcome `json:"outcome"`
	Summary string           `json:"summary"`
	// Added is empty if the outcome is infeasible.
	Added []Relay `json:"added"`
	// Exhaustive says that every smaller set of candidates was tried.
	Exhaustive bool    `json:"exhaustive"`
	Candidates int     `json:"candidates"`
	SetsTried  int     `json:"sets_tried"`
	MarginDB   float64 `json:"asked_margin_db"`
	Redundant  bool    `json:"redundant"`
	Variant    string  `json:"variant,omitempty"`

	// Before and After are by the formulas, at the margin. If the outcome is infeasible, After is the nearest set.
	Before *robustness.Trial `json:"before"`
	After  *robustness.Trial `json:"after"`
	// Simulated and SimulatedBefore are at the margin too, and count for more. WorstDeath is the
	// relay without which it is nearest to a miss.
	Simulated           *confirm.Result `json:"simulated,omitempty"`
	SimulatedBefore     *confirm.Result `json:"simulated_before,omitempty"`
	WorstDeath          string          `json:"worst_death,omitempty"`
	SimulatedAfterDeath *confirm.Result `json:"simulated_after_that_death,omitempty"`
	*robustness.Margin
	// Removable are relays of the site that can all go together. It is nil unless they were sought.
	Removable []string `json:"removable"`
	SleepMode string   `json:"sleep_mode"`
	Warnings  []string `json:"warnings,omitempty"`

	// Given is the site before, and Scenario the one after or the nearest, both on the links as stated.
	Given, Scenario *scenario.Scenario `json:"-"`
	Spots           []scenario.Spot    `json:"-"`
}
