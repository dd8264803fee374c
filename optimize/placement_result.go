package optimize

import (
	"github.com/wcbplan/wcbplan/assess"

	"github.com/wcbplan/wcbplan/scenario"
)

// Relay is a node to add.
type Relay struct {
	ID string  `json:"id"`
	X  float64 `json:"x"`
	Y  float64 `json:"y"`
	Z  float64 `json:"z,omitempty"`
}

// Placement is what [PlaceRelays] found.
type Placement struct {
	Version int     `json:"version"`
	Name    string  `json:"name"`
	Outcome Outcome `json:"outcome"`
	Summary string  `json:"summary"`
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
	Before *assess.Trial `json:"before"`
	After  *assess.Trial `json:"after"`
	// Simulated and SimulatedBefore are at the margin too, and count for more. WorstDeath is the
	// relay without which it is nearest to a miss.
	Simulated           *assess.Confirmation `json:"simulated,omitempty"`
	SimulatedBefore     *assess.Confirmation `json:"simulated_before,omitempty"`
	WorstDeath          string               `json:"worst_death,omitempty"`
	SimulatedAfterDeath *assess.Confirmation `json:"simulated_after_that_death,omitempty"`
	*assess.Margin
	// Removable are relays of the site that can all go together. It is nil unless they were sought.
	Removable []string `json:"removable"`
	SleepMode string   `json:"sleep_mode"`
	Warnings  []string `json:"warnings,omitempty"`

	// Given is the site before, and Scenario the one after or the nearest, both on the links as stated.
	Given, Scenario *scenario.Scenario `json:"-"`
	Spots           []scenario.Spot    `json:"-"`
}
