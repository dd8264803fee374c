package etc

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func near(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %.8g, want %.8g within %g", what, got, want, relative)
	}
}

func seeded(n uint64) *rand.Rand { return rand.New(rand.NewPCG(1, n)) }

func scalar(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }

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

func TestSlowDivergenceIsReported(t *testing.T) {
	process, _ := NewLinear(LinearModel{TimeUnit: time.Minute, A: scalar(0.006), B: scalar(1), X0: []float64{1}})
	s := &System{Process: process, Gain: scalar(0), Sensors: []Sensor{{[]int{0}, Relative(1, 0.1, 0)}}}
	if _, err := day(t, s, false, 0); err == nil || !strings.Contains(err.Error(), "diverges") {
		t.Errorf("got %v, want divergence", err)
	}
}

// The delay, the command, and the disturbance all fall inside epochs.
func TestLinearFollowsTheAnalyticSolution(t *testing.T) {
	process, err := NewLinear(LinearModel{
		TimeUnit: 100 * time.Second, A: scalar(-1), B: scalar(2), BImmediate: scalar(0.5), X0: []float64{1},
		InputDelays:  []time.Duration{70 * time.Second},
		Disturbances: []Disturbance{{100 * time.Second, []float64{3}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	plant := process.Start(45*time.Second, nil)
	plant.Advance([]Command{{0, 1, 7 * time.Second}})
	for range 3 {
		plant.Advance(nil)
	}
	const end = 1.8
	x, integral := math.Exp(-end), 1-math.Exp(-end)
	for _, step := range []struct{ at, size float64 }{{0.07, 0.5}, {0.77, 2}, {1, 3}} {
		rise := 1 - math.Exp(step.at-end)
		x += step.size * rise
		integral += step.size * (end - step.at - rise)
	}
	near(t, "x", plant.Outputs()[0], x, 1e-12)
	near(t, "∫|x|", plant.AbsoluteError()[0], 100*integral, 1e-12)
}

func TestIAEOfAnOscillationIsTwoOverPi(t *testing.T) {
	linear, _ := NewLinear(LinearModel{
		TimeUnit: time.Second, A: mat.NewDense(2, 2, []float64{0, 1, -1, 0}), B: mat.NewDense(2, 1, nil),
		X0: []float64{1, 0},
	})
	nonlinear := Nonlinear{X0: []float64{1, 0}, Inputs: 1, MaxStep: 20 * time.Millisecond,
		Derivative: func(dxdt []float64, _ float64, x, _ []float64) { dxdt[0], dxdt[1] = x[1], -x[0] }}
	for _, process := range []Process{linear, nonlinear} {
		plant := process.Start(5*time.Second, nil)
		for range 710 { // 3550 s are 565.0 periods
			plant.Advance(nil)
		}
		near(t, "IAE", plant.AbsoluteError()[0]/3550, 2/math.Pi, 5e-4)
		near(t, "x", plant.Outputs()[0], math.Cos(3550), 1e-6)
	}
}

func TestNoiseKeepsItsOwnPeriod(t *testing.T) {
	process, _ := NewLinear(LinearModel{
		TimeUnit: time.Second, A: scalar(0), B: scalar(0), NoiseStd: []float64{2}, NoisePeriod: 4 * time.Second,
	})
	plant := process.Start(time.Second, seeded(0))
	var draws []float64
	reading := []float64{0}
	for epoch := range 16000 {
		if plant.Read(reading); epoch%4 == 0 {
			draws = append(draws, reading[0])
		} else if reading[0] != draws[len(draws)-1] {
			t.Fatalf("the noise changed in epoch %d", epoch)
		}
		plant.Advance(nil)
	}
	near(t, "standard deviation", stat.StdDev(draws, nil), 2, 0.04)
}

func TestASensorTriggersAgainUntilAcknowledged(t *testing.T) {
	process, _ := NewLinear(LinearModel{TimeUnit: time.Second, A: scalar(0), B: scalar(0), X0: []float64{1}})
	s := &System{Process: process, Gain: scalar(0), Sensors: []Sensor{{[]int{0}, Relative(1, 0.5, 0)}}}
	loop := s.Start(time.Second, 10, nil)
	loop.Sample()
	if loop.Delivered(0); !loop.Triggered(0) {
		t.Error("delivery alone must not stop the trigger")
	}
	if loop.Acknowledged(0); loop.Triggered(0) {
		t.Error("an acknowledged sensor still triggers")
	}
}

func TestFixedPointRoundsAndSaturates(t *testing.T) {
	near(t, "rounded", quantise(0.3, 4), 0.25, 0)
	near(t, "saturated", quantise(100, 512), 32767.0/512, 0)
}
