package optimize

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/wcbplan/wcbplan/internal/parallel"
)

// allSets returns every set of a size, if that can still be afforded.
func (s *relaySearch) allSets(size int) (sets []relaySet, all bool) {
	if size == 0 {
		return []relaySet{{}}, true
	}
	if s.enumerated[size] == nil {
		count := math.Exp(combin.LogGeneralizedBinomial(float64(len(s.spots)), float64(size)))
		if s.onlyGuided || count > float64(s.trialsLeft) {
			return nil, false
		}
		s.trialsLeft -= int(count)
		for _, chosen := range combin.Combinations(len(s.spots), size) {
			s.enumerated[size] = append(s.enumerated[size], chosen)
		}
	}
	return s.enumerated[size], true
}

// proposals grows the best sets of the size before, lets their relays settle, and adds any chain of this size.
func (s *relaySearch) proposals(ctx context.Context, size int, seeds, chains []relaySet) ([]relaySet, error) {
	count := min(s.affordable(proposalNodeFloods), 24)
	var grown, starts []relaySet
	for _, seed := range seeds {
		more := s.guide.bestAdditions(seed, count)
		grown, starts = append(grown, more...), append(starts, more[0])
	}
	for _, chain := range chains {
		if len(chain) == size {
			starts = append(starts, chain)
		}
	}
	starts = distinct(starts)
	settled := make([]relaySet, len(starts))
	err := parallel.Each(ctx, len(starts), s.Workers, func(i int) error {
		settled[i] = s.guide.settle(starts[i])
		return nil
	})
	if err != nil {
		return nil, err
	}
	return s.cheapest(slices.Concat(settled, starts, grown), count), nil
}

func distinct(sets []relaySet) []relaySet {
	slices.SortStableFunc(sets, slices.Compare)
	return slices.CompactFunc(sets, slices.Equal)
}

// cheapest returns so many different sets, by the guide.
func (s *relaySearch) cheapest(sets []relaySet, count int) []relaySet {
	sets = distinct(sets)
	costs := map[setKey]float64{}
	for _, chosen := range sets {
		costs[chosen.key()] = s.guide.cost(chosen)
	}
	slices.SortStableFunc(sets, func(a, b relaySet) int { return cmp.Compare(costs[a.key()], costs[b.key()]) })
	return sets[:min(len(sets), count)]
}
