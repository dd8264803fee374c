package montecarlo

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wcbplan/wcbplan/scenario"
)

// Estimate is a simulated figure with its 95 % confidence interval.
type Estimate struct {
	Mean float64 `json:"mean"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`

	spread spread
}

// spread is what an interval is made from.
type spread struct {
	standardError    float64
	degreesOfFreedom float64
	least, most      float64 // the figure's range

	// unseen is how far one rare, costly epoch would move the mean. A sample that
	// happens to have none shows too small a standard error.
	unseen float64

	// otherCandidates is how many other figures might have come out on top, if this one
	// was picked as the largest. Picking favours one that is too high by chance.
	otherCandidates float64

	// skewed is for a mean of values that are mostly small and sometimes large. A sample that lacks
	// the large ones has both a low mean and a low variance, so the upper end is set on a log scale,
	// and further out; see [allowingForSkew].
	skewed bool

	// For a probability: its trials, and how many of them are surely independent.
	trials, independentTrials float64

	drain *drain // for a lifetime, in place of all the above
}

// drain is what a lifetime follows from.
type drain struct {
	currentMA Estimate
	battery   scenario.Battery
}

// lifetimeDays swaps the ends of the current's interval. One that reaches down to no
// current at all must not give an endless life.
func (d *drain) lifetimeDays(confidence float64) (low, high float64) {
	least, most := d.currentMA.Interval(confidence)
	return d.battery.LifetimeDays(most), d.battery.LifetimeDays(max(least, d.currentMA.Mean/100))
}

const confidence = 0.95

// Interval returns the interval at another confidence, between 0 and 1, for
// judging several estimates at once. An estimate that was read from JSON has only
// its 95 % interval.
func (e Estimate) Interval(confidence float64) (low, high float64) {
	s, tail := e.spread, (1-confidence)/2
	if s.drain != nil {
		return s.drain.lifetimeDays(confidence)
	}
	if s.degreesOfFreedom == 0 {
		return e.Low, e.High
	}
	tDistribution := distuv.StudentsT{Sigma: 1, Nu: s.degreesOfFreedom}
	t := tDistribution.Quantile(1 - tail)
	if s.trials == 0 {
		// Up to −ln(2·tail) rare epochs are expected where none was seen.
		half := max(t*s.standardError, -math.Log(2*tail)*s.unseen)
		below := half
		if s.otherCandidates > 0 {
			bonferroniTail := tail / (1 + s.otherCandidates)
			below = max(half, tDistribution.Quantile(1-bonferroniTail)*s.standardError)
		}
		above := half
		if s.skewed && e.Mean > 0 {
			above = max(half, e.Mean*math.Expm1(allowingForSkew(t, s.degreesOfFreedom+1)*s.standardError/e.Mean))
		}
		return max(e.Mean-below, s.least), min(e.Mean+above, s.most)
	}
	// Korn and Graubard's interval: Clopper–Pearson, for as many independent
	// trials as would give the variance that was found.
	n := s.trials
	if s.standardError > 0 {
		z := distuv.UnitNormal.Quantile(1 - tail)
		n = min(n, e.Mean*(1-e.Mean)*math.Pow(z/(t*s.standardError), 2))
	}
	low, high = clopperPearson(e.Mean*n, n, tail)
	// Failures that come in rare clusters may not have shown at all.
	zeroHitBound := -math.Expm1(math.Log(tail) / s.independentTrials)
	return min(low, 1-zeroHitBound), max(high, zeroHitBound)
}

// binomialSpread is that of a probability whose trials are all independent.
func binomialSpread(trials float64) spread {
	return spread{degreesOfFreedom: 1, trials: trials, independentTrials: trials}
}

func clopperPearson(hits, trials, tail float64) (low, high float64) {
	low, high = 0, 1
	if hits > 0 {
		low = mathext.InvRegIncBeta(hits, trials-hits+1, tail)
	}
	if hits < trials {
		high = mathext.InvRegIncBeta(hits+1, trials-hits, 1-tail)
	}
	return low, high
}

func newEstimate(mean float64, s spread) Estimate {
	e := Estimate{Mean: mean, spread: s}
	e.Low, e.High = e.Interval(confidence)
	return e
}

