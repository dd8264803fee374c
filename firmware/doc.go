// Package firmware exchanges settings and logs with the WCB firmware, the GitHub
// repository d3s-trento/wcb.
package firmware

import "github.com/wcbplan/wcbplan/wcb"

// Version is the version of a calibration's JSON.
const Version = 1

// slotNames are the suffixes of n_tx_ and dur_ in params.py.
var slotNames = [wcb.SlotTypes]string{"s", "ev", "t", "a", "ctrl"}

// testbeds are the presets, by the value of topology in params.py.
var testbeds = []string{"hall", "dept"}

// The counts that the firmware is built for, which are those of the five pools.
const (
	builtInSensors   = 10
	builtInLevels    = 5 // the sensors that send a second value
	builtInActuators = 5
)

// The authors' experiments run with spedUpPeriodS, which is also the default.
const (
	spedUpPeriodS = 3
	spedUpEpoch   = "3s"
	spedUpNote    = "the authors' period of 3 s is a control period of 60 s, sped up 20 times"
)
