package kernel

import "math"

// Table gives the probability of missing a frame as a function of a ratio of powers, without taking a logarithm.
//
// The bits of a positive float32 rise with its value. The table is indexed by the exponent and the first eight bits
// of the fraction, so it has 256 cells for each doubling of the ratio. That rounds a ratio by at most 0.0085 dB.
type Table struct {
	misses []float32
	// A ratio's index is its bits less the offset, shifted right by cellShift, and kept between 0 and last.
	offset, last int32
}

// cellShift is the number of bits of a ratio that a table ignores.
const cellShift = 23 - 8

// NewTable tabulates a function that is constant up to the ratio lowest, and from the ratio highest on. Both
// constants are kept exactly, so a link that is strong enough to be perfect stays perfect.
func NewTable(lowest, highest float64, miss func(ratio float64) float64) Table {
	const halfCell = 1 << (cellShift - 1)
	cellOf := func(ratio float64) int32 { return (int32(math.Float32bits(float32(ratio))) + halfCell) >> cellShift }
	last := cellOf(highest)
	first := min(cellOf(lowest), last-1)
	t := Table{misses: make([]float32, last-first+1), offset: first<<cellShift - halfCell, last: last - first}
	for i := range t.misses {
		t.misses[i] = float32(miss(float64(math.Float32frombits(uint32(first+int32(i)) << cellShift))))
	}
	t.misses[0] = float32(miss(0))
	t.misses[t.last] = float32(miss(math.Inf(1)))
	return t
}

// Miss returns the probability at a ratio, which may be 0 or +Inf.
func (t *Table) Miss(ratio float32) float32 {
	index := (int32(math.Float32bits(ratio)) - t.offset) >> cellShift
	// The index is kept in range by arithmetic, because the compiler would turn min and max into branches here.
	beyondLast := index&^(index>>31) - t.last
	return t.misses[uint32(t.last+beyondLast&(beyondLast>>31))]
}

// isInLastCell reports whether a ratio falls into the last cell.
func (t *Table) isInLastCell(ratio float32) bool {
	return (int32(math.Float32bits(ratio))-t.offset)>>cellShift >= t.last
}
