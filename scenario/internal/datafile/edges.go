package datafile

import (
	"slices"
	"strconv"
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
	// Columns with these words in their name are taken as the delivery, if their figures fit.
	deliveryWords = "prr pdr psr deliver quality reliab success"
	lossNames     = "per loss packetloss lossrate lossratio packeterrorrate perpct perpercent losspct losspercent"
	sentNames     = "sent txcount packetssent sentpackets numsent nsent numtx ntx txpackets transmitted tx"
	receivedNames = "received rxcount packetsreceived receivedpackets numreceived nreceived numrx nrx rxpackets recv rx"
	rssiNames     = "rssi rssidbm meanrssi meanrssidbm rssimean rssimeandbm avgrssi " +
		"avgrssidbm rssiavg averagerssi rss rssdbm signal signaldbm"
	channelNames = "channel chan ch channels"
	timeNames    = "datetime timestamp time date"
	countNames   = "txcount"
)

// edgeColumns are the places of an edge list's columns, and −1 for one that it lacks.
type edgeColumns struct {
	from, to, rssi, channel, time int
	// The delivery comes from the first of these that there is.
	delivery, received, sent, loss int
	// guessed says that the delivery's column has none of the usual names.
	guessed bool
}

func findEdgeColumns(h []string) edgeColumns {
	c := edgeColumns{
		from: column(h, fromNames), to: column(h, toNames), rssi: column(h, rssiNames),
		channel: column(h, channelNames),
		time:    column(h, timeNames), delivery: column(h, deliveryNames), received: -1, sent: -1, loss: -1,
	}
	if c.from < 0 || c.to < 0 || c.delivery >= 0 {
		return c
	}
	c.guessed = true
	others := slices.Clone(h)
	others[c.from], others[c.to] = "", ""
	if sent, received := column(others, sentNames), column(others, receivedNames); sent >= 0 && received >= 0 {
		c.sent, c.received = sent, received
		return c
	}
	c.delivery = slices.IndexFunc(others, func(name string) bool {
		return slices.ContainsFunc(strings.Fields(deliveryWords),
			func(word string) bool { return strings.Contains(fold(name), word) })
	})
	if c.delivery < 0 {
		c.loss = column(others, lossNames)
	}
	return c
}

func (c edgeColumns) hasDelivery() bool { return max(c.delivery, c.received, c.loss) >= 0 }

func isEdgeHeader(header []string) bool {
	c := findEdgeColumns(header)
	return c.from >= 0 && c.to >= 0 && (c.rssi >= 0 || c.hasDelivery())
}

// parseEdges reads a list of links. With a time column, as in K7, it is a trace.
func parseEdges(t *table) (*Topology, error) {
	c := findEdgeColumns(t.header.cells)
	if err := t.single(c.from, c.to, c.delivery, c.rssi, c.channel, c.sent, c.received, c.loss); err != nil {
		return nil, err
	}
	fresh := *t
	topology, err := t.readEdges(c)
	if err == nil && c.guessed && c.rssi >= 0 {
		trial := *topology
		trial.Links = slices.Clone(trial.Links)
		err = trial.Finish()
	}
	if err != nil && c.guessed && c.rssi >= 0 { // an LQI of up to 255, say, is no delivery
		c.delivery, c.received, c.sent, c.loss = -1, -1, -1, -1
		fault := err
		topology, err = fresh.readEdges(c)
		if err == nil {
			topology.Warnings = append(topology.Warnings, fault.Error()+"; meanwhile only the RSSI is read")
		}
		return topology, err
	}
	if err == nil && !c.hasDelivery() {
		t.warnOfUnread(topology, c)
	}
	return topology, err
}

// warnOfUnread names the columns of numbers beside an RSSI, as one may be the delivery.
func (t *table) warnOfUnread(topology *Topology, c edgeColumns) {
	var names []string
	for r := range t.dataRows() {
		for i, name := range t.header.cells {
			read := slices.Contains([]int{c.from, c.to, c.rssi, c.channel, c.time}, i)
			if !read && name != "" && isNumber(strings.TrimSuffix(r.cell(i), "%")) {
				names = append(names, strconv.Quote(name))
			}
		}
		break
	}
	if names != nil {
		topology.warnf(t.header.line,
			"only the RSSI is read, and not %s; if a column is the measured delivery, name it prr",
			strings.Join(names, ", "))
	}
}

