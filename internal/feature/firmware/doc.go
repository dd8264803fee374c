// Package firmware exchanges settings and logs with the WCB firmware, the GitHub
// repository d3s-trento/wcb.
package firmware

import "github.com/wcbplan/wcbplan/wcb"

// Version is the version of a calibration's JSON.
const Version = 1

// What the firmware can do.
const (
	maxTransmissions = 8
	maxSensors       = 16
	maxNodeID        = 255
)

// slotNames are the suffixes of n_tx_ and dur_ in params.py.
var slotNames = [wcb.SlotTypes]string{"s", "ev", "t", "a", "ctrl"}

// channelMaps are the firmware's hopping sequences, other than one channel.
var channelMaps = map[string][]int{
	"nomap":     {11, 18, 25, 16, 23, 14, 21, 12, 19, 26, 17, 24, 15, 22, 13, 20},
	"blacklist": {15, 20, 25, 26},
}

// testbeds are the presets, by the value of topology in params.py.
var testbeds = []string{"hall", "dept"}
