package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These repeat constants of the kernel's package. Its tests compare the two kernels, and fail if one differs.
const (
	powerShift       = 14
	powerScale       = 0x1p113
	missShift        = 12
	missScale        = 0x1p96
	cellShift        = 15
	drawStride       = 0x9e3779b9
	receptionDraw    = 0
	firstArrivalDraw = 1
	firstSenderDraw  = 2
)

// These name the arrays of the signals in a Step.
const strongestArray, totalArray = "signals+signals_strongest", "signals+signals_total"

const (
	// blockSize is the number of lanes whose float32 values fill a vector. Twice as many powers or frames fill one.
	blockSize = 8
	// These are the sizes of a float32, and of a power or a frame.
	laneBytes, shortBytes = 4, 2
)

// These are the predicates of VCMPPS.
const (
	less        = operand.U8(0x11)
	lessOrEqual = operand.U8(0x12)
	greater     = operand.U8(0x1e)
)

// vector is an AVX2 register.
type vector = reg.VecVirtual

// emitter writes instructions. In Go's assembly language an instruction's result is its last operand.
type emitter struct {
	*build.Context
	step      reg.Register // points to the Step
	reached   reg.Register // collects the lanes that some sender reaches
	labels    int
	constants map[uint32]operand.Mem
}

// member addresses a field of the struct that a register points to, by the field's name in go_asm.h.
func member(pointer reg.Register, name string) operand.Mem {
	return operand.Mem{Symbol: operand.Symbol{Name: name}, Base: pointer}
}

// field addresses a field of the Step.
func (e *emitter) field(name string) operand.Mem { return member(e.step, "Step_"+name) }

// ruleField addresses a field of the Step's Rule.
func (e *emitter) ruleField(name string) operand.Mem { return e.field("Rule+Rule_" + name) }

// lanes addresses an array of the Step, from the lane in a register on.
func (e *emitter) lanes(name string, lane reg.Register) operand.Mem {
	return e.field(name).Idx(lane, laneBytes)
}

// shorts is like lanes for an array of powers or frames.
func (e *emitter) shorts(name string, lane reg.Register) operand.Mem {
	return e.field(name).Idx(lane, shortBytes)
}

// nth addresses a later vector of an array.
func nth(array operand.Mem, index int) operand.Mem {
	return array.Offset(index * blockSize * laneBytes)
}

// newLabel returns a label that no other part of the file uses.
func (e *emitter) newLabel(name string) operand.LabelRef {
	e.labels++
	return operand.LabelRef(fmt.Sprintf("%s%d", name, e.labels))
}

func (e *emitter) place(label operand.LabelRef) { e.Label(string(label)) }

// word returns a new register that holds 64 bits from memory or from another register.
func (e *emitter) word(from operand.Op) reg.GPVirtual {
	r := e.GP64()
	e.MOVQ(from, r)
	return r
}

// constant addresses a read-only vector that has the same bits in every lane.
func (e *emitter) constant(bits uint32) operand.Mem {
	if _, known := e.constants[bits]; !known {
		e.constants[bits] = e.StaticGlobal(fmt.Sprintf("all%08x", bits))
		e.DataAttributes(build.RODATA | build.NOPTR)
		for range blockSize / 2 {
			e.AppendDatum(operand.U64(uint64(bits)<<32 | uint64(bits)))
		}
	}
	return e.constants[bits]
}

func (e *emitter) float(value float32) operand.Mem { return e.constant(math.Float32bits(value)) }

// load returns a new vector with the eight values at an address.
func (e *emitter) load(from operand.Mem) vector {
	v := e.YMM()
	e.VMOVUPS(from, v)
	return v
}

// broadcast returns a new vector that has the value at an address in every lane.
func (e *emitter) broadcast(from operand.Mem) vector {
	v := e.YMM()
	e.VPBROADCASTD(from, v)
	return v
}

// widen returns a new vector with the eight 16-bit values at an address.
func (e *emitter) widen(from operand.Mem) vector {
	v := e.YMM()
	e.VPMOVZXWD(from, v)
	return v
}

// zeros returns new vectors that hold zeros.
func (e *emitter) zeros(count int) []vector {
	vectors := make([]vector, count)
	for i := range vectors {
		vectors[i] = e.YMM()
		e.VPXOR(vectors[i], vectors[i], vectors[i])
	}
	return vectors
}

// apply returns a new vector with the result of "a instruction b", such as a − b for VSUBPS.
func (e *emitter) apply(instruction func(...operand.Op), a vector, b operand.Op) vector {
	result := e.YMM()
	instruction(b, a, result)
	return result
}

// compare returns a new vector whose lanes are all ones where "a predicate b" holds, and zero elsewhere.
func (e *emitter) compare(a vector, predicate operand.U8, b operand.Op) vector {
	result := e.YMM()
	e.VCMPPS(predicate, b, a, result)
	return result
}

// signBits returns a new register whose low eight bits are the sign bits of a vector's lanes.
func (e *emitter) signBits(v vector) reg.GPVirtual {
	bits := e.GP64()
	e.VMOVMSKPS(v, bits.As32())
	return bits
}
