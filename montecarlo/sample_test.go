package montecarlo

import (
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

// The five values have a variance of 2.5.
func TestTheIntervalOfAPlainMeanIsStudents(t *testing.T) {
	e := Ratio([]float64{8, 9, 10, 11, 12}, []float64{1, 1, 1, 1, 1})
	checkSymmetric(t, "the mean", e, 10, student4*math.Sqrt(2.5/5))
}

// The ratio is 12/4. Without each batch in turn it is 11/3, 9/3 and 4/2, which have the mean 26/9 and differ from it
// by 7/9, 1/9 and −8/9. The standard error is √(2/3 × 114/81).
func TestTheJackknifeOfARatio(t *testing.T) {
	e := twoColumns([]float64{1, 3, 8}, []float64{1, 1, 2}).ratio(0, 1, 6)
	testkit.Near(t, "the ratio", e.Mean, 3, 1e-12)
	testkit.Near(t, "its standard error", e.uncertainty.standardError, math.Sqrt(2.0/3*114/81), 1e-12)
	testkit.Near(t, "its degrees of freedom", e.uncertainty.degreesOfFreedom, 2, 0)
	testkit.Near(t, "the shift by a rare epoch", e.rareEpochShift(), 6.0/4, 0)
}

// Without the first batch the ratio is 0/0 or 3/0. Without the others it is 4/2 twice, or 6/2 and 5/2.
func TestTheJackknifeSkipsABatchThatItCannotDoWithout(t *testing.T) {
	for want, sums := range map[float64][]float64{0: {4, 0, 0}, 0.25: {4, 1, 2}} {
		u := Ratio(sums, []float64{2, 0, 0}).uncertainty
		if u.standardError != want || u.degreesOfFreedom != 1 {
			t.Errorf("%v gives %+v, want a standard error of %v", sums, u, want)
		}
	}
}

// No hit in n independent trials gives the upper bound 1 − 0.025^(1/n).
func TestAProportionCountsOnlyIndependentTrials(t *testing.T) {
	for claimed, counted := range map[float64]float64{0: 1, 10: 10, 5000: 1000} {
		e := Proportion([]float64{0, 0}, []float64{400, 600}, claimed)
		checkEstimate(t, "no hit", e, 0, 0, 1-math.Pow(0.025, 1/counted))
	}
}
