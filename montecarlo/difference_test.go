package montecarlo

import (
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/scenario"
)

// The low end combines 3 and 4, and the high end 5 and 12.
func TestTheDifferenceOfIndependentEstimates(t *testing.T) {
	a, b := Estimate{Mean: 50, Low: 47, High: 55}, Estimate{Mean: 20, Low: 8, High: 24}
	checkEstimate(t, "a − b", a.Minus(b), 30-5, 30, 30+13)
}

// variantOf returns a variant with one run for each value. Each run has one epoch of 2 s, in which the radio-on time,
// the latency, the IAE and the charge are all that value. The battery lasts for 100 days at 1 mA.
func variantOf(values ...float64) *Variant {
	s := newSample(len(values), func(i int) []float64 {
		x := values[i]
		return []float64{
			sumEpochs: 1, sumCommands: 1, sumNodeEpochs: 1, sumWorstEpochs: 1,
			sumRadioOn: x, sumLatency: x, sumIAE: x, sumCharge: x, sumWorstCharge: x, sumCount - 1: 0,
		}
	})
	mean, battery := s.ratio(sumRadioOn, sumEpochs, 0), scenario.Battery{CapacityMAh: 2400}
	v := &Variant{RadioOnMs: mean, LatencyMs: &mean, IAESum: &mean, runData: runData{s, 1, len(values), 2, battery}}
	v.CurrentMA = mean.scaled(0.5)
	v.WorstNode.LifetimeDays = newEstimate(200/mean.Mean, uncertainty{load: &batteryLoad{v.CurrentMA, battery}})
	return v
}

// The runs differ by −5, −4, −3, −2 and −1, which have a variance of 2.5.
func TestRunsWithTheSameSeedAreComparedInPairs(t *testing.T) {
	a, b := variantOf(10, 20, 30, 40, 50), variantOf(15, 24, 33, 42, 51)
	d, halfWidth := a.Minus(b), student4*math.Sqrt(2.5/5)
	checkSymmetric(t, "radio-on time", *d.RadioOnMs, -3, halfWidth)
	checkSymmetric(t, "latency", *d.LatencyMs, -3, halfWidth)
	checkSymmetric(t, "IAE", *d.IAESum, -3, halfWidth)
	checkSymmetric(t, "current", *d.CurrentMA, -1.5, halfWidth/2)

	b.RadioOnMs.uncertainty.rareEpochShift = 7
	checkSymmetric(t, "radio-on time with a rare epoch", *a.Minus(b).RadioOnMs, -3, 7*ln20)
}

// The lives are 200/3 and 200/6 days. With one run left out they differ by 50 − 25 or by 100 − 50, so the standard
// error is 12.5 days. Student's quantile for one degree of freedom is 12.7062.
func TestBatteryLivesAreComparedInPairs(t *testing.T) {
	checkSymmetric(t, "life", *variantOf(2, 4).Minus(variantOf(4, 8)).LifetimeDays, 200.0/6, 12.5*12.7062)
}

func TestOtherRunsAreComparedAsIndependent(t *testing.T) {
	for name, change := range map[string]func(*runData){
		"another seed":  func(d *runData) { d.seed++ },
		"more runs":     func(d *runData) { d.runs++ },
		"fewer batches": func(d *runData) { d.batches = d.batches[1:] },
	} {
		a, b := variantOf(8, 9, 10, 11, 12), variantOf(18, 19, 20, 21, 22)
		change(&b.runData)
		checkSymmetric(t, name, *a.Minus(b).RadioOnMs, -10, student4*math.Sqrt(2*2.5/5))
	}
}

func TestAFigureThatOneDesignLacksHasNoDifference(t *testing.T) {
	a, b := variantOf(1, 2), variantOf(3, 4)
	a.IAESum, b.WorstNode.LifetimeDays = nil, Estimate{}
	if d := a.Minus(b); d.IAESum != nil || d.LifetimeDays != nil || d.LatencyMs == nil {
		t.Errorf("got %+v", d)
	}
}
