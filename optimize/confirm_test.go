package optimize

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

// scriptedLoop has the candidates 1, 2 and so on, which get the given verdicts. It logs each simulation as the
// candidate's number, and each tightening as the negative of that.
func scriptedLoop(verdicts []verdict) (*confirmLoop[int], func(context.Context) (*int, error), *[]int) {
	var log []int
	loop := &confirmLoop[int]{
		confirm: func(_ context.Context, c *int) (verdict, error) {
			log = append(log, *c)
			return verdicts[*c-1], nil
		},
		tighten: func(c *int) { log = append(log, -*c) },
	}
	handedOut := 0
	next := func(context.Context) (*int, error) {
		if handedOut == len(verdicts) {
			return nil, nil
		}
		handedOut++
		return new(handedOut), nil
	}
	return loop, next, &log
}

func TestTheLoopTightensUntilACandidateIsAccepted(t *testing.T) {
	t.Parallel()
	orZero := func(c *int) int {
		if c == nil {
			return 0
		}
		return *c
	}
	for name, c := range map[string]struct {
		verdicts        []verdict
		found, fallback int
		log             []int
	}{
		"no candidate":          {nil, 0, 0, nil},
		"the first is accepted": {[]verdict{accepted, accepted}, 1, 0, []int{1}},
		"a later one is":        {[]verdict{rejected, probable, accepted}, 3, 2, []int{1, -1, 2, -2, 3}},
		"candidates run out":    {[]verdict{rejected}, 0, 0, []int{1, -1}},
		"three tries run out":   {[]verdict{probable, probable, rejected, accepted}, 0, 1, []int{1, -1, 2, -2, 3, -3}},
	} {
		loop, next, log := scriptedLoop(c.verdicts)
		found := testkit.Must(loop.run(t.Context(), 3, next))
		if orZero(found) != c.found || orZero(loop.fallback) != c.fallback || !slices.Equal(*log, c.log) {
			t.Errorf("%s: found %d with the fallback %d after %v", name, orZero(found), orZero(loop.fallback), *log)
		}
	}
}

func TestAnErrorEndsTheLoop(t *testing.T) {
	t.Parallel()
	broken := errors.New("broken")
	loop, next, log := scriptedLoop([]verdict{accepted})
	noCandidate := func(context.Context) (*int, error) { return new(1), broken }
	if found, err := loop.run(t.Context(), 3, noCandidate); found != nil || !errors.Is(err, broken) {
		t.Error(found, err)
	}
	loop.confirm = func(context.Context, *int) (verdict, error) { return accepted, broken }
	if found, err := loop.run(t.Context(), 3, next); found != nil || !errors.Is(err, broken) || *log != nil {
		t.Error(found, err, *log)
	}
}

func TestEachSimulationHasAFreshSeed(t *testing.T) {
	t.Parallel()
	s := testkit.Bernoulli(t, "0.9", "epochs", "10", "requirements.max_failure", "0.9")
	sim := simulator{seed: 7, nextTry: 1, budget: 1000}
	for try := 1; try <= 2; try++ {
		if r := testkit.Must(sim.simulate(t.Context(), s, wcb.Periodic)); r.Seed != assess.ConfirmationSeed(7, try) {
			t.Errorf("try %d has the seed %d", try, r.Seed)
		}
	}
}
