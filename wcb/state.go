package wcb

import (
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
)

// epochState is all that the nodes remember within one epoch.
type epochState struct {
	position int // of the next slot in the schedule
	report   Report
	weight   float64 // the product of the floods' weights

	announcing []int // nodes of the sensors that triggered

	// Sets of nodes.
	awake       floodcore.NodeSet // staying beyond the event phase
	recovering  floodcore.NodeSet
	knowsBitmap floodcore.NodeSet // heard the A frame that ends collection
	heardData   floodcore.NodeSet // noticed a frame in this pair's T slot

	// Sets of sensors, and of actuators.
	fresh        floodcore.NodeSet // the controller has the reading
	firstPass    floodcore.NodeSet // fresh, as it was after collection
	acknowledged floodcore.NodeSet
	served       floodcore.NodeSet

	misses  []uint8         // by node: silent pairs in a row, or missed A frames if it has data
	latency []time.Duration // by actuator
}

func newEpochState(nodes int, roles Roles) epochState {
	set, sensors, actuators := floodcore.NewNodeSet, len(roles.Sensors), len(roles.Actuators)
	return epochState{
		awake: set(nodes), recovering: set(nodes), knowsBitmap: set(nodes), heardData: set(nodes),
		fresh: set(sensors), firstPass: set(sensors), acknowledged: set(sensors), served: set(actuators),
		misses: make([]uint8, nodes), latency: make([]time.Duration, actuators),
	}
}

func (s *epochState) copyFrom(from *epochState) {
	s.position, s.report, s.weight = from.position, from.report, from.weight
	s.announcing = append(s.announcing[:0], from.announcing...)
	copy(s.awake, from.awake)
	copy(s.recovering, from.recovering)
	copy(s.knowsBitmap, from.knowsBitmap)
	copy(s.heardData, from.heardData)
	copy(s.fresh, from.fresh)
	copy(s.firstPass, from.firstPass)
	copy(s.acknowledged, from.acknowledged)
	copy(s.served, from.served)
	copy(s.misses, from.misses)
	copy(s.latency, from.latency)
}

// begin resets the state for a new epoch.
func (b *Bus) begin(triggered func(sensor int) bool) {
	sensors := len(b.roles.Sensors)
	b.position, b.weight = 0, 1
	b.report = Report{
		Nodes: b.alive.Len(), FirstPassMissing: sensors, Missing: sensors, Unserved: len(b.roles.Actuators),
	}
	clear(b.answered)
	clear(b.fresh)
	clear(b.acknowledged)
	clear(b.served)
	if b.variant == Periodic {
		copy(b.awake, b.alive)
		return
	}
	clear(b.awake)
	b.announcing = b.announcing[:0]
	for sensor, node := range b.roles.Sensors {
		switch {
		case !triggered(sensor):
		case b.alive.Has(node):
			b.announcing = append(b.announcing, node)
			b.awake.Add(node)
		default:
			b.report.Silenced++
		}
	}
	b.report.Triggered = len(b.announcing)
}

func (b *Bus) announceController() {
	if node := b.roles.Controller; b.alive.Has(node) {
		b.announcing = append(b.announcing, node)
		b.awake.Add(node)
		b.report.Triggered++
		b.report.ByController = true
	}
}
