package wcb

import (
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
)

// epochState is what the nodes remember from slot to slot within one epoch.
type epochState struct {
	position int // of the next slot in the schedule
	report   Report

	announcing []int // the nodes that initiate floods in the EV slots

	// Sets of nodes.
	awake       floodcore.NodeSet // they stay awake after the event phase
	recovering  floodcore.NodeSet // they still take part in recovery
	knowsBitmap floodcore.NodeSet // they decoded the A frame that ends collection
	heardData   floodcore.NodeSet // they noticed a frame in this recovery pair's T slot

	// Sets of sensors, except for the last, which is a set of actuators.
	fresh        floodcore.NodeSet // the controller has this epoch's reading
	firstPass    floodcore.NodeSet // the controller had the reading before recovery
	acknowledged floodcore.NodeSet // the sensor knows that its reading arrived
	served       floodcore.NodeSet // the actuator has its command

	sets []uint64 // the memory of all those sets, so that they can be copied at once

	misses  []uint8         // by node: its count towards MaxSilentPairs, or towards MaxMissedAcks if it has data
	latency []time.Duration // by actuator: when its command arrived
}

func newEpochState(nodes int, roles Roles) epochState {
	sensors, actuators := len(roles.Sensors), len(roles.Actuators)
	words := func(members int) int { return (members + 63) / 64 }
	sets := make([]uint64, 4*words(nodes)+3*words(sensors)+words(actuators))
	unused := sets
	set := func(members int) floodcore.NodeSet {
		taken := unused[:words(members)]
		unused = unused[len(taken):]
		return taken
	}
	return epochState{
		awake: set(nodes), recovering: set(nodes), knowsBitmap: set(nodes), heardData: set(nodes),
		fresh: set(sensors), firstPass: set(sensors), acknowledged: set(sensors), served: set(actuators), sets: sets,
		misses: make([]uint8, nodes), latency: make([]time.Duration, actuators),
	}
}

func (s *epochState) copyFrom(from *epochState) {
	s.position, s.report = from.position, from.report
	s.announcing = append(s.announcing[:0], from.announcing...)
	copy(s.sets, from.sets)
	copy(s.misses, from.misses)
	copy(s.latency, from.latency)
}

// begin resets the state for a new epoch. Under WCB-E it asks each sensor whether it has an event.
func (b *Bus) begin(triggered func(sensor int) bool) {
	sensors := len(b.roles.Sensors)
	b.position = 0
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
			b.addAnnouncer(node)
		default:
			b.report.Silenced++
		}
	}
}

// addAnnouncer makes a node initiate floods in this epoch's EV slots, and keeps it awake.
func (b *Bus) addAnnouncer(node int) {
	b.announcing = append(b.announcing, node)
	b.awake.Add(node)
	b.report.Triggered++
}

func (b *Bus) announceController() {
	if b.alive.Has(b.roles.Controller) {
		b.addAnnouncer(b.roles.Controller)
		b.report.ByController = true
	}
}

// addAll adds the members of others to a set of the same size.
func addAll(set, others floodcore.NodeSet) {
	for word := range set {
		set[word] |= others[word]
	}
}

// setDifference sets dst to the members of a that are not in b. All three have the same size, and dst may be a.
func setDifference(dst, a, b floodcore.NodeSet) {
	for word := range dst {
		dst[word] = a[word] &^ b[word]
	}
}
