package etc

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestSlowDivergenceIsReported(t *testing.T) {
	process, _ := NewLinear(LinearModel{TimeUnit: time.Minute, A: scalar(0.006), B: scalar(1), X0: []float64{1}})
	s := &System{Process: process, Gain: scalar(0), Sensors: []Sensor{{[]int{0}, Relative(1, 0.1, 0)}}}
	if _, err := day(t, s, false, 0); err == nil || !strings.Contains(err.Error(), "diverges") {
		t.Errorf("got %v, want divergence", err)
	}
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

// 0.3 is sent as 1/4 by the first sensor and as 5/16 by the second. The first command, 9/4, is rounded to 2;
// from an exact reading it would be 3.
func TestReadingsAndCommandsAreRoundedAtTheirOwnScales(t *testing.T) {
	process := &scripted{inputs: 2, readings: constant(0.3, 0.3)}
	s := System{
		Process: process, Gain: matrix(2, 9, 0, 0, 1), Sensors: sensorsFor(2, 1),
		FixedPoint: &FixedPoint{ReadingScales: []float64{4, 16}, CommandScales: []float64{1, 1024}},
	}
	l := s.Start(time.Second, 100, nil)
	l.Sample()
	l.Delivered(0)
	l.Delivered(1)
	l.Actuated(0, 200*time.Millisecond)
	l.Actuated(1, 210*time.Millisecond)
	wantError(t, l.Advance(), "")
	want := []Command{{0, 2, 200 * time.Millisecond}, {1, 5.0 / 16, 210 * time.Millisecond}}
	if !slices.Equal(process.commands, want) {
		t.Errorf("the plant got %v, want %v", process.commands, want)
	}
}

// The reading goes from 12 to 13 with a setpoint of 10. That is a third of the error, and a thirteenth of the reading.
func TestATriggerSeesTheReadingMinusItsSetpoint(t *testing.T) {
	for sigma, want := range map[float64]bool{0.33: true, 0.34: false} {
		process := &scripted{
			inputs: 1, setpoints: []float64{10}, readings: func(k int) []float64 { return []float64{float64(12 + k)} },
		}
		l, _ := runFor(&System{Process: process, Gain: scalar(0), Sensors: []Sensor{{[]int{0}, Relative(1, sigma, 0)}}},
			1, 0, always)
		if l.Sample(); l.Triggered(0) != want {
			t.Errorf("with σ = %v it must fire: %v", sigma, want)
		}
	}
}

func TestANewSetpointIsAnEventUntilAcknowledged(t *testing.T) {
	process := &scripted{inputs: 1, readings: constant(0), setpoints: []float64{1}}
	runFor(&System{Process: process, Gain: scalar(0), Sensors: sensorsFor(1, 100)}, 4, 0,
		func(l *Loop, epoch int) (bool, bool) {
			if l.Triggered(0) != (epoch <= 2) {
				t.Errorf("in epoch %d it triggers: %v", epoch, l.Triggered(0))
			}
			return epoch == 2, false
		})
}

func TestSaturatedCountsTheEpochsAtEitherLimit(t *testing.T) {
	process := &scripted{inputs: 1, readings: func(k int) []float64 { return []float64{float64(k - 3)} }}
	s := &System{Process: process, Gain: scalar(1), Sensors: sensorsFor(1, 0), InputLimits: []Limits{{-2, 3}}}
	l, _ := runFor(s, 8, 0, always) // the commands would be −3 to 4
	equalVectors(t, "the share", l.Saturated(), 4.0/8)
	equalVectors(t, "the last input", l.Inputs(), 3)
}

// runSizes runs a process whose reading is first initial, and then each of the sizes for two epochs of 2 s.
func runSizes(t *testing.T, initial float64, sizes ...float64) (Ideal, error) {
	process := &scripted{inputs: 1, readings: func(epoch int) []float64 {
		if epoch == 0 {
			return []float64{initial}
		}
		return []float64{-sizes[(epoch-1)/2]}
	}}
	s := &System{Process: process, Gain: scalar(0)}
	return s.Start(2*time.Second, 2*len(sizes), nil).RunIdeal(t.Context(), 0, false)
}

func TestDivergenceIsToldFromATransient(t *testing.T) {
	const diverges = "the plant diverges: after "
	for _, c := range []struct {
		want    string
		initial float64
		sizes   []float64
	}{
		{diverges + "6s its signals have grown 1e+12-fold", 4, []float64{3.9e12, 4e12}},
		{diverges + "2s its signals have overflowed", 1, []float64{math.NaN()}},
		{"", 0, []float64{9e11}}, // growth is measured from at least 1
		{diverges + "32s its signals have grown 81-fold", 1, []float64{1, 9, 5, 2, 6, 18, 54, 162}},
		{"", 1, []float64{1, 1, 1, 2, 3, 18, 54, 162}}, // one part grows only by 1.5
		{"", 1, []float64{1, 1, 1, 2, 6, 18, 54, 81}},  // the last one does
		{"", 1, []float64{1, 1, 1, 2, 4, 8, 16, 40}},   // the second half grows only by 20
		{"", 1, []float64{9, 1, 1, 2, 6, 18, 54, 162}}, // the end is only 18 times the start
		{"", 1, []float64{0, 0, 0, 0, 6, 18, 54, 162}}, // the plant was at rest until halfway
	} {
		_, err := runSizes(t, c.initial, c.sizes...)
		wantError(t, err, c.want)
	}
}

func TestVanishedMeansTinyButNotZero(t *testing.T) {
	for size, want := range map[float64]bool{0: false, 1e-141: true, 1e-140: false} {
		if run, err := runSizes(t, 1, size, 1); err != nil || run.Vanished != want {
			t.Errorf("at %v: got %v, %v; want %v", size, run.Vanished, err, want)
		}
	}
}
