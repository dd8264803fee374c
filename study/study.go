// Package study keeps programs working that were written against release 1.1.0.
//
// Deprecated: Use package sweep, which defines the study that a report draws.
package study

import (
	"context"

	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
)

type (
	// Study is [sweep.Study].
	Study = sweep.Study
	// Options is [sweep.StudyOptions].
	Options = sweep.StudyOptions
	// Effect is [sweep.Effect].
	Effect = sweep.Effect
	// Unstable is [sweep.Unstable].
	Unstable = sweep.Unstable
)

// New is [sweep.NewStudy].
func New(ctx context.Context, s *scenario.Scenario, m *model.Result, o Options) (*Study, error) {
	return sweep.NewStudy(ctx, s, m, o)
}