func (t *table) readEdges(c edgeColumns) (*Topology, error) {
	topology, trace := NewTopology(t.file, "edge list"), c.time >= 0
	if trace && c.channel >= 0 {
		topology.Format, topology.PreferDelivery = "K7 trace", true
	}
	share := max(c.delivery, c.loss)
	heading := strings.ToLower(t.header.cell(share) + t.units.cell(share))
	percent := strings.Contains(heading, "%") || strings.Contains(heading, "percent") ||
		strings.Contains(heading, "pct")
	marked := percent || c.received >= 0
	// Empty cells at the end of a row are often left off, but a link needs one figure.
	figures := slices.DeleteFunc([]int{share, c.received, c.rssi}, func(column int) bool { return column < 0 })
	lastNeeded, count := max(c.from, c.to, slices.Min(figures)), max(c.sent, column(t.header.cells, countNames))
	var weights []float64
	for r, err := range t.rows(&topology.Warnings) {
		if err != nil {
			return nil, err
		}
		if len(r.cells) <= lastNeeded {
			return nil, t.errorf(r.line, "has only %d of the header's %d cells; complete or remove the row",
				len(r.cells), len(t.header.cells))
		}
		l, err := t.readLink(r, c)
		if err != nil {
			return nil, err
		}
		if percent || strings.HasSuffix(r.cell(share), "%") {
			l.Delivery, marked = l.Delivery/100, true
		}
		if c.loss >= 0 {
			l.Delivery = 1 - l.Delivery
		}
		frequencies, err := t.frequencies(r, c.channel)
		if err != nil {
			return nil, err
		}
		for _, l.Frequency = range frequencies {
			if err := topology.Connect(r.cell(c.from), r.cell(c.to), l); err != nil {
				return nil, err
			}
		}
		sent, _ := parseDecimal(r.cell(count))
		for trace && len(weights) < len(topology.Links) {
			weights = append(weights, sent)
		}
	}
	topology.HasLinks = true
	if !marked && c.loss < 0 {
		if err := topology.scalePercent(); err != nil {
			return nil, err
		}
	}
	if trace {
		return topology, topology.average(weights)
	}
	return topology, nil
}

// readLink leaves a loss in place of the delivery, if that is what the table has.
func (t *table) readLink(r row, c edgeColumns) (l Link, err error) {
	l.Line = r.line
	l.RSSIDBm, err = t.number(r, c.rssi, "RSSI", "dbm")
	if err != nil {
		return l, err
	}
	l.Delivery, err = t.number(r, max(c.delivery, c.loss, c.received), "delivery", "%")
	if err != nil || c.received < 0 {
		return l, err
	}
	sent, err := t.number(r, c.sent, "count")
	if err == nil && (l.Delivery > sent || l.Delivery < 0) {
		err = t.errorf(r.line, "%v of %v frames cannot have arrived; check the two counts", l.Delivery, sent)
	}
	l.Delivery /= sent
	return l, err
}

// frequencies reads a channel, a range such as 11-26 or a list such as [11;12]. All
// channels are returned as one 0.
func (t *table) frequencies(r row, column int) ([]int, error) {
	cell := strings.Trim(r.cell(column), "[]() ")
	if cell == "-1" || slices.Contains(missingWords, strings.ToLower(cell)) {
		return []int{0}, nil
	}
	var all []int
	for _, part := range strings.FieldsFunc(PlainID(cell),
		func(c rune) bool { return strings.ContainsRune(",; ", c) }) {
		firstText, lastText, isRange := strings.Cut(part, "-")
		if !isRange {
			lastText = firstText
		}
		first, _ := strconv.Atoi(PlainID(firstText))
		last, _ := strconv.Atoi(PlainID(lastText))
		if first < floodcore.FirstFrequency || last > floodcore.LastFrequency || last < first {
			all = nil
			break
		}
		for f := first; f <= last; f++ {
			all = append(all, f)
		}
	}
	slices.Sort(all)
	all = slices.Compact(all)
	switch len(all) {
	case 0:
		return nil, t.errorf(r.line,
			"channel %.40s is not an 802.15.4 channel; give 11 to 26, or leave it empty for all", cell)
	case floodcore.LastFrequency - floodcore.FirstFrequency + 1:
		return []int{0}, nil
	}
	return all, nil
}
