package floodcore

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

// dice is the xoshiro256++ generator of Blackman and Vigna. It is here because
// the compiler does not inline the generators of math/rand, and a flood draws
// about a hundred times.
type dice struct{ a, b, c, d uint64 }

func newDice(seed *rand.Rand) dice {
	return dice{seed.Uint64() | 1, seed.Uint64(), seed.Uint64(), seed.Uint64()}
}

func (x *dice) Uint64() uint64 {
	a, b, c, d := x.a, x.b, x.c^x.a, x.d^x.b
	out := bits.RotateLeft64(a+x.d, 23) + a
	*x = dice{a ^ d, b ^ c, c ^ b<<17, bits.RotateLeft64(d, 45)}
	return out
}

// uniform is in [0, 1).
func (x *dice) uniform() float64 { return float64(int64(x.Uint64()>>11)) / (1 << 53) }

// draw is sixteen random bits.
func (x *dice) draw() uint32 { return uint32(x.Uint64() >> 48) }

// below returns an integer from 0 to n−1.
func (x *dice) below(n int) int {
	high, _ := bits.Mul64(x.Uint64(), uint64(n))
	return int(high)
}

// An oddsTable draws from a curve without taking a logarithm. The exponent and
// leading bits of a power ratio pick a cell, which brackets the probability.
// Sixteen random bits nearly always fall outside the bracket and settle the
// draw; otherwise the curve itself does, so the distribution is exact.
type oddsTable struct {
	curve curve
	cells [cellCount]bracket
	// sure is, by the leading bits of a draw, a ratio from which on it succeeds.
	sure [drawRange >> sureShift]float64
}

// bracket: a 16-bit draw below yes succeeds, and one from yes+width up fails.
type bracket struct{ yes, width uint32 }

const (
	cellShift = 52 - 6 // 64 cells to a doubling
	cellCount = 1024
	firstCell = (1023 - 6) << 6 // the ratio 2^−6; the last cell ends at 2^10
	drawRange = 1 << 16
	sureShift = 6
)

var (
	deliveryOdds = newOddsTable(deliveryCurve)
	captureOdds  = newOddsTable(captureCurve)
	headerOdds   = newOddsTable(headerCurve)

	// certainPower, in units of the sensitivity, is always decoded.
	certainPower = fromDB(deliveryCurve[len(deliveryCurve)-1].dB)
)

func newOddsTable(c curve) *oddsTable {
	t := &oddsTable{curve: c}
	ratio := func(cell int) float64 { return math.Float64frombits(uint64(firstCell+cell) << cellShift) }
	filled := 0
	for cell := range t.cells {
		low, high := math.Floor(drawRange*c.at(toDB(ratio(cell)))), math.Ceil(drawRange*c.at(toDB(ratio(cell+1))))
		t.cells[cell] = bracket{uint32(low), uint32(high - low)}
		for ; filled < int(low)>>sureShift; filled++ {
			t.sure[filled] = ratio(cell)
		}
	}
	return t
}

// enough is a ratio at and above which a draw succeeds, though not the least one.
func (t *oddsTable) enough(draw uint32) float64 { return t.sure[uint16(draw)>>sureShift] }

func (t *oddsTable) bracket(ratio float64) bracket {
	cell := int(math.Float64bits(ratio)>>cellShift) - firstCell
	cell &^= cell >> 63
	cell |= (cellCount - 1 - cell) >> 63 // clamped without a branch
	return t.cells[cell&(cellCount-1)]
}

// decide reports whether a draw succeeds at a power ratio.
func (t *oddsTable) decide(x *dice, draw uint32, ratio float64) bool {
	b := t.bracket(ratio)
	if draw-b.yes < b.width {
		return float64(draw)+x.uniform() < drawRange*t.curve.at(toDB(ratio))
	}
	return draw < b.yes
}

// succeeds is true with the curve's probability at a power ratio.
func (t *oddsTable) succeeds(x *dice, ratio float64) bool { return t.decide(x, x.draw(), ratio) }
