package kernel

import (
	"math"
)

// power is a received power divided by the sensitivity, in 15 bits. A large network's time goes into reading its
// powers from memory, so they are kept small.
//
// The bits are the lowest six of a float32's exponent and the first nine of its fraction. That rounds a power by at
// most 0.0043 dB, and larger powers have larger bits. The value 0 stands for no link.
type power uint16

const (
	// powerShift is the number of bits of a float32's fraction that a power leaves out.
	powerShift = 23 - 9
	// powerScale turns the float32 of a power into the ratio to the sensitivity. It is chosen so that the difference
	// of two sums of powers is never a subnormal number, with which some processors are very slow.
	powerScale = 0x1p113
	// Ratios are kept between these two, which are −12 dB and 150 dB.
	leastRatio, largestRatio = 0x1p-4, 0x1.ff8p49
)

func newPower(ratio float32) power {
	const half = 1 << (powerShift - 1)
	scaled := min(max(ratio, leastRatio), largestRatio) / powerScale
	return power((math.Float32bits(scaled) + half) >> powerShift)
}

// float returns the power in the unit in which powers are added.
func (p power) float() float32 { return math.Float32frombits(uint32(p) << powerShift) }

func (p power) ratio() float32 { return p.float() * powerScale }
