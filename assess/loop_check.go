package assess

import (
	"errors"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/internal/stream"
)

// LimitCheck is the outcome of simulating a loop on both sides of a computed limit of stability.
type LimitCheck string

// The outcomes of a check.
const (
	LimitAgrees    LimitCheck = "agrees"    // the loop decays below the limit, and grows above it
	LimitUndecided LimitCheck = "undecided" // on one side it neither grows nor decays clearly
	LimitDisagrees LimitCheck = "disagrees" // it grows below the limit, or decays above it
)

// LimitChecks holds the outcome for each limit under periodic control. One is empty if the loop has no such limit.
type LimitChecks struct {
	Epoch   LimitCheck `json:"longest_epoch,omitempty"`
	Latency LimitCheck `json:"longest_latency,omitempty"`
	Loss    LimitCheck `json:"largest_loss,omitempty"`
}

// CheckLimits tests the limits that [LinearLoop.PeriodicLimits] returned, by simulating the loop on both sides of each.
// It tries epochs and latencies 10 % from the limit. The losses that it tries differ from the limit by
// 20 % of the limit's distance from 0 or 1, whichever is nearer.
func (l *LinearLoop) CheckLimits(r *PeriodicLimits, seed uint64) (c LimitChecks, err error) {
	const offset, lossOffset = 0.1, 0.2
	s, err := l.simulated(true, seed)
	sampled, tooLarge := l.sampledAt(l.Epoch, l.Latency)
	if err := errors.Join(err, tooLarge); err != nil {
		return c, err
	}
	around := func(limit float64, unit time.Duration) (below, above time.Duration) {
		return time.Duration((1 - offset) * limit * float64(unit)), time.Duration((1 + offset) * limit * float64(unit))
	}
	if r.LongestEpochS != nil {
		below, above := around(*r.LongestEpochS, time.Second)
		c.Epoch = checkLimit(s.growth(below, l.Latency, 0), s.growth(above, l.Latency, 0))
	}
	if r.LongestLatencyMs != nil {
		below, above := around(*r.LongestLatencyMs, time.Millisecond)
		c.Latency = checkLimit(s.growth(l.Epoch, below, 0), s.growth(l.Epoch, above, 0))
	}
	if limit := r.LargestLoss; limit != nil && *limit < 1 {
		step := lossOffset * min(*limit, 1-*limit)
		c.Loss = checkLimit(sampled.meanSquareGrowth(*limit-step, seed), sampled.meanSquareGrowth(*limit+step, seed))
	}
	return c, nil
}

// checkLimit judges a limit by the factors by which the loop grows below it and above it.
func checkLimit(below, above float64) LimitCheck {
	switch {
	case below > maxStableGrowth || above < 1/maxStableGrowth:
		return LimitDisagrees
	case below < 1/maxStableGrowth && above > maxStableGrowth:
		return LimitAgrees
	}
	return LimitUndecided
}

// meanSquareGrowth estimates the factor by which E|ξ|² grows in 100 epochs, if each command is lost
// independently with the probability loss.
//
// Rare long series of losses dominate that mean, and ordinary runs would not meet them. So it follows a
// population of states, as a particle filter does. After each epoch it draws a new population from
// the old one, in proportion to each member's |ξ|², and scales each member to a length of 1.
func (p *sampledLoop) meanSquareGrowth(loss float64, seed uint64) float64 {
	const warmUpEpochs, measuredEpochs = 100, 400
	const operationsPerEpoch, minMembers, maxMembers = 1_000_000, 100, 4000
	size, inputs := p.effect.Dims()
	members := min(max(operationsPerEpoch/(size*size), minMembers), maxMembers)
	rng := stream.New(seed, 3, stream.ModelNoise)
	// Each member is a column. The loop's matrices are then the left factors, whose many zeros gonum skips.
	population := mat.NewDense(size, members, nil)
	for member := range members {
		for state := range size {
			population.Set(state, member, rng.NormFloat64())
		}
	}
	weights, logGrowth := make([]float64, members), 0.0
	parents, scales := make([]int, members), make([]float64, members)
	var changes, next, arrived mat.Dense
	for epoch := range warmUpEpochs + measuredEpochs {
		changes.Mul(p.change, population)
		for member := range members {
			for input := range inputs {
				if rng.Float64() < loss {
					changes.Set(input, member, 0)
				}
			}
		}
		next.Mul(p.allLost, population)
		arrived.Mul(p.effect, &changes)
		next.Add(&next, &arrived)
		clear(weights)
		for state := range size {
			for member, value := range next.RawRowView(state) {
				weights[member] += value * value
			}
		}
		mean := floats.Sum(weights) / float64(members)
		if !(mean > 0) || math.IsInf(mean, 0) {
			return mean
		}
		if epoch >= warmUpEpochs {
			logGrowth += math.Log(mean)
		}
		// Systematic resampling: lay the weights end to end, and pick a parent at every distance of mean.
		parent, weightLeft := 0, weights[0]-mean*rng.Float64()
		for member := range members {
			for ; weightLeft <= 0 && parent < members-1; weightLeft += weights[parent] {
				parent++
			}
			parents[member] = parent
			scales[member] = 1 / math.Sqrt(max(weights[parent], 1e-300))
			weightLeft -= mean
		}
		for state := range size {
			from, to := next.RawRowView(state), population.RawRowView(state)
			for member, parent := range parents {
				to[member] = scales[member] * from[parent]
			}
		}
	}
	// Over all the measured epochs, chance alone moves the estimate by a factor of a few, which would pass
	// for growth or decay. The mean growth in a quarter of them does not have that problem.
	return math.Exp(logGrowth / 4)
}
