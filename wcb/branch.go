package wcb

import (
	"math/rand/v2"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
)

// Brancher runs an epoch slot by slot. It can save the epoch at any point, and return there to run the rest again with
// new random numbers. Package montecarlo estimates rare failures that way.
type Brancher struct {
	bus *Bus
	// These are the nodes that have a role, and those that need the next flood. They are pointers, so that a
	// Brancher can be compared.
	roles, needed *floodcore.NodeSet
}

// Branch is a saved point in an epoch. The zero value is ready for [Brancher.Save].
type Branch struct {
	state   epochState
	epoch   int
	flooder floodcore.State
}

// Trouble counts what has gone wrong so far in an epoch.
type Trouble struct {
	Unaware      int // nodes that have not detected the event
	UnawareRoles int // roles that those nodes have, as the controller, a sensor or an actuator
	Missing      int // readings whose slot has passed, and that have not arrived
	Unserved     int // actuators without a command
	// Uninformed counts the sensors that hinder recovery because they missed the controller's bitmap. In [Competing]
	// recovery they send although their reading has arrived. In [Dedicated] recovery they cannot find their slot.
	Uninformed int
	// InBurst says that an interference source is on whose bursts are, on average, at least as long as a T slot.
	InBurst bool
}

// NewBrancher takes the same arguments as [NewBus]. Its floods use importance sampling to make losses more likely;
// see [floodcore.Flooder.FavourLosses].
func NewBrancher(p *Protocol, roles Roles, v Variant, channel *floodcore.Channel, rng *rand.Rand) *Brancher {
	b := NewBus(p, roles, v, channel, rng)
	b.flooder.FavourLosses(true)
	r := &Brancher{bus: b, roles: new(floodcore.NewNodeSet(b.nodes)), needed: new(floodcore.NewNodeSet(b.nodes))}
	for _, node := range slices.Concat([]int{roles.Controller}, roles.Sensors, roles.Actuators) {
		r.roles.Add(node)
	}
	return r
}

// Begin starts an epoch that is independent of all earlier ones. It skips the S slot, and no sensor is silent. The
// epoch's number determines the hopping channels, and triggered says which sensors have an event.
func (r *Brancher) Begin(epoch int, triggered func(sensor int) bool) {
	r.bus.flooder.Restart()
	r.bus.epoch = epoch
	r.bus.begin(triggered)
	r.bus.position = 1
}

// Position returns the index of the next slot in the schedule.
func (r *Brancher) Position() int { return r.bus.position }

// Step runs the next slot. It returns the flood's importance-sampling weight, and whether the epoch has more slots.
func (r *Brancher) Step() (weight float64, more bool) {
	r.bus.weight = 1 // for an unused slot, which has no flood
	more = r.bus.step()
	return r.bus.weight, more
}

// StepWeighted is like [Brancher.Step], but also makes losses within the flood more likely; see
// [floodcore.Flooder.SampleLosses]. The caller must set isDeaf in the share deafShare of its calls. Some node whose
// loss of this slot would bring the epoch nearer to failure is then deaf, and lost reports whether there was such a
// node. The step finds out only what decides whether the epoch fails, and adds nothing to the radio-on times.
func (r *Brancher) StepWeighted(deafShare float64, isDeaf bool) (weight float64, lost, more bool) {
	b := r.bus
	next := &b.schedule[b.position]
	r.findNeeded(next)
	b.sampling = floodcore.LossSampling{
		Needed: *r.needed, NoticeIsEnough: next.Phase == EventPhase && b.protocol.DetectCorrupted,
		DeafShare: deafShare, IsDeaf: isDeaf, Until: *r.needed,
	}
	switch {
	case next.Phase == EventPhase:
		setDifference(b.scratch, b.alive, b.awake)
		b.sampling.Until = b.scratch
	case next.Type == Ack || next.Phase == RecoveryPhase: // what each node hears decides whether it stays in recovery
		b.sampling.Until = b.awake
	}
	weight, more = r.Step()
	b.sampling = floodcore.LossSampling{}
	return weight, isDeaf && r.needed.Len() > 0, more
}

// findNeeded sets r.needed to the nodes that must receive the flood of a slot, if the epoch is not to come nearer to
// failure.
func (r *Brancher) findNeeded(e *Entry) {
	b, needed := r.bus, *r.needed
	clear(needed)
	switch {
	case e.Phase == EventPhase:
		setDifference(needed, *r.roles, b.awake)
		if needed.Len() == 0 { // a relay that sleeps may matter too
			setDifference(needed, b.alive, b.awake)
		}
	case e.Phase == DisseminationPhase:
		for actuator, node := range b.roles.Actuators {
			if !b.served.Has(actuator) {
				needed.Add(node)
			}
		}
	case b.report.Missing == 0:
	case e.Type == Data:
		needed.Add(b.roles.Controller)
	case e.Type == Ack: // see [Trouble.Uninformed]
		for sensor, node := range b.roles.Sensors {
			if b.fresh.Has(sensor) == (b.protocol.Recovery == Competing) && !b.acknowledged.Has(sensor) {
				needed.Add(node)
			}
		}
	}
}

// Report returns what has happened in the epoch so far.
func (r *Brancher) Report() *Report { return &r.bus.report }

// Trouble returns what has gone wrong in the epoch so far.
func (r *Brancher) Trouble() Trouble {
	b := r.bus
	t := Trouble{Unaware: b.report.Nodes - b.awake.Len(), Unserved: b.report.Unserved}
	t.InBurst = b.flooder.InBurst(b.protocol.Slots[Data].Window)
	if t.Unaware > 0 {
		for _, nodes := range [...][]int{{b.roles.Controller}, b.roles.Sensors, b.roles.Actuators} {
			for _, node := range nodes {
				if !b.awake.Has(node) {
					t.UnawareRoles++
				}
			}
		}
	}
	switch last := b.schedule[b.position-1]; {
	case last.Phase < CollectionPhase:
	case last.Phase == CollectionPhase && last.Type == Data:
		t.Missing = last.Index + 1 - b.fresh.Len()
	default:
		t.Missing, t.Uninformed = b.report.Missing, b.uninformed()
	}
	return t
}

// uninformed counts the sensors of [Trouble.Uninformed].
func (b *Bus) uninformed() (sensors int) {
	if b.protocol.Recovery == Competing {
		return b.fresh.Len() - b.acknowledged.Len()
	}
	for sensor, node := range b.roles.Sensors {
		if !b.fresh.Has(sensor) && !b.knowsBitmap.Has(node) {
			sensors++
		}
	}
	return sensors
}

// Save stores the current point of the epoch in a branch, and reuses the branch's memory.
func (r *Brancher) Save(to *Branch) {
	if to.state.awake == nil {
		to.state = newEpochState(r.bus.nodes, r.bus.roles)
	}
	to.state.copyFrom(&r.bus.epochState)
	to.epoch = r.bus.epoch
	r.bus.flooder.Save(&to.flooder)
}

// Restore returns to a saved point.
func (r *Brancher) Restore(from *Branch) {
	r.bus.copyFrom(&from.state)
	r.bus.epoch = from.epoch
	r.bus.flooder.Restore(&from.flooder)
}

// AnnounceController makes the controller announce an event too. Call it directly after [Brancher.Begin].
func (r *Brancher) AnnounceController() { r.bus.announceController() }
