package floodcore

import (
	"cmp"
	"slices"
)

// receiveCompeting is a step of the physical channel with different frames on
// the air. A listener decodes the strongest frame if it both beats the noise and
// captures the receiver. If the capture fails, it may still notice a frame.
func (f *Flooder) receiveCompeting(g *graph) {
	senders := slices.AppendSeq(f.senders[:0], func(yield func(int32) bool) {
		for node := range f.sending.All() {
			yield(int32(node))
		}
	})
	slices.SortFunc(senders, func(a, b int32) int {
		return cmp.Or(cmp.Compare(f.frame[a], f.frame[b]), cmp.Compare(a, b))
	})
	clear(f.touched)
	for len(senders) > 0 {
		frame, same := f.frame[senders[0]], 1
		for same < len(senders) && f.frame[senders[same]] == frame {
			same++
		}
		f.addFrame(g, frame, senders[:same])
		senders = senders[same:]
	}
	for node := range f.touched.All() {
		a := &f.arrivals[node]
		if !deliveryOdds.succeeds(&f.dice, a.strongest/(1+f.jam[node])) {
			continue
		}
		margin := a.strongest / a.others
		switch {
		case a.others == 0 || captureOdds.succeeds(&f.dice, margin):
			f.decoded.Add(node)
			f.frame[node] = a.frame
		case headerOdds.succeeds(&f.dice, margin):
			f.garbled.Add(node)
		}
	}
}

// addFrame sums the power of one frame at each listener, and ranks it against
// the frames added before.
func (f *Flooder) addFrame(g *graph, frame int32, senders []int32) {
	for _, sender := range senders {
		for _, e := range g.out[sender] {
			f.power[e.node] += e.weight
		}
	}
	for _, sender := range senders {
		for _, e := range g.out[sender] {
			node := int(e.node)
			power := f.power[node]
			f.power[node] = 0
			if power == 0 || !f.listening(node) {
				continue
			}
			switch a := &f.arrivals[node]; {
			case !f.touched.Has(node):
				f.touched.Add(node)
				*a = arrival{frame: frame, strongest: power, count: 1}
			case power > a.strongest:
				*a = arrival{frame: frame, strongest: power, others: a.others + a.strongest, count: 1}
			default:
				a.others += power
				if power == a.strongest { // a tie favours no initiator
					if a.count++; f.dice.below(int(a.count)) == 0 {
						a.frame = frame
					}
				}
			}
		}
	}
}
