package datafile

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

const (
	// A best link at or below this means that the unit is wrong.
	implausibleBestDelivery = 0.05
	// No 802.15.4 radio reports more than this, so it stands in for "unknown".
	placeholderRSSIDBm = -10
	// Loggers write this or less for "never heard".
	unheardRSSIDBm = -127
	// A site that is narrower than this fits on a plate.
	plateM = 0.25
)

// Finish checks a topology for what is ambiguous or implausible, and drops the links
// that were never heard.
func (t *Topology) Finish() error {
	if t.isFinished {
		return nil
	}
	t.isFinished = true
	t.warnOfCase()
	if !t.HasLinks {
		return t.checkPositions()
	}
	if t.byRule && len(t.Links) == 0 {
		t.HasDelivery = true
		return nil
	}
	if err := t.mergeDuplicates(); err != nil {
		return err
	}
	return t.checkLinks()
}

func (t *Topology) warnOfCase() {
	first := make(map[string]string, len(t.IDs))
	for _, id := range t.IDs {
		if other, taken := first[strings.ToLower(id)]; taken {
			t.warnf(0, "the ids %q and %q differ only in case, and are two nodes; if they are one, spell them alike",
				other, id)
		}
		first[strings.ToLower(id)] = id
	}
}

// checkPositions refuses a site that fits on a plate but lies far from the origin, as
// one does whose degrees were taken for metres. Whole millimetres may be a real test bench.
func (t *Topology) checkPositions() error {
	if len(t.Positions) < 2 {
		return t.errorf(0, "places %d nodes; a network needs at least 2", len(t.Positions))
	}
	low, high := Bounds(t.Positions)
	const mastWidthM, largestDegree = 0.05, 180
	extent, farthest := max(high.X-low.X, high.Y-low.Y), max(-low.X, -low.Y, high.X, high.Y)
	onAMast := high.Z-low.Z >= 1 && (extent == 0 || extent >= mastWidthM)
	switch {
	case extent >= plateM || onAMast:
	case t.HasPositionUnit || t.Projection != nil:
		t.warnf(0, "all nodes lie within %.2g m of each other", extent)
	case extent > 0 && farthest >= 1 && farthest <= largestDegree:
		const advice = "as metres, x and y span only %.2g m, so they look like degrees; " +
			"name the columns lon and lat, or set network.position_unit to degrees or to m"
		if slices.ContainsFunc(t.Positions, finerThanMillimetres) {
			return t.errorf(0, advice, extent)
		}
		t.warnf(0, advice, extent)
	default:
		t.warnf(0, "all nodes lie within %.2g m of each other; positions are read as metres", extent)
	}
	return nil
}

func finerThanMillimetres(p Point) bool {
	const roundingM = 1e-9
	return math.Abs(math.Remainder(p.X, 0.001)) > roundingM || math.Abs(math.Remainder(p.Y, 0.001)) > roundingM
}

type linkKey struct{ from, to, frequency int32 }

func (l Link) key() linkKey { return linkKey{int32(l.From), int32(l.To), int32(l.Frequency)} }

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

func (t *Topology) mergeDuplicates() error {
	seen := make(map[linkKey]int32, len(t.Links))
	kept := t.Links[:0]
	for _, l := range t.Links {
		i, repeated := seen[l.key()]
		if !repeated {
			seen[l.key()] = int32(len(kept))
			kept = append(kept, l)
		} else if first := kept[i]; !same(first.Delivery, l.Delivery) || !same(first.RSSIDBm, l.RSSIDBm) {
			return t.errorf(l.Line,
				"duplicate link %s conflicts with line %d; keep one, or add a time column to have them averaged",
				t.name(l), first.Line)
		}
	}
	t.Links = kept
	return nil
}

