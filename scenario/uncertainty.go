package scenario

import (
	"cmp"
	"math"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// linkChange is how a site differs from its description.
type linkChange struct {
	lossDB float64 // on every link
	site   int     // the number of a plausible site, or 0
}

// seed replaces a stated one in a plausible site.
func (c linkChange) seed(stated uint64) uint64 {
	if c.site == 0 {
		return stated
	}
	return stream.Seed(stated, c.site, stream.PlausibleSite)
}

func (b *networkBuilder) driftSigmaDB() float64 { return b.spec.UncertaintyDB.Or(pathloss.DriftDB) }

func (b *networkBuilder) predictionSigmaDB() float64 {
	return b.spec.UncertaintyDB.Or(cmp.Or(b.spec.PathLoss.ShadowingDB.V, pathloss.ResidualDB))
}

// shadowing returns its spread, and each pair's part of that. It follows the nodes' places in the
// topology, so that disabling one leaves the other links as they are.
func (b *networkBuilder) shadowing(change linkChange) (sigmaDB float64, ofPair func(i, j int) float64) {
	seed := change.seed(uint64(b.spec.PathLoss.Seed.Or(1)))
	own := func(i, j int) float64 {
		return stream.Normal(stream.Seed(seed, i*datafile.MaxNodes+j, stream.Shadowing))
	}
	if change.site == 0 {
		return b.spec.PathLoss.ShadowingDB.V, own
	}
	// What a floor plan leaves out weakens neighbouring links together. So links that join the
	// same two squares of a randomly shifted grid share a part of their shadowing.
	rng := stream.New(seed, 0, stream.PlausibleSite)
	shiftX, shiftY := rng.Float64(), rng.Float64()
	var squares []uint64
	for _, p := range b.topology.Positions {
		column, row := math.Floor(p.X/pathloss.SharedOverM+shiftX), math.Floor(p.Y/pathloss.SharedOverM+shiftY)
		squares = append(squares,
			stream.Seed(stream.Seed(seed, int(column), stream.PlausibleSite), int(row), stream.PlausibleSite))
	}
	return b.predictionSigmaDB(), func(i, j int) float64 {
		shared := stream.Normal(stream.Seed(squares[i]+squares[j], 0, stream.Shadowing))
		both := math.Sqrt(pathloss.SharedVariance)*shared + math.Sqrt(1-pathloss.SharedVariance)*own(i, j)
		return min(max(both, -stream.MaxSigmas), stream.MaxSigmas)
	}
}

// move applies a change to measured links. A pair drifts alike both ways and on all channels.
func (b *networkBuilder) move(links []floodcore.Link, change linkChange) {
	seeds := b.nodeSeeds(change.site, stream.PlausibleSite)
	for i := range links {
		l, gainDB := &links[i], -change.lossDB
		if change.site > 0 {
			gainDB += b.driftSigmaDB() * stream.Normal(stream.Seed(seeds[l.From]+seeds[l.To], 0, stream.PlausibleSite))
		}
		if b.usesRSSI {
			l.Delivery = b.deliveryAt(l.RSSIDBm + gainDB)
		} else if gainDB != 0 && l.Delivery > 0 {
			l.Delivery = b.deliveryAfter(*l, gainDB)
		}
		l.RSSIDBm += gainDB
	}
}

// deliveryAfter moves a measured delivery along the radio's curve. The link starts at the
// least strength that explains its delivery, or at its RSSI if that is more.
func (b *networkBuilder) deliveryAfter(l floodcore.Link, gainDB float64) float64 {
	curve := b.radio.Receiver.Delivery
	aboveDB := curve.Reaches(l.Delivery)
	if !math.IsNaN(l.RSSIDBm) {
		aboveDB = max(aboveDB, l.RSSIDBm-b.radio.SensitivityDBm)
	}
	before := curve.At(aboveDB)
	if before == 0 {
		return l.Delivery
	}
	return min(l.Delivery*curve.At(aboveDB+gainDB)/before, 1)
}

func (b *networkBuilder) warnOfAssumedStrength() {
	if !b.HasRSSI {
		b.warn("the links have no RSSI, so each is taken to be as weak as its delivery allows on the radio's curve")
	}
}
