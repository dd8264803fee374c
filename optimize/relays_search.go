package optimize

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/parallel"
)

// smallestFeasible tries sets of rising size, and returns the smallest that it finds to be feasible by the formulas.
// It returns nil once it has run out of sizes, or three sizes in a row have brought no progress.
func (s *relaySearch) smallestFeasible(ctx context.Context) (*attempt, error) {
	const patience, costGain = 3, 0.8
	var parents []relaySet
	allRuledOut := true // every set of the sizes so far is shown to miss a requirement
	bestCost, bestShortfall, stalled := math.Inf(1), math.Inf(1), 0
	for size := 0; size <= min(s.MaxRelays, len(s.spots)) && stalled < patience; size++ {
		sets := s.everySet(size)
		exhaustive := sets != nil
		if !exhaustive {
			sets = s.proposeSets(ctx, size, parents)
		}
		attempts, err := s.trySets(ctx, sets)
		if err != nil {
			return nil, err
		}
		best := attempts[0]
		if best.feasible && allRuledOut {
			best.provenFewest = true
			return best, nil
		} else if best.feasible {
			return s.shrink(ctx, best)
		}
		if size >= s.sizesReported {
			s.report("with %s, %s", human.Count(size, "more relay"), best.whyRejected(false))
			s.sizesReported = size + 1
		}
		// A set that was passed over only for being too near a limit might still meet the requirements.
		allRuledOut = allRuledOut && exhaustive && (!best.worst.MissesNothing() || best.refutation() != nil)
		s.guideToWorstNode(best)
		cheapest := slices.MinFunc(attempts, byGuideCost)
		parents = []relaySet{cheapest.set, best.set}
		stalled++
		belowMedianChain := size < len(s.chains[len(s.chains)/2]) // several more relays may help only together
		improved := cheapest.guideCost < costGain*bestCost || best.worst.Shortfall() < bestShortfall-shortfallNoise
		if exhaustive || belowMedianChain || improved {
			stalled = 0
		}
		bestCost, bestShortfall = min(bestCost, cheapest.guideCost), min(bestShortfall, best.worst.Shortfall())
		if stalled > 0 && !s.guide.redundant && best.misses(assess.MaxFailure) {
			// The cheapest paths have stopped improving, but a flood also gains from second paths.
			s.guide.redundant, bestCost, stalled = true, math.Inf(1), 0
		}
	}
	movesMayHelp := s.nearest.worst.NearALimit() || s.nearest.misses(assess.MaxFailure)
	if allRuledOut || !movesMayHelp {
		return nil, nil
	}
	found, err := s.moveRelays(ctx, len(s.nearest.set), nil)
	if err != nil || found == nil {
		return nil, err
	}
	return s.shrink(ctx, found)
}

// guideToWorstNode makes the guide seek a good path to the node that misses the required battery life. A node that
// hears floods late, or not at all, keeps its radio on for longer.
func (s *relaySearch) guideToWorstNode(a *attempt) {
	node, unknown := s.site.Network.Node(a.worst.WorstNode) // a new relay is unknown
	g := s.guide
	if a.misses(assess.MinLifetime) && unknown == nil && node != g.controller && !slices.Contains(g.terminals, node) {
		g.terminals = append(g.terminals, node)
	}
}

// shrink looks for a feasible set with one relay fewer, and repeats that for as long as it finds one. Each time it
// starts from the sets that leave out one relay, and from the guide's improvement of the best of those.
func (s *relaySearch) shrink(ctx context.Context, found *attempt) (*attempt, error) {
	for len(found.set) > 1 {
		s.report("%s are enough by the formulas; trying fewer", human.Count(len(found.set), "more relay"))
		var sets []relaySet
		for _, relay := range found.set {
			sets = append(sets, without(found.set, relay))
		}
		sets = append(sets, s.guide.improve(s.guide.cheapest(sets, 1)[0]))
		smaller, err := s.moveRelays(ctx, len(found.set)-1, sets)
		if err != nil || smaller == nil {
			return found, err
		}
		found = smaller
	}
	return found, nil
}

// moveRelays is a local search for a feasible set of one size, and returns nil if it finds none. It first tries the
// given sets. Each later round takes the set that is nearest to the requirements by the formulas, which see more
// than the guide does, and tries moving one of its relays.
func (s *relaySearch) moveRelays(ctx context.Context, size int, sets []relaySet) (*attempt, error) {
	const maxRounds, patience = 12, 3
	count := min(s.affordableSets(moveWork), 48)
	var nearest *attempt
	for round, stalled := 0, 0; round < maxRounds && stalled < patience; round++ {
		untried := slices.DeleteFunc(sets, func(set relaySet) bool { return s.tried[set.key()] != nil })
		attempts, err := s.trySets(ctx, s.guide.cheapest(untried, count))
		if err != nil {
			return nil, err
		}
		if len(attempts) > 0 && attempts[0].feasible {
			return attempts[0], nil
		}
		ofThisSize := slices.DeleteFunc(slices.Clone(s.inOrder), func(a *attempt) bool { return len(a.set) != size })
		previous := nearest
		nearest = slices.MinFunc(ofThisSize, byNearness)
		stalled++
		if previous == nil || nearest.clearlyNearerThan(previous) {
			stalled = 0
		}
		sets = nil
		for _, relay := range nearest.set {
			sets = append(sets, s.guide.bestAdditions(without(nearest.set, relay), 2*count)...)
		}
	}
	return nil, nil
}

// trySets screens the sets that are new. It then examines them under all conditions, the most promising first, until
// one is feasible. It returns an attempt for each set. The first is the feasible one, or else the nearest.
func (s *relaySearch) trySets(ctx context.Context, sets []relaySet) ([]*attempt, error) {
	attempts := make([]*attempt, len(sets))
	var done atomic.Int64
	err := parallel.Each(ctx, len(sets), s.Workers, func(i int) (err error) {
		if attempts[i] = s.tried[sets[i].key()]; attempts[i] == nil {
			attempts[i], err = s.screen(ctx, sets[i])
		}
		if s.Progress != nil {
			s.Progress(int(done.Add(1)), len(sets)+1)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, a := range attempts {
		if s.tried[a.set.key()] == nil {
			s.tried[a.set.key()] = a
			s.inOrder = append(s.inOrder, a)
			s.result.SetsTried++
		}
	}
	byPromise := byNearness
	if s.Redundant { // the guide allows for dead relays, and screening does not
		byPromise = byGuideCost
	}
	slices.SortStableFunc(attempts, byPromise)
	for i, a := range attempts {
		if !a.examined {
			if err := s.examine(ctx, a); err != nil {
				return nil, err
			}
		}
		if a.feasible {
			attempts[0], attempts[i] = a, attempts[0]
			return attempts, nil
		}
	}
	slices.SortStableFunc(attempts, byNearness)
	if len(attempts) > 0 && (s.nearest == nil || attempts[0].clearlyNearerThan(s.nearest)) {
		s.nearest = attempts[0]
	}
	return attempts, nil
}
