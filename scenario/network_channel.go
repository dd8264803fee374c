package scenario

import (
	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/scenario/internal/radiolink"
)

// defaultCapture is the default of network.capture. It is an assumption: the measured capture curve,
// averaged over power differences with a standard deviation of about 4 dB.
const defaultCapture = 0.7

// buildChannel chooses the channel model, computes the links, and builds floodcore's channel from them.
func (b *networkBuilder) buildChannel(renumbered []int) {
	t := b.topology
	b.PathLoss = b.pathLoss()
	hasRSSI, hasDelivery := t.HasRSSI || !t.HasLinks, t.HasDelivery && t.HasLinks
	// linkModel is the model of Topology, which is built even if the simulation uses the Bernoulli channel.
	linkModel := Physical
	if !hasRSSI || hasDelivery && t.PreferDelivery {
		linkModel = Links
	}
	b.Model = ChannelModel(b.spec.Channel.Or(string(linkModel)))
	if b.Model != Bernoulli {
		linkModel = b.Model
	}
	if linkModel == Physical && !hasRSSI {
		b.fail(b.spec.Channel.Origin, "network.channel",
			"the physical channel needs an RSSI for every link, which %s does not have; use channel: links", t.File)
		return
	}

	b.usesRSSI = linkModel == Physical || !hasDelivery
	if phy := b.scenario.Radio.PHY; !b.usesRSSI && phy.Layer > b.spec.Links.Layer {
		b.warn("radio.phy changes the timing, but not the measured delivery of the links; to model its range, " +
			"give RSSI values or positions")
	}
	_, knownPower := b.measuredAtDBm()
	b.FollowsPower = b.Model != Bernoulli && (!t.HasLinks || knownPower && b.usesRSSI)

	var measured []floodcore.Link
	b.HasRSSI, b.UncertaintyDB = hasRSSI, b.predictionSigmaDB()
	if t.HasLinks {
		measured, b.UncertaintyDB = b.measuredLinks(renumbered), b.driftSigmaDB()
	}
	change := linkChange{b.spec.ExtraLossDB.V, b.spec.PlausibleSite.V}
	links := b.linksAfter(change, measured, renumbered)
	b.ExtraLossDB = change.lossDB
	if change != (linkChange{}) {
		b.plannedLinks = radiolink.MeanOverHopping(b.linksAfter(linkChange{}, measured, renumbered), b.hopping)
		if !b.HasRSSI {
			b.warn("the links have no RSSI, so each is assumed to have the weakest signal that explains its delivery")
		}
	}
	fading := b.fading(measured, change)
	sources := b.interference(linkModel, links)
	if !b.ok() {
		return
	}
	var err error
	if linkModel == Physical {
		site := floodcore.Site{Nodes: len(b.IDs), Links: links, Sources: sources, FadingDB: fading}
		b.Topology, err = floodcore.NewPhysicalSite(site, b.radio)
	} else {
		b.Topology, err = floodcore.NewLinks(len(b.IDs), links, b.spec.Capture.Or(defaultCapture), sources)
	}
	b.check(b.spec.Links.Origin, "network.links", err)
	b.Channel = b.Topology
	if b.Model == Bernoulli {
		b.Channel, b.Memory, b.RarestBurst = floodcore.NewBernoulli(len(b.IDs)), 0, 0
	}
	b.Links = radiolink.MeanOverHopping(links, b.hopping)
}

// linksAfter returns the measured and the predicted links after a change to the site. The links from one
// node to another are consecutive in the result.
func (b *networkBuilder) linksAfter(change linkChange, measured []floodcore.Link, renumbered []int) []floodcore.Link {
	predicted := b.linksFromPositions(renumbered, change)
	if measured == nil {
		return predicted
	}
	links := radiolink.SplitByFrequency(measured, b.band)
	b.shiftMeasuredLinks(links, change)
	return append(links, predicted...)
}
