package datafile

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// packetLog reads a table with a row for each packet. Either a flag says whether the packet arrived, or only the
// packets that arrived have a row, and the lost ones show as gaps in the sequence numbers. In memory it keeps a
// few sums for each link, and 16 bytes for each packet that has a sequence number.
type packetLog struct {
	linkTable
	pairs   []*loggedPair // in the order of their first rows
	byNodes map[[2]int]*loggedPair
	// These count all rows, those that a flag marks as lost, and those that count as lost because they have no
	// RSSI.
	rows, flaggedLost, withoutRSSI int
	// numberErr is the error for the first invalid sequence number. It is reported only if the numbers are needed.
	numberErr  error
	timeLayout string // the layout of the last time that was read
}

// loggedPair holds what a log says about one sender and one receiver.
type loggedPair struct {
	from, to int
	tallies  []tally
	packets  []packet // the packets that arrived
}

// tally counts the packets of one pair of nodes on one channel.
type tally struct {
	frequency, firstLine int
	sent, received       float64
	rssiSum, rssiCount   float64
}

// packet is a packet that arrived, with its sequence number.
type packet struct {
	timeS     float64 // NaN if it is not known
	number    uint32
	frequency uint8
}

// errOneRowEach means that a table lists each link once, so that it is an edge list and not a packet log.
var errOneRowEach = errors.New("each link has one row")

func readPacketLog(t *cells.Table, c linkColumns, o Options) (*Topology, error) {
	p := &packetLog{linkTable: newLinkTable("packet log", t, c, o), byNodes: map[[2]int]*loggedPair{}}
	p.FromPackets = true
	if err := p.table.ForEachRow(p.readRow); err != nil {
		return nil, err
	}
	if p.withoutRSSI > 0 && p.withoutRSSI == p.rows {
		c.rssi = noColumn // the logger never fills this column, so an empty cell does not mean a loss
		return readPacketLog(t, c, o)
	}
	if p.isOneRowEach() && c.strength().exists() {
		return nil, errOneRowEach
	}
	if err := p.countSent(); err != nil {
		return nil, err
	}
	for _, pair := range p.pairs {
		for _, tally := range pair.tallies {
			l := Link{
				From: pair.from, To: pair.to, Frequency: tally.frequency, Line: tally.firstLine,
				Delivery: tally.received / tally.sent, RSSIDBm: tally.rssiSum / tally.rssiCount, Sent: tally.sent,
			}
			if err := p.add(l); err != nil {
				return nil, err
			}
		}
	}
	p.warnOfFewPackets()
	p.recordColumns(p.table, "column", append(c.endpointUses(), c.strengthUse(),
		use{c.flag, "whether the packet arrived", noUnit},
		use{p.sequence, "the packet's sequence number, whose gaps are losses", noUnit},
		use{p.time, "the time, which puts the packets in order", noUnit})...)
	return p.Topology, nil
}

func (p *packetLog) readRow(r cells.Row) error {
	arrived := true
	if p.flag.exists() {
		var isFlag bool
		if arrived, isFlag = parseFlag(r.Cell(p.flag.index), p.flag); !isFlag {
			return p.table.CellError(r, p.flag.index, "%.40q does not say whether the packet arrived; "+
				"write 1 or 0, or add a column sent if this one counts packets", r.Cell(p.flag.index))
		}
	}
	if !arrived && p.isChecksum() && p.sequence.exists() {
		return nil // a corrupted packet's sender and number cannot be trusted; it counts as a gap
	}
	from, to, err := p.endpoints(r)
	if err != nil || from == to {
		return err
	}
	rssi, strengthErr := p.readStrength(r)
	pair, pairErr := p.pair(from, to, r)
	channels, channelErr := p.band.channels(p.table, r, p.channel)
	if err := cmp.Or(strengthErr, pairErr, channelErr); err != nil {
		return err
	}
	tally := pair.tally(p.band.soleFrequency(channels), r.Line)
	p.rows++
	tally.sent++
	switch {
	case !arrived:
		p.flaggedLost++
	case rssi > 0:
		return p.positiveRSSIError(Link{From: from, To: to, RSSIDBm: rssi, Line: r.Line})
	case p.rssi.exists() && !p.flag.exists() && !(rssi > unheardRSSIDBm && rssi != 0):
		p.withoutRSSI++
	default:
		tally.received++
		if p.isMeasuredRSSI(rssi) {
			tally.rssiSum += rssi
			tally.rssiCount++
		}
		p.keepPacket(pair, tally.frequency, r)
	}
	return nil
}

func (p *packetLog) isChecksum() bool { return hasWord(checksumFlagNames, p.flag.baseName) }

// parseFlag reads a cell that says whether a packet arrived.
func parseFlag(cell string, flag column) (arrived, ok bool) {
	switch strings.ToLower(cell) {
	case "1", "1.0", "true", "t", "yes", "y", "x", "✓":
		return !hasWord(lostFlagNames, flag.baseName), true
	case "0", "0.0", "false", "f", "no", "n", "", "-":
		return hasWord(lostFlagNames, flag.baseName), true
	case "ok", "success", "received", "delivered", "rx", "ack", "acked", "good", "pass":
		return true, true
	case "lost", "fail", "failed", "failure", "timeout", "missed", "miss", "dropped", "drop", "noack", "no_ack", "nack",
		"error", "bad", "crc_error":
		return false, true
	}
	return false, false
}

