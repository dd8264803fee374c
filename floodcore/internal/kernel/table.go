package kernel

import (
	"math"
)

// Curve is the probability of missing a frame, as a function of a ratio of powers. It is constant up to the ratio
// Lowest, and from the ratio Highest on.
type Curve struct {
	Lowest, Highest float64
	Miss            func(ratio float64) float64
}

// Table holds two curves, one for decoding a frame and one for noticing it, so that one look-up gives both and no
// logarithm is needed.
//
// The bits of a positive float32 rise with its value. The table is indexed by the exponent and the first eight bits
// of the fraction, so it has 256 cells for each doubling of the ratio. That rounds a ratio by at most 0.0085 dB.
type Table struct {
	cells []missPair
	// A ratio's index is its bits less the offset, shifted right by cellShift, and kept between 0 and last.
	offset, last int32
}

// cellShift is the number of bits of a ratio that a table ignores.
const cellShift = 23 - 8

func cellOf(ratio float64) int32 {
	return (int32(math.Float32bits(float32(ratio))) + 1<<(cellShift-1)) >> cellShift
}

// NewTable tabulates two curves.
func NewTable(decoding, noticing Curve) Table {
	last := cellOf(max(decoding.Highest, noticing.Highest))
	first := min(cellOf(min(decoding.Lowest, noticing.Lowest)), last-1)
	t := Table{cells: make([]missPair, last-first+1), offset: first<<cellShift - 1<<(cellShift-1), last: last - first}
	for i := range int32(len(t.cells)) {
		t.cells[i] = newMissPair(decoding.missIn(first+i), noticing.missIn(first+i))
	}
	return t
}

// missIn returns the probability for a cell. The cells at each end of the curve take the constant beyond that end,
// so that a reception that is certain stays certain although the powers have been rounded.
func (c Curve) missIn(cell int32) float64 {
	switch {
	case cell >= cellOf(c.Highest)-1:
		return c.Miss(math.Inf(1))
	case cell <= cellOf(c.Lowest)+1:
		return c.Miss(0)
	}
	return c.Miss(float64(math.Float32frombits(uint32(cell) << cellShift)))
}

// DecodeMiss returns the probability of not decoding a frame at a ratio.
func (t *Table) DecodeMiss(ratio float32) float32 { return t.at(ratio).decode() }

// at returns the probabilities at a ratio, which may be 0 or +Inf.
func (t *Table) at(ratio float32) missPair {
	index := (int32(math.Float32bits(ratio)) - t.offset) >> cellShift
	// The index is kept in range by arithmetic, because the compiler would turn min and max into branches here.
	beyondLast := index&^(index>>31) - t.last
	return t.cells[uint32(t.last+beyondLast&(beyondLast>>31))]
}

// missPair holds the probability of not decoding a frame in its upper 16 bits, and that of not noticing it in the
// lower 16. Each is the lowest five bits of a float32's exponent and the first eleven of its fraction. That rounds it
// by at most 0.025 %, keeps 0 and 1 exact, and turns a probability below 1e-9 into 0.
type missPair uint32

const (
	missShift = 23 - 11
	missScale = 0x1p96
)

func newMissPair(decode, notice float64) missPair {
	const least, half = 0x1p-30, 1 << (missShift - 1)
	pack := func(miss float64) missPair {
		if miss < least {
			return 0
		}
		return missPair((math.Float32bits(float32(miss/missScale)) + half) >> missShift)
	}
	return pack(decode)<<16 | pack(notice)
}

func (p missPair) decode() float32 { return unpackMiss(uint16(p >> 16)) }
func (p missPair) notice() float32 { return unpackMiss(uint16(p)) }

func unpackMiss(half uint16) float32 {
	return math.Float32frombits(uint32(half)<<missShift) * missScale
}
