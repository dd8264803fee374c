package firmware

// testbeds are the presets, by the value of topology in params.py.
var testbeds = []string{"hall", "dept"}

// The counts that the firmware is built for, which are those of the five pools.
const (
	builtInSensors   = 10
	builtInLevels    = 5 // the sensors that send a second value
	builtInActuators = 5
)

// hasBuiltInRoles reports whether there are as many sensors and actuators as the firmware is built for.
func hasBuiltInRoles(sensors, actuators []string) bool {
	return len(sensors) == builtInSensors && len(actuators) == builtInActuators
}

// The authors' experiments run with spedUpPeriodS, which is also the default.
const (
	spedUpPeriodS = 3
	spedUpEpoch   = "3s"
	spedUpNote    = "the authors' period of 3 s is a control period of 60 s, sped up 20 times"
)
