package model

import (
	"context"

	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/internal/isolated"
)

// sensorLosses holds a loss probability for each sensor. For T slots it is the probability that the
// controller misses the sensor's reading, and for A slots that the sensor misses the acknowledgement.
// Sensors are numbered by the order of their T slots.
type sensorLosses struct {
	loss [][]byState // by channel and sensor
	mean []float64   // by sensor, averaged over the channels and states
	// end is, by channel, the transition of the state during a flood that is lost.
	end []transition
	// unobserved is what must be added to the loss for an upper bound. With the loss q and n plain floods in
	// the likeliest state, it is max(3/n − q, 0), by the rule of three.
	unobserved float64
}

// newSensorLosses estimates the losses from the numbers of lost floods, which are indexed by channel and
// sensor.
//
// Most of these numbers are too small to use alone, so each state's losses are estimated in two steps with
// [posteriorMean]. First, the loss q_s of each sensor and q_c of each channel are estimated with the
// overall loss q as the prior. Then the loss of a sensor on a channel is estimated with the prior
// q_s·q_c/q. Weighted floods count as the number of plain ones that would give the same precision.
func newSensorLosses(fs *floodSample, lost [][]byState) sensorLosses {
	channels, sensors := len(lost), len(lost[0])
	l := sensorLosses{loss: make([][]byState, channels), mean: make([]float64, sensors), end: statesAfterLoss(fs)}
	var all byState
	byChannel, bySensor := make([]byState, channels), make([]byState, sensors)
	for channel := range lost {
		l.loss[channel] = make([]byState, sensors)
		for sensor, count := range lost[channel] {
			all.add(count)
			byChannel[channel].add(count)
			bySensor[sensor].add(count)
		}
	}
	shares := fs.stationary()
	for state := range fs.states {
		n := float64(fs.floodsPerCell[state])
		overall := all[state] / (n * float64(channels*sensors))
		gain := max(fs.lost[state].gain(), 1)
		estimate := func(lost, floods, prior float64) float64 { return posteriorMean(gain*lost, gain*floods, prior) }
		for sensor := 0; sensor < sensors && overall > 0; sensor++ {
			ofSensor := estimate(bySensor[sensor][state], n*float64(channels), overall)
			for channel := range channels {
				prior := ofSensor * estimate(byChannel[channel][state], n*float64(sensors), overall) / overall
				loss := estimate(lost[channel][sensor][state], n, min(prior, 1))
				l.loss[channel][sensor][state] = loss
				l.mean[sensor] += shares[state] * loss / float64(channels)
			}
		}
	}
	likeliest := fs.likeliest()
	observed := all[likeliest] / float64(fs.floodsPerCell[likeliest]*len(fs.groups)*channels)
	l.unobserved = max(bound.RuleOfThree/float64(fs.plain[likeliest])-observed, 0)
	return l
}

// posteriorMean estimates a loss probability from lost ≥ 0 of floods ≥ 0, and a prior mean in (0, 1]:
//
//	(lost + 1) / (floods + 1/prior), at most 1
//
// This is the textbook mean of the gamma posterior for a Poisson count under an exponential prior.
func posteriorMean(lost, floods, prior float64) float64 { return min((lost+1)/(floods+1/prior), 1) }

// statesAfterLoss returns, by channel, the observed transition of the state during floods that a critical
// node missed. A state in which none was missed is taken to stay as it is.
func statesAfterLoss(fs *floodSample) []transition {
	ends := make([]transition, fs.channels)
	for i := range fs.cells {
		channel, state := i/fs.states%fs.channels, i%fs.states
		for _, m := range fs.cells[i].misses {
			if countCommon(m.nodes, fs.critical) > 0 {
				ends[channel][state][m.end] += m.weight
			}
		}
	}
	for channel := range ends {
		for state, counts := range ends[channel][:fs.states] {
			if counts.total() == 0 {
				counts[state] = 1
			}
			ends[channel][state] = counts.scaled(1 / counts.total())
		}
	}
	return ends
}

// readingLosses describes how often the controller misses the flood in a T slot.
type readingLosses struct {
	sensorLosses
	// collision is how much more likely the controller is to decode nothing when two sensors send at once.
	collision float64
	// wins is, by sensor, the probability that its frame is the one decoded, when it and one other sensor
	// send at once and the controller decodes either.
	wins []float64
}

func newReadingLosses(fs *floodSample) *readingLosses {
	lost := make([][]byState, fs.channels)
	for channel := range lost {
		lost[channel] = make([]byState, len(fs.groups))
		for sensor := range fs.groups {
			for state := range fs.states {
				for _, m := range fs.cell(sensor, channel, state).misses {
					lost[channel][sensor][state] += m.weight * float64(countCommon(m.nodes, fs.critical))
				}
			}
		}
	}
	return &readingLosses{sensorLosses: newSensorLosses(fs, lost)}
}

// measureCapture sets collision and wins from further floods, each initiated by two random sensors.
func (r *readingLosses) measureCapture(ctx context.Context, fs *floodSampler) error {
	s := fs.scenario
	sensors, controller := s.Network.Roles.Sensors, s.Network.Roles.Controller
	runner := isolated.New(s, s.Network.Topology, fs.slot, nil, 2, fs.rng)
	won, decided := make([]float64, fs.nodes), make([]float64, fs.nodes)
	floods, lost := max(fs.floods/16, 1), 0.0
	for i := 0; i < floods && len(sensors) > 1; i++ {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		o := runner.Trial()
		if !o.Decoded.Has(controller) {
			lost++
			continue
		}
		won[o.Origin(controller)]++
		for _, node := range runner.Initiators() {
			decided[node]++
		}
	}
	r.collision = max(lost/float64(floods)-mean(r.mean), 0)
	for _, node := range sensors {
		r.wins = append(r.wins, (won[node]+1)/(decided[node]+2)) // Laplace's rule of succession
	}
	return nil
}

// ackLosses describes how often the nodes miss the flood in an A slot.
type ackLosses struct {
	sensorLosses
	anySensor  []byState   // by channel: at least one sensor misses it
	alone      [][]byState // by channel and sensor: this sensor misses it, and no other sensor does
	withSensor []byState   // by node: this node misses it, and so does some sensor, which may be the node itself
}

func newAckLosses(fs *floodSample, sensors []int) *ackLosses {
	a := &ackLosses{
		anySensor: make([]byState, fs.channels), alone: make([][]byState, fs.channels),
		withSensor: make([]byState, fs.nodes),
	}
	lost := make([][]byState, fs.channels)
	for channel := range lost {
		lost[channel], a.alone[channel] = make([]byState, len(sensors)), make([]byState, len(sensors))
		for state := range fs.states {
			for _, m := range fs.cell(0, channel, state).misses {
				count, share := countCommon(m.nodes, fs.critical), m.weight/float64(fs.floodsPerCell[state])
				if count == 0 {
					continue
				}
				a.anySensor[channel][state] += share
				for node := range m.nodes.All() {
					a.withSensor[node][state] += share / float64(fs.channels)
				}
				for sensor, node := range sensors {
					if m.nodes.Has(node) {
						lost[channel][sensor][state] += m.weight
						if count == 1 {
							a.alone[channel][sensor][state] += share
						}
					}
				}
			}
		}
	}
	a.sensorLosses = newSensorLosses(fs, lost)
	return a
}
