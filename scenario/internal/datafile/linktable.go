package datafile

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// linkTable is what the readers of an edge list and of a packet log have in common.
type linkTable struct {
	*Topology
	table *cells.Table
	linkColumns
	band Band
}

func newLinkTable(format string, t *cells.Table, c linkColumns, o Options) linkTable {
	l := linkTable{NewTopology(t.File, format), t.Fresh(), c, o.Band}
	l.HasLinks, l.HasLinkUnit = true, c.strength().exists() && o.LinkUnit == c.strengthUse().unit
	if c.pathLoss.exists() {
		l.markAsPathLoss()
	}
	return l
}

// readLinkTable reads a table of links, as a packet log if it has the columns of one, and otherwise as an edge
// list.
func readLinkTable(f *File, t *cells.Table, o Options) (*Topology, error) {
	c := findLinkColumns(t, o.LinkUnit)
	err := refuseDuplicates(t, c.from, c.to, c.delivery, c.rssi, c.channel, c.received, c.loss, c.flag, c.sequence)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(f.sheet.Start(), "{") {
		o.Band = IEEEBand // a K7 trace, which begins with JSON, always has 802.15.4 channels
	}
	if c.isPacketLog() {
		topology, err := readPacketLog(t, c, o)
		if !errors.Is(err, errOneRowEach) {
			return topology, err
		}
		c.flag, c.sequence = noColumn, noColumn
	}
	if err := refuseTooManyChannels(f, t.Fresh(), c, o.Band); err != nil {
		return nil, err
	}
	read := func(c linkColumns) (*Topology, error) { return readEdgeList(t, c, o) }
	topology, err := read(c)
	// A column whose meaning was guessed may hold something else. For example, "link quality" may be an LQI from 0
	// to 255 and not a delivery ratio. So after an error, try again without that column.
	switch {
	case err == nil || !c.hasDelivery() || !c.strength().exists():
	case !c.strength().isStandard:
		c.rssi, c.pathLoss = noColumn, noColumn
		return retryWith(c, read, err, err.Error()+"; until then, only the delivery ratio is read")
	case !c.delivery.isStandard:
		c.delivery, c.loss, c.received, c.sent = noColumn, noColumn, noColumn, noColumn
		return retryWith(c, read, err, err.Error()+"; until then, only the RSSI is read")
	}
	return topology, err
}

// refuseTooManyChannels checks a large edge list against the limit on links before any link is stored. One row
// with a range of channels stands for many links, so the list can need far more memory than its file.
func refuseTooManyChannels(f *File, t *cells.Table, c linkColumns, band Band) error {
	const shortestRowBytes = 8
	maxLinksInARow := int64(band.Last - band.First)
	if !c.channel.exists() || c.time.exists() || f.text == nil ||
		f.text.Size/shortestRowBytes*maxLinksInARow <= maxLinks {
		return nil
	}
	links := 0
	return t.ForEachRow(func(r cells.Row) error {
		set, _ := band.parseChannels(r.Cell(c.channel.index))
		if links += set.links(); links > maxLinks {
			return tooManyLinks(t.File, r.Line)
		}
		return nil
	})
}

// endpoints returns the sender and the receiver of a row, and adds them if they are new.
func (l *linkTable) endpoints(r cells.Row) (from, to int, err error) {
	from, err = l.nodeIn(r, l.from)
	if err == nil {
		to, err = l.nodeIn(r, l.to)
	}
	return from, to, err
}

func (l *linkTable) nodeIn(r cells.Row, c column) (int, error) {
	id, err := l.table.Text(r, c.index)
	if err != nil {
		return 0, err
	}
	return l.Node(id, r.Line)
}

// readStrength returns the RSSI of a row in dBm, or NaN. It converts a path loss with [rssiAtZeroDBm].
func (l *linkTable) readStrength(r cells.Row) (float64, error) {
	if !l.pathLoss.exists() {
		rssi, _, err := l.table.Number(r, l.rssi.index, "RSSI", isDecibelUnit)
		return rssi, err
	}
	if isInfinite(r.Cell(l.pathLoss.index)) {
		return math.NaN(), nil
	}
	loss, _, err := l.table.Number(r, l.pathLoss.index, "path loss", isDecibelUnit)
	return rssiAtZeroDBm(loss), err
}

