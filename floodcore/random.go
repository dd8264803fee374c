package floodcore

import (
	"math/bits"
	"math/rand/v2"
)

// generator is the xoshiro256++ random number generator of Blackman and Vigna. A flood draws a
// number in every step, and the compiler can inline this generator but not those of math/rand.
type generator struct{ a, b, c, d uint64 }

func newGenerator(seed *rand.Rand) generator {
	return generator{seed.Uint64() | 1, seed.Uint64(), seed.Uint64(), seed.Uint64()}
}

func (x *generator) Uint64() uint64 {
	a, b, c, d := x.a, x.b, x.c^x.a, x.d^x.b
	out := bits.RotateLeft64(a+x.d, 23) + a
	*x = generator{a ^ d, b ^ c, c ^ b<<17, bits.RotateLeft64(d, 45)}
	return out
}

// uniform returns a number in [0, 1).
func (x *generator) uniform() float64 { return float64(int64(x.Uint64()>>11)) / (1 << 53) }

// below returns an integer from 0 to n−1.
func (x *generator) below(n int) int {
	high, _ := bits.Mul64(x.Uint64(), uint64(n))
	return int(high)
}
