package model

import (
	"context"
	"fmt"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// announcers are those who initiate the EV slots: so many sensors, and perhaps the controller.
type announcers struct {
	sensors    int
	controller bool
}

func (a announcers) count() int {
	if a.controller {
		return a.sensors + 1
	}
	return a.sensors
}

// senderShare is the share of events that they announce.
type senderShare struct {
	announcers
	share float64
}

func bySensors(sensors int, share float64) senderShare {
	return senderShare{announcers{sensors: sensors}, share}
}

// asIfBySensors is for stated losses, which do not say who initiates: the controller
// alone counts as one sensor.
func asIfBySensors(senders []senderShare) (shares []senderShare) {
	for _, s := range senders {
		shares = append(shares, bySensors(max(s.sensors, 1), s.share))
	}
	return shares
}

type runKey struct {
	plant          *etc.System
	epoch, latency time.Duration
	epochs         int
	periodic       bool
}

// plantRun is a run of the plant over a perfect network.
type plantRun struct {
	samples, iaeSum, iaeMax float64
	senders                 []senderShare
	vanished                bool
	controllerEvents        int
}

// events sets the event rate, the plant's figures, and how many sensors announce an event.
func (solver *Solver) events(ctx context.Context, s *scenario.Scenario, r *Result) error {
	if s.Plant == nil {
		r.EventRate, r.senders = s.Events.Rate, []senderShare{bySensors(s.Events.Senders, 1)}
		return nil
	}
	var run *plantRun
	for _, variant := range []wcb.Variant{wcb.Periodic, wcb.EventTriggered} {
		key := runKey{
			s.Plant, s.Protocol.Epoch, s.Protocol.Latency(variant, len(s.Plant.Sensors), 0), s.Epochs,
			variant == wcb.Periodic,
		}
		var err error
		if run, err = solver.runs.Get(key,
			func() (*plantRun, error) { return key.run(ctx, solver.options.Seed) }); err != nil {
			return fmt.Errorf("%v over a perfect network: %w", variant, err)
		}
		v := r.Of(variant)
		v.Samples, v.IAESum, v.IAEMax = new(run.samples), new(run.iaeSum), new(run.iaeMax)
	}
	r.EventRate = run.samples / float64(s.Epochs)
	if run.vanished {
		r.Warnings = append(r.Warnings,
			"the plant's state decays to rounding error within a run, so its event rate means little; "+
				"add disturbances, noise or a theta above 0, or shorten duration")
	}
	if run.controllerEvents > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the controller alone announces %d of the %.0f events, "+
			"with a trigger that the authors' firmware lacks", run.controllerEvents, run.samples))
	}
	r.senders = run.senders
	return nil
}

func (k runKey) run(ctx context.Context, seed uint64) (*plantRun, error) {
	ideal, err := k.plant.Start(k.epoch, k.epochs, stream.New(seed, 0, stream.ModelNoise)).RunIdeal(ctx, k.latency,
		k.periodic)
	if err != nil {
		return nil, err
	}
	run := &plantRun{
		samples: float64(ideal.Events()), iaeSum: floats.Sum(ideal.IAE), vanished: ideal.Vanished,
		controllerEvents: ideal.WithController[0],
	}
	for _, iae := range ideal.IAE {
		run.iaeMax = max(run.iaeMax, iae)
	}
	for sensors, epochs := range ideal.Senders {
		joined := ideal.WithController[sensors]
		if sensors > 0 && epochs > joined {
			run.senders = append(run.senders, bySensors(sensors, float64(epochs-joined)/run.samples))
		}
		if joined > 0 {
			run.senders = append(run.senders, senderShare{announcers{sensors, true}, float64(joined) / run.samples})
		}
	}
	if run.senders == nil {
		run.senders = []senderShare{bySensors(1, 1)}
	}
	return run, nil
}
