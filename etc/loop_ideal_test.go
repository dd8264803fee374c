package etc

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"
)

// The first reading rises by 1 in each epoch and the second by 2. Each fires on a change above 3.
func TestAnIdealRunCountsTheSensorsThatTrigger(t *testing.T) {
	for periodic, want := range map[bool][]int{false: {5, 4, 0}, true: {0, 0, 9}} {
		ramps := func(k int) []float64 { return []float64{float64(k), float64(2 * k)} }
		process := &scripted{inputs: 1, readings: ramps}
		s := &System{Process: process, Gain: matrix(1, 1, 10), Sensors: sensorsFor(2, 3)}
		run, err := s.Start(2*time.Second, 9, nil).RunIdeal(t.Context(), time.Millisecond, periodic)
		if err != nil || !slices.Equal(run.Senders, want) || !slices.Equal(run.WithController, []int{0, 0, 0}) ||
			run.Events() != 9-want[0] {
			t.Errorf("periodic: %v; got %+v, %v; want the senders %v", periodic, run, err, want)
		}
		if want := []Command{{0, 8 + 160, time.Millisecond}}; !slices.Equal(process.commands, want) {
			t.Errorf("the last commands are %v, want %v", process.commands, want)
		}
		equalVectors(t, "the IAE", run.IAE, 12.0/18)
	}
}

func TestEventsIncludeThoseOfTheControllerAlone(t *testing.T) {
	if got := (Ideal{Senders: []int{10, 2, 3}, WithController: []int{4, 1, 1}}).Events(); got != 4+2+3 {
		t.Errorf("got %d events, want 9", got)
	}
	if got := (Ideal{Senders: []int{10, 2, 3}}).Events(); got != 2+3 {
		t.Errorf("got %d events, want 5", got)
	}
}

// The predictor for dx/dt = u with the gain −1 sends −(x + latency · the previous command).
func TestAnIdealRunTellsThePredictorItsLatency(t *testing.T) {
	s := &System{
		Process: &scripted{inputs: 1, readings: constant(8)}, Sensors: sensorsFor(1, 1),
		Controller: StateFeedback{scalar(0), scalar(1), scalar(1), time.Second, scalar(-1), nil, true},
	}
	l := s.Start(time.Second, 2, nil)
	_, err := l.RunIdeal(t.Context(), time.Second/4, true)
	wantError(t, err, "")
	equalVectors(t, "the second command", l.Inputs(), -(8 - 0.25*8))
}

func TestAnIdealRunStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	process := &scripted{inputs: 1, readings: constant(0)}
	s := &System{Process: process, Gain: scalar(0)}
	if _, err := s.Start(time.Second, 10, nil).RunIdeal(ctx, 0, true); !errors.Is(err, context.Canceled) ||
		process.epoch > 0 {
		t.Errorf("got %v after %d epochs", err, process.epoch)
	}
}
