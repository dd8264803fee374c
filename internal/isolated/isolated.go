// Package isolated runs floods of one slot type on their own, with every node
// awake, as the paper does to measure a slot.
package isolated

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Runner runs independent trials, each of one flood and any repeats of it.
type Runner struct {
	// Slot is a copy of the scenario's, which the caller may change.
	Slot floodcore.Slot

	protocol *wcb.Protocol
	flooder  *floodcore.Flooder
	rng      *rand.Rand
	flood    floodcore.Flood
	pool     []int // that initiators are drawn from
	senders  int
	hop      int
	repeat   int
}

// New returns a runner whose floods start at the nodes from. If there are none,
// they start where WCB starts them: at the controller, or at so many sensors,
// drawn afresh for each trial.
func New(
	s *scenario.Scenario, channel *floodcore.Channel, t wcb.SlotType, from []int, senders int, rng *rand.Rand,
) *Runner {
	r := &Runner{
		Slot: s.Protocol.Slots[t], protocol: &s.Protocol, flooder: floodcore.NewFlooder(channel, rng), rng: rng,
	}
	r.flood = floodcore.Flood{Slot: &r.Slot, Awake: floodcore.AllNodes(channel.Nodes())}
	switch roles := s.Network.Roles; {
	case len(from) > 0:
		r.pool, r.senders = slices.Clone(from), len(from)
	case t == wcb.Event || t == wcb.Data:
		r.pool, r.senders = slices.Clone(roles.Sensors), min(max(senders, 1), len(roles.Sensors))
	default:
		r.pool, r.senders = []int{roles.Controller}, 1
	}
	return r
}

// Flooder is the one that the floods run on.
func (r *Runner) Flooder() *floodcore.Flooder { return r.flooder }

// Initiators are those of the present trial.
func (r *Runner) Initiators() []int { return r.flood.Initiators }

// Trial runs the first flood of a new trial, on a random hop of the sequence.
func (r *Runner) Trial() *floodcore.Outcome {
	if r.senders < len(r.pool) {
		Pick(r.rng, r.pool, r.senders)
	}
	r.flood.Initiators, r.repeat = r.pool[:r.senders], -1
	r.hop = r.rng.IntN(len(r.protocol.Hopping))
	r.flooder.Restart()
	return r.Repeat()
}

// Repeat runs the trial's flood again in the next slot.
func (r *Runner) Repeat() *floodcore.Outcome {
	r.repeat++
	r.flood.Start = time.Duration(r.repeat) * (r.Slot.Window + r.protocol.Gaps().Slot)
	r.flood.Frequency = r.protocol.Frequency(r.hop, r.repeat)
	return r.flooder.Run(&r.flood)
}

// Pick moves n entries of pool, drawn uniformly, to its front.
func Pick(rng *rand.Rand, pool []int, n int) {
	for i := range n {
		j := i + rng.IntN(len(pool)-i)
		pool[i], pool[j] = pool[j], pool[i]
	}
}
