package montecarlo

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wcbplan/wcbplan/scenario"
)

// defaultConfidence is the confidence of the interval from [Estimate.Low] to [Estimate.High].
const defaultConfidence = 0.95

// Estimate is a simulated figure with its 95 % confidence interval.
type Estimate struct {
	Mean float64 `json:"mean"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`

	uncertainty uncertainty
}

// uncertainty holds what is needed to compute an estimate's interval at any confidence.
type uncertainty struct {
	standardError    float64
	degreesOfFreedom float64
	floor, ceiling   float64 // the range that a figure other than a probability cannot leave

	// rareEpochShift is how far one rare, costly epoch would move the mean. It sets the interval's least width,
	// because a sample that happens to contain no such epoch has too small a standard error.
	rareEpochShift float64

	// otherCandidates is set for a figure that was picked as the largest of several. It is the number of others that
	// could have been picked. The largest of several noisy figures tends to be too high.
	otherCandidates float64

	// skewed marks a mean of values that are mostly small and sometimes large. A sample that lacks the large ones has
	// both a low mean and a low variance, so the interval needs a higher upper end.
	skewed bool
	// allowance is how much causes that the sample may have missed altogether could add to the mean, at 95 %
	// confidence. It raises the upper end.
	allowance float64

	// trials is above 0 only for a probability. At least independentTrials of them are independent of each other.
	trials, independentTrials float64

	// load is set for a battery life, whose interval follows from that of the current. The other fields are unused.
	load *batteryLoad
}

// batteryLoad is a battery and the mean current that is drawn from it.
type batteryLoad struct {
	currentMA Estimate
	battery   scenario.Battery
}

func newEstimate(mean float64, u uncertainty) Estimate {
	e := Estimate{Mean: mean, uncertainty: u}
	e.Low, e.High = e.Interval(defaultConfidence)
	return e
}

// binomial estimates a probability that was measured in independent trials. Its interval is Clopper and Pearson's.
func binomial(probability, trials float64) Estimate {
	return newEstimate(probability, uncertainty{degreesOfFreedom: 1, trials: trials, independentTrials: trials})
}

// Interval returns the interval at another confidence, which must be between 0 and 1. Use a higher confidence to
// judge several estimates at once. An estimate that was read from JSON, or that [Estimate.Minus] returned, has only
// its 95 % interval, and returns that.
func (e Estimate) Interval(confidence float64) (low, high float64) {
	u, tail := e.uncertainty, (1-confidence)/2
	switch {
	case u.load != nil:
		// The current's interval may reach down to 0, which must not give an endless life.
		current, battery := u.load.currentMA, u.load.battery
		lowMA, highMA := current.Interval(confidence)
		return battery.LifetimeDays(highMA), battery.LifetimeDays(max(lowMA, current.Mean/100))
	case u.degreesOfFreedom == 0:
		return e.Low, e.High
	case u.trials > 0:
		return u.probabilityInterval(e.Mean, tail)
	}
	return u.meanInterval(e.Mean, tail)
}

// studentT returns the value that Student's t distribution exceeds with the probability tail.
func (u uncertainty) studentT(tail float64) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: u.degreesOfFreedom}.Quantile(1 - tail)
}

// meanInterval is Student's interval, mean ± t × standard error, widened for rare epochs, for the choice among several
// candidates, and for skew. The true mean lies beyond each end with the probability tail, between 0 and 0.5.
func (u uncertainty) meanInterval(mean, tail float64) (low, high float64) {
	t := u.studentT(tail)
	// A Poisson count that came out as 0 may have a mean of up to −ln(1 − confidence), which is 3 at 95 %.
	halfWidth := max(t*u.standardError, -math.Log(2*tail)*u.rareEpochShift)
	below, above := halfWidth, halfWidth
	if u.otherCandidates > 0 { // Bonferroni's correction
		below = max(halfWidth, u.studentT(tail/(1+u.otherCandidates))*u.standardError)
	}
	if u.skewed && mean > 0 { // the upper end of an interval for the logarithm of the mean
		above = max(halfWidth, mean*math.Expm1(correctForSkew(t, u.degreesOfFreedom+1)*u.standardError/mean))
	}
	// The allowance and the sampling error are separate risks, so they add as variances do.
	above = math.Hypot(above, u.allowance*math.Log(tail)/math.Log(1-defaultConfidence))
	return max(mean-below, u.floor), min(mean+above, u.ceiling)
}