// RelativeWidth is half the interval's width over the mean's size; +Inf for a
// mean of 0 that is not certain.
func (e Estimate) RelativeWidth() float64 {
	if e.High == e.Low {
		return 0
	}
	return (e.High - e.Low) / 2 / math.Abs(e.Mean)
}

// scaled multiplies a figure that is no probability by a positive factor.
func (e Estimate) scaled(factor float64) Estimate {
	s := e.spread
	s.standardError *= factor
	s.unseen *= factor
	s.least *= factor
	s.most *= factor
	return newEstimate(e.Mean*factor, s)
}

// atMost keeps the interval of a figure that is no probability below a limit.
func (e Estimate) atMost(limit float64) Estimate {
	e.spread.most = limit
	return newEstimate(min(e.Mean, limit), e.spread)
}

// largestOf allows for a figure having been picked as the largest of some values,
// which are in proportion to it.
func (e Estimate) largestOf(values []float64) Estimate {
	s, near := e.spread, slices.Max(values)*(2*e.Low/e.Mean-1)
	for _, v := range values {
		if v >= near {
			s.otherCandidates++
		}
	}
	s.otherCandidates = max(s.otherCandidates-1, 0)
	return newEstimate(e.Mean, s)
}

// Complement is 1 − a probability.
func (e Estimate) Complement() Estimate { return newEstimate(1-e.Mean, e.spread) }

// sample is sums over independent units, such as runs.
type sample struct {
	units [][]float64
	total []float64
}

func newSample(units [][]float64) sample {
	s := sample{units, make([]float64, len(units[0]))}
	for _, unit := range units {
		for i, v := range unit {
			s.total[i] += v
		}
	}
	return s
}

// jackknife returns a smooth function of the totals, and its standard error from
// leaving out one unit at a time. A unit without which the function is undefined
// is passed over.
func (s sample) jackknife(f func(sums []float64) float64) (float64, spread) {
	value, rest := f(s.total), make([]float64, len(s.total))
	var n, sum, squares float64
	for _, unit := range s.units {
		for i := range rest {
			rest[i] = s.total[i] - unit[i]
		}
		if d := f(rest) - value; !math.IsNaN(d) && !math.IsInf(d, 0) {
			n++
			sum += d
			squares += d * d
		}
	}
	out := spread{degreesOfFreedom: max(n-1, 1), most: math.Inf(1)}
	if n > 1 {
		out.standardError = math.Sqrt(max(squares-sum*sum/n, 0) * (n - 1) / n)
	}
	return value, out
}

// ratio estimates one total over another. A rare event would add step to the first.
func (s sample) ratio(top, bottom int, step float64) Estimate {
	value, spread := s.jackknife(func(sums []float64) float64 { return sums[top] / sums[bottom] })
	spread.unseen = step / s.total[bottom]
	return newEstimate(value, spread)
}

// probability estimates hits over trials, of which at least independentTrials are independent.
func (s sample) probability(hits, trials int, independentTrials float64) Estimate {
	value, spread := s.jackknife(func(sums []float64) float64 { return sums[hits] / sums[trials] })
	spread.trials = s.total[trials]
	spread.independentTrials = max(min(independentTrials, spread.trials), 1)
	return newEstimate(value, spread)
}

// Ratio estimates Σ sums / Σ counts, of a figure that is not negative, from pairs
// that are independent of each other. There must be a count above 0.
func Ratio(sums, counts []float64) Estimate { return pairs(sums, counts).ratio(0, 1, 0) }

// Proportion is like [Ratio] for a probability. The trials of one pair may fail
// together; independentTrials is how many of them all are surely independent.
func Proportion(hits, trials []float64, independentTrials float64) Estimate {
	return pairs(hits, trials).probability(0, 1, independentTrials)
}

func pairs(first, second []float64) sample {
	units := make([][]float64, len(first))
	for i := range units {
		units[i] = []float64{first[i], second[i]}
	}
	return newSample(units)
}

// allowingForSkew moves a quantile of Student's t out by the first term of its Edgeworth expansion,
// for the mean of n values with the skewness of an exponential distribution. A sample's own skewness
// will not do, as it is lowest in just those samples that lack the large values.
func allowingForSkew(t, n float64) float64 {
	const skewness = 2
	return t + skewness*(2*t*t+1)/(6*math.Sqrt(n))
}
