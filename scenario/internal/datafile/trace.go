package datafile

import "math"

// average replaces a trace by each link's mean, weighted by the packets sent. A
// row without a count weighs as much as the mean row that has one.
func (t *Topology) average(sent []float64) error {
	total, counted := 0.0, 0
	for _, w := range sent {
		if w > 0 {
			total, counted = total+w, counted+1
		}
	}
	type sums struct{ delivery, deliveryWeight, rssi, rssiWeight float64 }
	index := map[linkKey]int{}
	var links []Link
	var totals []sums
	for row, l := range t.Links {
		if l.Delivery < 0 || l.Delivery > 1 {
			return t.deliveryError(l)
		}
		i, ok := index[l.key()]
		if !ok {
			i = len(links)
			index[l.key()], links, totals = i, append(links, l), append(totals, sums{})
		}
		w, s := sent[row], &totals[i]
		if !(w > 0) {
			w = max(total, 1) / float64(max(counted, 1))
		}
		if !math.IsNaN(l.Delivery) {
			s.delivery, s.deliveryWeight = s.delivery+w*l.Delivery, s.deliveryWeight+w
		}
		if l.RSSIDBm < placeholderRSSIDBm && l.RSSIDBm > unheardRSSIDBm {
			s.rssi, s.rssiWeight = s.rssi+w*l.RSSIDBm, s.rssiWeight+w
		}
	}
	for i, s := range totals {
		links[i].Delivery = min(s.delivery/s.deliveryWeight, 1)
		if s.rssiWeight > 0 {
			links[i].RSSIDBm = s.rssi / s.rssiWeight
		}
	}
	if len(links) < len(t.Links) {
		t.warnf(0, "%d rows are averaged over time into %d links, so changes over time are not simulated",
			len(t.Links), len(links))
	}
	t.Links = links
	return nil
}
