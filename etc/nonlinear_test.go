package etc

import (
	"testing"
	"time"
)

// The Runge–Kutta method is exact for dx/dt = 4t³ + u, whose solution is t⁴ + ∫u dt.
func TestNonlinearAppliesCommandsInOrderOfTime(t *testing.T) {
	process := Nonlinear{X0: []float64{1}, Inputs: 2, Derivative: func(dxdt []float64, t float64, _, u []float64) {
		dxdt[0] = 4*t*t*t + u[0] + 10*u[1]
	}}
	if readings, inputs := process.Size(); readings != 1 || inputs != 2 {
		t.Errorf("it has %d readings and %d inputs", readings, inputs)
	}
	plant, x := process.Start(time.Second, nil), []float64{0}
	plant.Advance(nil)
	plant.Advance([]Command{{0, 2, 730 * time.Millisecond}, {1, 3, 110 * time.Millisecond}})
	plant.Read(x)
	equalVectors(t, "x", x, 1+16+2*0.27+30*0.89)
}

// One step of length h multiplies the solution of dx/dt = x by the Taylor series of eʰ up to h⁴.
func TestOneRungeKuttaStep(t *testing.T) {
	const h = 0.5
	plant := Nonlinear{X0: []float64{-1}, MaxStep: time.Hour,
		Derivative: func(dxdt []float64, _ float64, x, _ []float64) { dxdt[0] = x[0] }}.Start(time.Second/2, nil)
	plant.Advance(nil)
	const growth = 1 + h + h*h/2 + h*h*h/6 + h*h*h*h/24
	equalVectors(t, "x", plant.Outputs(), -growth)
	equalVectors(t, "the trapezoid", plant.AbsoluteError(), h*(1+growth)/2)
}

func TestNonlinearTakesTwentyStepsAnEpochByDefault(t *testing.T) {
	calls := 0
	process := Nonlinear{X0: []float64{0}, Derivative: func([]float64, float64, []float64, []float64) { calls++ }}
	process.Start(time.Second, nil).Advance(nil)
	if calls != 4*20 {
		t.Errorf("the derivative was evaluated %d times, want 4 in each of 20 steps", calls)
	}
}
