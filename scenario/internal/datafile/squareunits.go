package datafile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"
)

// matrixFigures is what the figures of a link matrix show of their meaning. Until that is settled, each
// figure stands in its link's delivery.
type matrixFigures struct {
	// named is the quantity that the corner or a title names, and label is that text in plain words.
	named quantity
	label string

	count, negative, hundreds int
	highest                   Link
	// inDecibels says that a figure is followed by dB.
	inDecibels bool
	// inPerCent lists the links whose figure has a per cent sign, in order.
	inPerCent []int32
}

func (m *matrixFigures) add(t *Topology, l Link, unit Unit) error {
	if unit == percent {
		m.inPerCent = append(m.inPerCent, int32(m.count))
	}
	m.inDecibels = m.inDecibels || unit == decibels
	m.count++
	switch {
	case l.Delivery < 0:
		m.negative++
	case l.Delivery == 100:
		m.hundreds++
	}
	if l.Delivery > m.highest.Delivery {
		m.highest = l
	}
	return t.add(l)
}

// quantity is what the figures of a matrix are.
type quantity int

const (
	unknownQuantity quantity = iota
	deliveryQuantity
	packetLossQuantity
	pathLossQuantity
	rssiQuantity
	otherQuantity // none from which a link follows
)

// quantityNames find a quantity in a matrix's corner or title. The first that matches counts.
var quantityNames = []struct {
	quantity
	pattern *regexp.Regexp
}{
	{deliveryQuantity, regexp.MustCompile(`\b(prr|pdr|psr|delivery|delivered|reception|success)\b`)},
	{packetLossQuantity, regexp.MustCompile(`\b(packet|frame) ?(loss|error)|\bloss (rate|ratio|%|percent)`)},
	{packetLossQuantity, regexp.MustCompile(`^per( %| percent)?$`)},
	{rssiQuantity, regexp.MustCompile(`\b(rssi?|received power|signal strength)\b`)},
	{pathLossQuantity, regexp.MustCompile(`\b(path ?(loss|gain)|attenuation)|\b(loss|pl|gain) (in )?db\b|^db$`)},
	{otherQuantity, regexp.MustCompile(`\b(snr|sinr|lqi|etx|distances?|latency|hops)\b`)},
	{rssiQuantity, regexp.MustCompile(`^dbm$`)},
}

// namedQuantity returns the quantity that the first of some labels to name one names, and that label in plain words.
func namedQuantity(labels []string) (quantity, string) {
	for _, label := range labels {
		words := strings.Join(headingWords(label), " ")
		for _, name := range quantityNames {
			if name.pattern.MatchString(words) {
				return name.quantity, words
			}
		}
	}
	return unknownQuantity, ""
}

// interpret settles what the figures are, and makes the links' deliveries and RSSI of them. The scenario's
// word goes first, then that of the figures' own units, of the corner and of the titles, and last their range.
func (m *matrixFigures) interpret(t *Topology, corner string, stated Unit) error {
	named, label, unit := m.named, m.label, stated
	hasSigns := len(m.inPerCent) > 0
	switch {
	case stated != NoUnit && (hasSigns && stated != percent || m.inDecibels && stated.isShare()):
		return t.errorf(0, "its figures have a unit that contradicts network.link_unit; remove that key")
	case stated != NoUnit || hasSigns:
	case m.negative > 0 && (named != pathLossQuantity || strings.Contains(label, "dbm")):
		unit = rssiDBm
	case named == pathLossQuantity && (m.highest.Delivery > 1 || m.negative > 0):
		unit = pathLossDB
	case m.inDecibels && named != otherQuantity:
		unit = pathLossDB
	case named == rssiQuantity && m.highest.Delivery > 1 && hasWord(label, "dbm"):
		unit = rssiDBm
	case parseUnit(corner) == percent || named != unknownQuantity && m.highest.Delivery > 1 && hasWord(label, "%"):
		unit = percent
	}
	if unit == rssiDBm || unit == pathLossDB {
		meaning, toRSSI := "the RSSI", func(dBm float64) float64 { return dBm }
		if unit == pathLossDB {
			meaning, toRSSI = "the path loss", rssiAtZeroDBm
			t.fromPathLoss()
		}
		for i, l := range t.Links {
			t.Links[i].Delivery, t.Links[i].RSSIDBm = math.NaN(), toRSSI(l.Delivery)
		}
		t.Columns = append(t.Columns, Column{"figures", meaning, unit.name()})
		return nil
	}
	if inCorner, _ := namedQuantity([]string{corner}); unit == NoUnit && inCorner == otherQuantity {
		return t.errorf(0, "holds %.40q, from which no link follows; give the delivery, the RSSI or the path loss",
			corner)
	}
	return m.asShares(t, unit, named)
}

func (m *matrixFigures) asShares(t *Topology, unit Unit, named quantity) (err error) {
	const otherUnits = "if they are path losses, set network.link_unit to path-loss-db"
	if m.highest.Delivery > 100 && unit == NoUnit {
		return t.errorf(m.highest.Line, "its figures have no unit, and the %v of link %s is too high for a "+
			"delivery; %s",
			m.highest.Delivery, t.name(m.highest), otherUnits)
	}
	var bare bareShares
	for i := range t.Links {
		_, hasSign := slices.BinarySearch(m.inPerCent, int32(i))
		if l := &t.Links[i]; unit == percent || hasSign {
			l.Delivery, bare.anyMarked = l.Delivery/100, true
		} else if unit == NoUnit {
			err = cmp.Or(err, bare.add(t, *l))
		}
	}
	if err == nil && unit == NoUnit {
		unit, err = bare.scale(t)
	}
	meaning := "the share of packets that arrived"
	if named == packetLossQuantity {
		meaning = "the share of packets that were lost"
		for i := range t.Links {
			t.Links[i].Delivery = 1 - t.Links[i].Delivery
		}
	}
	// Percentages of delivery are mostly 100, and path losses seldom.
	isNamed := named == deliveryQuantity || named == packetLossQuantity
	if bare.above > 0 && !isNamed && 2*m.hundreds < m.count {
		t.warnf(0, "its figures have no unit, and are read as deliveries in per cent; %s, and otherwise to percent",
			otherUnits)
	}
	t.Columns = append(t.Columns, Column{"figures", meaning, unit.name()})
	return err
}
