package etc

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// near checks a value to a relative tolerance.
func near(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %.8g, want %.8g within %g", what, got, want, relative)
	}
}

func seeded(n uint64) *rand.Rand { return rand.New(rand.NewPCG(1, n)) }

func scalar(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }

// within checks a value to an absolute tolerance.
func within(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// twoTanks is two tanks in series. Its one reading is half the lower level, and the setpoint steps to 1
// between two samples.
func twoTanks(t *testing.T, controller Controller, sigma float64) *System {
	t.Helper()
	process, err := NewLinear(LinearModel{
		TimeUnit: time.Second, A: mat.NewDense(2, 2, []float64{-0.1, 0.2, 0, -0.2}),
		B:         mat.NewDense(2, 1, []float64{0, 0.3}),
		C:         mat.NewDense(1, 2, []float64{0.5, 0}),
		Setpoints: []Setpoint{{At: 2500 * time.Millisecond, Value: []float64{1}}},
	})
	s := &System{Process: process, Controller: controller, Sensors: []Sensor{{[]int{0}, Relative(1, sigma, 1e-6)}}}
	if err != nil || s.Check() != nil {
		t.Fatal(err, s.Check())
	}
	return s
}

func pi(kp float64, ti time.Duration) PID { return PID{[]PIDLoop{{Kp: kp, Ti: ti}}, 1, 1} }

// runFor runs epochs of 1 s, in which update decides what arrives. It returns the loop and its output
// after each epoch.
func runFor(
	s *System, epochs int, latency time.Duration, update func(l *Loop, epoch int) (deliver, actuate bool),
) (*Loop, []float64) {
	l := s.Start(time.Second, epochs, rand.New(rand.NewPCG(1, 1)))
	l.ExpectLatency(latency)
	var outputs []float64
	for epoch := range epochs {
		l.Sample()
		deliver, actuate := update(l, epoch)
		if deliver {
			l.Delivered(0)
			l.Acknowledged(0)
		}
		if actuate {
			l.Actuated(0, latency)
		}
		_ = l.Advance() // a divergence shows in the outputs
		outputs = append(outputs, l.Outputs()[0])
	}
	return l, outputs
}

func always(*Loop, int) (bool, bool) { return true, true }

func onEvents(l *Loop, _ int) (bool, bool) {
	event := l.Triggered(0) || l.ControllerTriggered()
	return event, event
}

// matrix returns a matrix with the given number of rows, from its entries row by row.
func matrix(rows int, entries ...float64) *mat.Dense {
	return mat.NewDense(rows, len(entries)/rows, entries)
}

func equalMatrices(t *testing.T, what string, got, want *mat.Dense) {
	t.Helper()
	if got == nil || !mat.EqualApprox(got, want, 1e-9) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func equalVectors(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// wantError checks that an error starts with some text, or that there is none if the text is empty.
func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.HasPrefix(err.Error(), want) {
		t.Errorf("got the error %v, want %q", err, want)
	}
}

// scripted is a process whose readings are a given function of the epoch, whatever its inputs are. It
// records the commands of the last epoch.
type scripted struct {
	inputs    int
	readings  func(epoch int) []float64
	setpoints []float64

	epoch    int
	commands []Command
}

func constant(readings ...float64) func(int) []float64 {
	return func(int) []float64 { return readings }
}

func (p *scripted) Size() (readings, inputs int)          { return len(p.readings(0)), p.inputs }
func (p *scripted) Start(time.Duration, *rand.Rand) Plant { return p }
func (p *scripted) Read(readings []float64)               { copy(readings, p.Outputs()) }
func (p *scripted) Outputs() []float64                    { return p.readings(p.epoch) }
func (p *scripted) Setpoints() []float64                  { return p.setpoints }
func (p *scripted) AbsoluteError() []float64              { return []float64{12} }

func (p *scripted) Advance(commands []Command) {
	p.epoch++
	p.commands = slices.Clone(commands)
}

// sensorsFor gives each reading a sensor that fires when the reading has changed by more than a distance.
func sensorsFor(readings int, distance float64) (sensors []Sensor) {
	for reading := range readings {
		sensors = append(sensors, Sensor{[]int{reading}, Relative(1, 0, distance*distance)})
	}
	return sensors
}

// newLinear returns the process of a model whose unit of time is a second.
func newLinear(t *testing.T, m LinearModel) Process {
	t.Helper()
	m.TimeUnit = time.Second
	process, err := NewLinear(m)
	if err != nil {
		t.Fatal(err)
	}
	return process
}
