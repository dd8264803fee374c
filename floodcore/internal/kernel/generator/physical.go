package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (e *emitter) physicalOneFrame() {
	e.eachRun(4, e.addPowers)
	e.decide(func(lane reg.Register) (decodeMiss, noticeMiss vector) {
		return e.missesOfOneFrame(lane, e.strongest(lane), e.load(e.lanes(totalArray, lane)))
	})
}

func (e *emitter) physicalCompeting() {
	e.eachRun(3, e.addPowersByFrame)
	e.decide(func(lane reg.Register) (decodeMiss, noticeMiss vector) {
		strongest, sameFrame := e.strongest(lane), e.load(e.lanes("sameFrame", lane))
		others := e.apply(e.VSUBPS, e.load(e.lanes(totalArray, lane)), sameFrame)
		overOthers := e.apply(e.VDIVPS, strongest, others)
		decodeMiss, noticeMiss = e.missesOfOneFrame(lane, strongest, sameFrame)
		different := e.at("DifferentFrames", overOthers)
		return e.either(decodeMiss, e.decode(different)), e.either(noticeMiss, e.notice(different))
	})
}

// strongest loads the strongest powers of a block, as floats.
func (e *emitter) strongest(lane reg.Register) vector {
	return e.shiftLeft(e.widen(e.shorts(strongestArray, lane)), powerShift)
}

// missesOfOneFrame emits the probabilities of missing the strongest sender's frame through noise, and through the
// other senders of that frame.
func (e *emitter) missesOfOneFrame(lane reg.Register, strongest, sameFrame vector) (decodeMiss, noticeMiss vector) {
	interference := operand.Mem{Base: e.word(e.field("Interference")), Index: lane, Scale: laneBytes}
	overNoise := e.apply(e.VDIVPS, e.apply(e.VMULPS, strongest, e.float(powerScale)), interference)
	overEqual := e.apply(e.VDIVPS, strongest, e.apply(e.VSUBPS, sameFrame, strongest))
	noise := e.at("Delivery", overNoise)
	return e.either(e.decode(noise), e.decode(e.at("EqualFrames", overEqual))), e.notice(noise)
}

// powerSum holds the sums of 16 lanes' powers: those of the even lanes, and those of the odd lanes.
type powerSum [2]vector

func (e *emitter) newPowerSums(count int) []powerSum {
	sums := make([]powerSum, count)
	for i := range sums {
		sums[i] = powerSum(e.zeros(2))
	}
	return sums
}

// toFloats addresses the factors with which VPMADDWD turns the even and the odd powers of a vector into floats. Each
// shifts one 16-bit half of every 32 bits, and drops the other half.
func (e *emitter) toFloats() [2]operand.Op {
	return [2]operand.Op{e.constant(1 << powerShift), e.constant(1 << powerShift << 16)}
}

func (e *emitter) add(sum powerSum, powers vector, toFloats [2]operand.Op) {
	for half, factors := range toFloats {
		e.VADDPS(e.apply(e.VPMADDWD, powers, factors), sum[half], sum[half])
	}
}

// storeSums writes sums to an array of the Step, in the order of the lanes. It returns the blocks that it wrote.
func (e *emitter) storeSums(sums []powerSum, array string, lane reg.Register) (blocks []vector) {
	const lowHalves, highHalves = operand.U8(0x20), operand.U8(0x31)
	for _, sum := range sums {
		low, high := e.apply(e.VUNPCKLPS, sum[0], sum[1]), e.apply(e.VUNPCKHPS, sum[0], sum[1])
		first, second := e.YMM(), e.YMM()
		e.VPERM2F128(lowHalves, high, low, first)
		e.VPERM2F128(highHalves, high, low, second)
		blocks = append(blocks, first, second)
	}
	e.store(blocks, e.lanes(array, lane))
	return blocks
}

// storeSignals writes the signals of a run to the Step, and marks the lanes that have any power as reached.
func (e *emitter) storeSignals(strongest []vector, total []powerSum, lane reg.Register) {
	e.store(strongest, e.shorts(strongestArray, lane))
	for block, sums := range e.storeSums(total, totalArray, lane) {
		e.markReached(e.apply(e.VPCMPGTD, sums, e.constant(0)), lane, block)
	}
}

// addPowers sets the signals of a run.
func (e *emitter) addPowers(lane reg.Register, pairs int) {
	strongest, total, toFloats := e.zeros(pairs), e.newPowerSums(pairs), e.toFloats()
	for half, factors := range toFloats { // there are just enough registers to hold these too
		toFloats[half] = e.load(factors.(operand.Mem))
	}
	e.eachSender(powerRows, lane, func(row operand.Mem, _ func() vector) {
		for i := range pairs {
			powers := e.load(nth(row, i))
			e.VPMAXSW(powers, strongest[i], strongest[i])
			e.add(total[i], powers, toFloats)
		}
	})
	e.storeSignals(strongest, total, lane)
}

// addPowersByFrame does the work of addLinksByFrame for a run, in two passes over the senders.
func (e *emitter) addPowersByFrame(lane reg.Register, pairs int) {
	strongest, offered, total := e.zeros(pairs), e.zeros(pairs), e.newPowerSums(pairs)
	e.eachSender(powerRows, lane, func(row operand.Mem, loadFrame func() vector) {
		frame := loadFrame()
		for i := range pairs {
			powers := e.load(nth(row, i))
			e.VPBLENDVB(e.apply(e.VPCMPGTW, powers, strongest[i]), frame, offered[i], offered[i])
			e.VPMAXSW(powers, strongest[i], strongest[i])
			e.add(total[i], powers, e.toFloats())
		}
	})
	e.storeSignals(strongest, total, lane)
	e.store(offered, e.shorts("Offered", lane))
	sameFrame := e.newPowerSums(pairs)
	e.eachSender(powerRows, lane, func(row operand.Mem, loadFrame func() vector) {
		frame := loadFrame()
		for i := range pairs {
			e.add(sameFrame[i], e.apply(e.VANDPS, e.apply(e.VPCMPEQW, frame, offered[i]), nth(row, i)), e.toFloats())
		}
	})
	e.storeSums(sameFrame, "sameFrame", lane)
}

// store writes vectors to consecutive addresses.
func (e *emitter) store(vectors []vector, to operand.Mem) {
	for i, v := range vectors {
		e.VMOVUPS(v, nth(to, i))
	}
}
