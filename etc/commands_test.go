package etc_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
)

func TestARelativeTriggerFiresAtSigmaTimesTheReading(t *testing.T) {
	trigger := etc.Relative(2, 0.2, 0)
	reading := []float64{3, 4} // of length 5, so the limit is an error of 1
	for offset, want := range map[float64]bool{0.99: false, 1.01: true, -1.01: true} {
		if got := trigger.Fires(reading, []float64{3, 4 + offset}); got != want {
			t.Errorf("at an error of %v it fires: %v, want %v", offset, got, want)
		}
	}
}

// stillPlant holds two states at 0.3, and records the commands that it gets.
type stillPlant struct {
	etc.Plant
	commands []etc.Command
}

type stillProcess struct {
	etc.Process
	plant stillPlant
}

func (*stillProcess) Size() (states, inputs int)                  { return 2, 2 }
func (p *stillProcess) Start(time.Duration, *rand.Rand) etc.Plant { return &p.plant }
func (*stillPlant) Read(states []float64)                         { states[0], states[1] = 0.3, 0.3 }
func (p *stillPlant) Advance(commands []etc.Command)              { p.commands = slices.Clone(commands) }

func TestEachCommandKeepsItsStatesScaleAndItsLatency(t *testing.T) {
	process := &stillProcess{}
	system := etc.System{
		Process: process, Gain: mat.NewDense(2, 2, []float64{1, 0, 0, 1}),
		Sensors:    []etc.Sensor{{States: []int{0}}, {States: []int{1}}},
		FixedPoint: &etc.FixedPoint{ReadingScales: []float64{4, 16}, CommandScales: []float64{1024, 1024}},
	}
	loop := system.Start(time.Second, 100, nil)
	loop.Sample()
	loop.Delivered(0)
	loop.Delivered(1)
	loop.Actuated(0, 200*time.Millisecond)
	loop.Actuated(1, 210*time.Millisecond)
	err := loop.Advance()
	if err != nil {
		t.Fatal(err)
	}
	want := []etc.Command{
		{Input: 0, Value: 1.0 / 4, After: 200 * time.Millisecond},
		{Input: 1, Value: 5.0 / 16, After: 210 * time.Millisecond},
	}
	if got := process.plant.commands; !slices.Equal(got, want) {
		t.Errorf("the plant got %v, want %v", got, want)
	}
}
