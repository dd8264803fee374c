package scenario

import (
	"hash/fnv"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/stream"
)

// defaultFadingDB was fitted to the DEPT testbed by "wcbplan fit --paper". Links on
// three IoT-LAB sites spread by 2.8 to 4.7 dB over the channels.
const defaultFadingDB = 3

// fading gives each pair of nodes a fixed offset on each channel that it was not
// measured on, the same in both directions.
type fading struct {
	sigmaDB float64
	// Offsets follow the nodes' ids, so adding or removing a node leaves the other
	// links as they are.
	nodeSeeds []uint64
	measured  map[pair]frequencySet
}

// frequencySet has bit 0 for the first frequency.
type frequencySet uint64

const allFrequencies = ^frequencySet(0)

func only(frequency int) frequencySet { return 1 << max(frequency-floodcore.FirstFrequency, 0) }

func (b *networkBuilder) fadingSigmaDB() float64 { return b.spec.FadingDB.Or(defaultFadingDB) }

// fading returns the [floodcore.Site.FadingDB] of a site, given its measured links as they were listed.
func (b *networkBuilder) fading(measured []floodcore.Link, change linkChange) func(floodcore.Link, int) float64 {
	f := &fading{sigmaDB: b.fadingSigmaDB(), measured: map[pair]frequencySet{}}
	if f.sigmaDB == 0 {
		return nil
	}
	seed := change.seed(uint64(b.spec.FadingSeed.Or(1)))
	f.nodeSeeds = b.nodeSeeds(int(seed), stream.Fading)
	for _, l := range measured {
		if l.Frequency != 0 {
			f.measured[pair{l.From, l.To}] |= only(l.Frequency)
		}
	}
	for ends := range b.lossy {
		f.measured[ends] = allFrequencies // its delivery already includes its fading
	}
	return f.offsetDB
}

// nodeSeeds follow the nodes' ids. The sum of two is a seed for their pair.
func (b *networkBuilder) nodeSeeds(draw int, c stream.Component) (seeds []uint64) {
	for _, id := range b.IDs {
		hash := fnv.New64a()
		_, _ = hash.Write([]byte(id)) // a hash never fails
		seeds = append(seeds, stream.Seed(hash.Sum64(), draw, c))
	}
	return seeds
}

func (f *fading) offsetDB(l floodcore.Link, frequency int) float64 {
	if f.measured[pair{l.From, l.To}]&only(frequency) != 0 {
		return 0
	}
	return f.sigmaDB * stream.Normal(stream.Seed(f.nodeSeeds[l.From]+f.nodeSeeds[l.To], frequency, stream.Fading))
}
