package pathloss

import (
	"hash/fnv"
	"math"

	"github.com/wcbplan/wcbplan/internal/stream"
)

// Standard deviations of the random terms, in dB.
const (
	// DriftDB is that of the change in a link's mean RSSI over 13 months in DEPT.
	DriftDB = 4.1
	// ResidualDB is that of DEPT's measured links about the [Model] that was fitted to them.
	ResidualDB = 8.4
	// FadingDB is that of one link over the radio channels. It was fitted to DEPT by "wcbplan fit --paper".
	// Links on three IoT-LAB sites have 2.8 to 4.7 dB.
	FadingDB = 3
)

// Shadowing returns a function that gives the shadowing between nodes i and j, for 0 ≤ i < j < 10,000.
// It is in standard deviations, and all pairs of nodes are independent.
func Shadowing(seed uint64) func(i, j int) float64 {
	const maxNodes = 10_000
	return func(i, j int) float64 { return stream.Normal(stream.Seed(seed, i*maxNodes+j, stream.Shadowing)) }
}

// CorrelatedShadowing is like [Shadowing], except that neighbouring links are correlated, as they are
// when one unknown obstacle weakens them all. It lays a randomly shifted grid of 30 m squares over the
// nodes' positions, and gives a link the shadowing
//
//	X = √ρ·S + √(1 − ρ)·I,  ρ = 0.3
//
// where S is shared by all links that join the same two squares, I is the link's independent
// [Shadowing], and both are standard normal. The square size and ρ are chosen to match DEPT. There the
// residuals of two links correlate by about 0.25 if the distances between their ends add up to at most
// 10 m, and not at all beyond 30 m.
func CorrelatedShadowing(seed uint64, positions []Point) func(i, j int) float64 {
	const squareM, sharedVariance = 30, 0.3
	rng := stream.New(seed, 0, stream.PlausibleSite)
	shiftX, shiftY := rng.Float64(), rng.Float64()
	var squareSeeds []uint64
	for _, p := range positions {
		column, row := math.Floor(p.X/squareM+shiftX), math.Floor(p.Y/squareM+shiftY)
		columnSeed := stream.Seed(seed, int(column), stream.PlausibleSite)
		squareSeeds = append(squareSeeds, stream.Seed(columnSeed, int(row), stream.PlausibleSite))
	}
	independent := Shadowing(seed)
	return func(i, j int) float64 {
		shared := stream.Normal(stream.Seed(squareSeeds[i]+squareSeeds[j], 0, stream.Shadowing))
		both := math.Sqrt(sharedVariance)*shared + math.Sqrt(1-sharedVariance)*independent(i, j)
		return min(max(both, -stream.MaxSigmas), stream.MaxSigmas)
	}
}

// Nodes holds a random seed for each node. The sum of two is the seed of the link between them, which
// therefore gets the same draw in both directions.
type Nodes []uint64

// SeedNodes derives each node's seed from its id, so that adding or removing a node leaves the draws of
// all other links as they are. Each draw number gives independent seeds. The component is
// [stream.Fading] for [Nodes.Fading], and [stream.PlausibleSite] for [Nodes.Drift].
func SeedNodes(ids []string, draw int, component stream.Component) (seeds Nodes) {
	for _, id := range ids {
		hash := fnv.New64a()
		_, _ = hash.Write([]byte(id)) // a hash never fails
		seeds = append(seeds, stream.Seed(hash.Sum64(), draw, component))
	}
	return seeds
}

// Fading returns the fixed offset of the link between two nodes on one frequency, in standard deviations.
// The offsets on different frequencies are independent.
func (n Nodes) Fading(from, to, frequency int) float64 {
	return stream.Normal(stream.Seed(n[from]+n[to], frequency, stream.Fading))
}

// Drift returns the change in the link between two nodes since it was measured, in standard deviations.
// It is the same on all frequencies.
func (n Nodes) Drift(from, to int) float64 {
	return stream.Normal(stream.Seed(n[from]+n[to], 0, stream.PlausibleSite))
}
