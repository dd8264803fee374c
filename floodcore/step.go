package floodcore

// receive simulates the reception of one step: it sets f.decoded and f.noticed from f.sending.
// competing is true in a flood with several initiators, whose frames differ. In such a flood, receive
// also sets f.offered for each node that decoded a frame.
func (f *Flooder) receive(g *graph, competing bool) {
	switch {
	case competing && f.channel.kind == linksKind:
		clear(f.decoded)
		clear(f.noticed)
		f.receiveCompetingLinks(g)
		for w := 0; f.lossy && w < len(f.noticed); w++ {
			f.noticed[w] = f.surviveInterference(w, f.noticed[w])
			f.decoded[w] &= f.noticed[w]
		}
	case g.dense != nil:
		f.decoded[0], f.noticed[0] = f.receiveDense(g.dense, f.sending[0], f.radioOn[0]&^f.sending[0], competing)
	default:
		f.sumSignals(g, competing)
		for w, reached := range f.reached {
			f.decoded[w], f.noticed[w] = f.decide(w, reached&f.radioOn[w]&^f.sending[w], competing)
		}
	}
}

// sumSignals runs the crowded or the sparse kernel.
func (f *Flooder) sumSignals(g *graph, competing bool) {
	if g.crowded != nil {
		f.sumSignalsCrowded(g.crowded, competing)
		return
	}
	f.sumSignalsSparse(g)
	if competing {
		f.separateFramesSparse(g)
	}
}

// receiveDense is receive for a network whose sets of nodes fit in one word.
func (f *Flooder) receiveDense(t *subsetTables, sending, listening uint64, competing bool) (decoded, noticed uint64) {
	reached := f.sumSignalsDense(t, sending, listening)
	if competing {
		f.separateFramesDense(t, sending, reached)
	}
	return f.decide(0, reached, competing)
}

// decide draws which listeners in one word of a NodeSet decode and notice a frame, given their
// f.signals.
func (f *Flooder) decide(word int, listeners uint64, competing bool) (decoded, noticed uint64) {
	switch {
	case listeners == 0:
		return 0, 0
	case competing:
		return f.decideCompeting(word, listeners)
	case f.channel.kind == physicalKind:
		return f.decideOneFrame(word, listeners)
	}
	decoded = f.decideLinks(word, listeners)
	if f.lossy {
		decoded = f.surviveInterference(word, decoded)
	}
	return decoded, decoded
}

// signalsOf returns the signals at the 64 nodes of one word of a NodeSet.
func (f *Flooder) signalsOf(word int) *[64]signal { return (*[64]signal)(f.signals[word*64:]) }
