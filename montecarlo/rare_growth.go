package montecarlo

import (
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/scenario"
)

// growths holds the factor by which to raise the effort of each variant and stage. None is below 1.
type growths [2][stages]float64

// growthMargin makes a round a little larger than predicted, so that it is likely to be the last.
const growthMargin = 1.5

// growthNeeded returns the factors by which the next round should raise the efforts.
func (sim *simulation) growthNeeded(last *rounds, precision float64) (g growths) {
	for variant := range g {
		for stage, effort := range last[variant].efforts {
			g[variant][stage] = 1
			if needed := sim.effortForBursts(); effort > 0 && float64(effort) < needed {
				g[variant][stage] = min(growthMargin*needed/float64(effort), maxGrowth)
			}
		}
	}
	for kind := range failureKindCount {
		if !sim.Focus.includes(kind) {
			continue
		}
		variant := variantFor(kind)
		growth := sim.growthFor(kind, &last[variant], precision)
		if growth > 1 { // A round replaces the one before, so one that is hardly larger would be wasted.
			growth = min(max(growth, 2), maxGrowth)
		}
		for stage, share := range last[variant].blame(kind) {
			// A stage that causes less than half of the uncertainty needs to grow less.
			g[variant][stage] = max(g[variant][stage], growth*min(2*share, 1))
		}
	}
	return g
}

// growthFor returns the factor by which the effort must rise for one kind of failure, or 0 if it need not.
func (sim *simulation) growthFor(kind int, last *round, precision float64) float64 {
	e, effectiveSize := last.byKind[kind].combine()
	tooWide := sim.Focus.tooWideBy(kind, e, precision)
	switch {
	case sim.Focus.isSettledByItsBound(kind, e):
		return 0
	case effectiveSize == 0 && sim.Network.Model == scenario.Bernoulli &&
		slices.Min(last.efforts[:]) > 50*len(sim.Network.IDs):
		// With this effort every node has been made to lose every slot, so the failure is impossible.
		return 0
	case effectiveSize < minEffectiveSampleSize:
		return sim.Focus.growthToBeTrusted(effectiveSize)
	case tooWide > 1 && e.uncertainty.allowance > e.Mean: // the allowance falls at least as 1/effort
		return growthMargin * tooWide
	case tooWide > 1: // the sampling error falls as 1/√effort
		return growthMargin * tooWide * tooWide
	}
	return 0
}

// blame returns each stage's share of the uncertainty about a kind of failure. For an end-to-end failure, that is the
// share of the squared widths of the stages' own intervals. If no stage has found a failure, each gets all the blame.
func (r *round) blame(kind int) (shares [stages]float64) {
	switch kind {
	case eventMissed:
		return [stages]float64{detectionStage: 1}
	case recoveryNeeded, readingLost:
		return [stages]float64{collectionStage: 1}
	case commandLost:
		return [stages]float64{commandStage: 1}
	}
	total := 0.0
	for stage := range shares {
		e, _ := r.byStage[stage].combine()
		shares[stage] = math.Pow(e.High-e.Low, 2)
		total += shares[stage]
	}
	if total == 0 {
		return [stages]float64{1, 1, 1}
	}
	for stage := range shares {
		shares[stage] /= total
	}
	return shares
}

// grownBy returns the efforts of the next round, for a budget of slots. A variant that is not worth another round
// keeps its efforts. If the budget would not cover the given number of such rounds, the next uses it up.
func (r *rounds) grownBy(g growths, budget int, roundsInReserve float64) (next [2]efforts) {
	const leastGrowth = 1.2
	var repeated, added float64 // the slots to repeat the last round, and those that the growth adds
	for variant := range g {
		if slices.Max(g[variant][:]) < leastGrowth {
			g[variant] = [stages]float64{1, 1, 1}
			continue
		}
		g[variant] = r[variant].withCheapStagesGrown(g[variant])
		for stage, slots := range r[variant].slots {
			repeated += float64(slots)
			added += float64(slots) * (g[variant][stage] - 1)
		}
	}
	scale := 1.0
	if roundsInReserve*(repeated+added) > float64(budget) {
		scale = min((float64(budget)-repeated)/added, maxGrowth)
	}
	next = r.efforts()
	for variant := range next {
		if added == 0 || 1+scale*(slices.Max(g[variant][:])-1) < leastGrowth {
			continue
		}
		for stage, effort := range r[variant].efforts {
			next[variant][stage] = int(math.Ceil(float64(effort) * (1 + scale*(g[variant][stage]-1))))
		}
	}
	return next
}

// withCheapStagesGrown raises the growth of each stage that would get only a small share of the round's slots. That
// costs little, and saves a further round if the stage's uncertainty was underrated.
func (r *round) withCheapStagesGrown(growth [stages]float64) [stages]float64 {
	const smallShare = 0.1
	total := 0.0
	for stage, slots := range r.slots {
		total += float64(slots) * growth[stage]
	}
	for stage, slots := range r.slots {
		if slots > 0 {
			growth[stage] = max(growth[stage], min(smallShare*total/float64(slots), maxGrowth))
		}
	}
	return growth
}
