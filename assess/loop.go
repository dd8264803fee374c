package assess

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// This part of the package finds how much a linear control loop can stand: the longest epoch, the
// longest latency and the largest loss of commands, each with the other two as they are.

// Limits are where a loop stops being stable. One is nil if the loop is unstable however small
// that figure is, or if it is still stable where the search ends; StableUpTo then says how far that is.
type Limits struct {
	Stable           bool     `json:"stable"` // at the scenario's own epoch and latency, with no loss
	LongestEpochS    *float64 `json:"longest_epoch_s"`
	LongestLatencyMs *float64 `json:"longest_latency_ms"`
	// ShortestEpochS and ShortestLatencyMs are set for a loop that is also unstable below some figure,
	// as a resonant one may be.
	ShortestEpochS    *float64 `json:"shortest_epoch_s,omitempty"`
	ShortestLatencyMs *float64 `json:"shortest_latency_ms,omitempty"`
	// LargestLoss is for commands that are lost independently, with no reading lost.
	LargestLoss *float64 `json:"largest_loss"`

	StableUpToEpochS    float64 `json:"stable_up_to_epoch_s,omitempty"`
	StableUpToLatencyMs float64 `json:"stable_up_to_latency_ms,omitempty"`

	// Undecided says that the loop is too slow for a simulation to show whether it is stable. It then has no limits.
	Undecided bool `json:"undecided,omitempty"`
}

// PeriodicLimits is the limits under periodic control, worked out exactly. Loss is judged in mean square.
type PeriodicLimits struct {
	Limits
	// LargestLossTogether is for a loss that takes every command of an epoch.
	LargestLossTogether *float64 `json:"largest_loss_together"`
	SpectralRadius      float64  `json:"spectral_radius"`
}

// LinearLoop is a scenario's linear loop under one variant.
type LinearLoop struct {
	system         *etc.System
	model          etc.LinearModel
	Epoch, Latency time.Duration
}

// LinearLoopOf returns nil unless the scenario's plant and controller are linear.
func LinearLoopOf(s *scenario.Scenario, v wcb.Variant) *LinearLoop {
	if s.Plant == nil {
		return nil
	}
	model, linearPlant := etc.ModelOf(s.Plant.Process)
	if _, linearController := s.Plant.Discrete(s.Protocol.Epoch, 0); !linearPlant || !linearController {
		return nil
	}
	return &LinearLoop{s.Plant, model, s.Protocol.Epoch, s.Protocol.Latency(v, len(s.Plant.Sensors), 0)}
}

// at keeps a predictor to the latency that it was made for.
func (l *LinearLoop) at(epoch, latency time.Duration) (*sampledLoop, error) {
	d, _ := l.system.Discrete(epoch, l.Latency)
	return newPeriodic(l.model, d, epoch, latency)
}

// Unstable reports whether the loop is shown to grow under periodic control, and by what factor an epoch.
func (l *LinearLoop) Unstable() (radius float64, unstable bool) {
	radius, err := l.radius(l.Epoch, l.Latency)
	return radius, err == nil && radius > unitCircle
}

// radius is the factor by which the slowest mode changes in an epoch of periodic control.
func (l *LinearLoop) radius(epoch, latency time.Duration) (float64, error) {
	p, err := l.at(epoch, latency)
	if err != nil {
		return 0, err
	}
	return spectralRadius(p.mean(0)), nil
}

// Diverges returns an [*etc.DivergedError] if the loop is [LinearLoop.Unstable].
func (l *LinearLoop) Diverges() error {
	if radius, unstable := l.Unstable(); unstable {
		return &etc.DivergedError{After: l.Epoch, Growth: radius}
	}
	return nil
}

// CheckLoopStability is [LinearLoop.Diverges] at a variant's latency, and nil for a scenario with no linear loop.
// Triggers only leave updates out, so it is taken to hold for WCB-E too.
func CheckLoopStability(s *scenario.Scenario, v wcb.Variant) error {
	if loop := LinearLoopOf(s, v); loop != nil {
		return loop.Diverges()
	}
	return nil
}

// DecayRate is the rate at which the loop decays under periodic control, with all its delays, per
// unit of the plant's time. It reports false for a loop that is too large to analyse.
func (l *LinearLoop) DecayRate() (rate float64, known bool) {
	const deadbeat = 1e-9
	radius, err := l.radius(l.Epoch, l.Latency)
	return -math.Log(max(radius, deadbeat)) * float64(l.model.TimeUnit) / float64(l.Epoch), err == nil
}

// UnstableInContinuousTime reports whether the loop grows even if sampled a thousand times
// as often, with no latency and none of the plant's delays.
func (l *LinearLoop) UnstableInContinuousTime() bool {
	fast := LinearLoop{system: l.system, model: l.model, Epoch: max(l.Epoch/1000, 1)}
	fast.model.InputDelays = make([]time.Duration, len(l.model.InputDelays))
	_, unstable := fast.Unstable()
	return unstable
}

// Periodic works out the limits under periodic control.
func (l *LinearLoop) Periodic(ctx context.Context) (*PeriodicLimits, error) {
	own, err := l.at(l.Epoch, l.Latency)
	if err != nil {
		return nil, err
	}
	r := &PeriodicLimits{SpectralRadius: min(spectralRadius(own.mean(0)), math.MaxFloat64)}
	stable := func(epoch, latency time.Duration) (bool, error) {
		radius, err := l.radius(epoch, latency)
		return radius <= unitCircle, cmp.Or(ctx.Err(), err)
	}
	const growth, precision = 1.05, 1e-6
	s := limitSearch{growth, precision}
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
