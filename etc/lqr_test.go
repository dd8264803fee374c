package etc

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestLQROfADoubleIntegratorMatchesTheory(t *testing.T) {
	gain, err := LQR(mat.NewDense(2, 2, []float64{0, 1, 0, 0}), mat.NewDense(2, 1, []float64{0, 1}), identity(2),
		scalar(1))
	if err != nil {
		t.Fatal(err)
	}
	near(t, "position gain", gain.At(0, 0), -1, 1e-10)
	near(t, "speed gain", gain.At(0, 1), -math.Sqrt(3), 1e-10)
}

func TestLQRNamesTheCause(t *testing.T) {
	split, integrator := mat.NewDense(2, 2, []float64{1, 0, 0, 2}), mat.NewDense(2, 2, []float64{0, 1, 0, 0})
	second := mat.NewDense(2, 1, []float64{0, 1})
	for _, c := range []struct {
		a, q, r *mat.Dense
		want    string
	}{
		{split, identity(2), scalar(1), "not stabilisable"},
		{integrator, mat.NewDense(2, 2, nil), scalar(1), "lqr.q: gives no stabilising gain"},
		{integrator, identity(2), scalar(0), "lqr.r: must be"},
		{integrator, mat.NewDense(2, 2, []float64{1, 0, 0, -1}), scalar(1), "lqr.q: must be"},
		{integrator, identity(3), scalar(1), "lqr.q: is 3×3"},
	} {
		if _, err := LQR(c.a, second, c.q, c.r); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	if err := CheckStabilisable(mat.NewDense(2, 2, []float64{-1, 0, 0, 2}), second); err != nil {
		t.Errorf("a mode out of reach that decays by itself is harmless: %v", err)
	}
}

// For dx/dt = a·x + b·u, the optimal pole is at −√(a² + b²·q/r).
func TestLQROfAScalarPlantMatchesTheory(t *testing.T) {
	for _, c := range []struct{ a, b, q, r float64 }{{3, 2, 8, 2}, {3, 2, 0, 2}, {-1, 1e-6, 1e14, 0.5}, {-2, 0, 1, 1}} {
		gain, err := LQR(scalar(c.a), scalar(c.b), scalar(c.q), scalar(c.r))
		if err != nil {
			t.Fatal(c, err)
		}
		near(t, "the decay rate", DecayRate(scalar(c.a), scalar(c.b), gain), math.Sqrt(c.a*c.a+c.b*c.b*c.q/c.r), 1e-9)
	}
}

func TestTheDecayRateIsThatOfTheSlowestPole(t *testing.T) {
	a, b := matrix(2, 0, 1, 0, 0), matrix(2, 0, 1)
	near(t, "poles at −2 and −3", DecayRate(a, b, matrix(1, -6, -5)), 2, 1e-12)
	near(t, "poles at 2 and −3", DecayRate(a, b, matrix(1, 6, -1)), -2, 1e-12)
}

func TestStabilisabilityDoesNotDependOnUnitsOrCoordinates(t *testing.T) {
	const unreachable = "b: the pair (a, b) is not stabilisable: no input reaches the mode at "
	for _, c := range []struct {
		a, b *mat.Dense
		want string
	}{
		{matrix(3, 0, 1, 0, 0, 0, 1, 0, 0, 0), matrix(3, 0, 0, 1e-20), ""},
		{matrix(2, 0, 1e-15, 0, 0), matrix(2, 0, 5), ""},
		{matrix(2, 1, 2, 2, 1), matrix(2, 4, 4), ""}, // the mode along (1, −1) is at −1
		{matrix(2, 1, 2, 2, 1), matrix(2, 4, -4), unreachable + "3 ± 0i"},
		{matrix(3, 0, 2, 0, -2, 0, 0, 0, 0, 1), matrix(3, 0, 0, 1), unreachable + "0 ± 2i"},
		{scalar(0), scalar(0), unreachable + "0 ± 0i"},
		{matrix(2, -1e-9, 0, 0, 1e3), matrix(2, 0, 1), unreachable + "-1e-09"}, // within rounding error of 0
	} {
		wantError(t, CheckStabilisable(c.a, c.b), c.want)
	}
}

// The sign of a triangular matrix [a c; 0 d] with a > 0 > d is [1 2c/(a − d); 0 −1].
func TestTheMatrixSignOfATriangularMatrix(t *testing.T) {
	z := matrix(2, 3e40, 8e40, 0, -1e40) // without scaling, each step would only halve this
	if !replaceBySign(z) {
		t.Fatal("the iteration did not converge")
	}
	equalMatrices(t, "the sign", z, matrix(2, 1, 4, 0, -1))
	if replaceBySign(matrix(2, 0, 1, -1, 0)) {
		t.Error("a matrix with eigenvalues on the imaginary axis has no sign")
	}
}
