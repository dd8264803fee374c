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

// eventSenders says who initiates the EV floods of an event: a number of sensors, and perhaps the controller.
type eventSenders struct {
	sensors    int
	controller bool
}

func (a eventSenders) count() int {
	if a.controller {
		return a.sensors + 1
	}
	return a.sensors
}

// senderShare is the fraction of events that have the given senders. A list of them is sorted by the
// number of sensors, and its shares add up to 1.
type senderShare struct {
	eventSenders
	share float64
}

func sensorsOnly(sensors int, share float64) senderShare {
	return senderShare{eventSenders{sensors: sensors}, share}
}

// controllerAsSensor adapts a list of senders to the formulas for independent losses, in which only
// sensors signal events. An event that the controller signals alone counts as one that a single sensor
// signals.
func controllerAsSensor(senders []senderShare) (shares []senderShare) {
	for _, s := range senders {
		shares = append(shares, sensorsOnly(max(s.sensors, 1), s.share))
	}
	return shares
}

// defaultSenders returns the senders that the EV slot's figures refer to, both those that the scenario
// gives and those in [Result.Slots].
func defaultSenders(s *scenario.Scenario) eventSenders {
	if s.Events != nil {
		return eventSenders{sensors: s.Events.Senders}
	}
	return eventSenders{sensors: 1}
}

// plantRun describes a run of a plant over a network that loses nothing, and is the cache key of its outcome.
type plantRun struct {
	plant          *etc.System
	epoch, latency time.Duration
	epochs         int
	periodic       bool
}

// setEvents sets the result's event rate and senders and, if the scenario has a plant, its control performance.
func (solver *Solver) setEvents(ctx context.Context, s *scenario.Scenario, r *Result) error {
	if s.Plant == nil {
		r.EventRate, r.senders = s.Events.Rate, []senderShare{sensorsOnly(s.Events.Senders, 1)}
		return nil
	}
	if _, err := solver.runPlant(ctx, s, wcb.Periodic, r); err != nil {
		return err
	}
	run, err := solver.runPlant(ctx, s, wcb.EventTriggered, r)
	if err != nil {
		return err
	}
	r.EventRate, r.senders = float64(run.Events())/float64(s.Epochs), senderShares(run)
	if run.Vanished {
		r.Warnings = append(r.Warnings, "the plant's state decays to rounding error during the run, so the event rate "+
			"is not meaningful; add disturbances or noise, set a trigger's theta above 0, or shorten the duration")
	}
	if alone := run.WithController[0]; alone > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the controller alone announces %d of the %d events, "+
			"but the WCB authors' firmware has no trigger at the controller", alone, run.Events()))
	}
	return nil
}

// runPlant runs the plant under one variant over a network that loses nothing, and records the control
// performance in r.
func (solver *Solver) runPlant(
	ctx context.Context, s *scenario.Scenario, variant wcb.Variant, r *Result,
) (etc.Ideal, error) {
	latency := s.Protocol.Latency(variant, len(s.Plant.Sensors), 0)
	key := plantRun{s.Plant, s.Protocol.Epoch, latency, s.Epochs, variant == wcb.Periodic}
	run, err := solver.plantRuns.Get(key, func() (etc.Ideal, error) {
		noise := stream.New(solver.options.Seed, 0, stream.ModelNoise)
		return key.plant.Start(key.epoch, key.epochs, noise).RunIdeal(ctx, key.latency, key.periodic)
	})
	if err != nil {
		return run, fmt.Errorf("%v over a perfect network: %w", variant, err)
	}
	v := r.Of(variant)
	v.Samples, v.IAESum, v.IAEMax = new(float64(run.Events())), new(floats.Sum(run.IAE)), new(0.0)
	for _, iae := range run.IAE {
		*v.IAEMax = max(*v.IAEMax, iae)
	}
	return run, nil
}

// senderShares returns the distribution of the senders over a run's events. For a run without events it
// assumes a single sensor.
func senderShares(run etc.Ideal) (shares []senderShare) {
	events := float64(run.Events())
	for sensors, epochs := range run.Senders {
		withController := run.WithController[sensors]
		if sensors > 0 && epochs > withController {
			shares = append(shares, sensorsOnly(sensors, float64(epochs-withController)/events))
		}
		if withController > 0 {
			shares = append(shares, senderShare{eventSenders{sensors, true}, float64(withController) / events})
		}
	}
	if shares == nil {
		return []senderShare{sensorsOnly(1, 1)}
	}
	return shares
}
