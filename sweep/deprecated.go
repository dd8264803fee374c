package sweep

import (
	"context"

	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/scenario"
)

// Check is another name for [optimize.Check].
//
// Deprecated: Use [optimize.Check].
type Check = optimize.Check

// Design is another name for [optimize.Design].
//
// Deprecated: Use [optimize.Design].
type Design = optimize.Design

// Optimum is another name for [optimize.Optimum].
//
// Deprecated: Use [optimize.Optimum].
type Optimum = optimize.Optimum

// Outcome is another name for [optimize.Outcome].
//
// Deprecated: Use [optimize.Outcome].
type Outcome = optimize.Outcome

// Parameters is another name for [optimize.Parameters].
//
// Deprecated: Use [optimize.Parameters].
type Parameters = optimize.Parameters

// SlotParameters is another name for [optimize.SlotParameters].
//
// Deprecated: Use [optimize.SlotParameters].
type SlotParameters = optimize.SlotParameters

// Space is another name for [optimize.Space].
//
// Deprecated: Use [optimize.Space].
type Space = optimize.Space

// OptimizeOptions is another name for [optimize.Options].
//
// Deprecated: Use [optimize.Options].
type OptimizeOptions = optimize.Options

// Confirmed is another name for [optimize.Confirmed].
//
// Deprecated: Use [optimize.Confirmed].
const Confirmed = optimize.Confirmed

// Unconfirmed is another name for [optimize.Unconfirmed].
//
// Deprecated: Use [optimize.Unconfirmed].
const Unconfirmed = optimize.Unconfirmed

// Infeasible is another name for [optimize.Infeasible].
//
// Deprecated: Use [optimize.Infeasible].
const Infeasible = optimize.Infeasible

// Optimize calls [optimize.Search].
//
// Deprecated: Use [optimize.Search].
func Optimize(ctx context.Context, s *scenario.Scenario, o optimize.Options) (*optimize.Optimum, error) {
	return optimize.Search(ctx, s, o)
}
