package optimize

import (
	"context"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// verdict is what a search makes of the simulation of a candidate.
type verdict int

const (
	// rejected is for a candidate that misses a requirement, or probably does.
	rejected verdict = iota
	// probable is for a candidate that probably meets the requirements, but is too near a limit for the
	// simulation to tell. A later candidate may be clear of the limits, so the search goes on.
	probable
	// accepted ends the search. The candidate is confirmed, or no later one would be easier to confirm.
	accepted
)

// confirmLoop is the last stage of both searches. It takes the best candidate that screening has left, and
// simulates it. If the candidate is not accepted, the loop makes the screening stricter and takes the next one.
// A candidate C is a choice of parameters in one search, and a set of relays in the other.
type confirmLoop[C any] struct {
	// confirm simulates a candidate, and records the figures in it.
	confirm func(context.Context, *C) (verdict, error)
	// tighten makes the screening stricter after a candidate was not accepted, so that the next
	// candidate does not fall short in the same way.
	tighten func(*C)
	// fallback is the first probable candidate of any run. A search uses it if none is accepted.
	fallback *C
}

// run simulates up to maxTries candidates, and returns the first that is accepted, or nil. It gets each candidate
// from next, which returns nil when there are no more.
func (l *confirmLoop[C]) run(ctx context.Context, maxTries int, next func(context.Context) (*C, error)) (*C, error) {
	for range maxTries {
		candidate, err := next(ctx)
		if err != nil || candidate == nil {
			return nil, err
		}
		switch v, err := l.confirm(ctx, candidate); {
		case err != nil:
			return nil, err
		case v == accepted:
			return candidate, nil
		case v == probable && l.fallback == nil:
			l.fallback = candidate
		}
		l.tighten(candidate)
	}
	return nil, nil
}

// simulator runs the simulations of one search, each with a fresh seed. Screening favours the candidates that were
// lucky with the search's seed, so a simulation with that seed could repeat the luck.
type simulator struct {
	seed     uint64 // the search's seed, from which the fresh ones are derived
	nextTry  int    // the number of the next fresh seed
	workers  int
	budget   int // the most slots for one simulation, or 0 for the default of [assess.Confirm]
	progress func(done, total int)
}

// simulate judges one variant of a scenario.
func (sim *simulator) simulate(ctx context.Context, s *scenario.Scenario, v wcb.Variant) (*assess.Confirmation, error) {
	o := assess.ConfirmOptions{Workers: sim.workers, Budget: sim.budget, Progress: sim.progress}
	o.Seed = assess.ConfirmationSeed(sim.seed, sim.nextTry)
	sim.nextTry++
	return assess.Confirm(ctx, s, v, o)
}