func (t *Topology) checkLinks() error {
	var best Link
	for _, l := range t.Links {
		if err := t.checkDelivery(l); err != nil {
			return err
		}
		if l.RSSIDBm > 0 && l.Delivery != 0 {
			return t.positiveRSSIError(l)
		}
		if l.Delivery > best.Delivery {
			best = l
		}
	}
	if best.Delivery > 0 && best.Delivery <= implausibleBestDelivery && best.Sent == 0 && !t.HasLinkUnit {
		return t.errorf(best.Line, "the best link, %s, delivers only %.3g %%, which is implausible; "+
			"if fractions were divided by 100, multiply them again, and if it is right, "+
			"set network.link_unit to fraction or percent",
			t.name(best), 100*best.Delivery)
	}
	noDelivery := func(l Link) bool { return math.IsNaN(l.Delivery) }
	noRSSI := func(l Link) bool { return math.IsNaN(l.RSSIDBm) }
	// Only an RSSI is normally blank for a link that was never heard.
	blank := slices.IndexFunc(t.Links, func(l Link) bool { return noDelivery(l) && noRSSI(l) })
	if blank >= 0 && best.Delivery > 0 {
		l := t.Links[blank]
		t.warnf(l.Line, "link %s has no figure; it counts as never heard, as does any like it", t.name(l))
	}
	t.dropPlaceholders()
	t.Links = slices.DeleteFunc(t.Links, func(l Link) bool { return noRSSI(l) && !(l.Delivery > 0) })
	if len(t.Links) == 0 {
		return t.errorf(0,
			"has no link with a delivery above 0 or an RSSI between %d and %d dBm; placeholder RSSI does not count",
			unheardRSSIDBm, placeholderRSSIDBm)
	}
	t.HasDelivery, t.HasRSSI = !slices.ContainsFunc(t.Links, noDelivery), !slices.ContainsFunc(t.Links, noRSSI)
	if t.HasRSSI {
		return nil
	}
	lacking := t.Links[slices.IndexFunc(t.Links, noRSSI)]
	if !t.HasDelivery {
		other := t.Links[slices.IndexFunc(t.Links, noDelivery)]
		return t.errorf(lacking.Line,
			"link %s has no RSSI and the link on line %d has no delivery; give one of the two for every link",
			t.name(lacking), other.Line)
	}
	if !t.PreferDelivery && slices.ContainsFunc(t.Links, func(l Link) bool { return !noRSSI(l) }) {
		t.warnf(lacking.Line, "link %s has no RSSI, so the deliveries are used throughout", t.name(lacking))
	}
	return nil
}

func (t *Topology) dropPlaceholders() {
	var first Link
	count := 0
	for i, l := range t.Links {
		if !math.IsNaN(l.RSSIDBm) && !t.isMeasuredRSSI(l.RSSIDBm) {
			t.Links[i].RSSIDBm = math.NaN()
			if l.Delivery != 0 {
				count++
				first = cmp.Or(first, l)
			}
		}
	}
	if count > 0 {
		t.warnf(first.Line, "RSSI %v dBm of link %s is a placeholder; it is ignored on %d links",
			first.RSSIDBm, t.name(first), count)
	}
}

// isMeasuredRSSI tells an RSSI from NaN and from a placeholder. A path loss is never one.
func (t *Topology) isMeasuredRSSI(rssiDBm float64) bool {
	return rssiDBm > unheardRSSIDBm && rssiDBm < placeholderRSSIDBm || t.IsPathLoss && rssiDBm < 0
}

func (t *Topology) positiveRSSIError(l Link) error {
	return t.errorf(l.Line, "RSSI of link %s is +%v; give it in dBm, with its minus sign, or if it is a path loss, "+
		"write path_loss for its heading", t.name(l), l.RSSIDBm)
}

func (t *Topology) checkDelivery(l Link) error {
	if l.From != l.To && (l.Delivery < 0 || l.Delivery > 1) {
		return t.deliveryError(l)
	}
	return nil
}

func (t *Topology) deliveryError(l Link) error {
	return t.errorf(l.Line, "delivery of link %s is %.4g %%; give a fraction from 0 to 1, or a percentage up to 100",
		t.name(l), 100*l.Delivery)
}