// edgeList reads a table with a row for each link. If the table has a time column, it is a trace, and the rows of
// each link are averaged.
type edgeList struct {
	linkTable
	// ratioUnit is the unit of the delivery or loss ratio: percent, fraction, or noUnit while it is not known.
	ratioUnit Unit
	unitless  unitlessRatios
	trace     *trace // nil if the table has no time column
}

func readEdgeList(t *cells.Table, c linkColumns, o Options) (*Topology, error) {
	e := &edgeList{linkTable: newLinkTable("edge list", t, c, o)}
	if c.time.exists() {
		e.trace = &trace{index: map[linkKey]int{}}
	}
	if c.time.isStandard && c.channel.isStandard {
		e.Format, e.PreferDelivery = "K7 trace", true
	}
	if c.hasDelivery() && c.strength().exists() && !c.strength().isStandard {
		e.PreferDelivery = true
	}
	e.findRatioUnit(o.LinkUnit)
	if err := e.table.ForEachRow(e.readRow); err != nil {
		return nil, err
	}
	if e.trace != nil {
		e.trace.average(e.Topology, c.hasDelivery())
	}
	if err := e.scaleUnitless(); err != nil {
		return nil, err
	}
	e.recordColumns(e.table, "column", e.uses()...)
	// Finish runs here because its error may come from a guessed column, which the caller can then leave out.
	return e.Topology, e.Finish()
}

// findRatioUnit takes the unit of the delivery or loss ratio from its heading, or else from the scenario.
func (e *edgeList) findRatioUnit(declared Unit) {
	ratio := e.delivery.or(e.loss)
	if strings.Contains(ratio.fullName, "percent") || strings.Contains(ratio.fullName, "pct") {
		ratio.unit = percent
	}
	switch {
	case ratio.unit.isRatio():
		e.ratioUnit = ratio.unit
	case ratio.exists() && declared.isRatio():
		e.ratioUnit = declared
	}
	e.HasLinkUnit = e.HasLinkUnit || declared != noUnit && declared == e.ratioUnit
}

