package radiolink

import (
	"math"

	"github.com/wcbplan/wcbplan/floodcore"
)

// Band is the set of channels of one physical layer. The centre of channel k lies at
//
//	f(k) = f(First) + spacing · (k − First)
type Band struct {
	Name        string
	First, Last int // the lowest and the highest channel
	// ToFrequency is what to add to a channel to get floodcore's number for it.
	ToFrequency int

	firstMHz, spacingMHz int
}

// The bands at 2.4 GHz. BLE's channels are counted in order of frequency, not by their channel index.
var (
	IEEE = Band{"802.15.4", floodcore.FirstFrequency, floodcore.LastFrequency, 0, 2405, 5}
	BLE  = Band{"BLE", 0, 39, floodcore.BLEFrequency(0), 2402, 2}
)

// MHz returns the centre frequency of a channel.
func (b Band) MHz(channel int) int { return b.firstMHz + b.spacingMHz*(channel-b.First) }

// Nearest returns the channel whose centre is nearest to a frequency in MHz.
func (b Band) Nearest(mhz int) int {
	return min(max(b.First+int(math.Round(float64(mhz-b.firstMHz)/float64(b.spacingMHz))), b.First), b.Last)
}

// UnderWiFi returns floodcore's numbers for the channels that a Wi-Fi channel from 1 to 13 overlaps. Wi-Fi
// channel w is 20 MHz wide and centred on 2407 + 5w MHz, so it overlaps channel k if
//
//	−10 MHz ≤ f(k) − (2407 + 5w) MHz < 10 MHz
//
// That holds for four channels of 802.15.4, or for ten of BLE.
func (b Band) UnderWiFi(wifi int) (frequencies []int) {
	const halfWidthMHz = 10
	for channel := b.First; channel <= b.Last; channel++ {
		if offset := b.MHz(channel) - (2407 + 5*wifi); offset >= -halfWidthMHz && offset < halfWidthMHz {
			frequencies = append(frequencies, channel+b.ToFrequency)
		}
	}
	return frequencies
}
