package floodcore

// sparseTables holds the tables of the sparse kernel, in which each sender adds its power at every node
// that hears it. Its time and memory grow with the number of links, so it suits networks of any size.
type sparseTables struct {
	// spans holds the set of nodes that hear each sender, without its empty words.
	spans []span
	// first is the index in spans of each sender's first span, followed by len(spans).
	first []int32
}

// span is one word of a NodeSet, with its index.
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

// sumSignalsSparse sets f.reached to the nodes that some sender reaches, and sets their f.signals.
func (f *Flooder) sumSignalsSparse(g *graph) {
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

// addSender adds one sender's power at the nodes that hear it. It is not inlined, so that the
// compiler can keep the variables of its loop in registers.
//
//go:noinline
func addSender(signals []signal, edges []edge) {
	for _, e := range edges {
		s := &signals[e.node]
		*s = s.with(signal{e.strength, e.strength.power()})
	}
}

// separateFramesSparse finds, for each node in f.reached, the frame of its strongest sender (f.offered)
// and the power of all senders of that frame (f.sameFrame).
func (f *Flooder) separateFramesSparse(g *graph) {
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
	// The powers are added in the same order as in sumSignalsSparse, so that rounding never makes the
	// power of one frame exceed the total.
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
