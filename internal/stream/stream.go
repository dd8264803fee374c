// Package stream derives independent random streams from one seed.
//
// Each component of each run has its own stream. Changing the channel therefore does not change the sensor noise, and
// no result depends on which worker computed it.
package stream

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
)

// Component names a part of the program that draws random numbers. Every seeded result depends on these values, so add
// new ones only at the end.
type Component uint64

// The components.
const (
	EventChannel    Component = iota + 1 // the floods of a simulated run of WCB-E
	PeriodicChannel                      // the floods of a simulated run of WCB-P
	PlantNoise                           // the sensor noise in a simulated run
	Events                               // the events of a simulated run without a plant
	IsolatedFloods                       // the isolated floods of package montecarlo
	ModelFloods                          // the isolated floods from which the formulas take their inputs
	ModelNoise                           // the sensor noise when the plant runs without the simulated network
	Placement                            // the positions of generated nodes
	Shadowing                            // the shadowing of each link
	Splitting                            // the estimation of rare failures
	Confirmation                         // further simulations that must not repeat earlier ones
	Thresholds                           // the choice of trigger thresholds
	Fading                               // the fading of each link on each channel
	PlausibleSite                        // the errors that a site's links might have
)

// New returns the stream of one component in one run.
func New(seed uint64, run int, c Component) *rand.Rand {
	key := Seed(seed, run, c)
	return rand.New(rand.NewPCG(key, mix(key)))
}

// Seed returns a seed for one component in one run. It is statistically independent of the given seed, and of those
// for other runs and components.
func Seed(seed uint64, run int, c Component) uint64 {
	return mix(mix(mix(seed)^uint64(run)) ^ uint64(c))
}

// MaxSigmas is the number of standard deviations at which [Normal] is cut off. It limits how much random shadowing
// and fading can strengthen a link, so that nodes beyond some distance never have one.
const MaxSigmas = 3

// Normal turns a result of [Seed] into a standard normal value within ±[MaxSigmas].
func Normal(seed uint64) float64 {
	uniform := (float64(seed>>12) + 0.5) / (1 << 52)
	return min(max(mathext.NormalQuantile(uniform), -MaxSigmas), MaxSigmas)
}

// mix is one step of the SplitMix64 generator. It maps different keys to different values, and nearby keys far apart.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
