package floodcore

import (
	"math/bits"
	"math/rand/v2"
)

// generator is the xoshiro256++ generator of Blackman and Vigna. It is here because
// the compiler does not inline the generators of math/rand, and a flood draws
// about a hundred times.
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

// uniform is in [0, 1).
func (x *generator) uniform() float64 { return float64(int64(x.Uint64()>>11)) / (1 << 53) }

// below returns an integer from 0 to n−1.
func (x *generator) below(n int) int {
	high, _ := bits.Mul64(x.Uint64(), uint64(n))
	return int(high)
}
