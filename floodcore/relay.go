package floodcore

import (
	"math"
	"math/bits"
	"time"

	"github.com/wcbplan/wcbplan/floodcore/internal/kernel"
)

// groupState is the state of one group of 64 places during a flood. Each field is a set of them.
type groupState struct {
	initiators, radioOn uint64
	repeating           uint64 // initiators that have noticed no frame yet
	sendingNext         uint64
	decoded, noticed    uint64 // in the present step
	// sent counts each node's transmissions in binary: sent[k] holds the nodes in whose count bit k is set.
	sent [8]uint64
}

// relay simulates the steps of a flood, until the window ends or no node has anything left to send.
func (f *Flooder) relay(flood *Flood, g *graph) {
	slot, receive := flood.Slot, f.receiverFor(flood)
	f.startRelay(flood)
	interferenceKnownUntil := time.Duration(math.MinInt64)
	for step, elapsed := 0, slot.Step; elapsed <= slot.Window; step, elapsed = step+1, elapsed+slot.Step {
		if end := flood.Start + elapsed; end > interferenceKnownUntil {
			interferenceKnownUntil = f.updateInterference(flood.Frequency, end-slot.Step, end)
		}
		if len(flood.Shifts) > 0 {
			f.applyShifts(flood, elapsed)
		}
		for group := range f.groups {
			f.listen(g, group, receive, flood.Initiators)
			f.advance(slot, group, step)
		}
		if f.trace != nil {
			f.traceStep(step)
		}
		var pending uint64
		for group := range f.groups {
			state := &f.groups[group]
			f.step.Sending[group] = state.sendingNext
			pending |= state.sendingNext | state.repeating
		}
		if pending == 0 || f.weighting.endsEarly && f.lossesAreKnown() {
			break
		}
	}
	f.finishRelay()
}

// receiverFor returns the part of the kernel that serves a flood.
func (f *Flooder) receiverFor(flood *Flood) kernel.Receiver {
	competing := len(flood.Initiators) > 1
	switch {
	case f.channel.kind == linksKind && competing:
		return f.kernel.LinksCompeting
	case f.channel.kind == linksKind:
		return f.kernel.LinksOneFrame
	case competing:
		return f.kernel.PhysicalCompeting
	}
	return f.kernel.PhysicalOneFrame
}

// startRelay prepares the first step, in which the initiators send.
func (f *Flooder) startRelay(flood *Flood) {
	sending := NodeSet(f.step.Sending)
	clear(sending)
	for i, node := range flood.Initiators {
		place := f.channel.placeOf[node]
		sending.Add(int(place))
		f.step.Frames[place] = kernel.Frame(i)
	}
	f.channel.toPlaces(f.places, flood.Awake)
	for group, initiators := range sending {
		f.groups[group] = groupState{initiators: initiators, radioOn: f.places[group]}
		if !flood.Slot.InARow {
			f.groups[group].repeating = initiators
		}
		f.everDecoded[group], f.everNoticed[group] = 0, 0
	}
}

// listen draws which nodes of a group decode and notice a frame in the present step.
func (f *Flooder) listen(g *graph, group int, receive kernel.Receiver, initiators []int) {
	step, state := &f.step, &f.groups[group]
	step.Listening = state.radioOn &^ step.Sending[group]
	if step.Listening == 0 {
		state.decoded, state.noticed = 0, 0
		return
	}
	step.Links, step.Interference, step.Random = g.into[group], &f.interference[group], f.random.Uint64()
	step.Watched = f.weighting.deaf[group]
	receive(step)
	if f.weighting.isOn {
		f.deafen(group)
	}
	if len(initiators) > 1 {
		f.adoptFrames(group, initiators)
	}
	state.decoded, state.noticed = step.Decoded, step.Noticed
	f.everDecoded[group] |= step.Decoded
	f.everNoticed[group] |= step.Noticed
}

