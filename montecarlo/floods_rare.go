package montecarlo

import (
	"gonum.org/v1/gonum/stat/distuv"
)

// weightedCount is a number of losses as importance sampling estimates it: the sum of the lost floods' weights.
type weightedCount struct{ sum, squares float64 }

func (c *weightedCount) add(weight float64) {
	c.sum += weight
	c.squares += weight * weight
}

// weightedLosses holds the weighted counts of one batch of floods. It has a row for each node, and one more for the sum
// over the nodes.
type weightedLosses []weightedRow

type weightedRow struct {
	undecoded, undetected weightedCount
	incomplete            weightedCount // only in the last row
}

func newWeightedLosses(nodes int) weightedLosses { return make(weightedLosses, nodes+1) }

// add adds the last trial.
func (w weightedLosses) add(t *trial) {
	for node := range t.undecoded.All() {
		w[node].undecoded.add(t.weight)
	}
	for node := range t.undetected.All() {
		w[node].undetected.add(t.weight)
	}
	network := &w[len(w)-1]
	network.undecoded.add(t.weight * float64(t.undecoded.Len()))
	network.undetected.add(t.weight * float64(t.undetected.Len()))
	network.incomplete.add(t.weight * indicator(t.undecoded.Len()))
}

// useWeightedLosses replaces the counted estimates of rare losses. The argument listened is the number of plain
// floods that the nodes listened to, summed over them.
func (r *FloodResult) useWeightedLosses(batches []weightedLosses, listened float64) {
	total := newWeightedLosses(len(r.Nodes))
	for _, batch := range batches {
		for i, row := range batch {
			total[i].undecoded.merge(row.undecoded)
			total[i].undetected.merge(row.undetected)
			total[i].incomplete.merge(row.incomplete)
		}
	}
	improve := func(reception *Reception, row weightedRow, listened, nodesInAFlood float64) {
		reception.PDR = opposite(row.undecoded.replace(opposite(reception.PDR), listened, nodesInAFlood))
		reception.Detection = opposite(row.undetected.replace(opposite(reception.Detection), listened, nodesInAFlood))
	}
	for i := range r.Nodes {
		improve(&r.Nodes[i].Reception, total[i], float64(r.Nodes[i].Listened), 1)
	}
	floods, network := float64(r.Floods), total[len(r.Nodes)]
	improve(&r.Reception, network, listened, listened/floods)
	r.Incomplete = network.incomplete.replace(r.Incomplete, floods, 1)
}

func (c *weightedCount) merge(other weightedCount) {
	c.sum += other.sum
	c.squares += other.squares
}

// opposite returns the probability that an event does not occur.
func opposite(e Estimate) Estimate {
	if e.uncertainty.trials > 0 {
		return e.Complement()
	}
	return Estimate{Mean: 1 - e.Mean, Low: 1 - e.High, High: 1 - e.Low}
}

// replace returns the weighted estimate of a loss, unless the counted one rests on enough losses. The counted estimate
// comes from plainTrials trials, and one lost flood can count as up to lossesInAFlood of them.
//
// The interval is that of Fay and Feuer (1997) for a weighted sum of Poisson counts. Its upper end supposes one more
// loss of the largest possible weight. So it allows for a way of losing a flood that no deaf set fits and that the
// plain floods happened to miss, which the sample's variance cannot show.
func (c weightedCount) replace(counted Estimate, plainTrials, lossesInAFlood float64) Estimate {
	const enoughToCount, tail = 100, (1 - defaultConfidence) / 2
	if plainTrials == 0 || counted.Mean*plainTrials >= enoughToCount*lossesInAFlood {
		return counted
	}
	quantile := func(c weightedCount, p float64) float64 {
		if c.squares == 0 {
			return 0
		}
		return distuv.Gamma{Alpha: c.sum * c.sum / c.squares, Beta: 1}.Quantile(p) * c.squares / c.sum
	}
	withOneMore := c
	withOneMore.add(lossesInAFlood / (1 - deafShare))
	trials := plainTrials / (1 - deafShare)
	share := func(count float64) float64 { return min(count/trials, 1) }
	return Estimate{Mean: share(c.sum), Low: share(quantile(c, tail)), High: share(quantile(withOneMore, 1-tail))}
}
