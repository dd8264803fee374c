package etc_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
)

// heldProcess has one state, held at 0.3, and records the commands it gets.
type heldProcess struct {
	etc.Process
	plant heldPlant
}

type heldPlant struct {
	etc.Plant
	commands []etc.Command
}

func (*heldProcess) Size() (states, inputs int)                  { return 1, 1 }
func (p *heldProcess) Start(time.Duration, *rand.Rand) etc.Plant { return &p.plant }
func (*heldPlant) Read(states []float64)                         { states[0] = 0.3 }
func (p *heldPlant) Advance(commands []etc.Command)              { p.commands = slices.Clone(commands) }

func TestReadingsAndCommandsAreBothQuantised(t *testing.T) {
	process := &heldProcess{}
	system := etc.System{
		Process: process, Gain: mat.NewDense(1, 1, []float64{9}), Sensors: []etc.Sensor{{States: []int{0}}},
		FixedPoint: &etc.FixedPoint{ReadingScales: []float64{4}, CommandScales: []float64{1}},
	}
	loop := system.Start(time.Second, 100, nil)
	loop.Sample()
	loop.Delivered(0)
	loop.Actuated(0, 0)
	err := loop.Advance()
	if err != nil {
		t.Fatal(err)
	}
	// 0.3 is sent as 0.25, and 9 × 0.25 as 2. An exact reading would give 3.
	if got := process.plant.commands; len(got) != 1 || got[0].Value != 2 {
		t.Errorf("the plant got %v, want one command of 2", got)
	}
}
