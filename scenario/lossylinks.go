package scenario

import (
	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/base/human"
)

// keepLossyLinks gives a link that delivered far less than its RSSI implies the strength at which the
// radio's curve has that delivery. Only packets that arrive have an RSSI, so it flatters a lossy link.
func (b *networkBuilder) keepLossyLinks(links []floodcore.Link) {
	leastShareOfImplied := 0.5
	if b.topology.FromPackets {
		leastShareOfImplied = 0.97 // a stray loss does not make a strong link a weak one
	}
	var worst floodcore.Link
	var worstGap float64
	count := 0
	b.lossy = map[pair]bool{}
	for i, l := range links {
		implied := b.deliveryAt(l.RSSIDBm)
		if !(l.Delivery < leastShareOfImplied*implied) {
			continue
		}
		count++
		if gap := implied - l.Delivery; gap > worstGap {
			worst, worstGap = l, gap
		}
		links[i].RSSIDBm = b.radio.SensitivityDBm + b.radio.Receiver.Delivery.Reaches(l.Delivery)
		if l.Frequency == 0 {
			b.lossy[pair{l.From, l.To}] = true
		}
	}
	if count == 0 {
		return
	}
	b.keepsLossyLinks = true
	b.warn("link %s→%s delivered %s where its RSSI of %s dBm implies %s, so it keeps its measured delivery "+
		"(links like this: %d); set network.channel to physical to go by the RSSI, or to links to go by every delivery",
		b.IDs[worst.From], b.IDs[worst.To], human.Percent(worst.Delivery), human.Number(worst.RSSIDBm),
		human.Percent(worst.Delivery+worstGap), count)
}