// correctForSkew raises a quantile t of Student's distribution by the first term of its Edgeworth expansion, for the
// mean of n values with the skewness γ:
//
//	t + γ(2t² + 1) / (6√n)
//
// It takes γ = 2, as an exponential distribution has. The sample's own skewness cannot be used, because it is lowest
// in exactly those samples that lack the large values.
func correctForSkew(t, n float64) float64 {
	const skewness = 2
	return t + skewness*(2*t*t+1)/(6*math.Sqrt(n))
}

// probabilityInterval is Korn and Graubard's interval for a probability p whose trials may be correlated. That is the
// Clopper–Pearson interval for the number of independent trials that would give the same standard error s:
//
//	n = p(1 − p) / s² × (z/t)², and at most the actual number of trials
//
// Here z and t are the quantiles of the normal and of Student's distribution.
func (u uncertainty) probabilityInterval(p, tail float64) (low, high float64) {
	n := u.trials
	if u.standardError > 0 {
		z := distuv.UnitNormal.Quantile(1 - tail)
		n = min(n, p*(1-p)*math.Pow(z/(u.studentT(tail)*u.standardError), 2))
	}
	low, high = clopperPearson(p*n, n, tail)
	// Failures that come in rare clusters may not have occurred at all. The interval must therefore reach the bound
	// for no hit in m independent trials, 1 − tail^(1/m).
	zeroHitBound := -math.Expm1(math.Log(tail) / u.independentTrials)
	return min(low, 1-zeroHitBound), max(high, zeroHitBound)
}

// clopperPearson returns the exact interval for a binomial probability, from quantiles of the beta distribution.
// It needs 0 ≤ hits ≤ trials. Neither has to be a whole number.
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

// RelativeWidth returns half the interval's width, divided by the magnitude of the mean. It is 0 for an interval with
// no width, and otherwise +Inf for a mean of 0.
func (e Estimate) RelativeWidth() float64 {
	if e.High == e.Low {
		return 0
	}
	return (e.High - e.Low) / 2 / math.Abs(e.Mean)
}

// Complement returns 1 − e for a simulated probability e.
func (e Estimate) Complement() Estimate { return newEstimate(1-e.Mean, e.uncertainty) }

// scaled multiplies an estimate by a positive factor. The estimate must not be a probability.
func (e Estimate) scaled(factor float64) Estimate {
	u := e.uncertainty
	u.standardError *= factor
	u.rareEpochShift *= factor
	u.allowance *= factor
	u.floor *= factor
	u.ceiling *= factor
	return newEstimate(e.Mean*factor, u)
}

// atMost cuts off an estimate and its interval at a limit. The estimate must not be a probability.
func (e Estimate) atMost(limit float64) Estimate {
	e.uncertainty.ceiling = limit
	return newEstimate(min(e.Mean, limit), e.uncertainty)
}

// largestOf widens the interval of a figure that was picked as the largest of some values, which may be in another
// unit. Each value that is below the largest by less than twice the interval's lower half could have been picked too.
func (e Estimate) largestOf(values []float64) Estimate {
	threshold, candidates := slices.Max(values)*(2*e.Low/e.Mean-1), 0.0
	for _, v := range values {
		if v >= threshold {
			candidates++
		}
	}
	e.uncertainty.otherCandidates = max(candidates-1, 0)
	return newEstimate(e.Mean, e.uncertainty)
}
