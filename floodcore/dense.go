package floodcore

import "math/bits"

// denseTables serve a physical network of at most 64 nodes, where a set of
// senders is one word. For each byte of that word they hold, for all 256 values,
// the summed power at every node, so a listener costs one look-up per byte
// however many nodes send.
type denseTables struct {
	nodes int
	power []float64      // [byte][value][node]
	reach [][256]byReach // [byte][value]
}

// byReach holds the nodes that some senders reach at all, and for certain.
type byReach struct{ audible, certain uint64 }

func newDenseTables(out [][]edge) *denseTables {
	n := len(out)
	groups := (n + 7) / 8
	t := &denseTables{nodes: n, power: make([]float64, groups*256*n), reach: make([][256]byReach, groups)}
	for group := range groups {
		for value := 1; value < 256; value++ {
			row := t.row(group, value)
			copy(row, t.row(group, value&(value-1)))
			if sender := group*8 + bits.TrailingZeros(uint(value)); sender < n {
				for _, e := range out[sender] {
					row[e.node] += e.weight
				}
			}
			for node, power := range row {
				if power > 0 {
					t.reach[group][value].audible |= 1 << node
				}
				if power >= certainPower {
					t.reach[group][value].certain |= 1 << node
				}
			}
		}
	}
	return t
}

func (t *denseTables) row(group, value int) []float64 {
	return t.power[(group*256+value)*t.nodes:][:t.nodes]
}

// receiveDense is a step of the physical channel with one frame on the air.
func (f *Flooder) receiveDense(t *denseTables) {
	var rows [8]int
	var audible, certain uint64
	used := 0
	for group, senders := 0, f.sending[0]; senders != 0; group, senders = group+1, senders>>8 {
		if value := int(senders & 255); value != 0 {
			r := t.reach[group][value]
			audible, certain = audible|r.audible, certain|r.certain
			rows[used&7] = (group*256 + value) * t.nodes
			used++
		}
	}
	if f.jammed {
		certain = 0
	}
	listening := f.radioOn[0] &^ f.sending[0]
	decoded := listening & certain
	for open := listening & audible &^ certain; open != 0; open &= open - 1 {
		node := bits.TrailingZeros64(open)
		power := 0.0
		for _, row := range rows[:used] {
			power += t.power[row+node]
		}
		if f.jammed {
			power /= 1 + f.jam[node]
		}
		if deliveryOdds.succeeds(&f.dice, power) {
			decoded |= open & -open
		}
	}
	f.decoded[0] = decoded
}
