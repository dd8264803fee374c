package firmware

import (
	"slices"
)

// oneChannel is the value of chmap in params.py that turns channel hopping off.
const oneChannel = "nohop"

// channelMap is one of the firmware's fixed hopping sequences, which chmap in params.py selects by name.
type channelMap struct {
	name string
	// hopping lists the channels of successive epochs. Epoch e uses entry 7e mod 16 of the firmware's table.
	hopping []int
}

var channelMaps = []channelMap{
	{"blacklist", []int{15, 26, 25, 20}},
	{"no11", []int{26, 18, 25, 16, 23, 14, 21, 12, 19, 26, 17, 24, 15, 22, 13, 20}},
	{"nomap", []int{11, 18, 25, 16, 23, 14, 21, 12, 19, 26, 17, 24, 15, 22, 13, 20}},
	{"testchop", []int{25, 26, 26, 15, 26, 25, 15, 25, 25, 15, 25, 26, 25, 26, 15, 26}},
}

func distinct(channels []int) []int { return slices.Compact(slices.Sorted(slices.Values(channels))) }

// nearestMap returns the map that has exactly the wanted channels, or else the first that includes them all.
func nearestMap(wanted []int) (nearest channelMap, sameChannels bool) {
	for _, m := range channelMaps {
		if slices.Equal(distinct(m.hopping), distinct(wanted)) {
			return m, true
		}
	}
	covers := func(m channelMap) bool { return containsAll(m.hopping, wanted) }
	return channelMaps[slices.IndexFunc(channelMaps, covers)], false
}
