package floodcore

import (
	"math"
	"math/bits"
)

// arrival gathers what reaches one listener in one step.
type arrival struct {
	frame int32 // the frame that would be decoded
	count int32 // links: frames that arrived
	mixed bool  // links: they were not all the same

	strongest, others float64 // physical: power of that frame, and of the rest
}

const certainHazard = 40 // exp(−40) is below the resolution of a draw

// hazards replaces each delivery p by h = −ln(1 − p). Copies of one frame all miss
// a listener with the probability ∏(1 − p) = exp(−Σh), so hazards add as powers do,
// and the kernels of the physical channel serve the links channel too.
func hazards(out [][]edge) [][]edge {
	all := make([][]edge, len(out))
	for sender, edges := range out {
		all[sender] = make([]edge, len(edges))
		for i, e := range edges {
			all[sender][i] = edge{e.node, min(-math.Log1p(-e.weight), certainHazard)}
		}
	}
	return all
}

func arrivalChance(hazard float64) float64 { return -math.Expm1(-hazard) }

// survivors returns those of a word of receivers whose frame interference spares.
func (f *Flooder) survivors(word int, receivers uint64) uint64 {
	for open := receivers; open != 0; open &= open - 1 {
		if f.dice.uniform() < f.loss[word*64+bits.TrailingZeros64(open)] {
			receivers &^= open & -open
		}
	}
	return receivers
}

// receiveLinks is a step of the links channel with different frames on the air.
func (f *Flooder) receiveLinks(g *graph) {
	clear(f.touched)
	for sender := range f.sending.All() {
		frame := f.frame[sender]
		for _, e := range g.out[sender] {
			node := int(e.node)
			if !f.listening(node) || f.dice.uniform() >= e.weight {
				continue
			}
			a := &f.arrivals[node]
			if !f.touched.Has(node) {
				f.touched.Add(node)
				*a = arrival{frame: frame, count: 1}
				continue
			}
			a.count++
			if frame != a.frame {
				a.mixed = true
				// Each arrival is equally likely to be the captured one.
				if f.dice.below(int(a.count)) == 0 {
					a.frame = frame
				}
			}
		}
	}
	for node := range f.touched.All() {
		switch a := &f.arrivals[node]; {
		case f.lossy && f.dice.uniform() < f.loss[node]:
		case a.mixed && f.dice.uniform() >= f.channel.capture:
			f.garbled.Add(node)
		default:
			f.decoded.Add(node)
			f.frame[node] = a.frame
		}
	}
}
