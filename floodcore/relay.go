package floodcore

import (
	"math"
	"math/bits"
	"time"
)

// relay simulates the steps of a flood, until the window ends or no node has anything left to send.
func (f *Flooder) relay(flood *Flood, g *graph) {
	slot, o := flood.Slot, &f.outcome
	copy(f.radioOn, flood.Awake)
	clear(f.sending)
	for _, node := range flood.Initiators {
		f.sending.Add(node)
		f.frame[node] = int32(node)
	}
	copy(f.repeating, f.sending)
	var inARow uint64 // all ones if each node sends its N copies in consecutive steps
	if slot.InARow {
		inARow = math.MaxUint64
		clear(f.repeating)
	}
	competing := len(flood.Initiators) > 1
	last := uint8(slot.Transmissions)
	interferenceKnownUntil := time.Duration(math.MinInt64)

	for step, elapsed := 0, slot.Step; elapsed <= slot.Window; step, elapsed = step+1, elapsed+slot.Step {
		if end := flood.Start + elapsed; end > interferenceKnownUntil {
			interferenceKnownUntil = f.updateInterference(flood.Frequency, end-slot.Step, end)
		}
		f.applyShifts(flood, elapsed)
		f.receive(g, competing)
		if f.trace != nil {
			f.traceStep(step)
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
			if competing {
				f.adoptFrames(w, decoded, o.Decoded[w])
			}
			o.Decoded[w] |= decoded
			o.Detected[w] |= f.noticed[w]
			f.repeating[w] &= f.radioOn[w] &^ f.noticed[w]
			f.sending[w] = decoded | f.sending[w]&f.radioOn[w]&inARow
			if step%2 == 1 {
				f.sending[w] |= f.repeating[w]
			}
			pending |= f.sending[w] | f.repeating[w]
		}
		if pending == 0 {
			return
		}
	}
}

// applyShifts turns the radio of each node with a clock error on or off, for the step that ends at the
// given time into the slot. See [Shift].
func (f *Flooder) applyShifts(flood *Flood, end time.Duration) {
	slot, o := flood.Slot, &f.outcome
	for _, s := range flood.Shifts {
		switch {
		case !flood.Awake.Has(s.Node) || o.Decoded.Has(s.Node) || o.Sent[s.Node] > 0 || f.sending.Has(s.Node):
		case s.By-slot.Guard <= end-slot.Step && end <= slot.Window+s.By+slot.Guard:
			f.radioOn.Add(s.Node)
		default:
			f.radioOn.Remove(s.Node)
		}
	}
}

// maxDenseTransmissions is the largest N that relayDense can handle.
const maxDenseTransmissions = 8

// relayDense is a faster [Flooder.relay] for networks of up to 64 nodes, where every set of nodes is
// one word. It does not support tracing or clock errors.
func (f *Flooder) relayDense(flood *Flood, t *subsetTables) {
	slot, o := flood.Slot, &f.outcome
	var sent [maxDenseTransmissions]uint64 // sent[k] is the set of nodes that have sent more than k times
	last := (slot.Transmissions - 1) % maxDenseTransmissions
	var sending, everDecoded, everNoticed uint64
	for _, node := range flood.Initiators {
		sending |= 1 << node
		f.frame[node] = int32(node)
	}
	on, repeating, competing := flood.Awake[0], sending, len(flood.Initiators) > 1
	interferenceKnownUntil := time.Duration(math.MinInt64)

	var inARow uint64 // all ones if each node sends its N copies in consecutive steps
	if slot.InARow {
		inARow, repeating = math.MaxUint64, 0
	}
	var oddStep uint64 // all ones in an odd step
	for elapsed := slot.Step; elapsed <= slot.Window && sending|repeating != 0; elapsed += slot.Step {
		if end := flood.Start + elapsed; end > interferenceKnownUntil {
			interferenceKnownUntil = f.updateInterference(flood.Frequency, end-slot.Step, end)
		}
		decoded, noticed := f.receiveDense(t, sending, on&^sending, competing)
		if competing {
			f.adoptFrames(0, decoded, everDecoded)
		}
		for k := last; k > 0; k-- {
			sent[k] |= sent[k-1] & sending
		}
		sent[0] |= sending
		for done := sent[last] & sending; done != 0; done &= done - 1 {
			node := bits.TrailingZeros64(done)
			o.RadioOn[node], o.Sent[node] = slot.Guard+elapsed, uint8(last+1)
		}
		on &^= sent[last]
		everDecoded |= decoded
		everNoticed |= noticed
		repeating &= on &^ noticed
		sending = decoded | repeating&oddStep | sending&on&inARow
		oddStep = ^oddStep
	}
	for _, nodes := range sent[:last] {
		for nodes &= on; nodes != 0; nodes &= nodes - 1 {
			o.Sent[bits.TrailingZeros64(nodes)]++
		}
	}
	o.Decoded[0], o.Detected[0] = everDecoded, everNoticed
}

// adoptFrames records the frame that each node in decoded will relay. For a node that had not decoded
// one before, it also records that as its first frame. Both sets are one word of a NodeSet.
func (f *Flooder) adoptFrames(word int, decoded, before uint64) {
	for open := decoded; open != 0; open &= open - 1 {
		node := word*64 + bits.TrailingZeros64(open)
		f.frame[node] = f.offered[node]
	}
	for open := decoded &^ before; open != 0; open &= open - 1 {
		node := word*64 + bits.TrailingZeros64(open)
		f.outcome.firstFrame[node] = f.offered[node]
	}
}

func (f *Flooder) traceStep(step int) {
	for w := range f.corrupted {
		f.corrupted[w] = f.noticed[w] &^ f.decoded[w]
	}
	f.trace(step, f.sending, f.decoded, f.corrupted)
}
