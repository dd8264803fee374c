package floodcore

import (
	"math"
	"math/bits"
	"time"
)

// denseTables serve a network of at most 64 nodes, where a set of
// senders is one word. For each byte of that word they hold, for all 256 values,
// the summed power at every node, so a listener costs one look-up per byte
// however many nodes send.
type denseTables struct {
	nodes int
	odds  *oddsTable
	bytes [][256]senderGroup
}

// senderGroup is what up to eight senders bring to each node.
type senderGroup struct {
	audible, certain uint64 // the nodes that they reach at all, and for certain
	power            *[64]float64
}

var silence [64]float64

func newDenseTables(out [][]edge, odds *oddsTable) *denseTables {
	n := len(out)
	t := &denseTables{nodes: n, odds: odds, bytes: make([][256]senderGroup, (n+7)/8)}
	// Rows overlap beyond their n entries, which keeps more of them in the cache.
	rows := make([]float64, len(t.bytes)*256*n+64)
	for group := range t.bytes {
		entries := &t.bytes[group]
		entries[0].power = &silence
		for value := 1; value < 256; value++ {
			entry := &entries[value]
			entry.power, rows = (*[64]float64)(rows), rows[n:]
			copy(entry.power[:n], entries[value&(value-1)].power[:n])
			if sender := group*8 + bits.TrailingZeros(uint(value)); sender < n {
				for _, e := range out[sender] {
					entry.power[e.node] += e.weight
				}
			}
			for node, power := range entry.power[:n] {
				if power > 0 {
					entry.audible |= 1 << node
				}
				if power >= odds.certain {
					entry.certain |= 1 << node
				}
			}
		}
	}
	return t
}

// maxDenseTransmissions is the largest N that relayDense counts to.
const maxDenseTransmissions = 8

// relayDense is [Flooder.relay] for one initiator on a dense network, the case
// that nearly all simulated time goes to. Every set of nodes is one word.
func (f *Flooder) relayDense(flood *Flood, t *denseTables) {
	slot, o := flood.Slot, &f.outcome
	var sent [maxDenseTransmissions]uint64 // sent[k] have sent more than k times
	last := (slot.Transmissions - 1) % maxDenseTransmissions
	on, sending := flood.Awake[0], uint64(1)<<flood.Initiators[0]
	waiting, reached := sending, uint64(0)
	jamKnownUntil := time.Duration(math.MinInt64)

	for odd, elapsed := uint64(0), slot.Step; elapsed <= slot.Window && sending|waiting != 0; odd, elapsed = ^odd, elapsed+slot.Step {
		if end := flood.Start + elapsed; end > jamKnownUntil {
			jamKnownUntil = f.interfere(flood.Frequency, end-slot.Step, end)
		}
		decoded := f.receiveDense(t, sending, on&^sending)
		if f.lossy {
			decoded = f.survivors(0, decoded)
		}
		for k := last; k > 0; k-- {
			sent[k] |= sent[k-1] & sending
		}
		sent[0] |= sending
		for done := sent[last] & sending; done != 0; done &= done - 1 {
			node := bits.TrailingZeros64(done)
			o.RadioOn[node], o.Sent[node] = slot.Guard+elapsed, uint8(last+1)
		}
		on &^= sent[last]
		reached |= decoded
		waiting &= on &^ decoded
		sending = decoded | waiting&odd
	}
	for _, nodes := range sent[:last] {
		for nodes &= on; nodes != 0; nodes &= nodes - 1 {
			o.Sent[bits.TrailingZeros64(nodes)]++
		}
	}
	o.Decoded[0], o.Detected[0] = reached, reached
}

// receiveDense returns the listeners that decode the one frame on the air.
func (f *Flooder) receiveDense(t *denseTables, sending, listening uint64) uint64 {
	var rows [8]*[64]float64
	var audible, certain uint64
	groups := (t.nodes + 7) / 8
	for group := range groups {
		entry := &t.bytes[group][uint8(sending>>(8*group))]
		audible, certain, rows[group&7] = audible|entry.audible, certain|entry.certain, entry.power
	}
	if f.jammed {
		certain = 0
	}
	decoded, open := listening&certain, listening&audible&^certain
	if open == 0 {
		return decoded
	}
	for group := groups; group < len(rows); group++ {
		rows[group] = &silence
	}
	odds := t.odds
	// The loop has no branch that depends on a draw, except the rare close call.
	for draws := uint64(0); open != 0; open, draws = open&(open-1), draws>>16 {
		if draws < 1<<16 {
			draws = f.dice.Uint64()>>16 | 1<<48
		}
		node, draw := bits.TrailingZeros64(open)&63, uint32(uint16(draws))
		power := rows[0][node] + rows[1][node] + (rows[2][node] + rows[3][node]) + rows[4][node]
		if groups > 5 {
			power += rows[5][node] + rows[6][node] + rows[7][node]
		}
		if f.jammed {
			power /= 1 + f.jam[node]
		}
		b := odds.bracket(power)
		decoded |= uint64((draw-b.yes)>>31) << node
		if draw-b.yes < b.width && odds.decide(&f.dice, draw, power) {
			decoded |= 1 << node
		}
	}
	return decoded
}
