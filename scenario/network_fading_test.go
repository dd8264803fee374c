package scenario_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

const fadingPair = `{version: 1, epoch: 1s, event_rate: 1, protocol: {hopping: [11, 26]}, network: {symmetric: true,
	controller: a, sensors: [b], actuators: [b], links: [{src: a, dst: b, rssi: -97}]}}`

// offsetsDB recovers a link's offset on each channel from the share of lone frames that it delivers.
func offsetsDB(s *scenario.Scenario, from, to string) (offsets []float64) {
	const floods = 4000
	slot := s.Protocol.Slots[wcb.Sync]
	slot.Window = slot.Step
	flooder := floodcore.NewFlooder(s.Network.Channel, rand.New(rand.NewPCG(1, 1)))
	flood := floodcore.Flood{
		Slot: &slot, Initiators: []int{testkit.Must(s.Network.Node(from))},
		Awake: floodcore.AllNodes(len(s.Network.IDs)),
	}
	for flood.Frequency = floodcore.FirstFrequency; flood.Frequency <= floodcore.LastFrequency; flood.Frequency++ {
		delivery := 0.0
		for range floods {
			if flooder.Run(&flood).Decoded.Has(testkit.Must(s.Network.Node(to))) {
				delivery += 1.0 / floods
			}
		}
		offset := -5.0
		for offset < 17 && floodcore.Delivery(offset) < delivery {
			offset += 0.05
		}
		offsets = append(offsets, offset)
	}
	return offsets
}

func alike(a, b []float64) bool {
	return slices.EqualFunc(a, b,
		func(x, y float64) bool { return math.Abs(floodcore.Delivery(x)-floodcore.Delivery(y)) < 0.045 })
}

func TestFadingHasItsSpreadAndIsTheSameBothWays(t *testing.T) {
	t.Parallel()
	var all []float64
	for _, seed := range []string{"1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12"} {
		s := testkit.Parse(t, fadingPair, "network.fading_seed", seed)
		there := offsetsDB(s, "a", "b")
		if !alike(there, offsetsDB(s, "b", "a")) || all != nil && alike(there, all[:len(there)]) {
			t.Errorf("seed %s: the two ways differ, or the seed changes nothing", seed)
		}
		all = append(all, there...)
	}
	// The default is 3 dB. The delivery curve hides offsets below −5 dB, which takes off a twentieth.
	if mean, std := stat.MeanStdDev(all, nil); math.Abs(mean) > 0.7 || math.Abs(std-2.85) > 0.45 {
		t.Errorf("the offsets have a mean of %.2f and a spread of %.2f dB", mean, std)
	}
}

func TestFadingSkipsMeasuredChannelsAndDependsOnlyOnTheIDs(t *testing.T) {
	t.Parallel()
	plain, none := offsetsDB(testkit.Parse(t, fadingPair), "a", "b"), make([]float64, 16)
	if alike(plain, none) || !alike(offsetsDB(testkit.Parse(t, fadingPair, "network.fading_db", "0"), "a", "b"), none) {
		t.Error("links must fade by default, and not with fading_db: 0")
	}
	// A node that sorts first renumbers the others.
	links := "[{src: a, dst: b, rssi: -97}, {src: 0, dst: a, rssi: -80}"
	want := slices.Clone(plain)
	for channel := 11; channel < 19; channel++ {
		links += fmt.Sprintf(", {src: a, dst: b, rssi: -97, channel: %d}", channel)
		want[channel-11] = 0
	}
	s := testkit.Parse(t, fadingPair, "network.links", links+"]", "network.symmetric", "true")
	if got := offsetsDB(s, "a", "b"); !alike(got, want) || alike(want, plain) {
		t.Errorf("got offsets of %.1f, want %.1f", got, want)
	}
}
