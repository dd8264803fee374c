package scenario

import (
	"cmp"
	"math"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario/internal/radiolink"
)

// linkChange says how the site to simulate differs from the site as the scenario describes it.
type linkChange struct {
	lossDB float64 // an extra loss on every link
	site   int     // the number of a plausible site, or 0 for the site as described
}

// seed returns the scenario's seed for the site as described, and a different seed for each plausible
// site.
func (c linkChange) seed(given uint64) uint64 {
	if c.site == 0 {
		return given
	}
	return stream.Seed(given, c.site, stream.PlausibleSite)
}

// driftSigmaDB is the standard deviation of a measured link over the plausible sites.
func (b *networkBuilder) driftSigmaDB() float64 { return b.spec.UncertaintyDB.Or(pathloss.DriftDB) }

// predictionSigmaDB is the standard deviation of a predicted link over the plausible sites.
func (b *networkBuilder) predictionSigmaDB() float64 {
	return b.spec.UncertaintyDB.Or(cmp.Or(b.spec.PathLoss.ShadowingDB.V, pathloss.ResidualDB))
}

// shadowing returns the standard deviation of the shadowing, and a function that gives each pair's
// shadowing in units of it. The function takes the nodes' indices in the topology, so that disabling a
// node leaves the other links as they are.
func (b *networkBuilder) shadowing(change linkChange) (sigmaDB float64, ofPair func(i, j int) float64) {
	seed := change.seed(uint64(b.spec.PathLoss.Seed.Or(1)))
	if change.site == 0 {
		return b.spec.PathLoss.ShadowingDB.V, pathloss.Shadowing(seed)
	}
	var positions []pathloss.Point
	for _, p := range b.topology.Positions {
		positions = append(positions, pathloss.Point(p))
	}
	return b.predictionSigmaDB(), pathloss.CorrelatedShadowing(seed, positions)
}

// shiftMeasuredLinks applies the extra loss and a plausible site's drift to measured links, and updates
// their delivery.
func (b *networkBuilder) shiftMeasuredLinks(links []floodcore.Link, change linkChange) {
	nodes := pathloss.SeedNodes(b.IDs, change.site, stream.PlausibleSite)
	for i := range links {
		l, gainDB := &links[i], -change.lossDB
		if change.site > 0 {
			gainDB += b.driftSigmaDB() * nodes.Drift(l.From, l.To)
		}
		if b.usesRSSI {
			l.Delivery = radiolink.Delivery(&b.radio, l.RSSIDBm+gainDB)
		} else if gainDB != 0 && l.Delivery > 0 {
			l.Delivery = radiolink.DeliveryAfter(&b.radio, *l, gainDB)
		}
		l.RSSIDBm += gainDB
	}
}

func (b *networkBuilder) fadingSigmaDB() float64 { return b.spec.FadingDB.Or(pathloss.FadingDB) }

// fading returns the function for [floodcore.Site.FadingDB]. It gives each link a fixed random offset on each
// frequency, except where the link was measured on that frequency and so already includes the offset.
func (b *networkBuilder) fading(measured []floodcore.Link, change linkChange) func(floodcore.Link, int) float64 {
	sigmaDB := b.fadingSigmaDB()
	if sigmaDB == 0 {
		return nil
	}
	nodes := pathloss.SeedNodes(b.IDs, int(change.seed(uint64(b.spec.FadingSeed.Or(1)))), stream.Fading)
	bit := func(frequency int) uint64 { return 1 << max(frequency-floodcore.FirstFrequency, 0) }
	measuredOn := map[pair]uint64{} // a bit for each frequency
	for _, l := range measured {
		if l.Frequency != 0 {
			measuredOn[pair{l.From, l.To}] |= bit(l.Frequency)
		}
	}
	for ends := range b.lossy {
		measuredOn[ends] = math.MaxUint64 // the measured delivery already includes the fading
	}
	return func(l floodcore.Link, frequency int) float64 {
		if measuredOn[pair{l.From, l.To}]&bit(frequency) != 0 {
			return 0
		}
		return sigmaDB * nodes.Fading(l.From, l.To, frequency)
	}
}
