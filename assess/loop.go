package assess

import (
	"context"
	"math"
	"time"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Limits holds the epochs, the latencies and the loss at which a control loop stops being stable. Each is
// found with the other quantities as the scenario has them, and with no loss.
//
// If the loop is unstable at the scenario's own epoch and latency, the limits are those of the next
// stable range below, or else above.
type Limits struct {
	// Stable says that the loop is stable at the scenario's own epoch and latency, with no loss.
	Stable bool `json:"stable"`
	// LongestEpochS and LongestLatencyMs are nil if the search found no stable value, or if the loop
	// is still stable where the search ends.
	LongestEpochS    *float64 `json:"longest_epoch_s"`
	LongestLatencyMs *float64 `json:"longest_latency_ms"`
	// ShortestEpochS and ShortestLatencyMs are set for a loop that is also unstable below some value,
	// as a resonant one may be.
	ShortestEpochS    *float64 `json:"shortest_epoch_s,omitempty"`
	ShortestLatencyMs *float64 `json:"shortest_latency_ms,omitempty"`
	// LargestLoss is the largest probability with which each command may be lost, independently of all
	// others. No reading is lost. It is 1 if the loop is stable at any loss, and nil unless Stable is set.
	LargestLoss *float64 `json:"largest_loss"`

	// StableUpToEpochS and StableUpToLatencyMs say where the search ended, if the loop was still stable there.
	StableUpToEpochS    float64 `json:"stable_up_to_epoch_s,omitempty"`
	StableUpToLatencyMs float64 `json:"stable_up_to_latency_ms,omitempty"`

	// Undecided says that the loop is too slow for a simulation to show whether it is stable. No other
	// field is set then.
	Undecided bool `json:"undecided,omitempty"`
}

// PeriodicLimits holds the exact limits under periodic control. With losses, stable means stable in
// mean square: the expected square of the state stays bounded.
type PeriodicLimits struct {
	Limits
	// LargestLossTogether is like LargestLoss, but all commands of an epoch are lost together.
	LargestLossTogether *float64 `json:"largest_loss_together"`
	// SpectralRadius is the factor by which the slowest mode changes in one epoch. The loop is unstable above 1.
	SpectralRadius float64 `json:"spectral_radius"`
}

// LinearLoop is a linear plant and a linear controller, closed over the network.
type LinearLoop struct {
	system *etc.System
	model  etc.LinearModel
	// Epoch is the sampling period, and Latency the delay from a sample to its command.
	Epoch, Latency time.Duration
}

// LinearLoopOf returns a scenario's loop with the latency of a variant. It returns nil unless the
// scenario has a plant, and both the plant and its controller are linear.
func LinearLoopOf(s *scenario.Scenario, v wcb.Variant) *LinearLoop {
	if s.Plant == nil {
		return nil
	}
	model, linearPlant := etc.ModelOf(s.Plant.Process)
	if _, linearController := s.Plant.Discrete(s.Protocol.Epoch, 0); !linearPlant || !linearController {
		return nil
	}
	return &LinearLoop{s.Plant, model, s.Protocol.Epoch, latencyOf(s, v)}
}

// CheckLoopStability returns an [*etc.DivergedError] if a scenario's linear loop is unstable under periodic
// control at a variant's latency. It returns nil if the scenario has no linear loop. Triggers only leave
// updates out, so a loop that is unstable with all updates is taken to be unstable under WCB-E too.
func CheckLoopStability(s *scenario.Scenario, v wcb.Variant) error {
	return checkLoopStabilityAt(s, latencyOf(s, v))
}

func checkLoopStabilityAt(s *scenario.Scenario, latency time.Duration) error {
	loop := LinearLoopOf(s, wcb.Periodic)
	if loop == nil {
		return nil
	}
	loop.Latency = latency
	if radius, unstable := loop.Unstable(); unstable {
		return &etc.DivergedError{After: loop.Epoch, Growth: radius}
	}
	return nil
}

// sampledAt returns the loop's matrices at another epoch and latency.
func (l *LinearLoop) sampledAt(epoch, latency time.Duration) (*sampledLoop, error) {
	sampler := loopSampler{loop: l}
	return sampler.at(epoch, latency)
}

// radius returns the loop's spectral radius under periodic control with no loss. It returns 0 and
// false for a loop that is too large to analyse.
func (l *LinearLoop) radius() (radius float64, known bool) {
	sampled, err := l.sampledAt(l.Epoch, l.Latency)
	if err != nil {
		return 0, false
	}
	return sampled.radius(), true
}

// Unstable reports whether the loop grows under periodic control, and returns its spectral radius: the
// factor by which it grows in one epoch. It returns 0 and false for a loop that is too large to analyse.
func (l *LinearLoop) Unstable() (radius float64, unstable bool) {
	radius, _ = l.radius()
	return radius, radius > maxStableRadius
}

// DecayRate returns the rate ρ at which the loop's slowest mode decays, as exp(−ρ·t), under periodic control
// with all its delays. The time t is in the plant's time unit, and the rate is below 0 for an unstable
// loop. It reports false for a loop that is too large to analyse.
func (l *LinearLoop) DecayRate() (rate float64, known bool) {
	const minRadius = 1e-9 // which keeps the rate of a deadbeat loop finite
	radius, known := l.radius()
	return -math.Log(max(radius, minRadius)) * float64(l.model.TimeUnit) / float64(l.Epoch), known
}

// isUnstableInContinuousTime reports whether the loop grows even if it is sampled a thousand times
// as often, with no latency and none of the plant's delays.
func (l *LinearLoop) isUnstableInContinuousTime() bool {
	fast := LinearLoop{system: l.system, model: l.model, Epoch: max(l.Epoch/1000, 1)}
	fast.model.InputDelays = make([]time.Duration, len(l.model.InputDelays))
	_, unstable := fast.Unstable()
	return unstable
}

// PeriodicLimits computes the loop's limits under periodic control, from the eigenvalues of the sampled loop.
// It returns an error if the loop has over 250 states; each epoch of an input's delay counts as one.
func (l *LinearLoop) PeriodicLimits(ctx context.Context) (*PeriodicLimits, error) {
	sampled, err := l.sampledAt(l.Epoch, l.Latency)
	if err != nil {
		return nil, err
	}
	r := &PeriodicLimits{SpectralRadius: min(sampled.radius(), math.MaxFloat64)}
	search := l.search(1.05, 1e-6)
	sampler := loopSampler{loop: l}
	r.Limits = search.timingLimits(l, func(epoch, latency time.Duration) (stable, known bool) {
		tried, err := sampler.at(epoch, latency)
		if err != nil || ctx.Err() != nil {
			return false, false
		}
		return tried.roughRadius() <= maxStableRadius, true
	})
	if ctx.Err() != nil || !r.Stable {
		return r, ctx.Err()
	}
	const precision = 1e-5
	r.LargestLoss = sampled.largestLoss(precision, false)
	r.LargestLossTogether = r.LargestLoss
	if inputs, _ := sampled.change.Dims(); inputs > 1 {
		r.LargestLossTogether = sampled.largestLoss(precision, true)
	}
	return r, ctx.Err()
}
