package validation

import (
	"testing"

	"github.com/wcbplan/wcbplan/montecarlo"
)

func TestAnIntervalAgreesOnlyIfItIsWhollyInTheBand(t *testing.T) {
	for ends, want := range map[[2]float64]Verdict{
		{9, 11}: Agrees, {10, 12}: Undecided, {8, 10}: Undecided, {8, 12}: Undecided,
		{12, 13}: Disagrees, {7, 8}: Disagrees,
	} {
		if got := around(10, 1).judge(montecarlo.Estimate{Low: ends[0], High: ends[1]}); got != want {
			t.Errorf("%v against 9 to 11: got %s, want %s", ends, got, want)
		}
	}
}

// The mean of 8 to 12 has a standard error of 0.71. Its 95 % interval ends at 11.96, but to disagree a formula must be
// about 20 standard errors away, as Student's distribution with 4 degrees of freedom has long tails.
func TestAnExactFormulaDisagreesOnlyFarOutsideTheInterval(t *testing.T) {
	e := montecarlo.Ratio([]float64{8, 9, 10, 11, 12}, []float64{1, 1, 1, 1, 1})
	for _, c := range []struct {
		formula float64
		narrow  bool
		want    Verdict
	}{{10, true, Agrees}, {10, false, Undecided}, {20, false, Undecided}, {30, false, Disagrees}} {
		if got := judgeExact(c.formula, e, c.narrow); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}
