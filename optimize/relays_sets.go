package optimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/parallel"
)

// relaySet is a set of candidate spots, as their indices in rising order. It is never changed in place.
type relaySet []int

// key identifies the set in a map.
func (s relaySet) key() string { return fmt.Sprint([]int(s)) }

func (s relaySet) has(spot int) bool { return slices.Contains(s, spot) }

func (s relaySet) with(spot int) relaySet {
	at, _ := slices.BinarySearch(s, spot)
	return slices.Insert(slices.Clone(s), at, spot)
}

// without returns a copy of a list of spots or vertices that leaves one out.
func without(items []int, removed int) []int {
	return slices.DeleteFunc(slices.Clone(items), func(item int) bool { return item == removed })
}

// These limit how many sets are tried. Screening one set costs the number of nodes times the floods of one slot type.
const (
	exhaustiveWork = 100_000_000 // for all sizes that are searched exhaustively, together
	proposalWork   = 1_500_000   // for the guide's proposals of one size
	moveWork       = 3_000_000   // for one round of moving relays
)

// affordableSets returns how many sets can be screened with an amount of work, and at least two.
func (s *relaySearch) affordableSets(work int) int {
	return max(work/assess.ScreeningFloods(s.site)/len(s.site.Network.IDs), 2)
}

// everySet returns all sets of a size, or nil if they are more than the exhaustive search can still afford.
func (s *relaySearch) everySet(size int) []relaySet {
	count := math.Exp(combin.LogGeneralizedBinomial(float64(len(s.spots)), float64(size)))
	if s.allSets[size] == nil && count <= float64(s.setsLeft) {
		s.setsLeft -= int(count)
		for _, set := range combin.Combinations(len(s.spots), size) {
			s.allSets[size] = append(s.allSets[size], set)
		}
	}
	return s.allSets[size]
}

// proposeSets returns the sets of a size that the guide ranks best. It considers the parents, which are one relay
// smaller, with one spot added, and the chains of this size. It also improves the chains, and each parent's best
// addition, by moving their relays.
func (s *relaySearch) proposeSets(ctx context.Context, size int, parents []relaySet) []relaySet {
	count := min(s.affordableSets(proposalWork), 24)
	starts := slices.DeleteFunc(slices.Clone(s.chains), func(chain relaySet) bool { return len(chain) != size })
	var grown []relaySet
	for _, parent := range parents {
		additions := s.guide.bestAdditions(parent, count)
		grown = append(grown, additions...)
		starts = append(starts, additions[0])
	}
	starts = distinct(starts)
	improved := make([]relaySet, len(starts))
	// The only error is that ctx has ended, which the screening of these sets then reports.
	_ = parallel.Each(ctx, len(starts), s.Workers, func(i int) error {
		improved[i] = s.guide.improve(starts[i])
		return nil
	})
	return s.guide.cheapest(slices.Concat(improved, starts, grown), count)
}

// distinct returns the different ones among some sets, in lexical order.
func distinct(sets []relaySet) []relaySet {
	return slices.CompactFunc(slices.SortedFunc(slices.Values(sets), slices.Compare), slices.Equal)
}

// cheapest returns up to count different ones among some sets, by rising cost.
func (g *guide) cheapest(sets []relaySet, count int) []relaySet {
	sets = distinct(sets)
	costs := map[string]float64{}
	for _, set := range sets {
		costs[set.key()] = g.cost(set)
	}
	slices.SortStableFunc(sets, func(a, b relaySet) int { return cmp.Compare(costs[a.key()], costs[b.key()]) })
	return firstN(sets, count)
}
