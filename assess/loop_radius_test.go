package assess

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// randomDelayedLoop returns a loop with some badly scaled states, and a delay line of its own length for each input.
func randomDelayedLoop(rng *rand.Rand) *sampledLoop {
	states, inputs := 1+rng.IntN(6), 1+rng.IntN(3)
	size, history := states, make([]int, inputs+1)
	for input := range inputs {
		history[input] = size
		size += 1 + rng.IntN(10)
	}
	history[inputs] = size
	p := &sampledLoop{
		allLost: mat.NewDense(size, size, nil),
		effect:  mat.NewDense(size, inputs, nil),
		change:  mat.NewDense(inputs, size, nil),
	}
	scales := make([]float64, states)
	for i := range scales {
		scales[i] = math.Pow(10, 2*rng.NormFloat64())
	}
	for i, scale := range scales {
		for j, other := range scales {
			p.allLost.Set(i, j, 0.4*rng.NormFloat64()*scale/other)
		}
		for input := range inputs {
			p.allLost.Set(i, history[input+1]-1, rng.NormFloat64()*scale)
			p.change.Set(input, i, 0.2*rng.NormFloat64()/scale)
		}
	}
	for input, latest := range history[:inputs] {
		p.effect.Set(latest, input, 1)
		for state := latest + 1; state < history[input+1]; state++ {
			p.allLost.Set(state, state-1, 1)
		}
	}
	return p
}

func TestTheRoughRadiusComparesAsTheEigenvaluesDo(t *testing.T) {
	const loops = 1000
	rng := rand.New(rand.NewPCG(1, 2))
	bounded := 0
	for i := range loops {
		p := randomDelayedLoop(rng)
		exact := spectralRadius(p.meanStep(0))
		near := exact * (1 + rng.NormFloat64()*math.Pow(10, -1-6*rng.Float64()))
		rough := p.roughRadius(near)
		for _, threshold := range []float64{near, maxStableRadius, 1 / maxStableRadius} {
			if (rough > threshold) != (exact > threshold) {
				t.Errorf("loop %d: %v lies between the radius %v and the rough one %v", i, threshold, exact, rough)
			}
		}
		if _, found := decayBound(p.meanStep(0), nil); found {
			bounded++
		}
	}
	if bounded < loops/4 || bounded > 3*loops/4 {
		t.Errorf("%d of %d loops have a bound", bounded, loops)
	}
}

func TestOnlyAMatrixThatDecaysHasADecayBound(t *testing.T) {
	for _, c := range []struct {
		entries []float64
		decays  bool
	}{
		{[]float64{0, 0, 1, 0}, true},
		{[]float64{0.9999, 1e6, 0, 0.9999}, true},
		{[]float64{0, -1, 1, 0}, false},
		{[]float64{1 + 1e-8, 0, 0, 0}, false},
		{[]float64{math.Inf(1), 0, 0, 0}, false},
		{[]float64{0, math.NaN(), 0, 0}, false},
	} {
		if _, found := decayBound(mat.NewDense(2, 2, c.entries), nil); found != c.decays {
			t.Errorf("%+v", c)
		}
	}
}

func TestThePowersOfADelayedLoopAreThePlainProducts(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for i := range 50 {
		want := randomDelayedLoop(rng).meanStep(0)
		powers := newMatrixPowers(want)
		for range 5 {
			powers.square()
			want = product(want, want)
		}
		if !mat.EqualApprox(powers.latest, want, 1e-9) {
			t.Errorf("loop %d has another 32nd power", i)
		}
	}
}
