package floodcore

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"time"
)

// Flood says who takes part in a flood, when, and on which frequency.
type Flood struct {
	Slot       *Slot
	Initiators []int         // distinct members of Awake; none for a quiet slot
	Awake      NodeSet       // the nodes that take part
	Start      time.Duration // since the run began; floods must come in order
	Frequency  int           // the 802.15.4 channel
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
	dice    dice
	rand    *rand.Rand // draws from dice
	outcome Outcome
	trace   func(step int, sending, decoded, corrupted NodeSet)
	favour  bool

	bursts []burst
	// By node, the interference in this step: its power over the noise on the physical
	// channel, and the chance that it takes a reception on the links channel.
	jam, loss     []float64
	jammed, lossy bool // some entry of that is not zero

	radioOn  NodeSet
	sending  NodeSet
	waiting  NodeSet // initiators that have decoded nothing
	decoded  NodeSet // in this step
	garbled  NodeSet // in this step
	touched  NodeSet // scratch
	frame    []int32 // by node, the frame that it will send
	arrivals []arrival
	power    []float64 // scratch; zero between steps
	senders  []int32   // scratch
}

// NewFlooder returns a Flooder whose randomness is seeded from rng.
func NewFlooder(c *Channel, rng *rand.Rand) *Flooder {
	n := c.nodes
	f := &Flooder{
		channel: c, dice: newDice(rng),
		outcome: Outcome{
			Decoded: NewNodeSet(n), Detected: NewNodeSet(n),
			RadioOn: make([]time.Duration, n), Sent: make([]uint8, n), first: make([]int32, n),
		},
		bursts: make([]burst, len(c.sources)), jam: make([]float64, n), loss: make([]float64, n),
		radioOn: NewNodeSet(n), sending: NewNodeSet(n), waiting: NewNodeSet(n),
		decoded: NewNodeSet(n), garbled: NewNodeSet(n), touched: NewNodeSet(n),
		frame: make([]int32, n), arrivals: make([]arrival, n), power: make([]float64, n),
		senders: make([]int32, 0, n),
	}
	f.rand = rand.New(&f.dice)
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
	if f.favour && len(flood.Initiators) > 0 {
		o.Weight = f.favourBursts(flood)
		defer f.markSeen(flood)
	}
	switch g := f.channel.graphs[flood.Frequency]; {
	case len(flood.Initiators) == 0:
	case g.dense != nil && o.only >= 0 && slot.Transmissions <= maxDenseTransmissions && f.trace == nil:
		f.relayDense(flood, g.dense)
	default:
		f.relay(flood, g)
	}
	for _, node := range flood.Initiators {
		o.RadioOn[node] -= slot.Guard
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

// relay applies the rules of Glossy until nobody has anything left to send.
func (f *Flooder) relay(flood *Flood, g *graph) {
	slot, o := flood.Slot, &f.outcome
	copy(f.radioOn, flood.Awake)
	clear(f.sending)
	for _, node := range flood.Initiators {
		f.sending.Add(node)
		f.frame[node] = int32(node)
	}
	copy(f.waiting, f.sending)
	competing := len(flood.Initiators) > 1
	last := uint8(slot.Transmissions)
	jamKnownUntil := time.Duration(math.MinInt64)

	for step, elapsed := 0, slot.Step; elapsed <= slot.Window; step, elapsed = step+1, elapsed+slot.Step {
		if end := flood.Start + elapsed; end > jamKnownUntil {
			jamKnownUntil = f.interfere(flood.Frequency, end-slot.Step, end)
		}
		f.receive(g, competing)
		if f.trace != nil {
			f.trace(step, f.sending, f.decoded, f.garbled)
		}
		var pending uint64
		for w, decoded := range f.decoded {
			for word := f.sending[w]; word != 0; word &= word - 1 {
				node := w*64 + bits.TrailingZeros64(word)
				o.Sent[node]++
				if o.Sent[node] == last {
					f.radioOn[w] &^= word & -word
					o.RadioOn[node] = slot.Guard + elapsed
				}
			}
			for word := decoded &^ o.Decoded[w]; competing && word != 0; word &= word - 1 {
				node := w*64 + bits.TrailingZeros64(word)
				o.first[node] = f.frame[node]
			}
			o.Decoded[w] |= decoded
			o.Detected[w] |= decoded | f.garbled[w]
			f.waiting[w] &= f.radioOn[w] &^ decoded
			f.sending[w] = decoded
			if step%2 == 1 {
				f.sending[w] |= f.waiting[w]
			}
			pending |= decoded | f.waiting[w]
		}
		if pending == 0 {
			return
		}
	}
}

// receive sets f.decoded and f.garbled from f.sending. With competing frames it
// also sets f.frame of each node that decoded.
func (f *Flooder) receive(g *graph, competing bool) {
	for w := range f.decoded {
		f.decoded[w], f.garbled[w] = 0, 0
	}
	switch {
	case competing && f.channel.kind == linksKind:
		f.receiveLinks(g)
	case competing:
		f.receiveCompeting(g)
	case g.dense != nil:
		f.decoded[0] = f.receiveDense(g.dense, f.sending[0], f.radioOn[0]&^f.sending[0])
	default:
		f.receiveSparse(g.sparse)
	}
	if f.lossy && !competing {
		for w, decoded := range f.decoded {
			f.decoded[w] = f.survivors(w, decoded)
		}
	}
}

func (f *Flooder) listening(node int) bool {
	w := uint(node) / 64
	return (f.radioOn[w]&^f.sending[w])>>(uint(node)%64)&1 != 0
}
