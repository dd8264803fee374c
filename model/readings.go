package model

import (
	"context"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/internal/isolated"
)

// sensorLosses is how often each sensor is on the losing end of a flood.
type sensorLosses struct {
	loss [][]byState // by place and sensor
	mean []float64   // by sensor
	// end is, by place, the state after a lost flood given the one before.
	end []transfer
	// unseen is what the loss may be in spite of too few having been seen.
	unseen float64
}

// newSensorLosses takes each place's and sensor's lost floods, out of so many in each state.
//
// Most counts are small, so each is drawn towards the product of its sensor's and its
// channel's mean, as by a prior that is worth one loss. A sensor's own mean is drawn
// towards that of all in the same way.
func newSensorLosses(v *survey, lost [][]byState, floods byState) sensorLosses {
	places, sensors := len(lost), len(lost[0])
	l := sensorLosses{loss: make([][]byState, places), mean: make([]float64, sensors), end: endsOfFailures(v)}
	var all byState
	byPlace, bySensor := make([]byState, places), make([]byState, sensors)
	for place := range lost {
		l.loss[place] = make([]byState, sensors)
		for sensor, count := range lost[place] {
			all.add(count)
			byPlace[place].add(count)
			bySensor[sensor].add(count)
		}
	}
	shares := v.stationary()
	for state := range v.states {
		n := floods[state]
		overall := all[state] / (n * float64(places*sensors))
		for sensor := 0; sensor < sensors && overall > 0; sensor++ {
			own := shrunk(bySensor[sensor][state], n*float64(places), overall)
			for place := range places {
				prior := own * shrunk(byPlace[place][state], n*float64(sensors), overall) / overall
				loss := shrunk(lost[place][sensor][state], n, min(prior, 1))
				l.loss[place][sensor][state] = loss
				l.mean[sensor] += shares[state] * loss / float64(places)
			}
		}
	}
	usual := v.usual()
	l.unseen = max(bound.RuleOfThree-all[usual], 0) / float64(v.all[usual].floods)
	return l
}

// shrunk is the posterior mean of a loss, under an exponential prior with the given mean.
func shrunk(lost, floods, prior float64) float64 { return min((lost+1)/(floods+1/prior), 1) }

func endsOfFailures(v *survey) []transfer {
	ends := make([]transfer, v.places)
	for i := range v.cells {
		place, state := i/v.states%v.places, i%v.states
		for _, m := range v.cells[i].misses {
			if common(m.nodes, v.critical) > 0 {
				ends[place][state][m.end] += m.weight
			}
		}
	}
	for place := range ends {
		for state, counts := range ends[place][:v.states] {
			if counts.total() == 0 {
				counts[state] = 1
			}
			ends[place][state] = counts.scaled(1 / counts.total())
		}
	}
	return ends
}

// floodsInACell is by state.
func (v *survey) floodsInACell() (floods byState) {
	for state := range v.states {
		floods[state] = float64(v.cell(0, 0, state).floods)
	}
	return floods
}

// readings is how the controller fares in T slots.
type readings struct {
	sensorLosses
	// collision is how much more often it decodes nothing when two sensors compete.
	collision float64
	// wins is, by sensor, the share of such contests in which its frame is the one decoded.
	wins []float64
}

func newReadings(v *survey) *readings {
	lost := make([][]byState, v.places)
	for place := range lost {
		lost[place] = make([]byState, len(v.groups))
		for sensor := range v.groups {
			for state := range v.states {
				for _, m := range v.cell(sensor, place, state).misses {
					lost[place][sensor][state] += m.weight * float64(common(m.nodes, v.critical))
				}
			}
		}
	}
	return &readings{sensorLosses: newSensorLosses(v, lost, v.floodsInACell())}
}

// measureContests runs floods that two random sensors start.
func (r *readings) measureContests(ctx context.Context, v *surveyor) error {
	s := v.scenario
	sensors, controller := s.Network.Roles.Sensors, s.Network.Roles.Controller
	runner := isolated.New(s, s.Network.Topology, v.slot, nil, 2, v.rng)
	won, decided := make([]float64, v.nodes), make([]float64, v.nodes)
	floods, lost := max(v.floods/16, 1), 0.0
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
		r.wins = append(r.wins, (won[node]+1)/(decided[node]+2)) // Laplace's rule
	}
	return nil
}

// acks is how the nodes fare in A slots.
type acks struct {
	sensorLosses
	// By place: that any sensor misses the flood, and by sensor that no other does but it.
	anySensor []byState
	alone     [][]byState
	// withSensor is, by node, that it misses the flood together with some sensor.
	withSensor []byState
	sensors    floodcore.NodeSet
}

func newAcks(v *survey, sensors []int) *acks {
	a := &acks{
		anySensor: make([]byState, v.places), alone: make([][]byState, v.places), withSensor: make([]byState, v.nodes),
		sensors: v.critical,
	}
	lost, floods := make([][]byState, v.places), v.floodsInACell()
	for place := range lost {
		lost[place], a.alone[place] = make([]byState, len(sensors)), make([]byState, len(sensors))
		for state := range v.states {
			for _, m := range v.cell(0, place, state).misses {
				count, share := common(m.nodes, v.critical), m.weight/floods[state]
				if count == 0 {
					continue
				}
				a.anySensor[place][state] += share
				for node := range m.nodes.All() {
					a.withSensor[node][state] += share / float64(v.places)
				}
				for sensor, node := range sensors {
					if !m.nodes.Has(node) {
						continue
					}
					lost[place][sensor][state] += m.weight
					if count == 1 {
						a.alone[place][sensor][state] += share
					}
				}
			}
		}
	}
	a.sensorLosses = newSensorLosses(v, lost, floods)
	return a
}
