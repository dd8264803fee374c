package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (e *emitter) linksOneFrame() {
	e.eachRun(4, e.multiplyLosses)
	e.decide(func(lane reg.Register) (decodeMiss, noticeMiss vector) {
		miss := e.missOfAllLinks(lane)
		return miss, miss
	})
}

func (e *emitter) linksCompeting() {
	e.eachRun(4, e.multiplyLosses)
	e.decide(func(lane reg.Register) (decodeMiss, noticeMiss vector) {
		collide := e.drawArrivals(lane)
		noticeMiss = e.missOfAllLinks(lane)
		decodeMiss = e.either(noticeMiss, e.broadcast(e.ruleField("CollisionLoss")))
		e.VBLENDVPS(collide, decodeMiss, noticeMiss, decodeMiss)
		return decodeMiss, noticeMiss
	})
}

// missOfAllLinks emits the probability that interference destroys the reception, or that no frame arrives.
func (e *emitter) missOfAllLinks(lane reg.Register) vector {
	interference := operand.Mem{Base: e.word(e.field("Interference")), Index: lane, Scale: laneBytes}
	return e.either(e.load(interference), e.load(e.lanes(totalArray, lane)))
}

func (e *emitter) multiplyLosses(lane reg.Register, pairs int) {
	allLost := make([]vector, 2*pairs)
	for i := range allLost {
		allLost[i] = e.load(e.float(1))
	}
	e.eachSender(lossRows, lane, func(row operand.Mem, _ func() vector) {
		for i := range allLost {
			e.VMULPS(nth(row, i), allLost[i], allLost[i])
		}
	})
	e.store(allLost, e.lanes(totalArray, lane))
	for block, lost := range allLost {
		e.markReached(e.compare(lost, less, e.float(1)), lane, block)
	}
}

// drawArrivals sets the Step's Offered for one block. The sign bits of its result mark the lanes with a collision.
// The sign bit of best is set until a frame has arrived, and selects between the two rules for an arrival.
func (e *emitter) drawArrivals(lane reg.Register) (collide vector) {
	level := e.either(e.load(e.lanes(totalArray, lane)), e.uniform(e.scramble(e.drawCounter(lane, firstArrivalDraw))))
	lostSoFar, best := e.load(e.float(1)), e.load(e.constant(math.MaxUint32))
	offered, collide := e.zeros(1)[0], e.zeros(1)[0]
	counter := e.drawCounter(lane, firstSenderDraw)
	e.eachSender(lossRows, lane, func(row operand.Mem, loadFrame func() vector) {
		loss := e.load(row)
		e.VMULPS(loss, lostSoFar, lostSoFar)
		random := e.scramble(counter)
		e.VPADDD(e.constant(drawStride), counter, counter)
		isFirst := e.apply(e.VANDPS, e.compare(lostSoFar, lessOrEqual, level), e.compare(loss, less, e.float(1)))
		arrives := e.compare(e.uniform(random), greater, loss)
		e.VBLENDVPS(best, isFirst, arrives, arrives)

		frame := loadFrame()
		isHarmless := e.apply(e.VORPS, best, e.apply(e.VPCMPEQD, frame, offered))
		e.VORPS(e.apply(e.VANDNPS, isHarmless, arrives), collide, collide)

		rank := e.shiftRight(e.apply(e.VPMULLD, random, e.constant(drawStride)), 1)
		wins := e.apply(e.VANDPS, arrives, e.apply(e.VPCMPGTD, rank, best))
		e.VBLENDVPS(wins, rank, best, best)
		e.VBLENDVPS(wins, frame, offered, offered)
	})
	// Each lane holds its frame twice. Keep one copy of each, and pack them into half a vector.
	frames, upper := e.shiftRight(offered, 16), e.XMM()
	e.VEXTRACTI128(operand.U8(1), frames, upper)
	e.VPACKUSDW(upper, frames.AsX(), upper)
	e.VMOVUPS(upper, e.shorts("Offered", lane))
	return collide
}
