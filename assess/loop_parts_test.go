package assess

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/testkit"
)

// pendulums returns a loop that balances some inverted pendulums, each with its own input. A pendulum
// with a higher number falls faster and has a longer delay. The states and the inputs are shuffled.
func pendulums(numbers ...int) *LinearLoop {
	n := len(numbers)
	rng := rand.New(rand.NewPCG(1, 1))
	states, inputs := rng.Perm(2*n), rng.Perm(n)
	m := etc.LinearModel{
		TimeUnit: time.Second, A: mat.NewDense(2*n, 2*n, nil), B: mat.NewDense(2*n, n, nil),
		InputDelays: make([]time.Duration, n),
	}
	gain := mat.NewDense(n, 2*n, nil)
	for i, number := range numbers {
		angle, speed, input := states[2*i], states[2*i+1], inputs[i]
		m.A.Set(angle, speed, 1)
		m.A.Set(speed, angle, 1+float64(number)/20)
		m.B.Set(speed, input, 1)
		m.InputDelays[input] = time.Duration(number) * 7 * time.Millisecond
		gain.Set(input, angle, -4)
		gain.Set(input, speed, -3)
	}
	system := &etc.System{Process: testkit.Must(etc.NewLinear(m)), Gain: gain}
	m, _ = etc.ModelOf(system.Process)
	return &LinearLoop{system, m, 100 * time.Millisecond, 10 * time.Millisecond}
}

func TestIndependentLoopsHaveTheLimitsOfTheWorstOneAlone(t *testing.T) {
	t.Parallel()
	radius, loss, epoch := 0.0, 1.0, math.Inf(1)
	for _, number := range []int{0, 15, 6} {
		alone := testkit.Must(pendulums(number).PeriodicLimits(t.Context()))
		radius = max(radius, alone.SpectralRadius)
		loss = min(loss, *alone.LargestLoss)
		epoch = min(epoch, *alone.LongestEpochS)
	}
	all := testkit.Must(pendulums(0, 15, 6).PeriodicLimits(t.Context()))
	testkit.Near(t, "spectral radius", all.SpectralRadius, radius, 1e-12)
	testkit.Near(t, "longest epoch", *all.LongestEpochS, epoch, 1e-5)
	testkit.Near(t, "largest loss", *all.LargestLoss, loss, 1e-4)
	testkit.Near(t, "largest loss together", *all.LargestLossTogether, loss, 1e-4)
}

func TestThePartsHaveTheLargestLossOfTheUndividedLoop(t *testing.T) {
	l := pendulums(0, 15, 6)
	whole := testkit.Must(l.sampledAt(l.Epoch, l.Latency))
	for _, together := range []bool{false, true} {
		want := largestLoss(1e-6, func(loss float64) bool { return whole.meanSquareStable(loss, together) })
		testkit.Near(t, fmt.Sprint("together: ", together), *whole.largestLoss(1e-6, together), *want, 1e-5)
	}
}

func TestTheWeakestCouplingJoinsTwoParts(t *testing.T) {
	const weak = "1e-30"
	for _, c := range []struct {
		a, b, gain string
		parts      int
	}{{"0", "0", "0", 2}, {weak, "0", "0", 1}, {"0", weak, "0", 1}, {"0", "0", weak, 1}} {
		plant := fmt.Sprintf("a: [-1 %s; 0 -2], b: [1 0; %s 1], gain: [-1 %s; 0 -1], x0: [1 1], sigma: 0.1",
			c.a, c.b, c.gain)
		l := loopOf(t, plant, "[2, 3]", "1s", time.Millisecond)
		if got := len(testkit.Must(l.sampledAt(l.Epoch, l.Latency)).independentParts()); got != c.parts {
			t.Errorf("%+v has %d parts", c, got)
		}
	}
}

// The second state is a part of its own, which one epoch multiplies by 1.1.
func TestAPartWithoutInputsCanMakeTheLoopUnstable(t *testing.T) {
	p := &sampledLoop{
		allLost: mat.NewDense(2, 2, []float64{0.5, 0, 0, 1.1}),
		effect:  mat.NewDense(2, 1, []float64{1, 0}),
		change:  mat.NewDense(1, 2, []float64{-0.5, 0}),
	}
	testkit.Near(t, "spectral radius", p.radius(), 1.1, 1e-12)
	if loss := *p.largestLoss(1e-3, false); loss != 0 {
		t.Errorf("the loop is stable up to a loss of %v", loss)
	}
}

func BenchmarkPeriodicLimitsOfIndependentLoops(b *testing.B) {
	for _, loops := range []int{1, 2, 4, 8, 16} {
		b.Run(fmt.Sprint(loops, " loops"), func(b *testing.B) {
			l := pendulums(make([]int, loops)...)
			for b.Loop() {
				testkit.Must(l.PeriodicLimits(b.Context()))
			}
		})
	}
}
