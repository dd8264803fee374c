package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (e *emitter) either(a, b vector) vector {
	notA := e.apply(e.VSUBPS, e.load(e.float(1)), a)
	return e.apply(e.VADDPS, a, e.apply(e.VMULPS, b, notA))
}

// at emits Table.at for the table of the Rule that has the given name.
func (e *emitter) at(table string, ratio vector) vector {
	index := e.apply(e.VPSUBD, ratio, e.broadcast(e.ruleField(table+"+Table_offset")))
	e.VPSRAD(operand.U8(cellShift), index, index)
	e.VPMAXSD(e.constant(0), index, index)
	e.VPMINSD(e.broadcast(e.ruleField(table+"+Table_last")), index, index)
	cells := e.word(e.ruleField(table + "+Table_cells"))
	result, everyLane := e.zeros(1)[0], e.YMM()
	e.VPCMPEQD(everyLane, everyLane, everyLane)
	e.VGATHERDPS(everyLane, operand.Mem{Base: cells, Index: index, Scale: laneBytes}, result)
	return result
}

func (e *emitter) decode(pair vector) vector {
	return e.apply(e.VMULPS, e.shiftLeft(e.shiftRight(pair, 16), missShift), e.float(missScale))
}

func (e *emitter) notice(pair vector) vector {
	return e.apply(e.VMULPS, e.shiftRight(e.shiftLeft(pair, 16), 16-missShift), e.float(missScale))
}

// drawCounter emits the first argument that the function draw gives to scramble.
func (e *emitter) drawCounter(lane reg.Register, number uint32) vector {
	salts := e.GP64()
	e.LEAQ(operand.NewDataAddr(operand.Symbol{Name: "·laneSalts"}, 0), salts)
	ofBlock := operand.Mem{Base: salts, Index: lane, Scale: laneBytes}
	counter := e.apply(e.VPADDD, e.broadcast(e.field("Random")), ofBlock)
	if number > 0 {
		e.VPADDD(e.constant(number*drawStride), counter, counter)
	}
	return counter
}

// scramble takes its key from the upper half of the Step's Random.
func (e *emitter) scramble(x vector) vector {
	shiftIn := func(x vector, bits uint8) vector { return e.apply(e.VXORPS, x, e.shiftRight(x, bits)) }
	x = e.apply(e.VPMULLD, shiftIn(x, 16), e.constant(0x7feb352d))
	x = e.apply(e.VXORPS, x, e.broadcast(e.field("Random").Offset(laneBytes)))
	x = e.apply(e.VPMULLD, shiftIn(x, 15), e.constant(0x846ca68b))
	return shiftIn(x, 16)
}

func (e *emitter) uniform(random vector) vector {
	u := e.apply(e.VORPS, e.shiftRight(random, 1), e.constant(1))
	e.VCVTDQ2PS(u, u)
	return e.apply(e.VMULPS, u, e.float(0x1p-31))
}

func (e *emitter) shiftRight(x vector, bits uint8) vector {
	return e.apply(e.VPSRLD, x, operand.U8(bits))
}

func (e *emitter) shiftLeft(x vector, bits uint8) vector {
	return e.apply(e.VPSLLD, x, operand.U8(bits))
}
