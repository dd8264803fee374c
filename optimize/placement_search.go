package optimize

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/parallel"
)

// Bounds on the work, in nodes × floods of one slot type: for the exhaustive search in all, for the
// guide's proposals of one size, and for each round of doing with one relay fewer.
const exhaustiveNodeFloods, proposalNodeFloods, shrinkNodeFloods = 100_000_000, 1_500_000, 3_000_000

// mostSimulated is how many sets the simulation may turn down.
const mostSimulated = 4

func (s *relaySearch) affordable(nodeFloods int) int {
	return max(nodeFloods/assess.ScreeningFloods(s.site)/len(s.site.Network.IDs), 2)
}

// run returns the set to use, or nil. One that is not confirmed gives way to a later one that is.
func (s *relaySearch) run(ctx context.Context) (*attempt, error) {
	chains := s.chains()
	connectable, err := s.makeJudge(ctx, chains)
	if err != nil {
		return nil, err
	}
	if !connectable {
		_, err := s.tryAll(ctx, []relaySet{{}, chains[len(chains)-1]})
		return nil, err
	}
	if s.large() {
		s.headroom[assess.MaxFailure] = assess.FailureShortfall(1.5)
	}
	var fallback *attempt
	for range mostSimulated {
		found, err := s.fewest(ctx, chains)
		if err != nil || found == nil {
			return fallback, err
		}
		s.step("simulating %s", human.Count(len(found.set), "relay"))
		if err := s.simulate(ctx, found); err != nil {
			return nil, err
		}
		if found.confirmed() {
			return found, nil
		}
		if found.refutation() == nil && found.simulated.Failure.Low == 0 {
			return found, nil // it fails too seldom to be seen, as would any better one
		}
		if fallback == nil && found.refutation() == nil && found.worst.MayKeepLimits() {
			fallback = found
		}
		s.step("%s; looking for a set with more room", found.why(false))
		if found.worst.MayKeepLimits() { // or else the formulas were not too hopeful
			s.askForMore(found)
		}
		found.feasible, s.nearest = false, found
	}
	return fallback, nil
}

// large sites take seconds for each careful trial, and far longer to confirm a set that is right at a limit.
func (s *relaySearch) large() bool { return len(s.site.Network.IDs) > 64 }

// chains are the guide's sets for falling tolls, and so of rising size.
func (s *relaySearch) chains() (sets []relaySet) {
	for _, aboveDB := range []float64{-8, -4, -1, 2, 5, 8, 11} {
		sets = append(sets, s.guide.chain(float64(hopCost(aboveDB))))
	}
	return sets
}

// makeJudge takes the events from the first chain that connects the site and holds its plant.
func (s *relaySearch) makeJudge(ctx context.Context, chains []relaySet) (ok bool, err error) {
	sets := append([]relaySet{{}}, chains...)
	const fewSpots = 100
	if len(s.spots) <= fewSpots { // shadowing, which the guide does not see, may break every chain
		sets = append(sets, floodcore.AllNodes(len(s.spots)).Slice())
	}
	for _, chosen := range sets {
		design, err := s.build(chosen)
		if err != nil {
			return false, err
		}
		if assess.DisconnectedTrial(design.Network) != nil {
			continue
		}
		judge, err := assess.NewSiteJudge(ctx, design, s.Seed)
		if assess.IsDivergence(err) {
			continue
		}
		s.judge = judge
		return err == nil, err
	}
	return false, nil
}

// fewest goes up in size until a set is feasible, or more relays have stopped helping.
func (s *relaySearch) fewest(ctx context.Context, chains []relaySet) (*attempt, error) {
	const patience, guideGain, shortfallGain = 3, 0.8, 0.02
	var seeds []relaySet
	allTried := true
	bestCost, bestShortfall, stalled := math.Inf(1), math.Inf(1), 0
	for size := 0; size <= min(s.Most, len(s.spots)) && stalled < patience; size++ {
		sets, exhaustive := s.allSets(size)
		if !exhaustive {
			var err error
			if sets, err = s.proposals(ctx, size, seeds, chains); err != nil {
				return nil, err
			}
		}
		attempts, err := s.tryAll(ctx, sets)
		if err != nil {
			return nil, err
		}
		best := attempts[0]
		if best.feasible && allTried {
			best.fewest = true
			return best, nil
		} else if best.feasible {
			return s.shrink(ctx, best)
		}
		if size >= s.sizesTold {
			s.step("with %s, %s", human.Count(size, "more relay"), best.why(false))
			s.sizesTold = size + 1
		}
		// A set that holds, but was passed over as too near a limit, might do.
		allTried = allTried && exhaustive && (!best.worst.MissesNothing() || best.refutation() != nil)
		s.watchWorstNode(best)
		cheapest := slices.MinFunc(attempts, func(a, b *attempt) int { return cmp.Compare(a.guideCost, b.guideCost) })
		seeds = []relaySet{cheapest.set, best.set}
		stalled++
		chainsAhead := size < len(chains[len(chains)/2])
		if exhaustive || chainsAhead || cheapest.guideCost < guideGain*bestCost ||
			best.worst.Shortfall() < bestShortfall-shortfallGain {
			stalled = 0
		}
		bestCost, bestShortfall = min(bestCost, cheapest.guideCost), min(bestShortfall, best.worst.Shortfall())
		if stalled > 0 && !s.guide.redundant && slices.Contains(best.worst.Misses, string(assess.MaxFailure)) {
			// Single paths are as good as they get, but floods also gain from second ones.
			s.guide.redundant, bestCost, stalled = true, math.Inf(1), 0
		}
	}
	nearest := s.nearest.worst
	movesMayHelp := nearest.NearALimit() || slices.Contains(nearest.Misses, string(assess.MaxFailure))
	if allTried || !movesMayHelp {
		return nil, nil
	}
	found, err := s.moveAbout(ctx, len(s.nearest.set), nil)
	if err != nil || found == nil {
		return nil, err
	}
	return s.shrink(ctx, found)
}

// watchWorstNode tells the guide of a relay that runs out too soon because it hears too little.
func (s *relaySearch) watchWorstNode(a *attempt) {
	if slices.Contains(a.worst.Misses, string(assess.MinLifetime)) {
		if node, err := s.site.Network.Node(a.worst.WorstNode); err == nil {
			s.guide.watch(node)
		}
	}
}

// tryAll judges some sets, and returns them with a feasible one first, or else the nearest. It examines
// them from the most promising on, and stops at the first that is feasible.
func (s *relaySearch) tryAll(ctx context.Context, sets []relaySet) ([]*attempt, error) {
	attempts := make([]*attempt, len(sets))
	var done atomic.Int64
	err := parallel.Each(ctx, len(sets), s.Workers, func(i int) (err error) {
		if attempts[i] = s.tried[sets[i].key()]; attempts[i] == nil {
			attempts[i], err = s.glance(ctx, sets[i])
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
			s.tried[a.set.key()], s.order = a, append(s.order, a)
		}
	}
	slices.SortStableFunc(attempts, s.byPromise)
	for i, a := range attempts {
		if a.simulated == nil && !a.examined {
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

// byPromise goes by the guide where relays may die, as the first trial has them all alive.
func (s *relaySearch) byPromise(a, b *attempt) int {
	if s.Redundant {
		return cmp.Compare(a.guideCost, b.guideCost)
	}
	return byNearness(a, b)
}
