package scenario

import (
	"fmt"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/human"
)

// keepLossyLinks gives a link that delivered far less than its RSSI implies the strength at which the
// radio's curve has that delivery. Only packets that arrive have an RSSI, so it flatters a lossy link.
func (b *networkBuilder) keepLossyLinks(links []floodcore.Link) {
	leastShareOfImplied := 0.5
	if b.topology.FromPackets {
		// A log shows which packets each RSSI is for, so nearly any loss counts. The 3 % that
		// remain keep a stray loss from turning a strong link into a weak one.
		leastShareOfImplied = 0.97
	}
	var worst floodcore.Link
	var worstGap float64
	kept := map[pair]bool{} // on any channel
	b.lossy = map[pair]bool{}
	for i, l := range links {
		implied := b.deliveryAt(l.RSSIDBm)
		if !(l.Delivery < leastShareOfImplied*implied) {
			continue
		}
		kept[pair{l.From, l.To}] = true
		if gap := implied - l.Delivery; gap > worstGap {
			worst, worstGap = l, gap
		}
		links[i].RSSIDBm = b.radio.SensitivityDBm + b.radio.Receiver.Delivery.Reaches(l.Delivery)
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
		others = fmt.Sprintf(" (%d links do in all)", len(kept))
	}
	b.warn("link %s→%s delivered %s where its RSSI of %s dBm implies %s, so it keeps its measured delivery%s; "+
		"to go by every RSSI instead, state network.channel: physical, and to go by every delivery, state links",
		b.IDs[worst.From], b.IDs[worst.To], human.Percent(worst.Delivery), human.Number(worst.RSSIDBm),
		human.Percent(worst.Delivery+worstGap), others)
}
