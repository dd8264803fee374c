package montecarlo_test

import (
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
)

func TestAFailedNodeCountsOnlyWhileItLives(t *testing.T) {
	s := testkit.Bernoulli(t, "1", "epochs", "10", "network.failures", "[{node: 9, at: 4m}]")
	v := testkit.Must(montecarlo.Simulate(t.Context(), s, montecarlo.Options{Runs: 2})).Periodic
	const radioOnMs = 5.4 + 4*3.9 + 5.8 + 2*5
	testkit.Near(t, "its duty cycle", v.NodeDutyCycles[8], radioOnMs/60_000, 1e-9)
}

func TestTheIntervalOfAPlainMeanIsStudents(t *testing.T) {
	e := montecarlo.Ratio([]float64{8, 9, 10, 11, 12}, []float64{1, 1, 1, 1, 1})
	const quantile, variance = 2.776445, 2.5 // with four degrees of freedom
	half := quantile * math.Sqrt(variance/5)
	testkit.Near(t, "low end", e.Low, 10-half, 1e-6)
	testkit.Near(t, "high end", e.High, 10+half, 1e-6)
}
