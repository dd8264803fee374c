package scenario

import (
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// band is how a PHY numbers its channels, and where they lie in the spectrum.
type band struct {
	datafile.Band
	firstMHz, spacingMHz int
}

var (
	ieeeBand = band{datafile.IEEEBand, 2405, 5}
	bleBand  = band{datafile.Band{Name: "BLE", First: 0, Last: 39, ToFrequency: floodcore.BLEFrequency(0)}, 2402, 2}
)

func (r *radioSpec) band() band {
	if r.isBLE() {
		return bleBand
	}
	return ieeeBand
}

func (b band) mhz(channel int) int { return b.firstMHz + b.spacingMHz*(channel-b.First) }

func (b band) nearest(mhz int) int {
	return min(max(b.First+int(math.Round(float64(mhz-b.firstMHz)/float64(b.spacingMHz))), b.First), b.Last)
}

// underWiFi returns the frequencies within the 20 MHz of a Wi-Fi channel: four of 802.15.4, or ten of BLE.
func (b band) underWiFi(wifi int) (frequencies []int) {
	const halfWidthMHz = 10
	for channel := b.First; channel <= b.Last; channel++ {
		if offset := b.mhz(channel) - (2407 + 5*wifi); offset >= -halfWidthMHz && offset < halfWidthMHz {
			frequencies = append(frequencies, channel+b.ToFrequency)
		}
	}
	return frequencies
}

// frequencies checks some channels, and returns them as floodcore numbers them.
func (b band) frequencies(key string, channels integers, f *findings) (frequencies []int) {
	for _, channel := range channels.V {
		if channel < b.First || channel > b.Last {
			f.fail(channels.Origin, key, "%d is no channel of %s; give %d to %d", channel, b.Name, b.First, b.Last)
			return []int{b.Last + b.ToFrequency}
		}
		frequencies = append(frequencies, channel+b.ToFrequency)
	}
	return frequencies
}

// inheritChannels keeps channels at their place in the spectrum when a layer changes the band.
func (s *spec) inheritChannels(before *spec, layer int) {
	from, to := before.Radio.band(), s.Radio.band()
	if from == to {
		return
	}
	renumber := func(channels *config.Value[[]int]) {
		if channels.Layer < layer {
			channels.V = slices.Clone(channels.V)
			for i, channel := range channels.V {
				channels.V[i] = to.nearest(from.mhz(channel))
			}
		}
	}
	renumber(&s.Protocol.Hopping)
	s.Network.Interference.V = slices.Clone(s.Network.Interference.V)
	for i := range s.Network.Interference.V {
		renumber(&s.Network.Interference.V[i].Channels)
	}
}