func (e *edgeList) readRow(r cells.Row) error {
	// Empty cells at the end of a row are often left off, but a link needs at least one measurement.
	firstValue := min(e.ratio().or(e.strength()).index, e.strength().or(e.ratio()).index)
	if len(r.Cells) <= max(e.from.index, e.to.index, firstValue) && !e.table.HasEmptyCells(r) {
		return e.errorf(r.Line, "has only %d of the header's %d cells; complete or remove the row",
			len(r.Cells), len(e.table.Header.Cells))
	}
	l := Link{Line: r.Line}
	var err error
	if l.From, l.To, err = e.endpoints(r); err != nil {
		return err
	}
	var strengthErr error
	l.RSSIDBm, strengthErr = e.readStrength(r)
	deliveryErr := e.readDelivery(r, &l)
	channels, channelErr := e.band.channels(e.table, r, e.channel)
	if err := cmp.Or(strengthErr, deliveryErr, channelErr); err != nil || l.From == l.To {
		return err
	}
	for l.Frequency = range e.band.frequencies(channels) {
		if e.trace != nil {
			err = e.trace.add(e.Topology, l)
		} else {
			err = e.add(l)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// rssiAtZeroDBm returns the RSSI that a sender of 0 dBm causes over a path loss. It ignores the sign, because a
// loss is often written as a negative gain. A loss of 0 means that there is no link, and gives NaN.
func rssiAtZeroDBm(lossDB float64) float64 {
	if lossDB == 0 {
		return math.NaN()
	}
	return -math.Abs(lossDB)
}

func isInfinite(cell string) bool {
	return hasWord("inf infinity ∞", strings.TrimPrefix(strings.ToLower(cell), "+"))
}

// readDelivery sets the delivery ratio of a link from a ratio, a loss ratio or two counts. A delivery ratio with
// no unit is stored as it is written, and is scaled later by [edgeList.scaleUnitless].
func (e *edgeList) readDelivery(r cells.Row, l *Link) error {
	ratio, sign, err := e.table.Number(r, e.ratio().index, "delivery", isPercentSign)
	if err != nil {
		return err
	}
	if sent, ok := cells.ParseNumber(r.Cell(e.sent.index)); ok && sent > 0 {
		l.Sent = sent
	}
	switch {
	case e.received.exists():
		sent, _, err := e.table.Number(r, e.sent.index, "count", nil)
		if err == nil && (ratio > sent || ratio < 0) {
			err = e.errorf(r.Line, "%v of %v frames cannot have arrived; check the two counts", ratio, sent)
		}
		l.Delivery = ratio / sent
		return err
	case sign != "" || e.ratioUnit == percent:
		ratio, e.unitless.anyMarked = ratio/100, true
	case e.ratioUnit == noUnit && e.delivery.exists():
		l.Delivery = ratio
		return e.unitless.add(e.Topology, *l)
	}
	l.Delivery = ratio
	if e.loss.exists() {
		l.Delivery = 1 - ratio
	}
	if e.loss.exists() && ratio > 1 && !e.unitless.anyMarked {
		return e.table.CellError(r, e.loss.index, "the loss %v is above 1, and has no unit; "+
			"set network.link_unit to percent, or write (dB) in the heading of a path loss", ratio)
	}
	return e.checkDelivery(*l)
}

// scaleUnitless decides whether ratios with no unit are fractions or percentages, once all rows have been read.
func (e *edgeList) scaleUnitless() error {
	if e.ratioUnit != noUnit || !e.delivery.or(e.loss).exists() {
		return nil
	}
	var err error
	e.ratioUnit, err = e.unitless.scale(e.Topology)
	mayBeLQI := !e.delivery.isStandard && strings.Contains(e.delivery.fullName, "quality")
	if err == nil && e.unitless.above > 0 && mayBeLQI {
		e.warnf(e.table.Header.Line, "%s is read as the delivery ratio in per cent; if it is an LQI, name it lqi, and "+
			"otherwise set network.link_unit to percent", e.table.ColumnName(e.delivery.index))
	}
	anyLost := slices.ContainsFunc(e.Links, func(l Link) bool { return l.Delivery < 1 })
	if e.loss.exists() && e.ratioUnit == fraction && anyLost {
		e.warnf(e.table.Header.Line, "%s has no unit, and is read as fractions, so that 0.4 is a loss of 40 %%; "+
			"set network.link_unit to fraction if that is right, or else to percent", e.table.ColumnName(e.loss.index))
	}
	return err
}

func (e *edgeList) uses() []use {
	return append(e.endpointUses(), e.strengthUse(),
		use{e.delivery, "the share of packets that arrived", e.ratioUnit},
		use{e.loss, "the share of packets that were lost", e.ratioUnit},
		use{e.sent, "the number of packets sent", noUnit},
		use{e.received, "the number of packets received", noUnit},
		use{e.time, "the time, over which rows are averaged", noUnit})
}

// unitlessRatios counts the delivery ratios that have no unit, to decide whether they are fractions or
// percentages.
type unitlessRatios struct {
	above, below int // the number of ratios above 1, and of those in (0, 1]
	firstAbove   Link
	// anyMarked is true if another ratio is marked as a percentage. The unitless ones must then be fractions.
	anyMarked bool
}

func (b *unitlessRatios) add(t *Topology, l Link) error {
	switch {
	case l.From == l.To:
	case l.Delivery < 0 || l.Delivery > 100:
		l.Delivery /= 100
		return t.deliveryError(l)
	case l.Delivery > 1:
		b.above++
		b.firstAbove = cmp.Or(b.firstAbove, l)
	case l.Delivery > 0:
		b.below++
	}
	return nil
}

// scale converts the delivery ratios of a topology to fractions if they are percentages, and returns the unit that
// they were written in. It refuses a mixture of the two.
func (b *unitlessRatios) scale(t *Topology) (Unit, error) {
	switch {
	case b.above == 0 && b.anyMarked:
		return percent, nil
	case b.above == 0:
		return fraction, nil
	case b.below > b.above || b.anyMarked:
		return noUnit, t.errorf(b.firstAbove.Line, "delivery %v of link %s is above 1, while most are fractions or "+
			"have a %% sign; write them all alike, or set network.link_unit to percent",
			b.firstAbove.Delivery, t.linkName(b.firstAbove))
	}
	for i := range t.Links {
		t.Links[i].Delivery /= 100
	}
	return percent, nil
}
