package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/human"
)

// warnOfContradiction compares measured deliveries with those that the RSSI will give.
func (b *networkBuilder) warnOfContradiction(links []floodcore.Link) {
	// One link may be off by chance, and all together only by a little.
	const byChance, inTheMean = 0.2, 0.03
	var worst floodcore.Link
	var worstGap, sum, measured float64
	compared := 0
	expected := func(l floodcore.Link) float64 { return b.deliveryAt(l.RSSIDBm) }
	for _, l := range links {
		gap := expected(l) - l.Delivery
		if math.IsNaN(gap) {
			continue
		}
		compared, sum, measured = compared+1, sum+gap, measured+l.Delivery
		if math.Abs(gap) > worstGap {
			worst, worstGap = l, math.Abs(gap)
		}
	}
	if worstGap <= byChance && math.Abs(sum) <= inTheMean*float64(compared) {
		return
	}
	b.warn("the measured delivery contradicts the RSSI, which is what is used: link %s→%s delivered %s, "+
		"but %s dBm counts as %s "+
		"(over all %d links, %s against %s); set network.channel to links for the deliveries, "+
		"or to physical for the RSSI",
		b.IDs[worst.From], b.IDs[worst.To], human.Percent(worst.Delivery), human.Number(worst.RSSIDBm),
		human.Percent(expected(worst)),
		compared, human.Percent(measured/float64(compared)), human.Percent((measured+sum)/float64(compared)))
}

// warnOfBLENumbers doubts that the channels of a file are counted as they are here, by rising frequency.
func (b *networkBuilder) warnOfBLENumbers(channels []int) {
	const firstAdvertisingIndex = 37
	hasWiFi := slices.ContainsFunc(b.spec.Interference.V, func(s sourceSpec) bool { return s.WiFiChannel.IsSet() })
	switch lowest, highest := slices.Min(channels), slices.Max(channels); {
	case lowest >= ieeeBand.First && highest <= ieeeBand.Last:
		b.warn("the channels of %s are read as BLE's, though all lie from 11 to 26; if they were measured with "+
			"802.15.4, they do not carry over, so give one RSSI for each link", b.topology.File)
	case lowest >= firstAdvertisingIndex && hasWiFi:
		b.warn("BLE's channels are counted by rising frequency, which decides those that Wi-Fi reaches; "+
			"if 37, 38 and 39 in %s are the advertising channels, write them as 0, 12 and 39", b.topology.File)
	}
}

// warnOfSilentNodes names those that a table has as receivers only, as after a misspelt id.
func (b *networkBuilder) warnOfSilentNodes() {
	if b.FromPositions {
		return
	}
	hears, sends := floodcore.NewNodeSet(len(b.IDs)), floodcore.NewNodeSet(len(b.IDs))
	for _, l := range b.Links {
		sends.Add(l.From)
		hears.Add(l.To)
	}
	if silent := slices.DeleteFunc(hears.Slice(), sends.Has); len(silent) > 0 {
		b.warn("these nodes receive but never send (check their ids, or set network.symmetric if links are listed "+
			"one way only): %s",
			b.Names(silent))
	}
}

// warnOfWeakHops names the links below half on which some node depends, to or from the controller.
func (b *networkBuilder) warnOfWeakHops() {
	const mostNamed = 3
	root := max(b.Roles.Controller, 0)
	var texts []string
	named := floodcore.NewNodeSet(len(b.IDs))
	for _, outwards := range []bool{true, false} {
		for _, hop := range weakHops(len(b.IDs), b.Links, root, outwards, mostNamed+1) {
			if !named.Has(hop.far) {
				named.Add(hop.far)
				texts = append(texts, fmt.Sprintf("node %s hangs on the link %s→%s, which delivers %s",
					b.IDs[hop.far], b.IDs[hop.From], b.IDs[hop.To], human.Percent(hop.Delivery)))
			}
		}
	}
	if len(texts) > mostNamed {
		texts = append(texts[:mostNamed], "there are more")
	}
	if texts != nil {
		b.warn("%s; such a hop barely works, so add a relay", strings.Join(texts, "; "))
	}
}

type weakHop struct {
	floodcore.Link
	far int
}

// weakHops grows the nodes that good links join to a root. Each time that stops, it
// crosses the best link that is left, and returns the first few of those.
func weakHops(nodes int, links []floodcore.Link, root int, outwards bool, most int) (hops []weakHop) {
	ends := func(l floodcore.Link) (near, far int) {
		if outwards {
			return l.From, l.To
		}
		return l.To, l.From
	}
	good := make([][]int32, nodes)
	for _, l := range links {
		if near, far := ends(l); l.Delivery >= floodcore.GoodDelivery {
			good[near] = append(good[near], int32(far))
		}
	}
	joined := floodcore.NewNodeSet(nodes)
	for next := root; len(hops) < most; {
		joined.Add(next)
		for queue := []int{next}; len(queue) > 0; queue = queue[1:] {
			for _, far := range good[queue[0]] {
				if !joined.Has(int(far)) {
					joined.Add(int(far))
					queue = append(queue, int(far))
				}
			}
		}
		var best weakHop
		for _, l := range links {
			if near, far := ends(l); joined.Has(near) && !joined.Has(far) && l.Delivery > best.Delivery {
				best = weakHop{l, far}
			}
		}
		if best.Delivery == 0 {
			break
		}
		hops, next = append(hops, best), best.far
	}
	return hops
}