// adoptFrames records the frame that each node of a group will relay, if it has just decoded one. For a node that had
// not decoded one before, it also records that as its first frame.
func (f *Flooder) adoptFrames(group int, initiators []int) {
	step, first := &f.step, group*kernel.GroupSize
	for left := step.Decoded; left != 0; left &= left - 1 {
		lane := bits.TrailingZeros64(left) % kernel.GroupSize
		step.Frames[first+lane] = step.Offered[lane]
	}
	for left := step.Decoded &^ f.everDecoded[group]; left != 0; left &= left - 1 {
		lane := bits.TrailingZeros64(left) % kernel.GroupSize
		f.outcome.firstFrame[f.channel.nodeAt[first+lane]] = int32(initiators[step.Offered[lane]])
	}
}

// advance ends a step for the nodes of a group. It turns off the radios of those that have sent for the last time,
// and finds those that send in the next step.
func (f *Flooder) advance(slot *Slot, group, step int) {
	state, sending := &f.groups[group], f.step.Sending[group]
	last := uint8(slot.Transmissions)
	finished := state.countTransmission(sending, last)
	state.radioOn &^= finished
	nodes, radioOn := f.channel.nodeAt[group*kernel.GroupSize:], slot.Guard+time.Duration(step+1)*slot.Step
	for ; finished != 0 && !f.weighting.endsEarly; finished &= finished - 1 {
		node := nodes[bits.TrailingZeros64(finished)]
		f.outcome.RadioOn[node], f.outcome.Sent[node] = radioOn, last
	}
	state.repeating &= state.radioOn &^ state.noticed
	state.sendingNext = state.decoded
	if slot.InARow {
		state.sendingNext |= sending & state.radioOn
	} else if step%2 == 1 {
		state.sendingNext |= state.repeating
	}
}

// countTransmission adds one to the counts of some nodes, and returns those whose count is now the last.
func (s *groupState) countTransmission(sending uint64, last uint8) (finished uint64) {
	finished = sending
	for k, carry := 0, sending; last != 0; k, last = k+1, last>>1 {
		digit := &s.sent[k%len(s.sent)]
		*digit, carry = *digit^carry, *digit&carry
		if last&1 == 1 { // A count that has all of last's bits is last, because no count passes it.
			finished &= *digit
		}
	}
	return finished
}

// finishRelay fills in who received the flood, and how often the nodes sent that did not send N times.
func (f *Flooder) finishRelay() {
	o := &f.outcome
	f.channel.toNodes(o.Decoded, f.everDecoded)
	f.channel.toNodes(o.Detected, f.everNoticed)
	if f.weighting.endsEarly {
		return
	}
	for group := range f.groups {
		state, nodes := &f.groups[group], f.channel.nodeAt[group*kernel.GroupSize:]
		for k := 0; k < len(state.sent) && state.radioOn != 0; k++ {
			for left := state.sent[k] & state.radioOn; left != 0; left &= left - 1 {
				o.Sent[nodes[bits.TrailingZeros64(left)]] += 1 << k
			}
		}
	}
}

// applyShifts turns the radio of each node with a clock error on or off, for the step that ends at the
// given time into the slot. See [Shift].
func (f *Flooder) applyShifts(flood *Flood, end time.Duration) {
	slot := flood.Slot
	for _, s := range flood.Shifts {
		place := int(f.channel.placeOf[s.Node])
		state, lane := &f.groups[place/kernel.GroupSize], uint64(1)<<(place%kernel.GroupSize)
		switch {
		case !flood.Awake.Has(s.Node) || f.everDecoded.Has(place) || state.initiators&lane != 0:
		case s.By-slot.Guard <= end-slot.Step && end <= slot.Window+s.By+slot.Guard:
			state.radioOn |= lane
		default:
			state.radioOn &^= lane
		}
	}
}

// traceStep tells the function of [Flooder.Trace] about the present step.
func (f *Flooder) traceStep(step int) {
	nodesOf := func(placesIn func(group int) uint64) NodeSet {
		for group := range f.places {
			f.places[group] = placesIn(group)
		}
		nodes := NewNodeSet(f.channel.nodes)
		f.channel.toNodes(nodes, f.places)
		return nodes
	}
	f.trace(step,
		nodesOf(func(group int) uint64 { return f.step.Sending[group] }),
		nodesOf(func(group int) uint64 { return f.groups[group].decoded }),
		nodesOf(func(group int) uint64 { return f.groups[group].noticed &^ f.groups[group].decoded }))
}
