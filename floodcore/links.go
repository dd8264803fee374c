package floodcore

// arrival gathers what reaches one listener in one step.
type arrival struct {
	frame int32 // the frame that would be decoded
	count int32 // links: frames that arrived
	mixed bool  // links: they were not all the same

	strongest, others float64 // physical: power of that frame, and of the rest
}

func (f *Flooder) receiveLinks(g *graph) {
	clear(f.touched)
	for sender := range f.sending.All() {
		frame := f.frame[sender]
		for _, e := range g.out[sender] {
			node := int(e.node)
			if !f.listening(node) {
				continue
			}
			fresh := !f.touched.Has(node)
			if !fresh && f.outcome.only >= 0 || f.dice.uniform() >= e.weight {
				continue
			}
			a := &f.arrivals[node]
			if fresh {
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
		case f.jammed && f.dice.uniform() < f.jam[node]:
		case a.mixed && f.dice.uniform() >= f.channel.capture:
			f.garbled.Add(node)
		default:
			f.decoded.Add(node)
			f.frame[node] = a.frame
		}
	}
}
