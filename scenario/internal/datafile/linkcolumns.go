package datafile

import (
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// The names of a link table's columns. The names tx and rx may also be counts of packets.
var (
	fromNames = names{
		usual: "src source from sender transmitter srcid sourceid srcnode sourcenode fromnode fromid senderid " +
			"txnode txid nodea node1 tx",
	}
	toNames = names{
		usual: "dst dest destination to receiver target dstid destid destinationid dstnode destnode " +
			"destinationnode targetnode tonode toid receiverid rxnode rxid nodeb node2 rx",
		loose: "listener observer",
	}
	ownNodeNames  = names{loose: "node nodeid mote moteid"}
	deliveryNames = names{
		usual: "prr pdr delivery deliveryratio deliveryrate packetdeliveryratio packetreceptionratio prrpercent " +
			"pdrpercent deliverypercent prrpct pdrpct meanpdr meanprr successrate ratio probability",
	}
	lossNames = names{
		usual: "per loss packetloss lossrate lossratio packeterrorrate perpct perpercent losspct losspercent",
	}
	sentNames = names{
		usual: "sent txcount packetssent sentpackets numsent nsent numtx ntx txpackets transmitted tx",
	}
	receivedNames = names{
		usual: "received rxcount packetsreceived receivedpackets numreceived nreceived numrx nrx rxpackets recv rx",
	}
	rssiNames = names{
		usual: "rssi rssidbm meanrssi meanrssidbm rssimean rssimeandbm avgrssi avgrssidbm rssiavg averagerssi rss " +
			"rssdbm signal signaldbm",
		loose: "signalstrength signallevel rxpower receivedpower receivedsignalstrength",
	}
	pathLossNames = names{loose: "pathloss meanpathloss attenuation pl pathgain gain"}
	channelNames  = names{usual: "channel chan ch channels", loose: "channelno channelnumber channelid rfchannel"}
	timeNames     = names{
		usual: "datetime timestamp time date",
		loose: "t ts rxtime txtime millis uptime unixtime timeutc timestamputc",
	}
	sequenceNames = names{
		loose: "seq seqno seqn seqnr seqnum seqid seqnumber sequence sequenceno sequencenumber dsn sqn packetid " +
			"pktid packetno pktno packetnumber pktnum packetcounter pkctr framecounter fcnt counter msgid messageid",
	}
	flagNames = names{
		loose: "received recv rx rxok arrived delivered success ok heard ack acked isreceived " + lostFlagNames + " " +
			checksumFlagNames + " status result outcome",
	}
	// The figures of a column with one of these names mean what the scenario states.
	figureNames = names{loose: "weight value"}
)

const (
	// A column with one of these in its name is taken as the delivery, if its figures fit.
	deliveryWords = "prr pdr psr deliver quality reliab success"
	// These make a column of RSSI something else than the link's typical one.
	otherRSSIWords = "min minimum max maximum sd std stdev stddev dev deviation var variance noise floor count n " +
		"samples threshold ack reverse back"
	// A flag with one of these names is true for a packet that did not arrive.
	lostFlagNames = "lost islost dropped missed failed"
	// Only packets that were at least noticed have a row with one of these flags.
	checksumFlagNames = "crc crcok crcvalid fcs fcsok"
)

// linkColumns are those of a table with a row for each link, for each link and time, or for each packet.
type linkColumns struct {
	from, to, channel, time column
	// The strength is an RSSI or a path loss.
	rssi, pathLoss column
	// The delivery is a share that arrived, a share that was lost, or two counts. The packets that were
	// sent also weigh the rows of a trace.
	delivery, loss, received, sent column
	// A log with a row for each packet has one or both of these.
	flag, sequence column
}

// findLinkColumns takes the unit that the scenario states for bare numbers, if any.
func findLinkColumns(t *cells.Table, stated Unit) linkColumns {
	h := newHeader(t)
	c := linkColumns{
		noColumn, noColumn, noColumn, noColumn, noColumn, noColumn,
		noColumn, noColumn, noColumn, noColumn, noColumn, noColumn,
	}
	c.from = h.takeNode(fromNames)
	c.to = h.takeNode(toNames)
	// In a node's own log, the other end of each link is that node.
	if c.from.exists() != c.to.exists() {
		own := h.takeLoose(ownNodeNames)
		c.from, c.to = c.from.or(own), c.to.or(own)
	}
	if !c.from.exists() || !c.to.exists() {
		return c
	}
	c.channel, c.time = h.take(channelNames), h.take(timeNames)
	c.findStrength(h, stated)
	c.findDelivery(h)
	if !c.hasDelivery() {
		c.sequence = h.takeLoose(sequenceNames)
	}
	if !c.areEnough() && stated != NoUnit {
		*c.columnFor(stated) = h.takeLoose(figureNames)
	}
	return c
}

// takeNode also takes a name such as "Source MAC" or "rx_addr".
func (h *header) takeNode(n names) column {
	return h.takeOrWhere(n, func(c column) bool {
		meansID := func(word string) bool { return hasWord("node id no name mac addr address eui eui64", word) }
		words := slices.DeleteFunc(slices.Clone(c.words), meansID)
		return len(words) == 1 && hasWord(n.usual+" "+n.loose, words[0])
	})
}

func (c *linkColumns) findStrength(h *header, stated Unit) {
	isTypicalRSSI := func(c column) bool { return c.hasAnyWord("rssi rss") && !c.hasAnyWord(otherRSSIWords) }
	c.rssi = h.takeOrWhere(rssiNames, isTypicalRSSI)
	if c.rssi.exists() && c.rssi.unit != rssiDBm && stated == pathLossDB {
		c.rssi, c.pathLoss = noColumn, c.rssi
	}
	if c.strength().exists() {
		return
	}
	c.pathLoss = h.takeOrWhere(pathLossNames, func(c column) bool {
		isInDB := c.unit == decibels || c.unit == NoUnit && (stated == pathLossDB || h.showsDecibels(c))
		return c.bare == "loss" && isInDB
	})
}

// showsDecibels reports whether a column's first figure is followed by dB.
func (h *header) showsDecibels(c column) bool {
	_, unit, _ := cells.ParseQuantity(h.table.First().Cell(c.index), isDecibelUnit)
	return unit != ""
}

func (c *linkColumns) findDelivery(h *header) {
	c.delivery = h.takeUsual(deliveryNames)
	c.sent = h.take(sentNames)
	if c.sent.exists() && !c.delivery.exists() {
		c.received = h.take(receivedNames)
	}
	if c.received.exists() && !c.time.exists() && h.isOnePacketEach(c.sent, c.received) {
		h.release(&c.sent, &c.received)
	}
	if !c.hasDelivery() {
		c.delivery = h.takeWhere(func(c column) bool {
			isInName := func(word string) bool { return strings.Contains(c.whole, word) }
			return slices.ContainsFunc(strings.Fields(deliveryWords), isInName) && !h.isFlag(c)
		})
	}
	if !c.hasDelivery() {
		c.loss = h.take(lossNames)
	}
	for name := range strings.FieldsSeq(flagNames.loose) {
		if !c.hasDelivery() && !c.flag.exists() {
			c.flag = h.takeWhere(func(c column) bool { return c.bare == name && h.isFlag(c) })
		}
	}
	if !c.received.exists() && !(c.hasDelivery() && c.sent.whole == "txcount") {
		h.release(&c.sent)
	}
}

// isOnePacketEach recognises the counts of a log that has a row for each packet: 1 sent, and 0 or 1 received.
func (h *header) isOnePacketEach(sent, received column) bool {
	for r := range h.table.Preview() {
		if r.Cell(sent.index) != "1" {
			return false
		}
	}
	return h.isFlag(received)
}

// isFlag reports whether a column has the name of a flag for a packet's arrival, and its first cells are such flags.
func (h *header) isFlag(c column) bool {
	if !hasWord(flagNames.loose, c.bare) || c.unit != NoUnit {
		return false
	}
	// A status of 0 means success as often as failure.
	needsWords, anyFilled := hasWord("status result outcome", c.bare), false
	for r := range h.table.Preview() {
		cell := r.Cell(c.index)
		_, isFlag := parseFlag(cell, c)
		if !isFlag && !isAnyUnit(strings.Trim(cell, "()[]")) || needsWords && cells.IsNumber(cell) {
			return false
		}
		anyFilled = anyFilled || cell != ""
	}
	return anyFilled
}

// columnFor returns the column whose figures have a unit.
func (c *linkColumns) columnFor(unit Unit) *column {
	switch unit {
	case rssiDBm:
		return &c.rssi
	case pathLossDB:
		return &c.pathLoss
	}
	return &c.delivery
}

func (c linkColumns) strength() column { return c.rssi.or(c.pathLoss) }

// share is the column from which the delivery follows.
func (c linkColumns) share() column { return c.delivery.or(c.loss).or(c.received) }

func (c linkColumns) hasDelivery() bool { return c.share().exists() }

func (c linkColumns) isPacketLog() bool { return c.flag.exists() || c.sequence.exists() }

func (c linkColumns) areEnough() bool {
	return c.strength().exists() || c.hasDelivery() || c.isPacketLog()
}

// areUsual reports whether the columns with usual names are enough by themselves.
func (c linkColumns) areUsual() bool {
	return c.from.isUsual && c.to.isUsual && (c.rssi.isUsual || c.hasDelivery())
}

// endpointUses are the uses of the columns that every table of links may have.
func (c linkColumns) endpointUses() []use {
	return []use{{c.from, "the sender", NoUnit}, {c.to, "the receiver", NoUnit}, {c.channel, "the channel", NoUnit}}
}

func (c linkColumns) strengthUse() use {
	if c.pathLoss.exists() {
		return use{c.pathLoss, "the path loss", pathLossDB}
	}
	return use{c.rssi, "the RSSI", rssiDBm}
}
