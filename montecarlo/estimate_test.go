package montecarlo

import (
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

// Values from statistical tables.
const (
	normal975 = 1.959964 // the normal distribution's 97.5 % quantile
	student4  = 2.776445 // Student's, with 4 degrees of freedom
	student31 = 2.039513 // and with 31
	ln20      = 2.995732 // a Poisson count of 0 has a mean below this, with 95 % confidence
)

func checkEstimate(t *testing.T, what string, e Estimate, low, mean, high float64) {
	t.Helper()
	testkit.Near(t, what+", mean", e.Mean, mean, 1e-9)
	testkit.Near(t, what+", distance to the low end", e.Mean-e.Low, mean-low, 1e-5)
	testkit.Near(t, what+", distance to the high end", e.High-e.Mean, high-mean, 1e-5)
}

func checkSymmetric(t *testing.T, what string, e Estimate, mean, halfWidth float64) {
	t.Helper()
	checkEstimate(t, what, e, mean-halfWidth, mean, mean+halfWidth)
}

// fiveValues is the uncertainty of a mean of five values, with a standard error of 2.
func fiveValues() uncertainty {
	return uncertainty{standardError: 2, degreesOfFreedom: 4, ceiling: math.Inf(1)}
}

func TestTheIntervalOfAMean(t *testing.T) {
	const student = 2 * student4
	for name, c := range map[string]struct {
		change    func(*uncertainty)
		low, high float64
	}{
		"plain":              {func(*uncertainty) {}, 20 - student, 20 + student},
		"a cheap rare epoch": {func(u *uncertainty) { u.rareEpochShift = 1 }, 20 - student, 20 + student},
		"a costly one":       {func(u *uncertainty) { u.rareEpochShift = 3 }, 20 - 3*ln20, 20 + 3*ln20},
		"a limited range":    {func(u *uncertainty) { u.floor, u.ceiling = 18, 21 }, 18, 21},
		// The lower tail is 0.025/5, and Student's 99.5 % quantile is 4.604095.
		"the largest of five": {func(u *uncertainty) { u.otherCandidates = 4 }, 20 - 2*4.604095, 20 + student},
		// t + 2(2t² + 1)/(6√5) = 2.776445 + 2.447345, and the standard error of the logarithm is 2/20.
		"skewed": {func(u *uncertainty) { u.skewed = true }, 20 - student, 20 * math.Exp(0.5223790)},
	} {
		u := fiveValues()
		c.change(&u)
		checkEstimate(t, name, newEstimate(20, u), c.low, 20, c.high)
	}
}

func TestAnIntervalAtAnotherConfidence(t *testing.T) {
	low, high := newEstimate(20, fiveValues()).Interval(0.99)
	checkSymmetric(t, "at 99 %", Estimate{Mean: 20, Low: low, High: high}, 20, 2*4.604095)
	if low, high := (Estimate{Mean: 2, Low: 1, High: 4}).Interval(0.99); low != 1 || high != 4 {
		t.Errorf("an estimate with only its ends gives %v to %v", low, high)
	}
}

// With no hit in 10 trials the upper end solves (1 − p)¹⁰ = 0.025, and with one hit the lower end solves
// (1 − p)¹⁰ = 0.975. The other ends are from tables of the Clopper–Pearson interval.
func TestTheIntervalOfIndependentTrials(t *testing.T) {
	noHit := 1 - math.Pow(0.025, 0.1)
	checkEstimate(t, "0 of 10", binomial(0, 10), 0, 0, noHit)
	checkEstimate(t, "1 of 10", binomial(0.1, 10), 1-math.Pow(0.975, 0.1), 0.1, 0.445016)
	checkEstimate(t, "5 of 10", binomial(0.5, 10), 0.187086, 0.5, 0.812914)
	checkEstimate(t, "10 of 10", binomial(0, 10).Complement(), 1-noHit, 1, 1)
}

func TestCorrelatedTrialsCountAsFewer(t *testing.T) {
	// 10 independent trials would have the standard error √(0.1 × 0.9 / 10).
	u := uncertainty{
		standardError: math.Sqrt(0.009) * normal975 / student4, degreesOfFreedom: 4,
		trials: 1000, independentTrials: 1000,
	}
	checkEstimate(t, "1000 trials that are worth 10", newEstimate(0.1, u), 0.00252858, 0.1, 0.445016)
	u.standardError, u.trials = 1e-9, 10
	checkEstimate(t, "10 trials, which cannot be worth more", newEstimate(0.1, u), 0.00252858, 0.1, 0.445016)
	u.standardError, u.trials, u.independentTrials = 0, 1000, 10
	checkEstimate(t, "no hit in 10 clusters", newEstimate(0, u), 0, 0, 0.308497)
	checkEstimate(t, "no miss in 10 clusters", newEstimate(1, u), 1-0.308497, 1, 1)
}

func TestRelativeWidth(t *testing.T) {
	for e, want := range map[Estimate]float64{
		{Mean: -4, Low: -5, High: -1}: 0.5, {}: 0, {High: 1}: math.Inf(1),
	} {
		if got := e.RelativeWidth(); got != want {
			t.Errorf("%+v has a relative width of %v, want %v", e, got, want)
		}
	}
}

func TestScalingAndLimiting(t *testing.T) {
	u := fiveValues()
	checkSymmetric(t, "scaled", newEstimate(20, u).scaled(3), 60, 6*student4)
	checkEstimate(t, "limited", newEstimate(20, u).atMost(19), 19-2*student4, 19, 19)
	u.rareEpochShift = 3
	checkSymmetric(t, "scaled, with a rare epoch", newEstimate(20, u).scaled(3), 60, 9*ln20)
	u.floor, u.ceiling = 18, 21
	checkEstimate(t, "scaled, with a range", newEstimate(20, u).scaled(3), 54, 60, 63)
}

// The interval's lower half is 27.8 % of the mean, so values from 44.5 % of the largest could have been picked.
func TestTheLargestOfSeveralValuesMayBeHighByChance(t *testing.T) {
	e := newEstimate(20, fiveValues())
	checkEstimate(t, "4 others", e.largestOf([]float64{44, 45, 60, 100, 90, 99, 1}), 20-2*4.604095, 20, e.High)
	checkSymmetric(t, "no others", e.largestOf([]float64{44, 100}), 20, 2*student4)
}

// 2400 mAh last for 100 days at 1 mA.
func TestBatteryLifeFollowsTheCurrent(t *testing.T) {
	life := func(currentMA Estimate) Estimate {
		return newEstimate(50, uncertainty{load: &batteryLoad{currentMA, scenario.Battery{CapacityMAh: 2400}}})
	}
	checkEstimate(t, "from 1 to 4 mA", life(Estimate{Mean: 2, Low: 1, High: 4}), 25, 50, 100)
	checkEstimate(t, "from 0 to 4 mA", life(Estimate{Mean: 2, High: 4}), 25, 50, 5000)
	shifted := life(Estimate{Mean: 2, uncertainty: uncertainty{rareEpochShift: 0.5}})
	testkit.Near(t, "the days that 0.5 mA more would cost", shifted.rareEpochShift(), 50-40, 1e-12)
}
