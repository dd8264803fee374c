package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// vectorRegisters is the number of vectors that AVX2 can hold at once.
const vectorRegisters = 16

func (e *emitter) physicalOneFrame() {
	e.eachRunOfBlocks(vectorRegisters/2, e.addPowers)
	e.decide(func(lane reg.Register) (decodeMiss, noticeMiss vector) {
		return e.missesOfOneFrame(lane, e.load(e.lanes(totalArray, lane)))
	})
}

func (e *emitter) physicalCompeting() {
	e.eachRunOfBlocks(vectorRegisters/4, e.addPowersByFrame)
	e.decide(func(lane reg.Register) (decodeMiss, noticeMiss vector) {
		sameFrame := e.load(e.lanes("sameFrame", lane))
		decodeMiss, noticeMiss = e.missesOfOneFrame(lane, sameFrame)
		others := e.apply(e.VSUBPS, e.load(e.lanes(totalArray, lane)), sameFrame)
		overOthers := e.apply(e.VDIVPS, e.load(e.lanes(strongestArray, lane)), others)
		captured := e.apply(e.VMULPS, overOthers, e.broadcast(e.ruleField("CaptureFactor")))
		return e.either(decodeMiss, e.miss("DifferentFrames", captured)),
			e.either(noticeMiss, e.miss("DifferentFrames", overOthers))
	})
}

// missesOfOneFrame emits the probabilities of missing the strongest sender's frame through noise, and through the
// other senders of that frame.
func (e *emitter) missesOfOneFrame(lane reg.Register, sameFrame vector) (decodeMiss, noticeMiss vector) {
	interference := operand.Mem{Base: e.word(e.field("Interference")), Index: lane, Scale: laneBytes}
	power := e.load(e.lanes(strongestArray, lane))
	overNoise := e.apply(e.VDIVPS, power, interference)
	overEqual := e.apply(e.VDIVPS, power, e.apply(e.VSUBPS, sameFrame, power))
	header := e.apply(e.VMULPS, overNoise, e.broadcast(e.ruleField("DetectionFactor")))
	return e.either(e.miss("Delivery", overNoise), e.miss("EqualFrames", overEqual)), e.miss("Delivery", header)
}

// addPowers sets the signals of a run of blocks.
func (e *emitter) addPowers(lane reg.Register, blocks int) (isReached func(int) vector) {
	strongest, total := e.zeros(blocks), e.zeros(blocks)
	e.eachSender(lane, func(row operand.Mem, _ func() vector) {
		for i := range blocks {
			var power operand.Op = block(row, i)
			if 2*blocks < vectorRegisters { // a spare register saves reading the row twice
				power = e.load(block(row, i))
			}
			e.VPMAXSD(power, strongest[i], strongest[i])
			e.VADDPS(power, total[i], total[i])
		}
	})
	e.store(strongest, strongestArray, lane)
	e.store(total, totalArray, lane)
	return func(i int) vector { return e.apply(e.VPCMPGTD, strongest[i], e.constant(0)) }
}

// addPowersByFrame does the work of addLinksByFrame for a run of blocks, in two passes over the senders.
func (e *emitter) addPowersByFrame(lane reg.Register, blocks int) (isReached func(int) vector) {
	strongest, total, offered := e.zeros(blocks), e.zeros(blocks), e.zeros(blocks)
	e.eachSender(lane, func(row operand.Mem, loadFrame func() vector) {
		frame := loadFrame()
		for i := range blocks {
			power := e.load(block(row, i))
			e.VBLENDVPS(e.apply(e.VPCMPGTD, power, strongest[i]), frame, offered[i], offered[i])
			e.VPMAXSD(power, strongest[i], strongest[i])
			e.VADDPS(power, total[i], total[i])
		}
	})
	e.store(strongest, strongestArray, lane)
	e.store(total, totalArray, lane)
	e.store(offered, "Offered", lane)
	sameFrame := e.zeros(blocks)
	e.eachSender(lane, func(row operand.Mem, loadFrame func() vector) {
		frame := loadFrame()
		for i := range blocks {
			power := e.apply(e.VANDPS, e.apply(e.VPCMPEQD, frame, offered[i]), block(row, i))
			e.VADDPS(power, sameFrame[i], sameFrame[i])
		}
	})
	e.store(sameFrame, "sameFrame", lane)
	return func(i int) vector { return e.apply(e.VPCMPGTD, strongest[i], e.constant(0)) }
}

// store writes consecutive blocks to an array of the Step, from a lane on.
func (e *emitter) store(blocks []vector, array string, lane reg.Register) {
	for i, v := range blocks {
		e.VMOVUPS(v, block(e.lanes(array, lane), i))
	}
}
