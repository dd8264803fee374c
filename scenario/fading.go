package scenario

import (
	"hash/fnv"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/base/stream"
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

// frequencySet has bit f for channel f.
type frequencySet uint32

func (b *networkBuilder) fadingSigmaDB() float64 { return b.spec.FadingDB.Or(defaultFadingDB) }

// fading returns the [floodcore.Site.FadingDB] of some links, as they were listed.
func (b *networkBuilder) fading(links []floodcore.Link) func(floodcore.Link, int) float64 {
	f := &fading{sigmaDB: b.fadingSigmaDB(), measured: map[pair]frequencySet{}}
	if f.sigmaDB == 0 {
		return nil
	}
	for _, id := range b.IDs {
		hash := fnv.New64a()
		_, _ = hash.Write([]byte(id)) // a hash never fails
		f.nodeSeeds = append(f.nodeSeeds, stream.Seed(hash.Sum64(), b.spec.FadingSeed.Or(1), stream.Fading))
	}
	for _, l := range links {
		if l.Frequency != 0 {
			f.measured[pair{l.From, l.To}] |= 1 << l.Frequency
		}
	}
	return f.offsetDB
}

func (f *fading) offsetDB(l floodcore.Link, frequency int) float64 {
	if f.measured[pair{l.From, l.To}]>>frequency&1 != 0 {
		return 0
	}
	return f.sigmaDB * stream.Normal(stream.Seed(f.nodeSeeds[l.From]+f.nodeSeeds[l.To], frequency, stream.Fading))
}
