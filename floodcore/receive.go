package floodcore

// receive is one step on the air: it sets f.decoded and f.noticed from f.sending.
// With competing frames it also sets f.offered of each node that decoded.
func (f *Flooder) receive(g *graph, competing bool) {
	switch {
	case competing && f.channel.kind == linksKind:
		clear(f.decoded)
		clear(f.noticed)
		f.receiveCompetingLinks(g)
		for w := 0; f.lossy && w < len(f.noticed); w++ {
			f.noticed[w] = f.survivors(w, f.noticed[w])
			f.decoded[w] &= f.noticed[w]
		}
	case g.dense != nil:
		f.decoded[0], f.noticed[0] = f.receiveDense(g.dense, f.sending[0], f.radioOn[0]&^f.sending[0], competing)
	default:
		f.gather(g, competing)
		for w, reached := range f.reached {
			f.decoded[w], f.noticed[w] = f.decide(w, reached&f.radioOn[w]&^f.sending[w], competing)
		}
	}
}

func (f *Flooder) gather(g *graph, competing bool) {
	if g.crowded != nil {
		f.gatherCrowded(g.crowded, competing)
		return
	}
	f.gatherSparse(g)
	if competing {
		f.splitSparse(g)
	}
}

func (f *Flooder) receiveDense(t *subsetTables, sending, listening uint64, competing bool) (decoded, noticed uint64) {
	reached := f.gatherDense(t, sending, listening)
	if competing {
		f.splitDense(t, sending, reached)
	}
	return f.decide(0, reached, competing)
}

// decide draws what a word of listeners makes of their signals.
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
		decoded = f.survivors(word, decoded)
	}
	return decoded, decoded
}

func (f *Flooder) signalsOf(word int) *[64]signal { return (*[64]signal)(f.signals[word*64:]) }
