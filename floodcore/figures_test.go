package floodcore_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
)

func TestARadioSendsForNoLongerThanItIsOn(t *testing.T) {
	radio := floodcore.Radio{ListenMA: 100, SendMA: 10}
	testkit.Near(t, "2 ms of sending", radio.ChargeMC(1000, 2, 5), 0.02, 1e-12)
}

func TestTheSendingCurrentRisesOnlyAboveZeroDBm(t *testing.T) {
	for powerDBm, wantMA := range map[float64]float64{-24: 24, 0: 24, 3.5: 29, 7: 34} {
		testkit.Near(t, "sending current", floodcore.CC2538(powerDBm).SendMA, wantMA, 1e-12)
	}
}

func TestALinkOfExactlyGoodDeliveryIsAHop(t *testing.T) {
	links := []floodcore.Link{{From: 0, To: 1, Delivery: 0.5}, {From: 0, To: 2, Delivery: 0.499}}
	_, overWeak := floodcore.NewGraph(3, links).Hops(0)
	if !slices.Equal(overWeak, []int{2}) {
		t.Errorf("nodes %v are reached over weak links, want 2 alone", overWeak)
	}
}

func TestThePowersOfSourcesAddUp(t *testing.T) {
	const floods, noiseDBm, rssiDBm = 20_000, -100, -92
	radio := floodcore.CC2538(0)
	atNoise := floodcore.Source{MeanOn: time.Second, Exposures: []floodcore.Exposure{{Node: 1, PowerDBm: noiseDBm}}}
	slot := &floodcore.Slot{Transmissions: 1, Step: time.Millisecond, Window: time.Millisecond}
	flood := floodcore.Flood{Slot: slot, Initiators: []int{0}, Awake: floodcore.AllNodes(2), Frequency: 26}
	for sources := 1; sources <= 3; sources++ {
		site := floodcore.Site{
			Nodes: 2, Links: []floodcore.Link{{From: 0, To: 1, RSSIDBm: rssiDBm}},
			Sources: slices.Repeat([]floodcore.Source{atNoise}, sources),
		}
		channel := testkit.Must(floodcore.NewPhysicalSite(site, radio))
		flooder := floodcore.NewFlooder(channel, rand.New(rand.NewPCG(1, 0)))
		decoded := 0.0
		for range floods {
			flooder.Restart()
			if flooder.Run(&flood).Decoded.Has(1) {
				decoded++
			}
		}
		want := floodcore.Delivery(rssiDBm - radio.SensitivityDBm - 10*math.Log10(float64(1+sources)))
		if math.Abs(decoded/floods-want) > 4*math.Sqrt(want*(1-want)/floods) {
			t.Errorf("with %d sources %.4f of the frames arrive, want %.4f", sources, decoded/floods, want)
		}
	}
}
