package floodcore

import (
	"cmp"
	"math/bits"
	"slices"
)

// sparseTables serve a network of any size, in time and memory that grow with its
// links. Neighbours are kept as the words of a NodeSet that are not empty, so one
// AND finds which of 64 of them are sending.
type sparseTables struct {
	reach [][]span // by sender, the nodes that hear it
	hears [][]span // by listener, the nodes that it hears, loudest span first
	power []float64
	odds  *oddsTable
}

// span is one word of a set of neighbours. The powers of its members follow each
// other from first.
type span struct {
	members     uint64
	word, first uint32
}

func newSparseTables(out [][]edge, odds *oddsTable) *sparseTables {
	n := len(out)
	t := &sparseTables{reach: make([][]span, n), hears: make([][]span, n), odds: odds}
	next := make([]int, n+1) // by listener, where its next power goes
	for _, edges := range out {
		for _, e := range edges {
			next[e.node+1]++
		}
	}
	for node := range n {
		next[node+1] += next[node]
	}
	t.power = make([]float64, next[n])
	heard := NewNodeSet(n)
	for sender, edges := range out {
		word := uint32(sender / 64)
		for _, e := range edges {
			spans := t.hears[e.node]
			if len(spans) == 0 || spans[len(spans)-1].word != word {
				spans = append(spans, span{word: word, first: uint32(next[e.node])})
			}
			spans[len(spans)-1].members |= 1 << (sender % 64)
			t.hears[e.node], t.power[next[e.node]] = spans, e.weight
			next[e.node]++
			heard.Add(int(e.node))
		}
		for w, members := range heard {
			if members != 0 {
				t.reach[sender] = append(t.reach[sender], span{members: members, word: uint32(w)})
			}
		}
		clear(heard)
	}
	for _, spans := range t.hears {
		t.loudestFirst(spans)
	}
	return t
}

func (t *sparseTables) loudestFirst(spans []span) {
	loudest := func(s span) float64 { return slices.Max(t.power[s.first:][:bits.OnesCount64(s.members)]) }
	slices.SortStableFunc(spans, func(a, b span) int { return cmp.Compare(loudest(b), loudest(a)) })
}

// receiveSparse is a step with one frame on the air. Each listener draws first,
// and then adds up senders only until it has enough power.
func (f *Flooder) receiveSparse(t *sparseTables) {
	clear(f.touched)
	for sender := range f.sending.All() {
		for _, s := range t.reach[sender] {
			f.touched[s.word] |= s.members
		}
	}
	for w, audible := range f.touched {
		for open := audible & f.radioOn[w] &^ f.sending[w]; open != 0; open &= open - 1 {
			node, draw := w*64+bits.TrailingZeros64(open), f.dice.draw()
			noise := 1 + f.jam[node]
			enough := t.odds.enough(draw) * noise
			power := t.powerUpTo(node, f.sending, enough)
			if power >= enough || t.odds.decide(&f.dice, draw, power/noise) {
				f.decoded[w] |= open & -open
			}
		}
	}
}

// powerUpTo is the senders' power at a node, or a part of it that reaches limit.
func (t *sparseTables) powerUpTo(node int, sending NodeSet, limit float64) float64 {
	power := 0.0
	for _, s := range t.hears[node] {
		for senders := s.members & sending[s.word]; senders != 0; senders &= senders - 1 {
			below := s.members & (senders&-senders - 1)
			power += t.power[int(s.first)+bits.OnesCount64(below)]
		}
		if power >= limit {
			break
		}
	}
	return power
}
