package radiolink

import (
	"iter"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
)

// pairs yields each group of consecutive links that have the same sender and receiver.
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

// SplitByFrequency resolves the overlap where a pair of nodes has both a link for all frequencies and
// links for single ones. It replaces the general link by a copy on each of the band's frequencies that has
// no link yet. The links must be sorted by sender, receiver and frequency.
func SplitByFrequency(links []floodcore.Link, band Band) []floodcore.Link {
	out := make([]floodcore.Link, 0, len(links))
	for group := range pairs(links) {
		if len(group) == 1 || group[0].Frequency != 0 {
			out = append(out, group...)
			continue
		}
		general, perChannel := group[0], group[1:]
		for f := band.First + band.ToFrequency; f <= band.Last+band.ToFrequency; f++ {
			general.Frequency = f
			if !slices.ContainsFunc(perChannel, func(l floodcore.Link) bool { return l.Frequency == f }) {
				out = append(out, general)
			}
		}
		out = append(out, perChannel...)
	}
	return out
}

// MeanOverHopping merges the links from one node to another into a single link, averaged over a hopping
// sequence of frequencies. With w(f) the share of the sequence that is on frequency f,
//
//	delivery = Σ w(f)·delivery(f)
//	RSSI     = Σ w(f)·RSSI(f) / Σ w(f)
//
// where the sums are over the frequencies on which the pair has a link. Pairs that deliver nothing are
// left out. The links of a pair must be consecutive, and the slice is overwritten.
func MeanOverHopping(links []floodcore.Link, hopping []int) []floodcore.Link {
	share := make([]float64, floodcore.BLEFrequency(BLE.Last)+1)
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
