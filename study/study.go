// Package study keeps programs working that were written against release 1.1.0.
//
// Deprecated: Use package sweep, which has the same types and [sweep.NewStudy].
package study

import (
	"context"

	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
)

type (
	// Study is another name for [sweep.Study].
	Study = sweep.Study
	// Options is another name for [sweep.StudyOptions].
	Options = sweep.StudyOptions
	// Effect is another name for [sweep.Effect].
	Effect = sweep.Effect
	// Unstable is another name for [sweep.Unstable].
	Unstable = sweep.Unstable
)

// New calls [sweep.NewStudy].
func New(ctx context.Context, s *scenario.Scenario, m *model.Result, o Options) (*Study, error) {
	return sweep.NewStudy(ctx, s, m, o)
}
