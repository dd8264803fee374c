package etc

import (
	"context"
	"time"
)

// Ideal is the result of a run over a network that loses nothing.
type Ideal struct {
	// Senders[k] is the number of epochs in which exactly k sensors triggered. WithController[k] is the
	// number of those epochs in which the controller also triggered.
	Senders, WithController []int
	IAE                     []float64 // see [Loop.IAE]
	Vanished                bool      // see [Loop.Vanished]
}

// RunIdeal runs the remaining epochs over a network that delivers every reading, and every command
// after a fixed latency. If periodic is true, all sensors count as triggered in every epoch. Otherwise
// the controller is updated only in epochs with an event. The error is a [*DivergedError], or that of
// the context.
func (l *Loop) RunIdeal(ctx context.Context, latency time.Duration, periodic bool) (Ideal, error) {
	sensors := len(l.system.Sensors)
	_, inputs := l.system.Process.Size()
	run := Ideal{Senders: make([]int, sensors+1), WithController: make([]int, sensors+1)}
	if l.done == 0 {
		l.ExpectLatency(latency)
	}
	for l.done < l.epochs {
		if l.done%1024 == 0 && ctx.Err() != nil {
			return Ideal{}, ctx.Err()
		}
		l.Sample()
		senders := 0
		for sensor := range sensors {
			if periodic || l.Triggered(sensor) {
				senders++
			}
		}
		byController := !periodic && l.ControllerTriggered()
		run.Senders[senders]++
		if byController {
			run.WithController[senders]++
		}
		if senders > 0 || byController {
			for sensor := range sensors {
				l.Delivered(sensor)
				l.Acknowledged(sensor)
			}
			for input := range inputs {
				l.Actuated(input, latency)
			}
		}
		if err := l.Advance(); err != nil {
			return Ideal{}, err
		}
	}
	run.IAE, run.Vanished = l.IAE(), l.vanished
	return run, nil
}

// Events returns the number of epochs in which the controller was updated.
func (r Ideal) Events() int {
	events := 0
	if len(r.WithController) > 0 {
		events = r.WithController[0]
	}
	for _, epochs := range r.Senders[1:] {
		events += epochs
	}
	return events
}
