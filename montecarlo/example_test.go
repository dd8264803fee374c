package montecarlo_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// deadband is a trigger that fires once the first reading has moved so far.
type deadband float64

func (d deadband) Fires(reading, held []float64) bool {
	return math.Abs(reading[0]-held[0]) > float64(d)
}

// A plant and a trigger written in Go run over the simulated network like any other.
// Here a tank drains by Torricelli's law, and its level is held near 1 m.
func Example_nonlinearPlant() {
	tank := &etc.System{
		Process: etc.Nonlinear{X0: []float64{0.5}, Inputs: 1,
			Derivative: func(dxdt []float64, seconds float64, x, u []float64) {
				inflow := 1 + u[0] + 0.2*math.Sin(seconds/3600)
				dxdt[0] = (inflow - math.Sqrt(max(1+x[0], 0))) / 600
			}},
		Gain:    mat.NewDense(1, 1, []float64{-3}),
		Sensors: []etc.Sensor{{States: []int{0}, Trigger: deadband(0.02)}},
	}
	s, err := scenario.Load("hall", scenario.Set("plant", "null"), scenario.Set("network.sensors", "[53]"),
		scenario.Set("network.actuators", "[57]"))
	if err != nil {
		log.Fatal(err)
	}
	if s, err = s.WithPlant(tank); err != nil {
		log.Fatal(err)
	}
	r, err := montecarlo.Simulate(context.Background(), s, montecarlo.Options{Runs: 8})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("WCB-P: %.0f samples, mean error %.2f m\n", r.Periodic.Samples.Mean, r.Periodic.IAESum.Mean)
	fmt.Printf("WCB-E: %.0f samples, mean error %.2f m\n", r.EventTriggered.Samples.Mean, r.EventTriggered.IAESum.Mean)
	// Output:
	// WCB-P: 1440 samples, mean error 0.04 m
	// WCB-E: 104 samples, mean error 0.04 m
}

// On a perfect line, a node h hops from the initiator is on for the guard of 153 µs and h + 2N − 1 steps of 786 µs.
func ExampleFloods() {
	s, err := scenario.Parse("line.yaml", []byte(`{version: 1, epoch: 1s, network: {controller: a, sensors: [c],
		actuators: [b], symmetric: true, links: [{src: a, dst: b, prr: 1}, {src: b, dst: c, prr: 1}]}}`))
	if err != nil {
		log.Fatal(err)
	}
	r, err := montecarlo.Floods(context.Background(), s, montecarlo.FloodOptions{Slot: wcb.Sync, Floods: 10})
	if err != nil {
		log.Fatal(err)
	}
	for _, node := range r.Nodes[1:] {
		fmt.Printf("%s: delivery %v, radio on for %.3f ms\n", node.ID, node.PDR.Mean, node.RadioOnMs.Mean)
	}
	// Output:
	// b: delivery 1, radio on for 4.869 ms
	// c: delivery 1, radio on for 5.655 ms
}
