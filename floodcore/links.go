package floodcore

import (
	"math"
	"math/bits"
)

const certainHazard = 40 // exp(−40) is below the resolution of a draw

// hazard is h = −ln(1 − p) of a delivery p. Copies of one frame all miss a listener
// with the probability ∏(1 − p) = exp(−Σh), so hazards add as powers do, and the
// tables of the physical channel serve the links channel too.
func hazard(delivery float64) float64 { return min(-math.Log1p(-delivery), certainHazard) }

var hazardThresholds = newThresholds(hazard)

// decideLinks returns those of a word of listeners that the one frame on the air reaches.
func (f *Flooder) decideLinks(word int, listeners uint64) (decoded uint64) {
	signals := f.signalsOf(word)
	for ; listeners != 0; listeners &= listeners - 1 {
		bit := bits.TrailingZeros64(listeners) % 64
		total, cell := signals[bit].total, cellOf(f.random.Uint64(), 0)
		decoded |= hazardThresholds.passes(cell, total) << bit
		if hazardThresholds.undecided(cell, total) && f.random.inside(cell) < -math.Expm1(-float64(total)) {
			decoded |= 1 << bit
		}
	}
	return decoded
}

// survivors returns those of a word of receivers whose frame interference spares.
func (f *Flooder) survivors(word int, receivers uint64) uint64 {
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

// receiveCompetingLinks is a step of the links channel with different frames on the air.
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

// arrive leaves each of a listener's arrivals equally likely to be the offered frame.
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
