package floodcore

import "math"

// An oddsTable draws from a curve without taking a logarithm. The exponent and
// leading bits of a power ratio pick a cell, which brackets the probability.
// Sixteen random bits nearly always fall outside the bracket and settle the
// draw; otherwise the curve itself does, so the distribution is exact.
type oddsTable struct {
	chance func(ratio float64) float64 // never falls as the ratio grows
	cells  [cellCount]bracket
	// sure is, by the leading bits of a draw, a ratio from which on it succeeds.
	sure [drawRange >> sureShift]float64
	// certain is a ratio from which on every draw succeeds.
	certain float64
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
	deliveryOdds = deliveryCurve.odds()
	captureOdds  = captureCurve.odds()
	headerOdds   = headerCurve.odds()
	arrivalOdds  = newOddsTable(arrivalChance, certainHazard)
)

func (c curve) odds() *oddsTable {
	return newOddsTable(func(ratio float64) float64 { return c.at(toDB(ratio)) }, fromDB(c[len(c)-1].dB))
}

// newOddsTable takes a chance that reaches 1 at certain, which is before the last cell.
func newOddsTable(chance func(ratio float64) float64, certain float64) *oddsTable {
	t := &oddsTable{chance: chance, certain: certain}
	ratio := func(cell int) float64 { return math.Float64frombits(uint64(firstCell+cell) << cellShift) }
	filled := 0
	for cell := range t.cells {
		low, high := math.Floor(drawRange*chance(ratio(cell))), math.Ceil(drawRange*chance(ratio(cell+1)))
		if cell == 0 { // it also stands for all smaller ratios
			low = math.Floor(drawRange * chance(0))
		}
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
		return float64(draw)+x.uniform() < drawRange*t.chance(ratio)
	}
	return draw < b.yes
}

// succeeds is true with the curve's probability at a power ratio.
func (t *oddsTable) succeeds(x *dice, ratio float64) bool { return t.decide(x, x.draw(), ratio) }
