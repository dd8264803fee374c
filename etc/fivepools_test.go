package etc

import (
	"errors"
	"math"
	"math/cmplx"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func build(t *testing.T, b Blueprint) *System {
	t.Helper()
	process, err := NewLinear(b.Model)
	if err != nil {
		t.Fatal(err)
	}
	gain, err := LQR(b.Design.A, b.Design.B, b.Q, b.R)
	if err != nil {
		t.Fatal(err)
	}
	s := &System{Process: process, Gain: gain, Sensors: b.Sensors}
	if err := s.Check(); err != nil {
		t.Fatal(err)
	}
	return s
}

func quietPools() Blueprint {
	b := FivePools()
	b.Model.NoiseStd = nil
	return b
}

func day(t *testing.T, s *System, periodic bool, seed uint64) (Ideal, error) {
	return s.Start(time.Minute, 1440, seeded(seed)).RunIdeal(t.Context(), 192*time.Millisecond, periodic)
}

func TestLQRGivesTheFirmwaresGain(t *testing.T) {
	b := FivePools()
	gain := build(t, b).Gain
	for i, want := range []float64{
		120.9296, 37.5629, 82.2960, 74.3749, 101.1631, 59.4507, 18.6629, 40.7164, 36.8267, 49.8819,
		1.01544, 0.23801, 0.43208, 0.36124, 0.46644,
	} {
		near(t, "gain", math.Abs(gain.At(0, i)), want, 3e-5)
	}
	near(t, "decay rate", DecayRate(b.Design.A, b.Design.B, gain), 0.00696, 1e-3)
}

func TestFivePoolsMatchTable6(t *testing.T) {
	s := build(t, quietPools())
	periodic, err := day(t, s, true, 0)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "periodic IAE sum", floats.Sum(periodic.IAE), 0.1085, 0.001)
	near(t, "periodic IAE max", floats.Max(periodic.IAE), 0.03293, 0.001)
	triggered, err := day(t, s, false, 0)
	if err != nil {
		t.Fatal(err)
	}
	if n := triggered.Events(); n < 143 || n > 153 {
		t.Errorf("%d samples, want 143 to 153", n)
	}
	near(t, "ETC IAE sum", floats.Sum(triggered.IAE), 0.1084, 0.01)
}

func TestNoiseAddsSamplesAsPublished(t *testing.T) {
	s := build(t, FivePools())
	var samples []float64
	for seed := range uint64(200) {
		run, err := day(t, s, false, seed)
		if err != nil {
			t.Fatal(err)
		}
		samples = append(samples, float64(run.Events()))
	}
	near(t, "samples", stat.Mean(samples, nil), 186.1, 5.743/186.1)
}

func TestThePrintedSignDiverges(t *testing.T) {
	b := quietPools()
	for i := range pools {
		b.Design.A.Set(i, len(pools)+i, -b.Design.A.At(i, len(pools)+i))
	}
	_, err := day(t, build(t, b), true, 0)
	if _, ok := errors.AsType[*DivergedError](err); !ok {
		t.Errorf("got %v, want divergence", err)
	}
}

// A level obeys y‴ = ω²/α · (inflow − outflow) − ω²·y′ − 2ζω·y″, whose poles
// are those of waves with the frequency of the paper's Table 1 and the damping ratio 0.0151.
func TestThePoolsHaveThePapersWavesAndVolumes(t *testing.T) {
	m := FivePools().Model
	areas := []float64{6492, 2478, 6084, 5658, 7650}
	for i, frequency := range []float64{0.48, 1.05, 0.48, 0.48, 0.42} {
		slope, curvature := 15+i, 20+i
		pole := eigenvalues(matrix(2,
			m.A.At(slope, slope), m.A.At(slope, curvature), m.A.At(curvature, slope), m.A.At(curvature, curvature)))[0]
		near(t, "the wave frequency", math.Abs(imag(pole)), frequency, 1e-12)
		near(t, "the damping ratio", -real(pole)/cmplx.Abs(pole), 0.0151, 1e-12)
		near(t, "the area", -m.A.At(curvature, slope)/m.B.At(curvature, i), areas[i], 1e-12)
		near(t, "the flow filter's gain", m.BImmediate.At(5+i, i), 2/areas[i], 1e-12)
		near(t, "its gain on the noise", m.NoiseToStates.At(5+i, 5+i), 2/areas[i], 1e-12)
	}
}

func TestTheFivePoolsBlueprintIsConsistent(t *testing.T) {
	b := FivePools()
	s := build(t, b)
	s.FixedPoint = &b.FixedPoint
	wantError(t, s.Check(), "")
	// Sixteen bits must resolve a level's noise of 1 mm, and hold the largest off-take of 34 m³/min.
	within(t, "a level", quantise(0.051, b.FixedPoint.ReadingScales[0]), 0.051, 1e-5)
	within(t, "a flow", quantise(34.1, b.FixedPoint.CommandScales[0]), 34.1, 1e-3)
}
