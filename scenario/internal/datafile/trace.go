package datafile

import "math"

// trace sums the rows of each link over time, so that its memory does not grow with their number.
type trace struct {
	index map[linkKey]int // into sums, and into the topology's links
	sums  []traceSums
	rows  int
	// The rows that state how many packets were sent, and the total of those.
	countedRows int
	sent        float64
}

type traceSums struct {
	delivery, rssi weightedMean
	sent           float64
}

// weightedMean keeps the rows with a count apart from those without, whose weight is known only at the end.
type weightedMean struct{ countedSum, sent, otherSum, otherRows float64 }

func (m *weightedMean) add(value, sent float64) {
	if sent > 0 {
		m.countedSum += sent * value
		m.sent += sent
	} else {
		m.otherSum += value
		m.otherRows++
	}
}

// mean is NaN if nothing was added.
func (m *weightedMean) mean(otherWeight float64) float64 {
	return (m.countedSum + otherWeight*m.otherSum) / (m.sent + otherWeight*m.otherRows)
}

func (tr *trace) add(t *Topology, l Link) error {
	i, known := tr.index[l.key()]
	if !known {
		i = len(tr.sums)
		tr.index[l.key()], tr.sums = i, append(tr.sums, traceSums{})
		if err := t.add(l); err != nil {
			return err
		}
	}
	tr.rows++
	if l.Sent > 0 {
		tr.countedRows++
		tr.sent += l.Sent
	}
	sums := &tr.sums[i]
	sums.sent += l.Sent
	if !math.IsNaN(l.Delivery) {
		sums.delivery.add(l.Delivery, l.Sent)
	}
	if t.isMeasuredRSSI(l.RSSIDBm) {
		sums.rssi.add(l.RSSIDBm, l.Sent)
	}
	return nil
}

// average gives each link its mean, weighted by the packets sent. A row without a count
// weighs as much as the mean row that has one.
func (tr *trace) average(t *Topology, hasDelivery bool) {
	otherWeight := max(tr.sent, 1) / float64(max(tr.countedRows, 1))
	for i, sums := range tr.sums {
		l := &t.Links[i]
		l.Delivery, l.Sent = sums.delivery.mean(otherWeight), sums.sent
		if rssi := sums.rssi.mean(otherWeight); !math.IsNaN(rssi) {
			l.RSSIDBm = rssi
		}
	}
	if len(t.Links) == tr.rows {
		return
	}
	t.warnf(0, "%d rows are averaged over time into %d links, so changes over time are not simulated",
		tr.rows, len(t.Links))
	if !hasDelivery {
		t.warnf(0, "does not show how many packets were lost, and the RSSI of those that arrived flatters a lossy "+
			"link; if each row is a packet, add a column seq with its sequence number, or received with 1 or 0")
	}
}
