package floodcore

import (
	"math"
	"math/bits"
)

// physicalRule is a [Receiver] with its margins converted from decibels to factors on a power.
//
// A listener gets one random draw for each of the three curves, and uses the same draws for decoding
// and for noticing. That gives the products of probabilities that [Receiver] describes, and ensures
// that a frame that is decoded is also noticed.
type physicalRule struct {
	Receiver
	capture, detection float32
}

func newPhysicalRule(r Receiver) physicalRule {
	return physicalRule{r, float32(fromDB(-r.CaptureMarginDB)), float32(fromDB(r.DetectionMarginDB))}
}

// These number the three draws that a listener takes from 64 random bits. See [cellOf].
const (
	noiseDraw = iota
	equalDraw
	differentDraw
)

// ratios holds the strongest sender's power divided by each of three things: the sensitivity as raised
// by interference, the other senders of the same frame, and the senders of different frames.
type ratios struct{ noise, equal, different float32 }

// decideOneFrame draws which listeners in one word of a NodeSet decode and notice the frame, when all
// senders send the same one. Most of a simulation's time is spent here. So no branch depends on a draw,
// except in the rare case that the [thresholds] cannot decide.
func (f *Flooder) decideOneFrame(word int, listeners uint64) (decoded, noticed uint64) {
	rule, signals := &f.channel.rule, f.signalsOf(word)
	delivery, equal := rule.Delivery.thresholds, rule.EqualFrames.thresholds
	for ; listeners != 0; listeners &= listeners - 1 {
		bit := bits.TrailingZeros64(listeners) % 64
		power := signals[bit].strongest.power()
		overEqual := power / (signals[bit].total - power)
		if f.jammed {
			power /= float32(1 + f.jam[word*64+bit])
		}
		random := f.random.Uint64()
		noiseCell, equalCell := cellOf(random, noiseDraw), cellOf(random, equalDraw)
		header := power * rule.detection
		decodes := delivery.passes(noiseCell, power) & equal.passes(equalCell, overEqual)
		notices := delivery.passes(noiseCell, header)
		if delivery.undecided(noiseCell, power) || delivery.undecided(noiseCell, header) ||
			equal.undecided(equalCell, overEqual) {
			decodes, notices = f.decideExactly(random, ratios{power, overEqual, float32(math.Inf(1))})
		}
		decoded |= decodes << bit
		noticed |= notices << bit
	}
	return decoded, noticed
}

// decideCompeting is decideOneFrame for a step in which the senders may have different frames.
func (f *Flooder) decideCompeting(word int, listeners uint64) (decoded, noticed uint64) {
	rule, signals := &f.channel.rule, f.signalsOf(word)
	delivery, equal, different := rule.Delivery.thresholds, rule.EqualFrames.thresholds, rule.DifferentFrames.thresholds
	for ; listeners != 0; listeners &= listeners - 1 {
		bit := bits.TrailingZeros64(listeners) % 64
		node := word*64 + bit
		power, sameFrame := signals[bit].strongest.power(), f.sameFrame[node]
		r := ratios{power, power / (sameFrame - power), power / (signals[bit].total - sameFrame)}
		if f.jammed {
			r.noise /= float32(1 + f.jam[node])
		}
		random := f.random.Uint64()
		noiseCell := cellOf(random, noiseDraw)
		equalCell := cellOf(random, equalDraw)
		differentCell := cellOf(random, differentDraw)
		header, captured := r.noise*rule.detection, r.different*rule.capture
		decodes := delivery.passes(noiseCell, r.noise) & equal.passes(equalCell, r.equal) &
			different.passes(differentCell, captured)
		notices := delivery.passes(noiseCell, header) & different.passes(differentCell, r.different)
		if delivery.undecided(noiseCell, r.noise) || delivery.undecided(noiseCell, header) ||
			equal.undecided(equalCell, r.equal) ||
			different.undecided(differentCell, captured) || different.undecided(differentCell, r.different) {
			decodes, notices = f.decideExactly(random, r)
		}
		decoded |= decodes << bit
		noticed |= notices << bit
	}
	return decoded, noticed
}

// decideExactly evaluates the curves themselves, for a listener whose draws the [thresholds] cannot
// decide. Each result is 0 or 1.
func (f *Flooder) decideExactly(random uint64, r ratios) (decodes, notices uint64) {
	rule := &f.channel.rule
	noise := f.random.uniformInCell(cellOf(random, noiseDraw))
	equal := f.random.uniformInCell(cellOf(random, equalDraw))
	different := f.random.uniformInCell(cellOf(random, differentDraw))
	if noise >= rule.Delivery.atRatio(r.noise*rule.detection) ||
		different >= rule.DifferentFrames.atRatio(r.different) {
		return 0, 0
	}
	if noise >= rule.Delivery.atRatio(r.noise) || equal >= rule.EqualFrames.atRatio(r.equal) ||
		different >= rule.DifferentFrames.atRatio(r.different*rule.capture) {
		return 0, 1
	}
	return 1, 1
}
