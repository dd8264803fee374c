package floodcore

import (
	"math/rand/v2"
	"slices"
	"time"
)

// Flood says who takes part in a flood, when, and on which frequency.
type Flood struct {
	Slot       *Slot
	Initiators []int         // distinct members of Awake; none for a quiet slot
	Awake      NodeSet       // the nodes that take part
	Start      time.Duration // since the run began; floods must come in order
	Frequency  int           // the 802.15.4 channel, or a [BLEFrequency]
	// Shifts lists the nodes whose clocks are off by more than the guard. The Bernoulli channel has no use for them.
	Shifts []Shift
}

// Shift is how late a node's clock is, or if negative how early. Until it decodes a frame, it hears
// only the steps that lie inside its shifted window, with the guard on both sides. An initiator is not affected.
type Shift struct {
	Node int
	By   time.Duration
}

// Outcome is what one flood did. Entries of nodes that were not awake are zero.
type Outcome struct {
	Decoded  NodeSet // nodes that decoded a frame; an initiator may not have
	Detected NodeSet // nodes that noticed a frame, even a corrupted one

	RadioOn []time.Duration
	Sent    []uint8 // transmissions

	// Weight is 1, except after [Flooder.FavourLosses].
	Weight float64

	first []int32 // by node, the frame that it decoded first
	only  int     // the initiator, if there was just one; else −1
}

// Origin returns the initiator whose frame the node decoded first. The node
// must be in Decoded.
func (o *Outcome) Origin(node int) int {
	if o.only >= 0 {
		return o.only
	}
	return int(o.first[node])
}

// Flooder runs floods on a channel, one after another.
type Flooder struct {
	channel *Channel
	random  generator
	rand    *rand.Rand // draws from random
	outcome Outcome
	trace   func(step int, sending, decoded, corrupted NodeSet)
	favour  bool

	bursts []burst
	// By node, the interference in this step: its power over the noise on the physical
	// channel, and the chance that it takes a reception on the links channel.
	jam, loss     []float64
	jammed, lossy bool // some entry of that is not zero

	radioOn   NodeSet
	sending   NodeSet
	repeating NodeSet // initiators that have noticed no frame yet
	frame     []int32 // by node, the initiator whose frame it will send

	// Of the present step.
	reached, decoded, noticed, corrupted NodeSet
	signals                              []signal   // by node, in whole words
	offered                              []int32    // by node, the frame that it may decode
	sameFrame                            []float32  // by node, the power of all senders of that frame
	arrivals                             []arrivals // by node, on the links channel
}

// NewFlooder returns a Flooder whose randomness is seeded from rng.
func NewFlooder(c *Channel, rng *rand.Rand) *Flooder {
	n := c.nodes
	f := &Flooder{
		channel: c, random: newGenerator(rng),
		outcome: Outcome{
			Decoded: NewNodeSet(n), Detected: NewNodeSet(n),
			RadioOn: make([]time.Duration, n), Sent: make([]uint8, n), first: make([]int32, n),
		},
		bursts: make([]burst, len(c.sources)), jam: make([]float64, n), loss: make([]float64, n),
		radioOn: NewNodeSet(n), sending: NewNodeSet(n), repeating: NewNodeSet(n), frame: make([]int32, n),
		reached: NewNodeSet(n), decoded: NewNodeSet(n), noticed: NewNodeSet(n), corrupted: NewNodeSet(n),
		signals: make([]signal, (n+63)/64*64), offered: make([]int32, n),
		sameFrame: make([]float32, n), arrivals: make([]arrivals, n),
	}
	f.rand = rand.New(&f.random)
	f.Restart()
	return f
}

// Restart forgets the interference, so that the next flood is independent of
// the earlier ones and may start at any time.
func (f *Flooder) Restart() {
	for i := range f.bursts {
		f.bursts[i] = unseen
	}
}

// Trace has fn called after each step of later floods, with sets that are valid
// during the call. The Bernoulli channel has no steps.
func (f *Flooder) Trace(fn func(step int, sending, decoded, corrupted NodeSet)) { f.trace = fn }

// FavourLosses makes rare losses common in later floods, and has [Outcome.Weight]
// undo the bias: the mean of weight × any function of the outcome stays what it
// was. On the Bernoulli channel it raises the losses, and on the others the chance
// of a burst of interference. Call it before the first flood, or before a Restart.
func (f *Flooder) FavourLosses(on bool) { f.favour = on }

// Run simulates one flood. The outcome is valid until the next call.
func (f *Flooder) Run(flood *Flood) *Outcome {
	o := &f.outcome
	o.Weight, o.only = 1, -1
	if len(flood.Initiators) == 1 {
		o.only = flood.Initiators[0]
	}
	clear(o.Sent)
	for w := range o.Decoded {
		o.Decoded[w], o.Detected[w] = 0, 0
	}
	if f.channel.kind == bernoulliKind {
		f.runBernoulli(flood)
		return o
	}
	slot := flood.Slot
	fillAwake(o.RadioOn, flood.Awake, slot.Guard+slot.Window)
	if len(flood.Initiators) == 0 {
		return o
	}
	if f.favour {
		o.Weight = f.favourBursts(flood)
		defer f.markSeen(flood)
	}
	g := f.channel.graphs[flood.Frequency]()
	competingLinks := o.only < 0 && f.channel.kind == linksKind
	if g.dense != nil && !competingLinks && slot.Transmissions <= maxDenseTransmissions && f.trace == nil &&
		len(flood.Shifts) == 0 {
		f.relayDense(flood, g.dense)
	} else {
		f.relay(flood, g)
	}
	for _, node := range flood.Initiators {
		o.RadioOn[node] -= slot.Guard
	}
	for _, s := range flood.Shifts {
		if int(o.Sent[s.Node]) == slot.Transmissions && !slices.Contains(flood.Initiators, s.Node) {
			o.RadioOn[s.Node] -= s.By // it woke by its own clock, and left by the flood's
		}
	}
	return o
}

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
