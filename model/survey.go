package model

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/isolated"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// survey is isolated floods of one slot type, with every node awake, as the paper
// measured its slots. They are sorted into cells by all that one slot has in common
// with the next: who initiates, the place in the hopping list, and the sources' state.
type survey struct {
	*bursts
	nodes  int
	groups [][]int // of initiators
	places int
	cells  []cell // by group, place and state
	floods int

	// critical are the nodes whose miss can fail an epoch.
	critical floodcore.NodeSet
	// By state at the start: over all floods, and over those that a critical node missed.
	all, failed [maxStates]usage
}

type cell struct {
	floods int
	missTable
}

// usage sums what some floods cost each node.
type usage struct {
	floods  int
	radioOn []time.Duration
	sent    []int
}

func (u *usage) add(o *floodcore.Outcome) {
	if u.floods == 0 {
		u.radioOn, u.sent = make([]time.Duration, len(o.Sent)), make([]int, len(o.Sent))
	}
	u.floods++
	for node, sent := range o.Sent {
		u.radioOn[node] += o.RadioOn[node]
		u.sent[node] += int(sent)
	}
}

func (v *survey) cell(group, place, state int) *cell {
	return &v.cells[(group*v.places+place)*v.states+state]
}

// hoppingPlaces repeats a short hopping list, so that slots in a row on one channel
// still draw on different floods. A product of their losses is then unbiased.
func hoppingPlaces(p *wcb.Protocol) int {
	const least = 4
	return (least + len(p.Hopping) - 1) / len(p.Hopping) * len(p.Hopping)
}

// surveyor runs a survey.
type surveyor struct {
	*survey
	scenario *scenario.Scenario
	slot     wcb.SlotType
	most     int // floods
	rng      *rand.Rand
	flooder  *floodcore.Flooder
	flood    floodcore.Flood
	missed   floodcore.NodeSet
}

func newSurveyor(s *scenario.Scenario, t wcb.SlotType, senders announcers, floods int, seed uint64) *surveyor {
	network := s.Network
	nodes, roles := len(network.IDs), network.Roles
	v := &surveyor{
		survey:   &survey{bursts: newBursts(network.Topology), nodes: nodes, places: hoppingPlaces(&s.Protocol)},
		scenario: s, slot: t, most: floods, missed: floodcore.NewNodeSet(nodes),
		rng:   stream.New(seed, senders.count()*int(wcb.SlotTypes)+int(t), stream.ModelFloods),
		flood: floodcore.Flood{Slot: &s.Protocol.Slots[t], Awake: floodcore.AllNodes(nodes)},
	}
	v.flooder = floodcore.NewFlooder(network.Topology, v.rng)
	v.groups = [][]int{{roles.Controller}}
	switch t {
	case wcb.Event:
		v.groups = v.drawGroups(senders.sensors)
		v.critical = setOf(nodes, []int{roles.Controller}, roles.Sensors, roles.Actuators)
		for i := 0; senders.controller && i < len(v.groups); i++ {
			v.groups[i] = append(v.groups[i], roles.Controller)
		}
	case wcb.Data:
		v.groups, v.critical = slices.Collect(slices.Chunk(roles.Sensors, 1)), setOf(nodes, []int{roles.Controller})
	case wcb.Control:
		v.critical = setOf(nodes, roles.Actuators)
	default:
		v.critical = setOf(nodes, roles.Sensors)
	}
	v.cells = make([]cell, len(v.groups)*v.places*v.states)
	return v
}

// drawGroups returns every set of so many sensors where the floods allow, or else random ones.
func (v *surveyor) drawGroups(senders int) (groups [][]int) {
	const leastFloodsInACell, mostGroups = 16, 128
	if senders == 0 {
		return [][]int{nil}
	}
	sensors := slices.Clone(v.scenario.Network.Roles.Sensors)
	affordable := min(max(v.most/(v.places*leastFloodsInACell), 4), mostGroups)
	if combin.LogGeneralizedBinomial(float64(len(sensors)), float64(senders)) < math.Log(float64(2*affordable)) {
		for sets := combin.NewCombinationGenerator(len(sensors), senders); sets.Next(); {
			group := sets.Combination(nil)
			for i, sensor := range group {
				group[i] = sensors[sensor]
			}
			groups = append(groups, group)
		}
		return groups
	}
	for range affordable {
		isolated.Pick(v.rng, sensors, senders)
		groups = append(groups, slices.Clone(sensors[:senders]))
	}
	return groups
}

// run goes round the cells until the floods are used up, or enough of them were lost.
// A rare state gets more than its share, by the square root, since it loses the most.
func (v *surveyor) run(ctx context.Context) (*survey, error) {
	const enoughLosses, floodsForTimes = 1500, 4000
	shares, usual := v.stationary(), v.usual()
	var owed byState
	for round := 0; round == 0 || v.floods < v.most; round++ {
		if v.failed[usual].floods >= enoughLosses && v.floods >= floodsForTimes {
			break
		}
		for state := range v.states {
			if owed[state] >= 0 {
				owed[state]--
				if err := v.runState(ctx, state); err != nil {
					return nil, err
				}
			}
			const leastShare = 0.05
			owed[state] += max(math.Sqrt(shares[state]/shares[usual]), leastShare)
		}
	}
	return v.survey, nil
}

func (v *surveyor) runState(ctx context.Context, state int) error {
	for place := range v.places {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		for group := range v.groups {
			v.runFlood(group, place, state)
		}
	}
	return nil
}

func (v *surveyor) runFlood(group, place, state int) {
	p := &v.scenario.Protocol
	v.flooder.Restart()
	for i, source := range v.sources {
		v.flooder.SetSource(source, state>>i&1 == 1, 0)
	}
	v.flood.Initiators, v.flood.Frequency = v.groups[group], p.Frequency(place, 0)
	o := v.flooder.Run(&v.flood)
	reached := o.Decoded
	if v.slot == wcb.Event && p.DetectCorrupted {
		reached = o.Detected
	}
	for w, all := range v.flood.Awake {
		v.missed[w] = all &^ reached[w]
	}
	for _, node := range v.flood.Initiators {
		v.missed.Remove(node)
	}
	end := 0
	for i, source := range v.sources {
		if v.flooder.SourceOn(source, v.flood.Slot.Window) {
			end |= 1 << i
		}
	}
	c := v.cell(group, place, state)
	c.add(v.missed, end, 1)
	c.floods++
	v.floods++
	v.all[state].add(o)
	if common(v.missed, v.critical) > 0 {
		v.failed[state].add(o)
	}
}
