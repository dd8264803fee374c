package floodcore

import (
	"math"
	"math/bits"
)

// certainHazard stands for the infinite hazard of a perfect link. exp(−40) is below the resolution of a
// draw.
const certainHazard = 40 // exp(−40) is below the resolution of a draw

// hazard returns h = −ln(1 − p) for a link with the delivery probability p. The probability that a
// listener misses all concurrent copies of a frame is ∏(1 − p) = exp(−Σh). So hazards add up as powers
// do, and the links channel can use the same kernels as the physical channel.
func hazard(delivery float64) float64 { return min(-math.Log1p(-delivery), certainHazard) }

var hazardThresholds = newThresholds(hazard)

// decideLinks draws which listeners in one word of a NodeSet receive the frame, when all senders send
// the same one.
func (f *Flooder) decideLinks(word int, listeners uint64) (decoded uint64) {
	signals := f.signalsOf(word)
	for ; listeners != 0; listeners &= listeners - 1 {
		bit := bits.TrailingZeros64(listeners) % 64
		total, cell := signals[bit].total, cellOf(f.random.Uint64(), 0)
		decoded |= hazardThresholds.passes(cell, total) << bit
		if hazardThresholds.undecided(cell, total) && f.random.uniformInCell(cell) < -math.Expm1(-float64(total)) {
			decoded |= 1 << bit
		}
	}
	return decoded
}

// surviveInterference draws which receivers in one word of a NodeSet do not lose their frame to
// interference.
func (f *Flooder) surviveInterference(word int, receivers uint64) uint64 {
	for open := receivers; open != 0; open &= open - 1 {
		if f.random.uniform() < f.loss[word*64+bits.TrailingZeros64(open)] {
			receivers &^= open & -open
		}
	}
	return receivers
}

// arrivals counts the frames that reach one listener in one step.
type arrivals struct {
	count int32
	mixed bool // they were not all the same
}

// receiveCompetingLinks simulates a step of the links channel in a flood with several initiators. It
// draws each link separately, because it matters which frames arrive.
func (f *Flooder) receiveCompetingLinks(g *graph) {
	for sender := range f.sending.All() {
		for i := g.first[sender]; i < g.first[sender+1]; i++ {
			node := int(g.edges[i].node)
			if f.listening(node) && f.random.uniform() < g.deliveries[i] {
				f.arrive(node, f.frame[sender])
			}
		}
	}
	for node := range f.noticed.All() {
		if !f.arrivals[node].mixed || f.random.uniform() < f.channel.capture {
			f.decoded.Add(node)
		}
	}
}

// arrive records that a frame reached a listener. By reservoir sampling, each of the arrivals so far is
// equally likely to be the one in f.offered.
func (f *Flooder) arrive(node int, frame int32) {
	a := &f.arrivals[node]
	if !f.noticed.Has(node) {
		f.noticed.Add(node)
		*a, f.offered[node] = arrivals{count: 1}, frame
		return
	}
	a.count++
	if frame == f.offered[node] {
		return
	}
	a.mixed = true
	if f.random.below(int(a.count)) == 0 {
		f.offered[node] = frame
	}
}

func (f *Flooder) listening(node int) bool { return f.radioOn.Has(node) && !f.sending.Has(node) }
