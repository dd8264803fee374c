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
		l.fromPathLoss()
	}
	return l
}

// readLinkTable reads a table whose columns are enough for links.
func readLinkTable(f *File, t *cells.Table, o Options) (*Topology, error) {
	c := findLinkColumns(t, o.LinkUnit)
	err := refuseTwins(t, c.from, c.to, c.delivery, c.rssi, c.channel, c.received, c.loss, c.flag, c.sequence)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(f.sheet.Start(), "{") {
		o.Band = IEEEBand // a K7 trace has no other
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
	// A column that was only guessed at may be something else: an LQI of up to 255, say, is no delivery.
	switch {
	case err == nil || !c.hasDelivery() || !c.strength().exists():
	case !c.strength().isUsual:
		c.rssi, c.pathLoss = noColumn, noColumn
		return retryWith(c, read, err, err.Error()+"; meanwhile only the delivery is read")
	case !c.delivery.isUsual:
		c.delivery, c.loss, c.received, c.sent = noColumn, noColumn, noColumn, noColumn
		return retryWith(c, read, err, err.Error()+"; meanwhile only the RSSI is read")
	}
	return topology, err
}

// refuseTooManyChannels counts the links of a large list before any is stored, as a row may stand for many.
func refuseTooManyChannels(f *File, t *cells.Table, c linkColumns, band Band) error {
	const shortestRowBytes = 8
	mostLinksInARow := int64(band.Last - band.First)
	if !c.channel.exists() || c.time.exists() || f.text == nil ||
		f.text.Size/shortestRowBytes*mostLinksInARow <= MaxLinks {
		return nil
	}
	links := 0
	return t.ForEachRow(func(r cells.Row) error {
		set, _ := band.parseChannels(r.Cell(c.channel.index))
		if links += set.links(); links > MaxLinks {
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

// readStrength returns a row's RSSI, or NaN. That of a path loss is for a sender of 0 dBm.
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

// edgeList reads a table with a row for each link. With a time column it is a trace, whose rows are averaged.
type edgeList struct {
	linkTable
	// shareUnit is that of the delivery or the loss, once it is known.
	shareUnit Unit
	bare      bareShares
	trace     *trace // nil unless the table is one
}

func readEdgeList(t *cells.Table, c linkColumns, o Options) (*Topology, error) {
	e := &edgeList{linkTable: newLinkTable("edge list", t, c, o)}
	if c.time.exists() {
		e.trace = &trace{index: map[linkKey]int{}}
	}
	if c.time.isUsual && c.channel.isUsual {
		e.Format, e.PreferDelivery = "K7 trace", true
	}
	if c.hasDelivery() && c.strength().exists() && !c.strength().isUsual {
		e.PreferDelivery = true
	}
	e.findShareUnit(o.LinkUnit)
	if err := e.table.ForEachRow(e.readRow); err != nil {
		return nil, err
	}
	if e.trace != nil {
		e.trace.average(e.Topology, c.hasDelivery())
	}
	if err := e.scaleBareShares(); err != nil {
		return nil, err
	}
	e.account(e.table, "column", e.uses()...)
	return e.Topology, e.Finish() // its error may be that of a column which was only guessed at
}

// findShareUnit takes the unit of the delivery or the loss from its heading, or else from the scenario.
func (e *edgeList) findShareUnit(stated Unit) {
	share := e.delivery.or(e.loss)
	if strings.Contains(share.whole, "percent") || strings.Contains(share.whole, "pct") {
		share.unit = percent
	}
	switch {
	case share.unit.isShare():
		e.shareUnit = share.unit
	case share.exists() && stated.isShare():
		e.shareUnit = stated
	}
	e.HasLinkUnit = e.HasLinkUnit || stated != NoUnit && stated == e.shareUnit
}

func (e *edgeList) readRow(r cells.Row) error {
	// Empty cells at the end of a row are often left off, but a link needs one figure.
	firstFigure := min(e.share().or(e.strength()).index, e.strength().or(e.share()).index)
	if len(r.Cells) <= max(e.from.index, e.to.index, firstFigure) && !e.table.HasEmptyCells(r) {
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

// rssiAtZeroDBm turns a path loss into an RSSI. A loss is often written as a negative gain, and 0 for none.
func rssiAtZeroDBm(lossDB float64) float64 {
	if lossDB == 0 {
		return math.NaN()
	}
	return -math.Abs(lossDB)
}

func isInfinite(cell string) bool {
	return hasWord("inf infinity ∞", strings.TrimPrefix(strings.ToLower(cell), "+"))
}

// readDelivery leaves a delivery with no unit as it is written, and notes it among the bare ones.
func (e *edgeList) readDelivery(r cells.Row, l *Link) error {
	share, sign, err := e.table.Number(r, e.share().index, "delivery", isPercentSign)
	if err != nil {
		return err
	}
	if sent, ok := cells.ParseNumber(r.Cell(e.sent.index)); ok && sent > 0 {
		l.Sent = sent
	}
	switch {
	case e.received.exists():
		sent, _, err := e.table.Number(r, e.sent.index, "count", nil)
		if err == nil && (share > sent || share < 0) {
			err = e.errorf(r.Line, "%v of %v frames cannot have arrived; check the two counts", share, sent)
		}
		l.Delivery = share / sent
		return err
	case sign != "" || e.shareUnit == percent:
		share, e.bare.anyMarked = share/100, true
	case e.shareUnit == NoUnit && e.delivery.exists():
		l.Delivery = share
		return e.bare.add(e.Topology, *l)
	}
	l.Delivery = share
	if e.loss.exists() {
		l.Delivery = 1 - share
	}
	if e.loss.exists() && share > 1 && !e.bare.anyMarked {
		return e.table.CellError(r, e.loss.index, "the loss %v is above 1, and has no unit; "+
			"set network.link_unit to percent, or write (dB) in the heading of a path loss", share)
	}
	return e.checkDelivery(*l)
}

func (e *edgeList) scaleBareShares() error {
	if e.shareUnit != NoUnit || !e.delivery.or(e.loss).exists() {
		return nil
	}
	var err error
	e.shareUnit, err = e.bare.scale(e.Topology)
	if err == nil && e.bare.above > 0 && !e.delivery.isUsual && strings.Contains(e.delivery.whole, "quality") {
		e.warnf(e.table.Header.Line, "%s is read as the delivery in per cent; if it is an LQI, name it lqi, "+
			"and otherwise set network.link_unit to percent", e.table.ColumnName(e.delivery.index))
	}
	anyLost := slices.ContainsFunc(e.Links, func(l Link) bool { return l.Delivery < 1 })
	if e.loss.exists() && e.shareUnit == fraction && anyLost {
		e.warnf(e.table.Header.Line, "%s has no unit, and is read as fractions, so that 0.4 is a loss of 40 %%; "+
			"set network.link_unit to fraction if that is right, or else to percent", e.table.ColumnName(e.loss.index))
	}
	return err
}

func (e *edgeList) uses() []use {
	return append(e.endpointUses(), e.strengthUse(),
		use{e.delivery, "the share of packets that arrived", e.shareUnit},
		use{e.loss, "the share of packets that were lost", e.shareUnit},
		use{e.sent, "the number of packets sent", NoUnit},
		use{e.received, "the number of packets received", NoUnit},
		use{e.time, "the time, over which rows are averaged", NoUnit})
}

// bareShares counts the deliveries that have no unit, to tell fractions from percentages.
type bareShares struct {
	above, below int // 1, and not 0
	firstAbove   Link
	// anyMarked says that another delivery has a per cent sign, so that the bare ones are fractions.
	anyMarked bool
}

func (b *bareShares) add(t *Topology, l Link) error {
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

// scale turns a topology's deliveries into fractions if they are percentages, and returns their unit.
func (b *bareShares) scale(t *Topology) (Unit, error) {
	switch {
	case b.above == 0 && b.anyMarked:
		return percent, nil
	case b.above == 0:
		return fraction, nil
	case b.below > b.above || b.anyMarked:
		return NoUnit, t.errorf(b.firstAbove.Line, "delivery %v of link %s is above 1, while most are fractions or "+
			"have a %% sign; write them all alike, or set network.link_unit to percent",
			b.firstAbove.Delivery, t.name(b.firstAbove))
	}
	for i := range t.Links {
		t.Links[i].Delivery /= 100
	}
	return percent, nil
}
