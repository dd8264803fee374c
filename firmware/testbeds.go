package firmware

// testbeds names the presets of the authors' two testbeds, indexed by the value of topology in params.py.
var testbeds = []string{"hall", "dept"}

// The firmware is built for the sensors and actuators of the paper's plant, an irrigation canal with five pools.
const (
	builtInSensors   = 10
	builtInLevels    = 5 // the sensors that send a second value
	builtInActuators = 5
)

// hasBuiltInRoles reports whether there are as many sensors and actuators as the firmware is built for.
func hasBuiltInRoles(sensors, actuators []string) bool {
	return len(sensors) == builtInSensors && len(actuators) == builtInActuators
}

// The authors ran their experiments with a 3 s epoch that stands for 60 s. It is also the firmware's default.
const (
	spedUpPeriodS = 3
	spedUpEpoch   = "3s"
	spedUpNote    = "the authors' period of 3 s is a control period of 60 s, sped up 20 times"
)
