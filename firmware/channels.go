package firmware

import "slices"

// oneChannel is the chmap that does not hop.
const oneChannel = "nohop"

// channelMap is one of the firmware's values of chmap.
type channelMap struct {
	name string
	// hopping is the order of successive epochs: every seventh entry of the firmware's table.
	hopping []int
}

var channelMaps = []channelMap{
	{"blacklist", []int{15, 26, 25, 20}},
	{"no11", []int{26, 18, 25, 16, 23, 14, 21, 12, 19, 26, 17, 24, 15, 22, 13, 20}},
	{"nomap", []int{11, 18, 25, 16, 23, 14, 21, 12, 19, 26, 17, 24, 15, 22, 13, 20}},
	{"testchop", []int{25, 26, 26, 15, 26, 25, 15, 25, 25, 15, 25, 26, 25, 26, 15, 26}},
}

func distinct(channels []int) []int { return slices.Compact(slices.Sorted(slices.Values(channels))) }

// nearestMap has just the wanted channels, or else is the first that covers them.
func nearestMap(wanted []int) (nearest channelMap, sameChannels bool) {
	for _, m := range channelMaps {
		if slices.Equal(distinct(m.hopping), distinct(wanted)) {
			return m, true
		}
	}
	covers := func(m channelMap) bool { return containsAll(m.hopping, wanted) }
	return channelMaps[slices.IndexFunc(channelMaps, covers)], false
}
