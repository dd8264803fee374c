package assess

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

// twoCommands is a made-up loop that is stable if both commands arrive, and unstable if neither does.
var twoCommands = &sampledLoop{
	allLost: mat.NewDense(2, 2, []float64{1.2, 0.9, -0.3, 1.1}),
	effect:  mat.NewDense(2, 2, []float64{1, 0.4, 0.2, 1}),
	change:  mat.NewDense(2, 2, []float64{-1.1, -0.6, 0.7, -1.2}),
}

// exactMeanSquareGrowth goes through the four patterns of arrivals in twoCommands. In one epoch E[ξ⊗ξ] is
// multiplied by the mean of A⊗A over the patterns' step matrices A.
func exactMeanSquareGrowth(loss float64, together bool) float64 {
	sum := mat.NewDense(4, 4, nil)
	chances := [2][2]float64{{loss * loss, loss * (1 - loss)}, {loss * (1 - loss), (1 - loss) * (1 - loss)}}
	if together {
		chances = [2][2]float64{{loss, 0}, {0, 1 - loss}}
	}
	for first := range 2 {
		for second := range 2 {
			arrivals := mat.NewDiagDense(2, []float64{float64(first), float64(second)})
			step := product(twoCommands.effect, arrivals, twoCommands.change)
			step.Add(step, twoCommands.allLost)
			var square mat.Dense
			square.Kronecker(step, step)
			square.Scale(chances[first][second], &square)
			sum.Add(sum, &square)
		}
	}
	return spectralRadius(sum)
}

func TestTheLargestLossIsWhereTheSecondMomentStopsDecaying(t *testing.T) {
	for _, together := range []bool{false, true} {
		limit := twoCommands.largestLoss(1e-7, together)
		testkit.Near(t, fmt.Sprint("growth at the loss ", *limit), exactMeanSquareGrowth(*limit, together), 1, 1e-5)
	}
}

// An integrator has the epoch 1 and the latency 0.25. One input acts through b = 1 after a further delay
// of 2, and through b_immediate = 10 at once. With u₀ the new command −0.5·x, and uᵢ the one of i epochs ago:
//
//	x⁺ = x + 10·(0.75·u₀ + 0.25·u₁) + 0.75·u₂ + 0.25·u₃
func TestTheStepMatrixOfADelayedIntegrator(t *testing.T) {
	l := loopOf(t, "a: 0, b: 1, b_immediate: 10, input_delays: [200s], gain: -0.5, x0: 1, sigma: 0.1", "[3]", "100s",
		25*time.Second)
	got := testkit.Must(l.sampledAt(l.Epoch, l.Latency)).meanStep(0)
	want := mat.NewDense(4, 4, []float64{1 - 0.5*7.5, 2.5, 0.75, 0.25, -0.5, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0})
	if !mat.EqualApprox(got, want, 1e-12) {
		t.Errorf("\n%v", mat.Formatted(got))
	}
}

func TestALoopWithTooManyStatesIsNotAnalysed(t *testing.T) {
	l := loopOf(t, "a: 0, b: 1, input_delays: [300s], gain: -0.1, x0: 1, sigma: 0.1", "[3]", "1s", time.Millisecond)
	_, periodic := l.PeriodicLimits(t.Context())
	_, triggered := l.EventTriggeredLimits(t.Context(), 1)
	if _, known := l.DecayRate(); known || !errors.Is(periodic, errTooLarge) || !errors.Is(triggered, errTooLarge) {
		t.Errorf("%v, %v, %v", known, periodic, triggered)
	}
}
