package etc

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestAStateSpaceIntegratorEqualsPI(t *testing.T) {
	one := func(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }
	_, want := runFor(twoTanks(t, pi(1.5, 8*time.Second), 0.1), 40, 0, always)
	_, got := runFor(twoTanks(t, StateSpace{one(0), one(60), one(-1.5 / 8), one(-1.5), time.Minute}, 0.1), 40, 0,
		always)
	if !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// With dz/dt = e₀ + 2·e₁ and u = 3·z + 5·e₁, an epoch of 2 s with e = (1, 1) makes z = 6.
func TestAStateSpaceControllerRunsWithoutASystem(t *testing.T) {
	law := StateSpace{scalar(0), matrix(1, 1, 2), scalar(3), matrix(1, 0, 5), time.Second}.Start(2*time.Second, 0)
	errors, u := []float64{1, 1}, []float64{0}
	law.Advance(errors, nil, u)
	law.Command(u, errors, nil)
	equalVectors(t, "the command", u, 3*6+5)
}
