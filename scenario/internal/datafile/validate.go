package datafile

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

const (
	// If the best link delivers no more than this, the delivery ratios are probably in the wrong unit.
	implausibleBestDelivery = 0.05
	// An RSSI of this or more is taken to be a placeholder for an unknown value.
	placeholderRSSIDBm = -10
	// Loggers write this RSSI or a lower one for a link that was never heard.
	unheardRSSIDBm = -127
	// A site that is narrower than this is probably in the wrong unit.
	minSiteSizeM = 0.25
)

// Finish checks a topology for ambiguous or implausible data, merges duplicate links, and drops the links that
// were never heard. It sets HasDelivery and HasRSSI. A second call does nothing.
func (t *Topology) Finish() error {
	if t.isFinished {
		return nil
	}
	t.isFinished = true
	t.warnOfCase()
	if !t.HasLinks {
		return t.checkPositions()
	}
	if t.linksFromModel && len(t.Links) == 0 {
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

// checkPositions looks for degrees that were read as metres, which give a tiny site far from the origin. It
// refuses such a site, but only warns if all coordinates are whole millimetres, since that may be a real test
// bench.
func (t *Topology) checkPositions() error {
	if len(t.Positions) < 2 {
		return t.errorf(0, "places %d nodes; a network needs at least 2", len(t.Positions))
	}
	low, high := bounds(t.Positions)
	const mastWidthM, largestDegree = 0.05, 180
	extent, farthest := max(high.X-low.X, high.Y-low.Y), max(-low.X, -low.Y, high.X, high.Y)
	onAMast := high.Z-low.Z >= 1 && (extent == 0 || extent >= mastWidthM)
	switch {
	case extent >= minSiteSizeM || onAMast:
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

// sameValue is like ==, except that NaN equals NaN.
func sameValue(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

// mergeDuplicates drops a link that repeats an earlier one exactly, and refuses one that contradicts it.
func (t *Topology) mergeDuplicates() error {
	seen := make(map[linkKey]int32, len(t.Links))
	kept := t.Links[:0]
	for _, l := range t.Links {
		i, repeated := seen[l.key()]
		if !repeated {
			seen[l.key()] = int32(len(kept))
			kept = append(kept, l)
		} else if first := kept[i]; !sameValue(first.Delivery, l.Delivery) || !sameValue(first.RSSIDBm, l.RSSIDBm) {
			return t.errorf(l.Line,
				"duplicate link %s conflicts with line %d; keep one, or add a time column to have them averaged",
				t.linkName(l), first.Line)
		}
	}
	t.Links = kept
	return nil
}

// checkLinks refuses impossible values and drops the links that were never heard. The remaining links must all
// have a delivery ratio, or all have an RSSI.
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
			t.linkName(best), 100*best.Delivery)
	}
	noDelivery := func(l Link) bool { return math.IsNaN(l.Delivery) }
	noRSSI := func(l Link) bool { return math.IsNaN(l.RSSIDBm) }
	// An empty RSSI is normal for a link that was never heard, but an empty delivery ratio is not.
	blank := slices.IndexFunc(t.Links, func(l Link) bool { return noDelivery(l) && noRSSI(l) })
	if blank >= 0 && best.Delivery > 0 {
		l := t.Links[blank]
		t.warnf(l.Line, "link %s has no value, so it counts as never heard, like all such links", t.linkName(l))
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
			t.linkName(lacking), other.Line)
	}
	if !t.PreferDelivery && slices.ContainsFunc(t.Links, func(l Link) bool { return !noRSSI(l) }) {
		t.warnf(lacking.Line, "link %s has no RSSI, so all links use their delivery ratio", t.linkName(lacking))
	}
	return nil
}

// dropPlaceholders replaces each placeholder RSSI with NaN, and warns unless the link delivers nothing anyway.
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
			first.RSSIDBm, t.linkName(first), count)
	}
}

// isMeasuredRSSI reports whether an RSSI is a real measurement, and not NaN or a placeholder. A value that was
// converted from a path loss is never a placeholder.
func (t *Topology) isMeasuredRSSI(rssiDBm float64) bool {
	return rssiDBm > unheardRSSIDBm && rssiDBm < placeholderRSSIDBm || t.IsPathLoss && rssiDBm < 0
}

func (t *Topology) positiveRSSIError(l Link) error {
	return t.errorf(l.Line, "RSSI of link %s is +%v; give it in dBm, with its minus sign, "+
		"or if it is a path loss, name its column path_loss", t.linkName(l), l.RSSIDBm)
}

func (t *Topology) checkDelivery(l Link) error {
	if l.From != l.To && (l.Delivery < 0 || l.Delivery > 1) {
		return t.deliveryError(l)
	}
	return nil
}

func (t *Topology) deliveryError(l Link) error {
	return t.errorf(l.Line, "delivery of link %s is %.4g %%; give a fraction from 0 to 1, or a percentage up to 100",
		t.linkName(l), 100*l.Delivery)
}
