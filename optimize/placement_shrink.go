package optimize

import (
	"context"
	"slices"

	"github.com/wcbplan/wcbplan/internal/human"
)

// shrink tries to do with one relay fewer, for as long as that works.
func (s *relaySearch) shrink(ctx context.Context, found *attempt) (*attempt, error) {
	for len(found.set) > 1 {
		s.step("%s will do; trying fewer", human.Count(len(found.set), "relay"))
		smaller, err := s.oneFewer(ctx, found)
		if err != nil || smaller == nil {
			return found, err
		}
		found = smaller
	}
	return found, nil
}

// oneFewer starts from a set with each relay dropped in turn.
func (s *relaySearch) oneFewer(ctx context.Context, found *attempt) (*attempt, error) {
	var sets []relaySet
	for _, relay := range found.set {
		sets = append(sets, found.set.without(relay))
	}
	return s.moveAbout(ctx, len(found.set)-1, append(sets, s.guide.settle(s.cheapest(slices.Clone(sets), 1)[0])))
}

// moveAbout tries some sets of a size. It then moves one relay at a time in the set that the
// formulas find nearest, since they see what the guide does not.
func (s *relaySearch) moveAbout(ctx context.Context, size int, sets []relaySet) (*attempt, error) {
	const mostRounds, patience = 12, 3
	count := min(s.affordable(shrinkNodeFloods), 48)
	var nearest *attempt
	for round, stalled := 0, 0; round < mostRounds && stalled < patience; round++ {
		fresh := slices.DeleteFunc(sets, func(chosen relaySet) bool { return s.tried[chosen.key()] != nil })
		attempts, err := s.tryAll(ctx, s.cheapest(fresh, count))
		if err != nil {
			return nil, err
		}
		if len(attempts) > 0 && attempts[0].feasible {
			return attempts[0], nil
		}
		before := nearest
		nearest, stalled = s.nearestOfSize(size), stalled+1
		if before == nil || nearest.clearlyNearerThan(before) {
			stalled = 0
		}
		sets = nil
		for _, relay := range nearest.set {
			sets = append(sets, s.guide.bestAdditions(nearest.set.without(relay), 2*count)...)
		}
	}
	return nil, nil
}

func (s *relaySearch) nearestOfSize(size int) (nearest *attempt) {
	for _, a := range s.order {
		if len(a.set) == size && (nearest == nil || a.nearerThan(nearest)) {
			nearest = a
		}
	}
	return nearest
}
