package scenario

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/scenario/internal/radiolink"
)

// pair identifies a link by its sender and its receiver.
type pair struct{ from, to int }

// measuredAtDBm returns the transmit power at which the links' RSSI was measured. If neither the scenario
// nor the file's format gives it, known is false and the power is radio.tx_power_dbm.
func (b *networkBuilder) measuredAtDBm() (power float64, known bool) {
	if given := b.spec.MeasuredAtDBm; given.IsSet() && !b.topology.IsPathLoss {
		return given.V, true
	}
	if byFormat := b.topology.MeasuredAtDBm; byFormat != nil {
		return *byFormat, true
	}
	return b.scenario.Radio.TxPowerDBm.V, false
}

// measuredLinks returns the topology's links, with their RSSI adjusted to the scenario's transmit power.
// They are sorted by sender, receiver and frequency.
func (b *networkBuilder) measuredLinks(renumbered []int) []floodcore.Link {
	s, power := b.spec, b.scenario.Radio.TxPowerDBm
	measuredAt, known := b.measuredAtDBm()
	if power.Layer > s.Links.Layer && (!b.usesRSSI || !known) {
		b.warn("radio.tx_power_dbm does not change the measured links; for that, the links need an RSSI, " +
			"the physical channel and network.measured_at_dbm")
	}
	predicts := s.Place.IsSet() || s.Candidates.IsSet()
	if !predicts && (s.Obstacles.IsSet() || s.Walls.IsSet() || s.PathLoss != keys.PathLoss{}) {
		b.warn("path loss, obstacles and walls do not change the measured links; " +
			"they only apply to interference sources with a position and to nodes that are added")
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

// keepLossyLinks finds the links that delivered much less than their RSSI implies, and lowers their RSSI
// until the radio's curve gives the measured delivery. Only packets that arrive have an RSSI, so the mean
// RSSI makes a lossy link look better than it is.
func (b *networkBuilder) keepLossyLinks(links []floodcore.Link) {
	minShareOfImplied := 0.5
	if b.topology.FromPackets {
		// In a packet log, the RSSI and the delivery come from the same packets, so almost any loss counts.
		// The allowance of 3 % keeps a few stray losses from turning a strong link into a weak one.
		minShareOfImplied = 0.97
	}
	var worst floodcore.Link
	var worstGap float64
	kept := map[pair]bool{} // the links that keep their delivery on at least one channel
	b.lossy = map[pair]bool{}
	for i, l := range links {
		implied := radiolink.Delivery(&b.radio, l.RSSIDBm)
		if !(l.Delivery < minShareOfImplied*implied) {
			continue
		}
		kept[pair{l.From, l.To}] = true
		if gap := implied - l.Delivery; gap > worstGap {
			worst, worstGap = l, gap
		}
		links[i].RSSIDBm = radiolink.RSSIFor(&b.radio, l.Delivery)
		if l.Frequency == 0 {
			b.lossy[pair{l.From, l.To}] = true
		}
	}
	if len(kept) == 0 {
		return
	}
	b.keepsLossyLinks = true
	others := ""
	if len(kept) > 1 {
		others = fmt.Sprintf(" (this applies to %d links)", len(kept))
	}
	b.warn("link %s→%s delivered %s although its RSSI of %s dBm implies %s, so it keeps its measured delivery%s; "+
		"set network.channel to physical to use only the RSSI, or to links to use only the deliveries",
		b.IDs[worst.From], b.IDs[worst.To], human.Percent(worst.Delivery), human.Number(worst.RSSIDBm),
		human.Percent(worst.Delivery+worstGap), others)
}

// warnOfContradiction warns if the measured deliveries differ from those that will be computed from the
// RSSI.
func (b *networkBuilder) warnOfContradiction(links []floodcore.Link) {
	// One link may differ considerably by chance, but the mean over all links should not.
	const maxGap, maxMeanGap = 0.2, 0.03
	var worst floodcore.Link
	var worstGap, sum, measured float64
	compared := 0
	expected := func(l floodcore.Link) float64 { return radiolink.Delivery(&b.radio, l.RSSIDBm) }
	for _, l := range links {
		gap := expected(l) - l.Delivery
		if math.IsNaN(gap) {
			continue
		}
		compared, sum, measured = compared+1, sum+gap, measured+l.Delivery
		if math.Abs(gap) > worstGap {
			worst, worstGap = l, math.Abs(gap)
		}
	}
	if worstGap <= maxGap && math.Abs(sum) <= maxMeanGap*float64(compared) {
		return
	}
	b.warn("the measured deliveries contradict the RSSI, from which the results are computed: "+
		"link %s→%s delivered %s, but its RSSI of %s dBm implies %s "+
		"(over all %d links, %s was measured and %s is implied); "+
		"set network.channel to links to use the deliveries, or to physical to use the RSSI",
		b.IDs[worst.From], b.IDs[worst.To], human.Percent(worst.Delivery), human.Number(worst.RSSIDBm),
		human.Percent(expected(worst)),
		compared, human.Percent(measured/float64(compared)), human.Percent((measured+sum)/float64(compared)))
}
