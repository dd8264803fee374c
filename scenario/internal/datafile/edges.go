package datafile

import (
	"math"
	"strings"

	"github.com/wcbplan/wcbplan/floodcore"
)

// Synonyms, folded, in order of preference: tx and rx may also be packet counts.
const (
	fromNames = "src source from sender transmitter srcid sourceid srcnode " +
		"sourcenode fromnode fromid senderid txnode txid nodea node1 tx"
	toNames = "dst dest destination to receiver target dstid destid destinationid " +
		"dstnode destnode destinationnode targetnode tonode toid receiverid rxnode rxid nodeb node2 rx"
	deliveryNames = "prr pdr delivery deliveryratio deliveryrate packetdeliveryratio packetreceptionratio " +
		"prrpercent pdrpercent deliverypercent prrpct pdrpct meanpdr meanprr successrate ratio probability"
	rssiNames = "rssi rssidbm meanrssi meanrssidbm rssimean rssimeandbm avgrssi " +
		"avgrssidbm rssiavg averagerssi rss rssdbm signal signaldbm"
	channelNames = "channel chan ch"
	timeNames    = "datetime timestamp time date"
	countNames   = "txcount"
)

var edgeColumns = needed{{fromNames, toNames, deliveryNames}, {fromNames, toNames, rssiNames}}

// parseEdges reads a list of links. With a time column, as in K7, it is a trace.
func parseEdges(t *table) (*Topology, error) {
	h := t.header.cells
	from, to, delivery, rssi := column(h, fromNames), column(h, toNames), column(h, deliveryNames), column(h, rssiNames)
	channel, count, trace := column(h, channelNames), column(h, countNames), column(h, timeNames) >= 0
	if err := t.single(from, to, delivery, rssi, channel); err != nil {
		return nil, err
	}
	topology := NewTopology(t.file, "edge list")
	if trace && channel >= 0 {
		topology.Format, topology.PreferDelivery = "K7 trace", true
	}
	heading := strings.ToLower(t.header.cell(delivery) + t.units.cell(delivery))
	percent := strings.Contains(heading, "%") || strings.Contains(heading, "percent") ||
		strings.Contains(heading, "pct")
	marked := percent
	// Empty cells at the end of a row are often left off, but a link needs one figure.
	firstFigure := min(delivery, rssi)
	if firstFigure < 0 { // one of the two columns is absent
		firstFigure = max(delivery, rssi)
	}
	lastNeeded := max(from, to, firstFigure)
	var weights []float64
	for r, err := range t.rows() {
		l := Link{Line: r.line}
		if err == nil && len(r.cells) <= lastNeeded {
			err = t.errorf(r.line, "has only %d of the header's %d cells; complete or remove the row",
				len(r.cells), len(h))
		}
		if err == nil {
			err = t.readLink(&l, r, delivery, rssi, channel)
		}
		if err != nil {
			return nil, err
		}
		if percent || strings.HasSuffix(r.cell(delivery), "%") {
			l.Delivery, marked = l.Delivery/100, true
		}
		if err := topology.Connect(r.cell(from), r.cell(to), l); err != nil {
			return nil, err
		}
		if trace && len(weights) < len(topology.Links) {
			sent, _ := parseDecimal(r.cell(count))
			weights = append(weights, sent)
		}
	}
	if !marked {
		if err := topology.scalePercent(); err != nil {
			return nil, err
		}
	}
	if trace {
		if err := topology.average(weights); err != nil {
			return nil, err
		}
	}
	return topology, topology.Finish()
}

func (t *table) readLink(l *Link, r row, delivery, rssi, channel int) (err error) {
	l.Delivery, err = t.number(r, delivery, "delivery", "%")
	if err != nil {
		return err
	}
	l.RSSIDBm, err = t.number(r, rssi, "RSSI", "dbm")
	if err != nil {
		return err
	}
	frequency, err := t.number(r, channel, "channel")
	if err != nil || math.IsNaN(frequency) {
		return err
	}
	inBand := frequency >= floodcore.FirstFrequency && frequency <= floodcore.LastFrequency
	if !inBand || frequency != math.Trunc(frequency) {
		return t.errorf(r.line, "channel %v is not an 802.15.4 channel; give 11 to 26, or leave it empty for all",
			frequency)
	}
	l.Frequency = int(frequency)
	return nil
}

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
