package datafile

import (
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// These are the headings by which the columns of a link table are recognised. The headings tx and rx may name
// either the nodes or counts of packets.
var (
	fromNames = names{
		standard: "src source from sender transmitter srcid sourceid srcnode sourcenode fromnode fromid senderid " +
			"txnode txid nodea node1 tx",
	}
	toNames = names{
		standard: "dst dest destination to receiver target dstid destid destinationid dstnode destnode " +
			"destinationnode targetnode tonode toid receiverid rxnode rxid nodeb node2 rx",
		loose: "listener observer",
	}
	ownNodeNames  = names{loose: "node nodeid mote moteid"}
	deliveryNames = names{
		standard: "prr pdr delivery deliveryratio deliveryrate packetdeliveryratio packetreceptionratio prrpercent " +
			"pdrpercent deliverypercent prrpct pdrpct meanpdr meanprr successrate ratio probability",
	}
	lossNames = names{
		standard: "per loss packetloss lossrate lossratio packeterrorrate perpct perpercent losspct losspercent",
	}
	sentNames = names{
		standard: "sent txcount packetssent sentpackets numsent nsent numtx ntx txpackets transmitted tx",
	}
	receivedNames = names{
		standard: "received rxcount packetsreceived receivedpackets numreceived nreceived numrx nrx rxpackets recv rx",
	}
	rssiNames = names{
		standard: "rssi rssidbm meanrssi meanrssidbm rssimean rssimeandbm avgrssi avgrssidbm rssiavg averagerssi rss " +
			"rssdbm signal signaldbm",
		loose: "signalstrength signallevel rxpower receivedpower receivedsignalstrength",
	}
	pathLossNames = names{loose: "pathloss meanpathloss attenuation pl pathgain gain"}
	channelNames  = names{standard: "channel chan ch channels", loose: "channelno channelnumber channelid rfchannel"}
	timeNames     = names{
		standard: "datetime timestamp time date",
		loose:    "t ts rxtime txtime millis uptime unixtime timeutc timestamputc",
	}
	sequenceNames = names{
		loose: "seq seqno seqn seqnr seqnum seqid seqnumber sequence sequenceno sequencenumber dsn sqn packetid " +
			"pktid packetno pktno packetnumber pktnum packetcounter pkctr framecounter fcnt counter msgid messageid",
	}
	flagNames = names{
		loose: "received recv rx rxok arrived delivered success ok heard ack acked isreceived " + lostFlagNames + " " +
			checksumFlagNames + " status result outcome",
	}
	// A column with one of these names holds the quantity that network.link_unit names.
	valueNames = names{loose: "weight value"}
)

const (
	// A column whose name contains one of deliveryWords is read as the delivery ratio, if its values allow that.
	deliveryWords = "prr pdr psr deliver quality reliab success"
	// An RSSI column whose name has one of otherRSSIWords does not hold the typical RSSI of the link.
	otherRSSIWords = "min minimum max maximum sd std stdev stddev dev deviation var variance noise floor count n " +
		"samples threshold ack reverse back"
	// A flag with one of these names is true for a packet that did not arrive.
	lostFlagNames = "lost islost dropped missed failed"
	// A log with one of these flags has rows only for the packets that were at least detected.
	checksumFlagNames = "crc crcok crcvalid fcs fcsok"
)

// linkColumns are the columns of a table with a row for each link, for each link and time, or for each packet.
type linkColumns struct {
	from, to, channel, time column
	// The signal strength is given as an RSSI or as a path loss.
	rssi, pathLoss column
	// The delivery ratio is given directly, as a loss ratio, or as counts of packets received and sent. The count
	// of packets sent is also the weight of a row in a trace.
	delivery, loss, received, sent column
	// A packet log has a flag that says whether each packet arrived, a sequence number, or both.
	flag, sequence column
}

// findLinkColumns assigns meanings to the columns of a link table. The declared unit is the scenario's
// network.link_unit, or noUnit.
func findLinkColumns(t *cells.Table, declared Unit) linkColumns {
	h := newHeader(t)
	c := linkColumns{
		noColumn, noColumn, noColumn, noColumn, noColumn, noColumn,
		noColumn, noColumn, noColumn, noColumn, noColumn, noColumn,
	}
	c.from = h.takeNode(fromNames)
	c.to = h.takeNode(toNames)
	// In a log that the nodes wrote themselves, a column such as "node" names the other end of each link.
	if c.from.exists() != c.to.exists() {
		own := h.takeLoosely(ownNodeNames)
		c.from, c.to = c.from.or(own), c.to.or(own)
	}
	if !c.from.exists() || !c.to.exists() {
		return c
	}
	c.channel, c.time = h.take(channelNames), h.take(timeNames)
	c.findStrength(h, declared)
	c.findDelivery(h)
	if !c.hasDelivery() {
		c.sequence = h.takeLoosely(sequenceNames)
	}
	if !c.areEnough() && declared != noUnit {
		*c.columnFor(declared) = h.takeLoosely(valueNames)
	}
	return c
}

// takeNode is like [header.take], but also accepts a name such as "Source MAC" or "rx_addr".
func (h *header) takeNode(n names) column {
	return h.takeOrWhere(n, func(c column) bool {
		meansID := func(word string) bool { return hasWord("node id no name mac addr address eui eui64", word) }
		words := slices.DeleteFunc(slices.Clone(c.words), meansID)
		return len(words) == 1 && hasWord(n.standard+" "+n.loose, words[0])
	})
}

func (c *linkColumns) findStrength(h *header, declared Unit) {
	isTypicalRSSI := func(c column) bool { return c.hasAnyWord("rssi rss") && !c.hasAnyWord(otherRSSIWords) }
	c.rssi = h.takeOrWhere(rssiNames, isTypicalRSSI)
	if c.rssi.exists() && c.rssi.unit != rssiDBm && declared == pathLossDB {
		c.rssi, c.pathLoss = noColumn, c.rssi
	}
	if c.strength().exists() {
		return
	}
	c.pathLoss = h.takeOrWhere(pathLossNames, func(c column) bool {
		isInDB := c.unit == decibels || c.unit == noUnit && (declared == pathLossDB || h.showsDecibels(c))
		return c.baseName == "loss" && isInDB
	})
}

// showsDecibels reports whether the first value in a column is followed by dB or dBm.
func (h *header) showsDecibels(c column) bool {
	_, unit, _ := cells.ParseQuantity(h.table.First().Cell(c.index), isDecibelUnit)
	return unit != ""
}

// findDelivery looks for a delivery ratio, two counts, a loss ratio or a flag for each packet, and takes the first
// that it finds.
func (c *linkColumns) findDelivery(h *header) {
	c.delivery = h.takeStandard(deliveryNames)
	c.sent = h.take(sentNames)
	if c.sent.exists() && !c.delivery.exists() {
		c.received = h.take(receivedNames)
	}
	if c.received.exists() && !c.time.exists() && h.isOnePacketEach(c.sent, c.received) {
		h.release(&c.sent, &c.received)
	}
	if !c.hasDelivery() {
		c.delivery = h.takeWhere(func(c column) bool {
			isInName := func(word string) bool { return strings.Contains(c.fullName, word) }
			return slices.ContainsFunc(strings.Fields(deliveryWords), isInName) && !h.isFlag(c)
		})
	}
	if !c.hasDelivery() {
		c.loss = h.take(lossNames)
	}
	for name := range strings.FieldsSeq(flagNames.loose) {
		if !c.hasDelivery() && !c.flag.exists() {
			c.flag = h.takeWhere(func(c column) bool { return c.baseName == name && h.isFlag(c) })
		}
	}
	if !c.received.exists() && !(c.hasDelivery() && c.sent.fullName == "txcount") {
		h.release(&c.sent)
	}
}

// isOnePacketEach reports whether two counts really describe single packets: 1 sent, and 0 or 1 received.
func (h *header) isOnePacketEach(sent, received column) bool {
	for r := range h.table.Preview() {
		if r.Cell(sent.index) != "1" {
			return false
		}
	}
	return h.isFlag(received)
}

// isFlag reports whether a column says if each packet arrived, judged by its name and its first cells.
func (h *header) isFlag(c column) bool {
	if !hasWord(flagNames.loose, c.baseName) || c.unit != noUnit {
		return false
	}
	// A status of 0 means success in some logs and failure in others, so a status must be given in words.
	needsWords, anyFilled := hasWord("status result outcome", c.baseName), false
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

// columnFor returns the field for the column whose values are in the given unit.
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

// ratio returns the column from which the delivery ratio is computed.
func (c linkColumns) ratio() column { return c.delivery.or(c.loss).or(c.received) }

func (c linkColumns) hasDelivery() bool { return c.ratio().exists() }

func (c linkColumns) isPacketLog() bool { return c.flag.exists() || c.sequence.exists() }

// areEnough reports whether links can be read from the columns.
func (c linkColumns) areEnough() bool {
	return c.strength().exists() || c.hasDelivery() || c.isPacketLog()
}

// areStandard reports whether the sender and the receiver have standard headings, and there is a standard RSSI
// column or any delivery ratio.
func (c linkColumns) areStandard() bool {
	return c.from.isStandard && c.to.isStandard && (c.rssi.isStandard || c.hasDelivery())
}

// endpointUses describes the columns that both an edge list and a packet log may have.
func (c linkColumns) endpointUses() []use {
	return []use{{c.from, "the sender", noUnit}, {c.to, "the receiver", noUnit}, {c.channel, "the channel", noUnit}}
}

func (c linkColumns) strengthUse() use {
	if c.pathLoss.exists() {
		return use{c.pathLoss, "the path loss", pathLossDB}
	}
	return use{c.rssi, "the RSSI", rssiDBm}
}
