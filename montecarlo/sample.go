package montecarlo

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// sample is a table of sums. It has a row for each independent batch, such as a run, and a column for each quantity
// that was added up.
type sample struct {
	batches [][]float64
	total   []float64 // of each column
}

// newSample makes a sample of at least one batch. The function row returns the sums of a batch.
func newSample(batches int, row func(batch int) []float64) sample {
	s := sample{batches: make([][]float64, batches), total: make([]float64, len(row(0)))}
	for i := range s.batches {
		s.batches[i] = row(i)
		floats.Add(s.total, s.batches[i])
	}
	return s
}

// jackknife returns f of the columns' totals, and its standard error by the jackknife. With fᵢ the value of f when
// batch i of n is left out,
//
//	standard error² = (n − 1)/n × Σ (fᵢ − mean of fᵢ)²
//
// The function f must be smooth. A batch without which f is undefined is not counted.
func (s sample) jackknife(f func(sums []float64) float64) (float64, uncertainty) {
	value, rest := f(s.total), make([]float64, len(s.total))
	var n, sum, squares float64
	for _, batch := range s.batches {
		floats.SubTo(rest, s.total, batch)
		if change := f(rest) - value; !math.IsNaN(change) && !math.IsInf(change, 0) {
			n++
			sum += change
			squares += change * change
		}
	}
	u := uncertainty{degreesOfFreedom: max(n-1, 1), ceiling: math.Inf(1)}
	if n > 1 {
		u.standardError = math.Sqrt(max(squares-sum*sum/n, 0) * (n - 1) / n)
	}
	return value, u
}

// ratioOf returns a function that divides one column by another, and multiplies by a factor.
func ratioOf(numerator, denominator int, factor float64) func(sums []float64) float64 {
	return func(sums []float64) float64 { return factor * sums[numerator] / sums[denominator] }
}

// ratio estimates one column's total divided by another's. One rare, costly epoch would add rareCost to the numerator.
func (s sample) ratio(numerator, denominator int, rareCost float64) Estimate {
	value, u := s.jackknife(ratioOf(numerator, denominator, 1))
	u.rareEpochShift = rareCost / s.total[denominator]
	return newEstimate(value, u)
}

// probability estimates the column of hits divided by that of trials. At least independentTrials of all the trials
// are independent of each other.
func (s sample) probability(hits, trials int, independentTrials float64) Estimate {
	value, u := s.jackknife(ratioOf(hits, trials, 1))
	u.trials = s.total[trials]
	u.independentTrials = max(min(independentTrials, u.trials), 1)
	return newEstimate(value, u)
}

// Ratio estimates Σ sums / Σ counts, for a figure that cannot be negative. Each pair of sums[i] and counts[i] must be
// independent of the other pairs, and some count must be above 0.
func Ratio(sums, counts []float64) Estimate { return twoColumns(sums, counts).ratio(0, 1, 0) }

// Proportion is like [Ratio] for a probability, Σ hits / Σ trials. The trials within one pair may be correlated.
// The argument independentTrials says how many of all the trials are certainly independent of each other.
func Proportion(hits, trials []float64, independentTrials float64) Estimate {
	return twoColumns(hits, trials).probability(0, 1, independentTrials)
}

func twoColumns(first, second []float64) sample {
	return newSample(len(first), func(i int) []float64 { return []float64{first[i], second[i]} })
}
