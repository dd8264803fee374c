package wcb

import (
	"math/rand/v2"

	"github.com/wcbplan/wcbplan/floodcore"
)

// Brancher runs an epoch slot by slot, and can return to any saved point to run
// the rest again. Rare failures are estimated that way.
type Brancher struct{ bus *Bus }

// Branch is a saved point in an epoch. The zero value is ready for Save.
type Branch struct {
	state   epochState
	epoch   int
	flooder floodcore.State
}

// Trouble counts what has gone wrong so far in an epoch.
type Trouble struct {
	Unaware      int // nodes that have not noticed the event
	UnawareRoles int // of these, the controller, sensors and actuators
	Missing      int // readings that had their slot and did not arrive
	Unserved     int // actuators without a command
	// Uninformed sensors harm recovery for want of the bitmap: they compete though
	// their reading arrived, or cannot find their dedicated slot.
	Uninformed int
	// InBurst says that interference is on which may well outlast a slot.
	InBurst bool
}

// NewBrancher is like [NewBus]. Its floods favour losses where the channel
// allows; see [floodcore.Flooder.FavourLosses].
func NewBrancher(p *Protocol, roles Roles, v Variant, channel *floodcore.Channel, rng *rand.Rand) *Brancher {
	b := NewBus(p, roles, v, channel, rng)
	b.flooder.FavourLosses(true)
	return &Brancher{b}
}

// Begin starts an epoch that is independent of all earlier ones, after its S
// slot and with no sensor out of touch. The number sets the hopping channels.
func (r *Brancher) Begin(epoch int, triggered func(sensor int) bool) {
	r.bus.flooder.Restart()
	r.bus.epoch = epoch
	r.bus.begin(triggered)
	r.bus.position = 1
}

// Position is the place in the schedule of the next slot.
func (r *Brancher) Position() int { return r.bus.position }

// Step runs the next slot. It returns the weight of the flood, and whether the
// epoch goes on.
func (r *Brancher) Step() (weight float64, more bool) {
	r.bus.weight = 1
	more = r.bus.step()
	return r.bus.weight, more
}

// Report is the epoch's report so far.
func (r *Brancher) Report() *Report { return &r.bus.report }

// Trouble says how near the epoch is to failing.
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

// Save copies the present point into to, reusing its memory.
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

// AnnounceController has the controller announce an event too. It follows [Brancher.Begin].
func (r *Brancher) AnnounceController() { r.bus.announceController() }
