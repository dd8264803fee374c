package etc

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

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

// The plant integrates everything that drives it, each signal with a weight of its own. So the state
// is the sum of weight × value × the time for which that value has been in force.
func TestEverySignalReachesAnIntegratorAtItsOwnTime(t *testing.T) {
	const ms = time.Millisecond
	plant := newLinear(t, LinearModel{
		A: scalar(0), B: matrix(1, 1, 10), BImmediate: matrix(1, 100, 1000), InputDelays: []time.Duration{0, 1500 * ms},
		E:            matrix(1, 0.1, 0.01),
		Disturbances: []Disturbance{{1250 * ms, []float64{0, 4}}, {-time.Hour, []float64{2, 0}}},
		NoiseStd:     []float64{2, 3}, NoisePeriod: 800 * ms,
		NoiseToReadings: matrix(1, 5, 0), NoiseToStates: matrix(1, 0, 7),
		Setpoints: []Setpoint{{0, []float64{9}}},
	}).Start(time.Second, seeded(0))
	plant.Advance([]Command{{0, 1, 500 * ms}, {1, 2, 250 * ms}})
	plant.Advance([]Command{{0, 3, 0}})

	x := 101*(1*0.5+3*1) + 1000*2*1.75 + 10*2*0.25 + 0.1*2*1.25 + 0.01*4*0.75
	var onReading float64
	rng := seeded(0)
	for _, heldFor := range []float64{0.8, 0.8, 0.4} {
		onReading = 5 * 2 * rng.NormFloat64()
		x += 7 * 3 * rng.NormFloat64() * heldFor
	}
	reading := []float64{0}
	plant.Read(reading)
	equalVectors(t, "the reading", reading, x+onReading)
	equalVectors(t, "the output", plant.Outputs(), x-9)
}

// The state stays at (1, 2), so the outputs change only with the setpoints.
func TestOutputsJumpWithTheirSetpoints(t *testing.T) {
	plant := newLinear(t, LinearModel{
		A: zeros(2, 2), B: zeros(2, 1), X0: []float64{1, 2},
		Setpoints: []Setpoint{{2 * time.Second, []float64{0, 7}}, {500 * time.Millisecond, []float64{4, 2}}},
	}).Start(2*time.Second, nil)
	equalVectors(t, "the first outputs", plant.Outputs(), 1, 2)
	plant.Advance(nil)
	equalVectors(t, "the setpoints", plant.(Tracking).Setpoints(), 0, 7)
	equalVectors(t, "the outputs", plant.Outputs(), 1, -5)
	equalVectors(t, "the absolute error", plant.AbsoluteError(), 1*0.5+3*1.5, 2*0.5)
}

func TestNoiseIsDrawnOnceAnEpochByDefault(t *testing.T) {
	plant := newLinear(t, LinearModel{A: scalar(0), B: scalar(0), NoiseStd: []float64{2}}).Start(time.Minute, seeded(0))
	rng, reading := seeded(0), []float64{0}
	for range 3 {
		plant.Read(reading)
		equalVectors(t, "the reading", reading, 2*rng.NormFloat64())
		plant.Advance(nil)
	}
}

func TestADisturbanceIsAppliedAtTheEndOfItsEpoch(t *testing.T) {
	m := LinearModel{A: scalar(0), B: scalar(1), Disturbances: []Disturbance{{time.Second, []float64{3}}}}
	run := newLinear(t, m).Start(time.Second, nil).(*linearRun)
	run.Advance([]Command{{0, 2, time.Second}})
	equalVectors(t, "the state, input and disturbance", run.vector, 0, 2, 3)
	if run.inFlight != 0 {
		t.Errorf("%d commands are still queued", run.inFlight)
	}
}

// An integrator receives the command k in epoch k, and acts on it 5 epochs later.
func TestCommandsPassALongDelayInOrderWithoutAllocating(t *testing.T) {
	m := LinearModel{A: scalar(0), B: scalar(1), InputDelays: []time.Duration{5 * time.Second}}
	plant, commands := newLinear(t, m).Start(time.Second, nil), []Command{{}}
	allocations := testing.AllocsPerRun(1, func() { // It first runs the function once more, to warm up.
		for range 50 {
			commands[0].Value++
			plant.Advance(commands)
		}
	})
	equalVectors(t, "the sum of the first 95 commands", plant.Outputs(), 95*96/2)
	if allocations != 0 {
		t.Errorf("50 epochs made %v allocations", allocations)
	}
}

// The mode turns by 2 radians a second, and a step may cover 0.6.
func TestFastModesGetShorterSteps(t *testing.T) {
	process := newLinear(t, LinearModel{A: matrix(2, 0, 2, -2, 0), B: zeros(2, 1)})
	for epoch, want := range map[time.Duration]int{time.Millisecond: 1, time.Second: 4, time.Hour: maxSubsteps} {
		if got := process.Start(epoch, nil).(*linearRun).substeps; got != want {
			t.Errorf("an epoch of %v has %d steps, want %d", epoch, got, want)
		}
	}
}

func TestAPlantWithoutOutputsTakesOneExactStepAnEpoch(t *testing.T) {
	m := LinearModel{A: matrix(2, 0, 2, -2, 0), B: zeros(2, 1), X0: []float64{0, 1}, Outputs: zeros(1, 2)}
	run, readings := newLinear(t, m).Start(time.Minute, nil).(*linearRun), make([]float64, 2)
	run.Advance(nil)
	run.Read(readings)
	equalVectors(t, "the readings", readings, math.Sin(120), math.Cos(120))
	if run.substeps != 1 {
		t.Errorf("an epoch has %d steps", run.substeps)
	}
}

func TestMeanAbsoluteOfLinesAndParabolas(t *testing.T) {
	within(t, "y = t²", meanAbsolute(0, 1, 1.0/3), 1.0/3, 0)
	within(t, "y = −1 − t²", meanAbsolute(-1, -2, -4.0/3), 4.0/3, 0)
	// The midpoint rule is exact for a line that crosses 0 between two of its intervals.
	within(t, "y = 4t − 1", meanAbsolute(-1, 3, 1), 1.25, 1e-12)
	// For a parabola it errs by about y″ / (24 · 32²).
	within(t, "y = t² − 1/4", meanAbsolute(-0.25, 0.75, 1.0/12), 0.25, 1e-4)
	// y = 1 − 12·t·(1 − t) has the mean −1, and its two positive ends have the area (4·√(2/3) − 3)/3 together.
	within(t, "a dip below 0", meanAbsolute(1, 1, -1), 1+2*(4*math.Sqrt(2.0/3)-3)/3, 2e-3)
}
