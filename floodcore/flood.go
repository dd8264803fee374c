package floodcore

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/floodcore/internal/kernel"
)

// Flood says who takes part in a flood, when, and on which frequency.
type Flood struct {
	Slot *Slot
	// Initiators are the nodes that start the flood. They must be distinct and awake, and at most
	// 65,536. If there are none, the slot stays quiet.
	Initiators []int
	Awake      NodeSet // the nodes that take part
	// Start is the time since the run began. Floods must be run in order of time.
	Start     time.Duration
	Frequency int // the 802.15.4 channel, or a [BLEFrequency]
	// Shifts lists the nodes whose clock error exceeds the guard time. The Bernoulli channel ignores
	// it.
	Shifts []Shift
}

// Shift is the clock error of one node: By is positive if its clock is late, and negative if it is
// early. The node's listening window, including a guard time at both ends, moves by that much. Until it
// decodes a frame, it hears only the steps that lie wholly inside that window. A shift has no effect on
// an initiator.
type Shift struct {
	Node int
	By   time.Duration
}

// Outcome is the result of one flood. Its slices are indexed by node, and are zero for nodes that were
// not awake.
type Outcome struct {
	// Decoded holds the nodes that decoded a frame. An initiator is among them only if it heard one
	// back.
	Decoded NodeSet
	// Detected holds the nodes that noticed a frame, even a corrupted one.
	Detected NodeSet

	RadioOn []time.Duration
	Sent    []uint8 // transmissions

	// Weight is the likelihood ratio of importance sampling. It is 1 unless [Flooder.FavourLosses] is
	// on, or the flood is one of [Flooder.SampleLosses].
	Weight float64

	// firstFrame is the first frame that each node decoded. A frame is identified by its initiator.
	firstFrame []int32
	// soleInitiator is the initiator if there was exactly one, and −1 otherwise.
	soleInitiator int
}

// Origin returns the initiator whose frame the node decoded first. The node
// must be in Decoded.
func (o *Outcome) Origin(node int) int {
	if o.soleInitiator >= 0 {
		return o.soleInitiator
	}
	return int(o.firstFrame[node])
}

// Flooder runs floods on a channel, one after another. It is not safe for concurrent use.
type Flooder struct {
	channel *Channel
	random  generator
	rand    *rand.Rand // draws from random
	outcome Outcome
	trace   func(step int, sending, decoded, corrupted NodeSet)
	favour  bool

	// bursts holds the state of each interference source.
	bursts []burst
	// isActive says, for each source, whether it disturbs the present step, and interference is their effect on
	// each group of places; see [kernel.Step].
	isActive     []bool
	interference [][kernel.GroupSize]float32

	// The remaining fields give nodes by their places; see [numbering].
	kernel                   kernel.Kernel
	step                     kernel.Step
	groups                   []groupState
	everDecoded, everNoticed NodeSet
	places                   NodeSet // working space
	weighting                weighting
}

// NewFlooder returns a Flooder whose randomness is seeded from rng.
func NewFlooder(c *Channel, rng *rand.Rand) *Flooder {
	n, groups := c.nodes, groupsFor(c.nodes)
	f := &Flooder{
		channel: c, random: newGenerator(rng),
		outcome: Outcome{
			Decoded: NewNodeSet(n), Detected: NewNodeSet(n),
			RadioOn: make([]time.Duration, n), Sent: make([]uint8, n), firstFrame: make([]int32, n),
		},
		bursts: make([]burst, len(c.sources)), isActive: make([]bool, len(c.sources)),
		interference: make([][kernel.GroupSize]float32, groups),
		step:         kernel.NewStep(groups, c.rule), groups: make([]groupState, groups),
		everDecoded: NewNodeSet(n), everNoticed: NewNodeSet(n), places: NewNodeSet(n), weighting: newWeighting(n),
	}
	f.kernel, _ = kernel.Fastest()
	f.rand = rand.New(&f.random)
	f.sumInterference()
	f.Restart()
	return f
}

// Restart forgets the state of the interference sources, so that the next flood is independent of the
// earlier ones and may start at any time.
func (f *Flooder) Restart() {
	for i := range f.bursts {
		f.bursts[i] = unobserved
	}
}

// Trace sets a function to be called after each step of every later flood. The sets are valid only
// during the call. The Bernoulli channel has no steps, and never calls it.
func (f *Flooder) Trace(fn func(step int, sending, decoded, corrupted NodeSet)) { f.trace = fn }

// FavourLosses turns importance sampling on or off for later floods. It makes rare losses common, and
// [Outcome.Weight] corrects the bias: the mean of Weight × any function of the outcome equals that
// function's true mean. On the Bernoulli channel it raises the loss probabilities, and on the other
// channels the probability of a burst of interference. Call it before the first flood, or before a
// Restart.
func (f *Flooder) FavourLosses(on bool) { f.favour = on }

// Run simulates one flood. The outcome is valid until the next call.
func (f *Flooder) Run(flood *Flood) *Outcome {
	o := &f.outcome
	o.Weight, o.soleInitiator = 1, -1
	if len(flood.Initiators) == 1 {
		o.soleInitiator = flood.Initiators[0]
	}
	for w := range o.Decoded {
		o.Decoded[w], o.Detected[w] = 0, 0
	}
	if f.weighting.endsEarly {
		f.runSteps(flood)
		return o
	}
	clear(o.Sent)
	if f.channel.kind == bernoulliKind {
		f.runBernoulli(flood)
		return o
	}
	slot := flood.Slot
	fillAwake(o.RadioOn, flood.Awake, slot.Guard+slot.Window)
	if len(flood.Initiators) == 0 {
		return o
	}
	f.runSteps(flood)
	for _, node := range flood.Initiators {
		o.RadioOn[node] -= slot.Guard
	}
	for _, s := range flood.Shifts {
		if int(o.Sent[s.Node]) == slot.Transmissions && !slices.Contains(flood.Initiators, s.Node) {
			// The node woke by its own clock, but the flood set the time of its last transmission.
			o.RadioOn[s.Node] -= s.By
		}
	}
	return o
}

// runSteps simulates a flood that has initiators, on a channel that has links.
func (f *Flooder) runSteps(flood *Flood) {
	if f.favour {
		f.outcome.Weight = f.drawFavouredBursts(flood)
	}
	f.relay(flood, f.channel.graphs[flood.Frequency]())
	if f.favour {
		f.markObserved(flood)
	}
}

// fillAwake sets the radio-on time of the nodes that are awake to cost, and that of the others to 0.
func fillAwake(radioOn []time.Duration, awake NodeSet, cost time.Duration) {
	if awake.Len() == len(radioOn) {
		for node := range radioOn {
			radioOn[node] = cost
		}
		return
	}
	clear(radioOn)
	for node := range awake.All() {
		radioOn[node] = cost
	}
}
