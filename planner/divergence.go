package planner

import (
	"cmp"
	"context"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

// lossScope says whether the search for the cause of a divergence also simulates lost packets.
type lossScope bool

const withLosses, withoutLosses lossScope = true, false

// whyUnstable returns, for each variant, the reason why the plant diverges, or "" if it does not.
func (o Options) whyUnstable(ctx context.Context, s *scenario.Scenario, scope lossScope) ([2]string, error) {
	simulation := montecarlo.Options{Seed: o.Seed, Workers: o.Workers}
	if scope == withLosses {
		simulation.Runs = cmp.Or(o.Runs, montecarlo.DefaultRuns)
	}
	return assess.WhyUnstable(ctx, s, simulation)
}

// divergenceError is the error of a diverging plant, with a message that names the cause.
type divergenceError struct {
	why      [2]string
	original error
}

func (e divergenceError) Error() string { return assess.DescribeInstability(e.why) }
func (e divergenceError) Unwrap() error { return e.original }

// withCauseOfDivergence turns the error of a diverging plant into a [divergenceError], if it can find the
// cause. It returns any other error unchanged.
func (o Options) withCauseOfDivergence(ctx context.Context, s *scenario.Scenario, scope lossScope, err error) error {
	if !assess.IsDivergence(err) {
		return err
	}
	why, searchErr := o.whyUnstable(ctx, s, scope)
	if searchErr != nil || why == [2]string{} {
		return cmp.Or(searchErr, err)
	}
	return divergenceError{why, err}
}
