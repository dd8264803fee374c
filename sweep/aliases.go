package sweep

import (
	"context"

	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/scenario"
)

// The types of package optimize.
type (
	// Check is [optimize.Check].
	Check = optimize.Check
	// Design is [optimize.Design].
	Design = optimize.Design
	// Optimum is [optimize.Optimum].
	Optimum = optimize.Optimum
	// Outcome is [optimize.Outcome].
	Outcome = optimize.Outcome
	// Parameters is [optimize.Parameters].
	Parameters = optimize.Parameters
	// SlotParameters is [optimize.SlotParameters].
	SlotParameters = optimize.SlotParameters
	// Space is [optimize.Space].
	Space = optimize.Space
	// OptimizeOptions is [optimize.Options].
	OptimizeOptions = optimize.Options
)

// The outcomes of package optimize.
const (
	Confirmed   = optimize.Confirmed
	Unconfirmed = optimize.Unconfirmed
	Infeasible  = optimize.Infeasible
)

// Optimize is [optimize.Search].
func Optimize(ctx context.Context, s *scenario.Scenario, o OptimizeOptions) (*Optimum, error) {
	return optimize.Search(ctx, s, o)
}
