package datafile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"
)

// matrixValues collects the evidence for what the entries of a link matrix mean. Until that is decided, each entry
// is stored in the Delivery of its link.
type matrixValues struct {
	// named is the quantity that the corner cell or a title names, and label is that text as lower-case words.
	named quantity
	label string

	count, negative, hundreds int // the number of entries, of negative ones, and of those equal to 100
	highest                   Link
	// inDecibels is true if any entry is followed by dB.
	inDecibels bool
	// inPerCent lists the indices of the links whose entry has a per cent sign, in ascending order.
	inPerCent []int32
}

func (m *matrixValues) add(t *Topology, l Link, unit Unit) error {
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

// quantity is what the entries of a matrix measure.
type quantity int

const (
	unknownQuantity quantity = iota
	deliveryQuantity
	packetLossQuantity
	pathLossQuantity
	rssiQuantity
	otherQuantity // one that does not define a link, such as SNR or distance
)

// quantityNames recognises a quantity in the corner cell or a title of a matrix. The first match wins.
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

// namedQuantity finds the first label that names a quantity. It returns that quantity, and the label as lower-case
// words.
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

// interpret decides what the entries mean, and converts them to the delivery ratio or the RSSI of each link. A
// unit that the scenario declares wins. Otherwise it goes by the units and signs of the entries, by the corner
// cell and the titles, and by the range of the values.
func (m *matrixValues) interpret(t *Topology, corner string, declared Unit) error {
	named, label, unit := m.named, m.label, declared
	hasSigns := len(m.inPerCent) > 0
	switch {
	case declared != noUnit && (hasSigns && declared != percent || m.inDecibels && declared.isRatio()):
		return t.errorf(0, "its values have a unit that contradicts network.link_unit; remove that key")
	case declared != noUnit || hasSigns:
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
			t.markAsPathLoss()
		}
		for i, l := range t.Links {
			t.Links[i].Delivery, t.Links[i].RSSIDBm = math.NaN(), toRSSI(l.Delivery)
		}
		t.Columns = append(t.Columns, Column{"figures", meaning, unit.name()})
		return nil
	}
	if inCorner, _ := namedQuantity([]string{corner}); unit == noUnit && inCorner == otherQuantity {
		return t.errorf(0, "holds %.40q, which does not define links; "+
			"give the delivery ratio, the RSSI or the path loss", corner)
	}
	return m.asRatios(t, unit, named)
}

// asRatios converts entries that are delivery or loss ratios to delivery ratios from 0 to 1.
func (m *matrixValues) asRatios(t *Topology, unit Unit, named quantity) (err error) {
	const otherUnits = "if they are path losses, set network.link_unit to path-loss-db"
	if m.highest.Delivery > 100 && unit == noUnit {
		return t.errorf(m.highest.Line, "its values have no unit, and the %v of link %s is too high for a delivery "+
			"ratio; %s", m.highest.Delivery, t.linkName(m.highest), otherUnits)
	}
	var unitless unitlessRatios
	for i := range t.Links {
		_, hasSign := slices.BinarySearch(m.inPerCent, int32(i))
		if l := &t.Links[i]; unit == percent || hasSign {
			l.Delivery, unitless.anyMarked = l.Delivery/100, true
		} else if unit == noUnit {
			err = cmp.Or(err, unitless.add(t, *l))
		}
	}
	if err == nil && unit == noUnit {
		unit, err = unitless.scale(t)
	}
	meaning := "the share of packets that arrived"
	if named == packetLossQuantity {
		meaning = "the share of packets that were lost"
		for i := range t.Links {
			t.Links[i].Delivery = 1 - t.Links[i].Delivery
		}
	}
	// Delivery ratios in per cent are mostly 100, and path losses in dB seldom are.
	isNamed := named == deliveryQuantity || named == packetLossQuantity
	if unitless.above > 0 && !isNamed && 2*m.hundreds < m.count {
		t.warnf(0, "its values have no unit, and are read as delivery ratios in per cent; %s, and otherwise to percent",
			otherUnits)
	}
	t.Columns = append(t.Columns, Column{"figures", meaning, unit.name()})
	return err
}
