package radiolink

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
)

type link = floodcore.Link

// rampRadio delivers nothing at its sensitivity of −90 dBm, and 10 % more for each dB above that.
func rampRadio(t *testing.T) *floodcore.Radio {
	t.Helper()
	curve, err := floodcore.NewCurve(floodcore.CurvePoint{}, floodcore.CurvePoint{DB: 10, Probability: 1})
	if err != nil {
		t.Fatal(err)
	}
	return &floodcore.Radio{SensitivityDBm: -90, Receiver: floodcore.Receiver{Delivery: curve}}
}

func TestDeliveryAndRSSIAreInverses(t *testing.T) {
	if radio := rampRadio(t); Delivery(radio, -85) != 0.5 || RSSIFor(radio, 0.5) != -85 {
		t.Error(Delivery(radio, -85), RSSIFor(radio, 0.5))
	}
}

func TestAMeasuredDeliveryMovesAlongTheCurve(t *testing.T) {
	for _, c := range []struct{ rssiDBm, gainDB, want float64 }{
		{math.NaN(), -2, 0.3}, // from 5 dB above the sensitivity to 3 dB
		{-89, -2, 0.3},        // an RSSI that cannot explain the delivery is ignored
		{-82, -2, 0.375},      // 0.5 × 0.6 / 0.8
		{math.NaN(), 9, 1},
	} {
		got := DeliveryAfter(rampRadio(t), link{Delivery: 0.5, RSSIDBm: c.rssiDBm}, c.gainDB)
		if !(math.Abs(got-c.want) < 1e-12) {
			t.Errorf("%+v gives %v", c, got)
		}
	}
}

// Wi-Fi channel 1 spans 2402 to 2422 MHz, which has 802.15.4's channels 11 to 14 and BLE's 0 to 9.
func TestBandsOverlapByFrequency(t *testing.T) {
	if got := IEEE.UnderWiFi(1); !slices.Equal(got, []int{11, 12, 13, 14}) {
		t.Error(got)
	}
	if got := BLE.UnderWiFi(1); len(got) != 10 || got[0] != floodcore.BLEFrequency(0) {
		t.Error(got)
	}
	for mhz, want := range map[int]int{2402: 11, 2412: 12, 2414: 13, 2490: 26} {
		if got := IEEE.Nearest(mhz); got != want {
			t.Errorf("the channel nearest to %d MHz is %d, want %d", mhz, got, want)
		}
	}
}

// One slot in four is on channel 12, where the first pair has its own measurement. The second pair was
// measured on a channel that is not used.
func TestLinksAreAveragedOverTheHoppingSequence(t *testing.T) {
	links := SplitByFrequency([]link{
		{From: 0, To: 1, Delivery: 1, RSSIDBm: -60}, {From: 0, To: 1, Delivery: 0.5, RSSIDBm: -80, Frequency: 12},
		{From: 1, To: 0, Delivery: 1, RSSIDBm: -60, Frequency: 20},
	}, IEEE)
	if len(links) != 16+1 {
		t.Errorf("the links are split into %v", links)
	}
	got := MeanOverHopping(links, []int{11, 12, 26, 11})
	if !slices.Equal(got, []link{{From: 0, To: 1, Delivery: 0.875, RSSIDBm: -65}}) {
		t.Error(got)
	}
}

// The rates are 1/2 and 1/6 per ms, and their sum is 1/1.5.
func TestBurstsOfATwoStateSource(t *testing.T) {
	if share, tau := Bursts(2*time.Millisecond, 6*time.Millisecond); share != 0.25 || tau != 1500*time.Microsecond {
		t.Error(share, tau)
	}
}

func TestANodeIsJammedAboveItsStrongestLink(t *testing.T) {
	links := []link{{To: 1, RSSIDBm: -70}, {To: 1, RSSIDBm: -80}, {To: 2, RSSIDBm: math.NaN()}, {RSSIDBm: -99}}
	if got := JammingDBm(3, links, -90); !slices.Equal(got, []float64{-90, -70, -90}) {
		t.Error(got)
	}
}

// Good links join 0 to 1 and 2 to 3. The better of two weak links leads to 2, and another from 3 to 4.
func TestWeakHopsAreTheBestWaysOutOfEachGroup(t *testing.T) {
	links := []link{
		{From: 0, To: 1, Delivery: 0.5}, {From: 0, To: 2, Delivery: 0.1}, {From: 1, To: 2, Delivery: 0.2},
		{From: 2, To: 3, Delivery: 1}, {From: 3, To: 4, Delivery: 0.3},
	}
	want := []WeakHop{{links[2], 2}, {links[4], 4}}
	for limit := 1; limit <= 3; limit++ {
		if got := WeakHops(5, links, 0, true, limit); !slices.Equal(got, want[:min(limit, 2)]) {
			t.Errorf("up to %d: %v", limit, got)
		}
	}
	if got := WeakHops(5, links, 4, false, 1); !slices.Equal(got, []WeakHop{{links[4], 3}}) {
		t.Errorf("towards node 4: %v", got)
	}
}