// pair returns the record of a sender and a receiver, and adds it if it is new.
func (p *packetLog) pair(from, to int, r cells.Row) (*loggedPair, error) {
	if pair := p.byNodes[[2]int{from, to}]; pair != nil {
		return pair, nil
	}
	id := strings.TrimPrefix(normalise(p.IDs[to]), "0x")
	if id == "broadcast" || len(id) >= 4 && strings.Trim(id, "f") == "" {
		return nil, p.table.CellError(r, p.to.index, "the receiver %q is the broadcast address; "+
			"give the node that logged each packet, in a column named dst", p.IDs[to])
	}
	pair := &loggedPair{from: from, to: to}
	p.pairs, p.byNodes[[2]int{from, to}] = append(p.pairs, pair), pair
	return pair, nil
}

// tally returns the counts of the pair on one channel. It starts them, at the given line, if the channel is new.
func (pair *loggedPair) tally(frequency, line int) *tally {
	for i := range pair.tallies {
		if pair.tallies[i].frequency == frequency {
			return &pair.tallies[i]
		}
	}
	pair.tallies = append(pair.tallies, tally{frequency: frequency, firstLine: line})
	return &pair.tallies[len(pair.tallies)-1]
}

// keepPacket stores the sequence number and the time of a packet, unless flags already show the losses.
func (p *packetLog) keepPacket(pair *loggedPair, frequency int, r cells.Row) {
	if !p.sequence.exists() || p.flaggedLost > 0 {
		return
	}
	cell := r.Cell(p.sequence.index)
	number, err := strconv.ParseUint(plainID(cell), 10, 64)
	if hex, isHex := strings.CutPrefix(strings.ToLower(cell), "0x"); err != nil && isHex {
		number, err = strconv.ParseUint(hex, 16, 64)
	}
	if err != nil && p.numberErr == nil {
		p.numberErr = p.table.CellError(r, p.sequence.index,
			"sequence number %.40q is not a whole number from 0 up; correct it, or remove the row", cell)
	}
	pair.packets = append(pair.packets, packet{p.timeS(r.Cell(p.time.index)), uint32(number), uint8(frequency)})
}

// timeLayouts are the accepted forms of a time. They begin with the year, so day and month cannot be confused. A
// fraction of a second may follow the seconds.
var timeLayouts = []string{
	time.RFC3339, "2006-01-02T15:04:05", time.DateTime, "2006-01-02 15:04:05Z07:00", "2006-01-02_15.04.05",
	"2006/01/02 15:04:05",
}

// timeS returns a date and time in seconds, or a plain number as it is. If a cell is neither, it returns NaN and
// drops the time column, so that the packets are not sorted by time.
func (p *packetLog) timeS(cell string) float64 {
	if !p.time.exists() {
		return math.NaN()
	}
	if p.timeLayout == "" {
		if number, ok := cells.ParseNumber(cell); ok {
			return number
		}
	}
	for i := -1; i < len(timeLayouts); i++ {
		if i >= 0 {
			p.timeLayout = timeLayouts[i]
		}
		if at, err := time.Parse(p.timeLayout, cell); err == nil && cell != "" {
			return float64(at.UnixMicro()) / 1e6
		}
	}
	p.time = noColumn
	return math.NaN()
}

func (p *packetLog) isOneRowEach() bool {
	links := 0
	for _, pair := range p.pairs {
		links += len(pair.tallies)
	}
	return p.rows == links
}

// countSent finds how many packets were sent on each link. If a flag marks any packet as lost, that is the number
// of rows. Otherwise it is estimated from the sequence numbers, if there are any.
func (p *packetLog) countSent() error {
	if !p.sequence.exists() || p.flaggedLost > 0 {
		p.sequence, p.time = noColumn, noColumn
		if p.isChecksum() || p.flaggedLost == 0 {
			p.warnf(0, "has no row for a packet that was not heard at all, so its delivery ratios may be too high; "+
				"if it lists only what was heard, add a column seq with the sequence numbers")
		}
		return nil
	}
	if p.numberErr != nil {
		return p.numberErr
	}
	if p.withoutRSSI > 0 {
		p.warnf(0, "%d of its %d rows have no RSSI, and count as lost packets; if they arrived, "+
			"add a column received with 1 or 0", p.withoutRSSI, p.rows)
	}
	countByGaps(p.Topology, p.pairs, p.time.exists())
	return nil
}

func (p *packetLog) warnOfFewPackets() {
	const fewPackets = 10
	few := slices.DeleteFunc(slices.Clone(p.Links), func(l Link) bool { return l.Sent >= fewPackets })
	if len(few) > 0 {
		p.warnf(few[0].Line, "the delivery ratio of link %s is based on only %s; %d of the %d links have fewer than %d",
			p.linkName(few[0]), human.Count(int(few[0].Sent), "packet"), len(few), len(p.Links), fewPackets)
	}
}
