package floodcore

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"
)

// sizes returns sites without links. The nodes of the first fit into one group, and those of the second are renumbered.
func sizes() map[string]Site { return map[string]Site{"small": {Nodes: 10}, "large": {Nodes: 130}} }

// The listener of these tests. Nodes 0 and 1 initiate, and reach their two relays each
// for certain: 2 and 3, and 4 and 5.
const listener = 9

// concurrent returns a flood in which the relays reach the listener with the given powers. A power of
// 0 leaves that relay out.
func concurrent(site Site, radio Radio, relaysDBm [4]float64) (*Channel, Flood) {
	flood := Flood{Slot: testSlot(1, 2), Initiators: []int{0}, Awake: AllNodes(site.Nodes), Frequency: 26}
	if relaysDBm[2] != 0 {
		flood.Initiators = []int{0, 1}
	}
	for i, rssi := range relaysDBm {
		if rssi != 0 {
			site.Links = append(site.Links, Link{From: i / 2, To: 2 + i, RSSIDBm: -50},
				Link{From: 2 + i, To: listener, RSSIDBm: rssi})
		}
	}
	return must(NewPhysicalSite(site, radio)), flood
}

func TestReceptionFollowsTheRule(t *testing.T) {
	t.Parallel()
	const ceiling = 0.96
	trials := sampleSize(20_000, 60_000)
	half := 10 * math.Log10(2)
	for _, c := range []struct {
		relaysDBm        [4]float64
		decoded, noticed float64
	}{
		// One sender, as measured in DEPT; it is noticed as if 2 dB stronger.
		{[4]float64{-105}, 0, 0}, {[4]float64{-102}, 0, 0.09 / ceiling},
		{[4]float64{-100}, 0.09 / ceiling, 0.43 / ceiling},
		{[4]float64{-98}, 0.43 / ceiling, 0.73 / ceiling}, {[4]float64{-70}, 1, 1},
		// Equal frames beat, and do not add up.
		{[4]float64{-60, -60}, 0.67, 1}, {[4]float64{-61, -60}, 0.94, 1}, {[4]float64{-60, -62}, 0.98, 1},
		{[4]float64{-60, -63.1}, 1, 1},
		{[4]float64{-98, -98}, 0.67 * 0.43 / ceiling, 0.73 / ceiling},
		// Different frames are noticed by the measured curve, and decoded 2 dB later.
		{[4]float64{-60, 0, -60}, 0, 0.02}, {[4]float64{-60, 0, -62}, 0.02, 0.73}, {[4]float64{-64, 0, -60}, 0.73, 1},
		{[4]float64{-60, 0, -63 - half, -63 - half}, 0.19, 0.96},
		// All three at once. Only the strongest sender counts for the frame.
		{[4]float64{-98, -99, -101}, 0.43 / ceiling * 0.94 * 0.19, 0.73 / ceiling * 0.96},
	} {
		for name, site := range sizes() {
			channel, flood := concurrent(site, CC2538(0), c.relaysDBm)
			what := fmt.Sprint(name, c.relaysDBm)
			origin := 0
			if c.relaysDBm[2] > c.relaysDBm[0] && c.relaysDBm[2] != 0 {
				origin = 1
			}
			decoded := func(o *Outcome) bool {
				return o.Decoded.Has(listener) && o.Detected.Has(listener) && o.Origin(listener) == origin
			}
			near(t, what+" decoded", count(channel, flood, trials, decoded), trials, c.decoded)
			near(t, what+" noticed",
				count(channel, flood, trials, func(o *Outcome) bool { return o.Detected.Has(listener) }), trials,
				c.noticed)
		}
	}
}

func TestARadioBringsItsOwnCurves(t *testing.T) {
	const trials, loss = 1_000_000, 2e-4
	radio := CC2538(0)
	radio.Receiver.Delivery = must(NewCurve(CurvePoint{0, 0}, CurvePoint{1, 1 - loss}))
	radio.Receiver.EqualFrames = must(NewCurve(CurvePoint{0, 1}))
	channel, flood := concurrent(Site{Nodes: 10}, radio, [4]float64{-60, -60})
	lost := func(o *Outcome) bool { return !o.Decoded.Has(listener) }
	near(t, "the floor of a strong link", count(channel, flood, trials, lost), trials, loss)
}

func TestBadCurvesAndReceiversAreRefused(t *testing.T) {
	for _, points := range [][]CurvePoint{nil, {{0, 0.5}, {0, 1}}, {{0, 0.5}, {1, 0.4}}, {{0, 1.1}}, {{math.NaN(), 1}},
		{{0, math.NaN()}}} {
		if _, err := NewCurve(points...); err == nil {
			t.Errorf("%v is accepted", points)
		}
	}
	for name, spoil := range map[string]func(*Receiver){
		"no curve":          func(r *Receiver) { r.Delivery = nil },
		"never captures":    func(r *Receiver) { r.DifferentFrames = must(NewCurve(CurvePoint{0, 0.5})) },
		"a negative margin": func(r *Receiver) { r.DetectionMarginDB = -1 },
		"not a number":      func(r *Receiver) { r.NoiseMarginDB = math.NaN() },
	} {
		radio := CC2538(0)
		spoil(&radio.Receiver)
		if _, err := NewPhysicalSite(Site{Nodes: 2}, radio); err == nil {
			t.Errorf("%s is accepted", name)
		}
	}
}

func TestAnInitiatorStopsRepeatingOnceItNoticesAFrame(t *testing.T) {
	const transmissions = 3
	for name, site := range sizes() {
		for backDBm, want := range map[float64]uint8{-120: transmissions, -98: 1} {
			// The relay's answer is always noticed at −98 dBm, and never decoded.
			radio := CC2538(0)
			radio.Receiver.Delivery = must(NewCurve(CurvePoint{0, 0}, CurvePoint{0.5, 1}))
			site := site
			site.Links = append(slices.Clip(site.Links), Link{From: 0, To: 1, RSSIDBm: -50},
				Link{From: 1, To: 0, RSSIDBm: backDBm})
			slot := testSlot(transmissions, 9)
			o := NewFlooder(must(NewPhysicalSite(site, radio)),
				newRand()).Run(&Flood{Slot: slot, Initiators: []int{0}, Awake: AllNodes(site.Nodes), Frequency: 26})
			wantOn := slot.Window
			if want == transmissions {
				wantOn = (2*transmissions - 1) * time.Millisecond
			}
			if o.Sent[0] != want || o.RadioOn[0] != wantOn {
				t.Errorf("%s, %v dBm back: sent %d times and on for %v, want %d and %v", name, backDBm, o.Sent[0],
					o.RadioOn[0], want, wantOn)
			}
		}
	}
}
