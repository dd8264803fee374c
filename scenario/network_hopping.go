package scenario

import (
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
	"github.com/wcbplan/wcbplan/scenario/internal/radiolink"
)

// hoppingSequence returns the frequencies of protocol.hopping. If that is not set and the links were
// measured channel by channel, it returns all measured channels, in steps of seven as in the firmware.
// Otherwise the default is the highest channel alone.
func (b *networkBuilder) hoppingSequence() []int {
	given, band := b.scenario.Protocol.Hopping, b.band
	measured := make([]bool, floodcore.BLEFrequency(radiolink.BLE.Last)+1)
	for _, l := range b.topology.Links {
		measured[l.Frequency] = true
	}
	var available, channels []int
	count := band.Last - band.First + 1
	for i := range count {
		if channel := band.First + i*7%count; measured[channel+band.ToFrequency] {
			available, channels = append(available, channel+band.ToFrequency), append(channels, channel)
		}
	}
	if band == radiolink.BLE && channels != nil {
		b.warnOfBLENumbers(channels)
	}
	given.V = b.frequencies("protocol.hopping", given)
	switch {
	case band == radiolink.BLE && slices.Contains(measured[radiolink.IEEE.First:radiolink.IEEE.Last+1], true):
		b.fail(b.scenario.Radio.PHY.Origin, "radio.phy", "%s gives links for 802.15.4 channels, "+
			"which do not apply to BLE; give one RSSI for each link, without a channel", b.topology.File)
	case given.IsSet() && len(given.V) == 0:
		b.fail(given.Origin, "protocol.hopping", "is empty; list at least one channel, such as [26]")
	case !given.IsSet() && available != nil:
		return available
	case !given.IsSet():
	case available == nil || measured[0]:
		return given.V
	default:
		usable := slices.DeleteFunc(slices.Clone(given.V), func(f int) bool { return !measured[f] })
		if len(usable) == len(given.V) {
			return usable
		} else if given.Layer < b.spec.TopologyLayer() {
			b.warn("%s has no links on some channels of the inherited protocol.hopping, "+
				"so the measured channels are used instead: %v", b.topology.File, channels)
			return available
		}
		b.fail(given.Origin, "protocol.hopping", "has a channel on which %s has no link; choose from %v",
			b.topology.File, slices.Sorted(slices.Values(channels)))
	}
	return []int{band.Last + band.ToFrequency}
}

// frequencies checks that the channels under a key exist in the radio's band, and converts them to
// floodcore's numbers. After an error it returns one valid frequency, so that checking can go on.
func (b *networkBuilder) frequencies(key string, channels layered.Value[[]int]) (frequencies []int) {
	band := b.band
	for _, channel := range channels.V {
		if channel < band.First || channel > band.Last {
			b.fail(channels.Origin, key, "%d is not a channel of %s; give %d to %d", channel, band.Name, band.First,
				band.Last)
			return []int{band.Last + band.ToFrequency}
		}
		frequencies = append(frequencies, channel+band.ToFrequency)
	}
	return frequencies
}

// warnOfBLENumbers warns if the channels in a file of links seem to be numbered in another way than BLE's
// channels are here, which is in order of frequency.
func (b *networkBuilder) warnOfBLENumbers(channels []int) {
	const firstAdvertisingIndex = 37
	hasWiFi := slices.ContainsFunc(b.spec.Interference.V, func(s keys.Interferer) bool { return s.WiFiChannel.IsSet() })
	switch lowest, highest := slices.Min(channels), slices.Max(channels); {
	case lowest >= radiolink.IEEE.First && highest <= radiolink.IEEE.Last:
		b.warn("the channels in %s are read as BLE channels, although all lie from 11 to 26; if they are 802.15.4 "+
			"channels, they do not apply to BLE, so give one RSSI for each link, without a channel", b.topology.File)
	case lowest >= firstAdvertisingIndex && hasWiFi:
		b.warn("BLE channels are numbered here in order of frequency, which decides which of them Wi-Fi overlaps; "+
			"if 37, 38 and 39 in %s are the advertising channels, write them as 0, 12 and 39", b.topology.File)
	}
}
