package floodcore

// sparseTables serve a network of any size, in time and memory that grow with its
// links. Each sender adds its power at the nodes that hear it.
type sparseTables struct {
	spans []span  // by sender, the nodes that hear it
	first []int32 // by sender, the index of its first span; and one past the last
}

// span is one word of a NodeSet.
type span struct {
	members uint64
	word    int32
}

func newSparseTables(g *graph, nodes int) *sparseTables {
	t := &sparseTables{first: make([]int32, nodes+1)}
	for sender := range nodes {
		word := int32(-1)
		for _, e := range g.from(sender) {
			if e.node/64 != word {
				word = e.node / 64
				t.spans = append(t.spans, span{word: word})
			}
			t.spans[len(t.spans)-1].members |= 1 << (e.node % 64)
		}
		t.first[sender+1] = int32(len(t.spans))
	}
	return t
}

// gatherSparse sets f.reached to the nodes that some sender reaches, and f.signals of those.
func (f *Flooder) gatherSparse(g *graph) {
	clear(f.reached)
	t, signals := g.sparse, f.signals
	for sender := range f.sending.All() {
		for _, s := range t.spans[t.first[sender]:t.first[sender+1]] {
			if f.reached[s.word] == 0 {
				clear(f.signalsOf(int(s.word))[:])
			}
			f.reached[s.word] |= s.members
		}
		addSender(signals, g.from(sender))
	}
}

// addSender is a function of its own so that its loop gets the registers.
//
//go:noinline
func addSender(signals []signal, edges []edge) {
	for _, e := range edges {
		s := &signals[e.node]
		*s = s.with(signal{e.strength, e.strength.power()})
	}
}

// splitSparse sets f.offered and f.sameFrame of the nodes that gatherSparse reached.
func (f *Flooder) splitSparse(g *graph) {
	signals, offered, sameFrame := f.signals, f.offered, f.sameFrame
	for sender := range f.sending.All() {
		frame := f.frame[sender]
		for _, e := range g.from(sender) {
			chosen := offered[e.node]
			if e.strength == signals[e.node].strongest {
				chosen = frame
			}
			offered[e.node], sameFrame[e.node] = chosen, 0
		}
	}
	// Summed in the order of gatherSparse, so that rounding never puts it above the total.
	for sender := range f.sending.All() {
		frame := f.frame[sender]
		for _, e := range g.from(sender) {
			s := e.strength
			if offered[e.node] != frame {
				s = 0
			}
			sameFrame[e.node] += s.power()
		}
	}
}
