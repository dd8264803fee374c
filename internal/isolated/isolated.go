// Package isolated runs floods of one slot type outside the protocol, with every node awake. The paper measures each
// slot type's delivery and radio-on time in the same way.
package isolated

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// DefaultFloods is the most floods that the closed form runs for a slot type on a network of some size, unless its
// options give a number.
func DefaultFloods(nodes int) int { return min(100_000, 2_000_000/nodes) }

// Runner runs independent trials, each of which is one flood and any repeats of it in the following slots.
type Runner struct {
	// Slot is a copy of the scenario's slot. The caller may change it.
	Slot floodcore.Slot

	protocol *wcb.Protocol
	flooder  *floodcore.Flooder
	rng      *rand.Rand
	flood    floodcore.Flood
	pool     []int // the nodes that the initiators are drawn from
	senders  int   // the number of initiators
	hop      int   // the place in the hopping sequence at which this trial started
	repeat   int   // the number of the last flood in this trial, from 0
}

// New returns a runner whose floods start at the nodes in from. If that is empty, they start where WCB starts them.
// EV and T floods then start at random sensors, which are drawn again for each trial. Their number is senders, kept
// between one and all sensors. The other floods start at the controller.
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

// Flooder returns the flooder that runs the floods.
func (r *Runner) Flooder() *floodcore.Flooder { return r.flooder }

// Initiators returns the nodes that start the floods of the current trial.
func (r *Runner) Initiators() []int { return r.flood.Initiators }

// Trial runs the first flood of a new trial, at a random place in the hopping sequence.
func (r *Runner) Trial() *floodcore.Outcome { return r.SampledTrial(floodcore.LossSampling{}) }

// SampledTrial is like [Runner.Trial], but runs the flood with [floodcore.Flooder.SampleLosses].
func (r *Runner) SampledTrial(sampling floodcore.LossSampling) *floodcore.Outcome {
	if r.senders < len(r.pool) {
		Pick(r.rng, r.pool, r.senders)
	}
	r.flood.Initiators, r.repeat = r.pool[:r.senders], -1
	r.hop = r.rng.IntN(len(r.protocol.Hopping))
	r.flooder.Restart()
	return r.flooder.SampleLosses(r.nextFlood(), sampling)
}

// Repeat runs the trial's flood again in the next slot.
func (r *Runner) Repeat() *floodcore.Outcome { return r.flooder.Run(r.nextFlood()) }

func (r *Runner) nextFlood() *floodcore.Flood {
	r.repeat++
	r.flood.Start = time.Duration(r.repeat) * (r.Slot.Window + r.protocol.Gaps().Slot)
	r.flood.Frequency = r.protocol.Frequency(r.hop, r.repeat)
	return &r.flood
}

// Pick draws n entries of pool uniformly without replacement, and moves them to its front. It needs n ≤ len(pool).
func Pick(rng *rand.Rand, pool []int, n int) {
	for i := range n {
		j := i + rng.IntN(len(pool)-i)
		pool[i], pool[j] = pool[j], pool[i]
	}
}
