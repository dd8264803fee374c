// Package stream derives independent random streams from one seed.
//
// Each component of each run has its own stream, so changing the channel
// leaves the sensor noise alone, and no result depends on which worker ran it.
package stream

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
)

// Component names a consumer of randomness. The values are part of every
// seeded result: add new ones at the end.
type Component uint64

// The consumers of randomness.
const (
	EventChannel Component = iota + 1
	PeriodicChannel
	PlantNoise
	Events
	IsolatedFloods
	ModelFloods
	ModelNoise
	Placement
	Shadowing
	Splitting
	Confirmation
	Thresholds
	Fading
	PlausibleSite
)

// New returns the stream of one component in one run.
func New(seed uint64, run int, c Component) *rand.Rand {
	key := Seed(seed, run, c)
	return rand.New(rand.NewPCG(key, mix(key)))
}

// Seed returns a seed that is unrelated to seed and to its other derivations.
func Seed(seed uint64, run int, c Component) uint64 {
	return mix(mix(mix(seed)^uint64(run)) ^ uint64(c))
}

// MaxSigmas is where [Normal] is cut off, so that a link has a longest reach.
const MaxSigmas = 3

// Normal turns a result of [Seed] into a standard normal value within ±[MaxSigmas].
func Normal(seed uint64) float64 {
	uniform := (float64(seed>>12) + 0.5) / (1 << 52)
	return min(max(mathext.NormalQuantile(uniform), -MaxSigmas), MaxSigmas)
}

// mix is the SplitMix64 step, a bijection that spreads nearby keys apart.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
