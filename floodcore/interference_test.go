package floodcore

import (
	"math"
	"slices"
	"testing"
	"time"
)

func TestABurstSpoilsAStepAsOftenAsTheorySays(t *testing.T) {
	const trials, onMs, offMs = 200_000, 3.0, 12.0
	source := Source{
		MeanOn: onMs * time.Millisecond, MeanOff: offMs * time.Millisecond, Frequencies: []int{11},
		Exposures: []Exposure{{Node: 1, Loss: 1}},
	}
	c := must(NewLinks(2, []Link{{From: 0, To: 1, Delivery: 1}}, 1, []Source{source}))
	slot := testSlot(1, 1)
	slot.Window = 100 * time.Millisecond // far enough apart to be independent
	flood := Flood{Slot: slot, Initiators: []int{0}, Awake: AllNodes(2), Frequency: 11}
	decoded := func(o *Outcome) bool { return o.Decoded.Has(1) }
	// The source must be off at the step's start and stay off for its 1 ms.
	near(t, "on its channel", count(c, flood, trials, decoded), trials, offMs/(onMs+offMs)*math.Exp(-1/offMs))
	flood.Frequency = 12
	near(t, "on another channel", count(c, flood, trials, decoded), trials, 1)
}

func TestThePowersOfSourcesAddUp(t *testing.T) {
	const floods, noiseDBm, rssiDBm = 20_000, -100, -92
	radio := CC2538(0)
	atNoise := Source{MeanOn: time.Second, Exposures: []Exposure{{Node: 1, PowerDBm: noiseDBm}}}
	slot := &Slot{Transmissions: 1, Step: time.Millisecond, Window: time.Millisecond}
	flood := Flood{Slot: slot, Initiators: []int{0}, Awake: AllNodes(2), Frequency: 26}
	for sources := 1; sources <= 3; sources++ {
		site := Site{
			Nodes: 2, Links: []Link{{From: 0, To: 1, RSSIDBm: rssiDBm}},
			Sources: slices.Repeat([]Source{atNoise}, sources),
		}
		channel := must(NewPhysicalSite(site, radio))
		flooder := NewFlooder(channel, newRand())
		decoded := 0.0
		for range floods {
			flooder.Restart()
			if flooder.Run(&flood).Decoded.Has(1) {
				decoded++
			}
		}
		want := Delivery(rssiDBm - radio.SensitivityDBm - 10*math.Log10(float64(1+sources)))
		if math.Abs(decoded/floods-want) > 4*math.Sqrt(want*(1-want)/floods) {
			t.Errorf("with %d sources %.4f of the frames arrive, want %.4f", sources, decoded/floods, want)
		}
	}
}
