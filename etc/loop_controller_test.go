package etc

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
)

// With no trigger on its state, PI under WCB-E would stop short of its setpoint.
func TestPIReachesTheSetpointWhereverItsIntegratorRuns(t *testing.T) {
	for _, inSensor := range []bool{false, true} {
		s := twoTanks(t, pi(0.5, 10*time.Second), 0.3)
		s.StateInSensors = inSensor
		byController, events := 0, 0
		_, outputs := runFor(s, 400, 0, func(l *Loop, epoch int) (bool, bool) {
			event, _ := onEvents(l, epoch)
			if event {
				events++
			}
			if l.ControllerTriggered() {
				byController++
			}
			if epoch < 3 && event || epoch == 3 && !l.Triggered(0) {
				t.Errorf("the first event must be the new setpoint, but in epoch %d there is one: %v", epoch, event)
			}
			return event, event
		})
		if math.Abs(outputs[399]) > 0.005 || events > 100 || (byController == 0) != inSensor {
			t.Errorf("in the sensor: %v; it ends at %v after %d events, %d by the controller", inSensor, outputs[399],
				events, byController)
		}
	}
}

// relay is an on-off controller, such as a library user might write.
type relay struct{}

func (r relay) Start(time.Duration, time.Duration) Law { return r }

func (relay) Advance(_, _, _ []float64) {}

func (relay) Command(u, errors, _ []float64) { u[0] = 1 - math.Copysign(1, errors[0]) }

func TestAUserDefinedControllerRuns(t *testing.T) {
	_, outputs := runFor(twoTanks(t, relay{}, 0.05), 200, 0, onEvents)
	if low, high := floats.Min(outputs[100:]), floats.Max(outputs[100:]); low > 0 || high < 0 || high-low > 0.5 {
		t.Errorf("a relay must cycle about the setpoint, not from %v to %v", low, high)
	}
}

// The reading stays 2 above its setpoint, so the integral part of u = −3·(e + ∫e dt / 4 s) moves the
// command by 1.5 in each epoch. That is what a change of 0.5 in the reading would do.
func TestAnIntegratorTriggersOnceItHasMovedTheCommandFarEnough(t *testing.T) {
	for name, c := range map[string]struct {
		trigger    Trigger
		thresholds []float64
		want       []int // the epochs with an event
	}{
		"a change above 1":     {Relative(1, 0, 1), nil, []int{0, 3, 6}},
		"30 % of the error":    {Relative(1, 0.3, 0), nil, []int{0, 2, 4, 6}},
		"a command above 4.5":  {Relative(1, 0, 1), []float64{4.5}, []int{0, 4}},
		"a rise of the sample": {onRise{}, nil, []int{0, 1, 2, 3, 4, 5, 6}},
	} {
		for _, inSensor := range []bool{false, true} {
			s := &System{
				Process:    &scripted{inputs: 1, readings: constant(7), setpoints: []float64{5}},
				Controller: pi(3, 4*time.Second), Sensors: []Sensor{{[]int{0}, c.trigger}},
				CommandThresholds: c.thresholds, StateInSensors: inSensor,
			}
			var got []int
			l, _ := runFor(s, 7, 0, func(l *Loop, epoch int) (bool, bool) {
				bySensor, byController := l.Triggered(0), l.ControllerTriggered()
				if bySensor && !inSensor && epoch > 0 || byController && inSensor {
					t.Errorf("%s: the wrong node triggers in epoch %d", name, epoch)
				}
				if bySensor || byController {
					got = append(got, epoch)
				}
				return bySensor || byController, bySensor || byController
			})
			if !slices.Equal(got, c.want) {
				t.Errorf("%s, in the sensor: %v; events in %v, want %v", name, inSensor, got, c.want)
			}
			equalVectors(t, "the last command", l.Inputs(), -6-1.5*float64(c.want[len(c.want)-1]))
		}
	}
}

// onRise fires when a reading is higher than the held one.
type onRise struct{}

func (onRise) Fires(reading, held []float64) bool { return reading[0] > held[0] }

func TestOnlyTheSensorThatRunsAStateTriggersOnIt(t *testing.T) {
	s := &System{
		Process: &scripted{inputs: 1, readings: constant(0, 0.5)}, Sensors: sensorsFor(2, 1), StateInSensors: true,
		Controller: PID{[]PIDLoop{{Reading: 1, Kp: 1, Ti: time.Second / 4}}, 2, 1},
	}
	l, _ := runFor(s, 1, 0, always) // only the first sensor's readings arrive, and the integral reaches 2
	l.Sample()
	if l.Delivered(0); l.Triggered(0) || !l.Triggered(1) {
		t.Error("the second sensor must trigger, and not the first")
	}
	l.Actuated(0, 0)
	equalVectors(t, "the command without the second sensor", l.Inputs(), 0)
	l.Delivered(1)
	l.Actuated(0, 0)
	equalVectors(t, "the command with it", l.Inputs(), -0.5-2)
}

// ramp is a controller whose command rises by 1 in each epoch.
type ramp struct{ epochs float64 }

func (*ramp) Start(time.Duration, time.Duration) Law { return &ramp{} }
func (r *ramp) Advance(_, _, _ []float64)            { r.epochs++ }
func (r *ramp) Command(u, _, _ []float64)            { u[0] = r.epochs }

func TestANonlinearControllerTriggersOnItsCommand(t *testing.T) {
	for want, thresholds := range map[int][]float64{9: nil, 3: {2}} { // in epochs 1 to 9, or in 3, 6 and 9
		s := &System{
			Process: &scripted{inputs: 1, readings: constant(0)}, Sensors: sensorsFor(1, 1),
			Controller: &ramp{}, CommandThresholds: thresholds,
		}
		run, err := s.Start(time.Second, 10, nil).RunIdeal(t.Context(), 0, false)
		if err != nil || run.Events() != want || run.WithController[0] != want {
			t.Errorf("with the thresholds %v: %+v, %v; want %d events", thresholds, run, err, want)
		}
	}
}

func TestASystemWithoutSensorsRunsWithItsStateInThem(t *testing.T) {
	s := twoTanks(t, pi(1, time.Second), 0)
	s.Sensors, s.StateInSensors = nil, true
	run, err := s.Start(time.Second, 5, nil).RunIdeal(t.Context(), 0, false)
	if err != nil || run.Events() != 0 {
		t.Errorf("got %+v, %v", run, err)
	}
}
