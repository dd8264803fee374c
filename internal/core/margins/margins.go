// Package margins finds how much a linear control loop can stand: the longest epoch, the
// longest latency and the largest loss of commands, each with the other two as they are.
package margins

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Limits are where a loop stops being stable. One is nil if the loop is unstable however small
// that figure is, or if it is still stable where the search ends; StableUpTo then says how far that is.
type Limits struct {
	Stable           bool     `json:"stable"` // at the scenario's own epoch and latency, with no loss
	LongestEpochS    *float64 `json:"longest_epoch_s"`
	LongestLatencyMs *float64 `json:"longest_latency_ms"`
	// LargestLoss is for commands that are lost independently, with no reading lost.
	LargestLoss *float64 `json:"largest_loss"`

	StableUpToEpochS    float64 `json:"stable_up_to_epoch_s,omitempty"`
	StableUpToLatencyMs float64 `json:"stable_up_to_latency_ms,omitempty"`
}

// Periodic is the limits under periodic control, worked out exactly. Loss is judged in mean square.
type Periodic struct {
	Limits
	// LargestLossTogether is for a loss that takes every command of an epoch.
	LargestLossTogether *float64 `json:"largest_loss_together"`
	SpectralRadius      float64  `json:"spectral_radius"`
}

// Loop is a scenario's linear loop under one variant.
type Loop struct {
	system         *etc.System
	model          etc.LinearModel
	Epoch, Latency time.Duration
}

// Of returns nil unless the scenario's plant and controller are linear.
func Of(s *scenario.Scenario, v wcb.Variant) *Loop {
	if s.Plant == nil {
		return nil
	}
	model, linearPlant := etc.ModelOf(s.Plant.Process)
	if _, linearController := s.Plant.Discrete(s.Protocol.Epoch, 0); !linearPlant || !linearController {
		return nil
	}
	return &Loop{s.Plant, model, s.Protocol.Epoch, s.Protocol.Latency(v, len(s.Plant.Sensors), 0)}
}

// at keeps a predictor to the latency that it was made for.
func (l *Loop) at(epoch, latency time.Duration) (*periodic, error) {
	d, _ := l.system.Discrete(epoch, l.Latency)
	return newPeriodic(l.model, d, epoch, latency)
}

// Unstable reports whether the loop is shown to grow under periodic control, and by what factor an epoch.
func (l *Loop) Unstable() (radius float64, unstable bool) {
	p, err := l.at(l.Epoch, l.Latency)
	if err != nil {
		return 0, false
	}
	radius = spectralRadius(p.mean(0))
	return radius, radius > unitCircle
}

// UnstableInContinuousTime reports whether the loop grows even if sampled a thousand times
// as often, with no latency and none of the plant's delays.
func (l *Loop) UnstableInContinuousTime() bool {
	fast := Loop{system: l.system, model: l.model, Epoch: max(l.Epoch/1000, 1)}
	fast.model.InputDelays = make([]time.Duration, len(l.model.InputDelays))
	_, unstable := fast.Unstable()
	return unstable
}

// Periodic works out the limits under periodic control.
func (l *Loop) Periodic(ctx context.Context) (*Periodic, error) {
	own, err := l.at(l.Epoch, l.Latency)
	if err != nil {
		return nil, err
	}
	r := &Periodic{SpectralRadius: min(spectralRadius(own.mean(0)), math.MaxFloat64)}
	stable := func(epoch, latency time.Duration) (bool, error) {
		p, err := l.at(epoch, latency)
		if err != nil {
			return false, err
		}
		return spectralRadius(p.mean(0)) <= unitCircle, ctx.Err()
	}
	const growth, precision = 1.05, 1e-6
	s := search{growth, precision}
	if r.Limits, err = s.limits(l, stable); err != nil || !r.Stable {
		return r, err
	}
	s.precision = 1e-5
	r.LargestLoss = s.largestLoss(func(loss float64) bool { return own.meanSquareStable(loss, false) })
	r.LargestLossTogether = r.LargestLoss
	if inputs, _ := own.change.Dims(); inputs > 1 {
		r.LargestLossTogether = s.largestLoss(func(loss float64) bool { return own.meanSquareStable(loss, true) })
	}
	return r, ctx.Err()
}

// search walks from a figure of the scenario's in steps until stability changes, and then bisects.
// So it finds the end of the range that the scenario is in, or else of the next one below.
type search struct{ growth, precision float64 }

func (s search) limits(l *Loop, stable func(epoch, latency time.Duration) (bool, error)) (r Limits, err error) {
	const mostEpochs, mostLatencies, leastShare = 1e4, 50, 1e-3
	if r.Stable, err = stable(l.Epoch, l.Latency); err != nil {
		return r, err
	}
	epoch, latency := float64(l.Epoch), float64(l.Latency)
	r.LongestEpochS, r.StableUpToEpochS, err = s.edge(epoch, r.Stable, max(leastShare*epoch, latency),
		min(mostEpochs*epoch, math.MaxInt64/1e6), time.Second,
		func(v time.Duration) (bool, error) { return stable(v, l.Latency) })
	if err != nil {
		return r, err
	}
	r.LongestLatencyMs, r.StableUpToLatencyMs, err = s.edge(latency, r.Stable, leastShare*latency, mostLatencies*epoch,
		time.Millisecond,
		func(v time.Duration) (bool, error) { return stable(l.Epoch, v) })
	return r, err
}

// edge returns a limit in a unit, or else how far the loop was found stable.
func (s search) edge(
	own float64, ownStable bool, least, most float64, unit time.Duration, stable func(time.Duration) (bool, error),
) (
	limit *float64, stableUpTo float64, err error,
) {
	step := s.growth
	if !ownStable {
		step = 1 / step
	}
	last, next := own, own*step
	for ; ; last, next = next, next*step {
		holds, err := stable(time.Duration(next))
		switch ended := next < least || next > most || errors.Is(err, errTooLarge); {
		case ended && ownStable:
			return nil, last / float64(unit), nil
		case ended:
			return nil, 0, nil
		case err != nil:
			return nil, 0, err
		}
		if holds != ownStable {
			break
		}
	}
	low, high := min(last, next), max(last, next)
	for high-low > max(s.precision*high, 2) {
		middle := (low + high) / 2
		holds, err := stable(time.Duration(middle))
		if err != nil {
			return nil, 0, err
		}
		if holds {
			low = middle
		} else {
			high = middle
		}
	}
	return new(low / float64(unit)), 0, nil
}

// largestLoss is 1 for a loop that is stable at any loss.
func (s search) largestLoss(stable func(loss float64) bool) *float64 {
	low := 0.0
	for _, high := range []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999, 0.9999} {
		if stable(high) {
			low = high
			continue
		}
		for high-low > s.precision {
			if middle := (low + high) / 2; stable(middle) {
				low = middle
			} else {
				high = middle
			}
		}
		return &low
	}
	return new(1.0)
}
