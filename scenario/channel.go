package scenario

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/pathloss"
)

// defaultCapture is an assumption: the measured capture curve, averaged over
// power differences with a spread of about 4 dB.
const defaultCapture = 0.7

// connect turns the topology into links and a channel.
func (b *networkBuilder) connect(renumbered []int) {
	t := b.topology
	b.PathLoss = b.pathLoss()
	hasRSSI, hasDelivery := t.HasRSSI || !t.HasLinks, t.HasDelivery && t.HasLinks
	best := Physical
	if !hasRSSI || hasDelivery && t.PreferDelivery {
		best = Links
	}
	b.Model = ChannelModel(b.spec.Channel.Or(string(best)))
	if b.Model != Bernoulli {
		best = b.Model
	}
	if best == Physical && !hasRSSI {
		b.fail(b.spec.Channel.Origin, "network.channel",
			"physical needs an RSSI for every link, which %s lacks; use channel: links",
			t.File)
		return
	}

	b.usesRSSI = best == Physical || !hasDelivery
	if phy := b.whole.Radio.PHY; !b.usesRSSI && phy.Layer > b.spec.Links.Layer {
		b.warn("radio.phy changes the timing, but not the measured deliveries; that takes RSSI or positions")
	}
	_, knownPower := b.measuredAtDBm()
	b.FollowsPower = b.Model != Bernoulli && (!t.HasLinks || knownPower && b.usesRSSI)

	var measured []floodcore.Link
	b.HasRSSI, b.UncertaintyDB = hasRSSI, b.predictionSigmaDB()
	if t.HasLinks {
		measured, b.UncertaintyDB = b.measuredLinks(renumbered), b.driftSigmaDB()
	}
	change := linkChange{b.spec.ExtraLossDB.V, b.spec.PlausibleSite.V}
	links := b.linksUnder(change, measured, renumbered)
	b.ExtraLossDB = change.lossDB
	if change != (linkChange{}) {
		b.plannedLinks = meanOverHopping(b.linksUnder(linkChange{}, measured, renumbered), b.hopping)
		b.warnOfAssumedStrength()
	}
	fading := b.fading(measured, change)
	sources := b.interference(best, b.PathLoss, links)
	if !b.ok() {
		return
	}
	var err error
	if best == Physical {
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
	b.Links = meanOverHopping(links, b.hopping)
}

// linksUnder returns the measured links and the predicted ones, with those of a pair together.
func (b *networkBuilder) linksUnder(change linkChange, measured []floodcore.Link, renumbered []int) []floodcore.Link {
	predicted := b.linksFromPositions(renumbered, change)
	if measured == nil {
		return predicted
	}
	links := preferOwnFrequency(measured, b.whole.Radio.band())
	b.move(links, change)
	return append(links, predicted...)
}

type pair struct{ from, to int }

// measuredAtDBm is the power that the RSSI is for. Unless known, it is the scenario's own.
func (b *networkBuilder) measuredAtDBm() (power float64, known bool) {
	if stated := b.spec.MeasuredAtDBm; stated.IsSet() && !b.topology.IsPathLoss {
		return stated.V, true
	}
	if byFormat := b.topology.MeasuredAtDBm; byFormat != nil {
		return *byFormat, true
	}
	return b.whole.Radio.TxPowerDBm.V, false
}

// measuredLinks returns the topology's links at the scenario's power, sorted.
func (b *networkBuilder) measuredLinks(renumbered []int) []floodcore.Link {
	s, power := b.spec, b.whole.Radio.TxPowerDBm
	measuredAt, known := b.measuredAtDBm()
	if power.Layer > s.Links.Layer && (!b.usesRSSI || !known) {
		b.warn("radio.tx_power_dbm does not change the measured links; " +
			"that takes RSSI, the physical channel and network.measured_at_dbm")
	}
	predicts := s.Place.IsSet() || s.Candidates.IsSet()
	if !predicts && (s.Obstacles.IsSet() || s.Walls.IsSet() || s.PathLoss != pathLossSpec{}) {
		b.warn("path loss, obstacles and walls do not change the measured links; " +
			"they only weaken interference that has a position, and the links of nodes that are added")
	}
	shift := power.V - measuredAt
	links := make([]floodcore.Link, 0, len(b.topology.Links))
	for _, l := range b.topology.Links {
		if from, to := renumbered[l.From], renumbered[l.To]; from != noNode && to != noNode {
			links = append(links, floodcore.Link{
				From: from, To: to, Delivery: l.Delivery, RSSIDBm: l.RSSIDBm, Frequency: l.Frequency,
			})
		}
	}
	if s.MeasuredAtDBm.IsSet() && b.topology.IsPathLoss {
		b.warn("network.measured_at_dbm has no effect, as a path loss is the same at any power")
	}
	if b.usesRSSI && s.Channel.Or(string(Bernoulli)) == string(Bernoulli) {
		b.keepLossyLinks(links)
	}
	if b.usesRSSI && !s.Channel.IsSet() {
		b.warnOfContradiction(links)
	}
	for i := range links {
		links[i].RSSIDBm += shift
	}
	if s.Symmetric.V {
		listed := make(map[pair]bool, len(links))
		for _, l := range links {
			listed[pair{l.From, l.To}] = true
		}
		for _, l := range links {
			l.From, l.To = l.To, l.From
			if !listed[pair{l.From, l.To}] {
				links = append(links, l)
				if b.lossy[pair{l.To, l.From}] {
					b.lossy[pair{l.From, l.To}] = true
				}
			}
		}
	}
	slices.SortFunc(links, func(x, y floodcore.Link) int {
		return cmp.Or(cmp.Compare(x.From, y.From), cmp.Compare(x.To, y.To), cmp.Compare(x.Frequency, y.Frequency))
	})
	return links
}

// pairs yields the runs of sorted links that join the same two nodes.
func pairs(links []floodcore.Link) iter.Seq[[]floodcore.Link] {
	return func(yield func([]floodcore.Link) bool) {
		for len(links) > 0 {
			n := 1
			for n < len(links) && links[n].From == links[0].From && links[n].To == links[0].To {
				n++
			}
			if !yield(links[:n]) {
				return
			}
			links = links[n:]
		}
	}
}

// preferOwnFrequency limits a link for all channels to those on which its pair
// has no link of its own.
func preferOwnFrequency(links []floodcore.Link, band band) []floodcore.Link {
	out := make([]floodcore.Link, 0, len(links))
	for group := range pairs(links) {
		if len(group) == 1 || group[0].Frequency != 0 {
			out = append(out, group...)
			continue
		}
		general, own := group[0], group[1:]
		for f := band.First + band.ToFrequency; f <= band.Last+band.ToFrequency; f++ {
			general.Frequency = f
			if !slices.ContainsFunc(own, func(l floodcore.Link) bool { return l.Frequency == f }) {
				out = append(out, general)
			}
		}
		out = append(out, own...)
	}
	return out
}

// meanOverHopping merges each pair's links into one, reusing their memory, and
// drops the pairs that deliver nothing.
func meanOverHopping(links []floodcore.Link, hopping []int) []floodcore.Link {
	share := make([]float64, floodcore.BLEFrequency(bleBand.Last)+1)
	for _, f := range hopping {
		share[f] += 1 / float64(len(hopping))
	}
	share[0] = 1
	means := links[:0]
	for group := range pairs(links) {
		mean, heard := floodcore.Link{From: group[0].From, To: group[0].To}, 0.0
		for _, l := range group {
			mean.Delivery += share[l.Frequency] * l.Delivery
			mean.RSSIDBm += share[l.Frequency] * l.RSSIDBm
			heard += share[l.Frequency]
		}
		mean.Delivery, mean.RSSIDBm = min(mean.Delivery, 1), mean.RSSIDBm/heard
		if mean.Delivery > 0 {
			means = append(means, mean)
		}
	}
	return slices.Clone(means)
}

// hoppingSequence is the stated one. Failing that it is every channel of a
// per-channel trace, seven apart as in the firmware, or else channel 26 alone.
func (b *networkBuilder) hoppingSequence() []int {
	stated, band := b.whole.Protocol.Hopping, b.whole.Radio.band()
	measured := make([]bool, floodcore.BLEFrequency(bleBand.Last)+1)
	for _, l := range b.topology.Links {
		measured[l.Frequency] = true
	}
	var available, channels []int
	count := band.Last - band.First + 1
	for i := range count {
		if channel := band.First + i*7%count; measured[channel+band.ToFrequency] {
			available, channels = append(available, channel+band.ToFrequency), append(channels, channel)
		}
	}
	if band == bleBand && channels != nil {
		b.warnOfBLENumbers(channels)
	}
	stated.V = band.frequencies("protocol.hopping", stated, b.findings)
	switch {
	case band == bleBand && slices.Contains(measured[ieeeBand.First:ieeeBand.Last+1], true):
		b.fail(b.whole.Radio.PHY.Origin, "radio.phy",
			"%s gives links by 802.15.4 channel, which do not carry over to BLE; "+
				"give one RSSI for each link", b.topology.File)
	case stated.IsSet() && len(stated.V) == 0:
		b.fail(stated.Origin, "protocol.hopping", "is empty; list at least one channel, such as [26]")
	case !stated.IsSet() && available != nil:
		return available
	case !stated.IsSet():
	case available == nil || measured[0]:
		return stated.V
	default:
		usable := slices.DeleteFunc(slices.Clone(stated.V), func(f int) bool { return !measured[f] })
		if len(usable) == len(stated.V) {
			return usable
		} else if stated.Layer < b.spec.topologyLayer() {
			b.warn("%s lacks some channels of the inherited protocol.hopping, so its own are used: %v",
				b.topology.File, channels)
			return available
		}
		b.fail(stated.Origin, "protocol.hopping", "has a channel on which %s has no link; choose from %v",
			b.topology.File, slices.Sorted(slices.Values(channels)))
	}
	return []int{band.Last + band.ToFrequency}
}

func (b *networkBuilder) interference(
	model ChannelModel, loss pathloss.Model, links []floodcore.Link,
) []floodcore.Source {
	var sources []floodcore.Source
	band := b.whole.Radio.band()
	for _, s := range b.spec.Interference.V {
		source := floodcore.Source{
			MeanOn:      s.MeanOn.V,
			MeanOff:     s.MeanOff.V,
			Frequencies: band.frequencies("network.interference", s.Channels, b.findings),
			Exposures:   b.exposures(s, model, loss, links),
		}
		if wifi := s.WiFiChannel; wifi.IsSet() {
			if s.Channels.IsSet() {
				b.fail(wifi.Origin, "network.interference", "a source has both channels and wifi_channel; keep one")
			}
			source.Frequencies = band.underWiFi(wifi.V)
		}
		// The correlation time of a process with two states.
		on, off := float64(s.MeanOn.V), float64(s.MeanOff.V)
		b.Memory = max(b.Memory, time.Duration(on*off/(on+off)))
		b.RarestBurst = min(cmp.Or(b.RarestBurst, 1), on/(on+off))
		sources = append(sources, source)
	}
	return sources
}

func (b *networkBuilder) exposures(
	s sourceSpec, model ChannelModel, loss pathloss.Model, links []floodcore.Link,
) []floodcore.Exposure {
	const key = "network.interference"
	at, placed := s.MeanOn.Origin, s.Position.IsSet()
	switch {
	case placed && s.Nodes.IsSet():
		b.fail(at, key, "a source has both position and nodes; keep one")
	case placed && b.Positions == nil:
		b.fail(at, key,
			"a source has a position but the nodes have none; give network.positions, or list the source's nodes")
	case (placed || model == Physical) && !s.PowerDBm.IsSet():
		b.fail(at, key, "a source has no power_dbm; give its strength, such as -60 as received or 0 as sent")
	case model == Physical && s.Loss.IsSet():
		b.fail(s.Loss.Origin, key, "loss only applies to the links channel; remove it, as power_dbm sets the strength")
	}
	if !b.ok() {
		return nil
	}
	nodes := floodcore.AllNodes(len(b.IDs)).Slice()
	if s.Nodes.IsSet() {
		switchedOn := slices.DeleteFunc(slices.Clone(s.Nodes.V),
			func(id string) bool { return slices.Contains(b.Disabled, id) })
		nodes = b.nodes(key, s.Nodes.Origin, switchedOn...)
	}
	// The links channel knows no powers, so there a placed source reaches the
	// nodes at which it drowns the strongest link, or is audible if that is unknown.
	drowns := slices.Repeat([]float64{b.radio.SensitivityDBm}, len(b.IDs))
	for _, l := range links {
		if placed && model == Links && !math.IsNaN(l.RSSIDBm) {
			drowns[l.To] = max(drowns[l.To], l.RSSIDBm)
		}
	}
	var place *Point
	if placed {
		place = new(b.point(key, s.Position))
	}
	b.Sources = append(b.Sources, place)
	var exposures []floodcore.Exposure
	for _, node := range nodes {
		e := floodcore.Exposure{Node: node, PowerDBm: s.PowerDBm.V, Loss: s.Loss.Or(1)}
		if placed {
			e.PowerDBm -= loss.LossDB(pathloss.Point(*place), pathloss.Point(b.Positions[node]))
			negligible := e.PowerDBm < b.radio.SensitivityDBm-2*floodcore.NegligibleDB
			if negligible || model == Links && e.PowerDBm < drowns[node] {
				continue
			}
		}
		exposures = append(exposures, e)
	}
	return exposures
}
