package datafile

import (
	"math"
)

// trace averages the rows of each link over time. It keeps only sums, so its memory does not grow with the number
// of rows.
type trace struct {
	index map[linkKey]int // the index of each link, both in sums and in the topology
	sums  []traceSums
	rows  int
	// countedRows is the number of rows that give a count of packets sent, and sent is the total of those counts.
	countedRows int
	sent        float64
}

type traceSums struct {
	delivery, rssi weightedMean
	sent           float64
}

// weightedMean is a mean weighted by the number of packets sent. It sums the rows without such a count separately,
// because their weight is known only at the end.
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

// mean gives each row without a count the weight otherWeight. It returns NaN if nothing was added.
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

// average sets the delivery ratio and the RSSI of each link to their means, weighted by the packets sent. A row
// without a count gets the mean weight of the rows that have one.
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
		t.warnf(0, "does not show how many packets were lost, so a lossy link looks better than it is; "+
			"if each row is a packet, add a column seq with its sequence number, or a column received with 1 or 0")
	}
}
