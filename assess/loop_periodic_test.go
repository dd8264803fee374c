package assess

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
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

// exactMeanSquareGrowth goes through all patterns of arrivals. In one epoch E[ξ⊗ξ] is multiplied by the
// mean of A⊗A over the patterns' step matrices A.
func exactMeanSquareGrowth(p *sampledLoop, loss float64, together bool) float64 {
	size, inputs := p.effect.Dims()
	draws := inputs
	if together {
		draws = 1
	}
	sum := mat.NewDense(size*size, size*size, nil)
	for pattern := range uint(1) << draws {
		arrivals := mat.NewDiagDense(inputs, nil)
		for input := range inputs {
			arrivals.SetDiag(input, float64(pattern>>(input%draws)&1))
		}
		arrived := float64(bits.OnesCount(pattern))
		step := product(p.effect, arrivals, p.change)
		step.Add(step, p.allLost)
		var square mat.Dense
		square.Kronecker(step, step)
		square.Scale(math.Pow(1-loss, arrived)*math.Pow(loss, float64(draws)-arrived), &square)
		sum.Add(sum, &square)
	}
	return spectralRadius(sum)
}

func TestRandomLoopsAreStableInMeanSquareIfTheirSecondMomentDecays(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for i := range 1000 {
		p, loss, together := randomDelayedLoop(rng), rng.Float64(), i%2 == 0
		if size, _ := p.effect.Dims(); size > 8 {
			continue
		}
		p.change.Scale(4, p.change) // With a high gain, the variance of the losses decides more often.
		if growth := exactMeanSquareGrowth(p, loss, together); p.meanSquareStable(loss, together) != (growth < 1) {
			t.Errorf("loop %d is misjudged, with a growth of %v", i, growth)
		}
	}
}

func TestTheLargestLossIsWhereTheSecondMomentStopsDecaying(t *testing.T) {
	for _, together := range []bool{false, true} {
		limit := twoCommands.largestLoss(1e-7, together)
		growth := exactMeanSquareGrowth(twoCommands, *limit, together)
		testkit.Near(t, fmt.Sprint("growth at the loss ", *limit), growth, 1, 1e-5)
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
