package firmware

import (
	"fmt"
	"time"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario"
)

// mustWrite lists code that the user has to add. The firmware's application was made for tests against a simulated
// plant, so it reads no sensor and drives no actuator.
func (e *exporter) mustWrite(format string, args ...any) {
	e.codeToWrite = append(e.codeToWrite, fmt.Sprintf(format, args...))
}

func (e *exporter) listCodeToWrite() {
	e.mustWrite("read each sensor at the top of app_post_S in %s, into both s_trig_ms and s_data_ms. That function "+
		"runs in an interrupt, so the reading must be quick. Do not read at EPOCH_PRE_START_EV, which comes 252 ms "+
		"before the S slot: the reading would be that much older than wcbplan assumes. Make app_have_new_readings "+
		"return true, or a sensor halts when no reading arrives on its serial port", application)
	e.listSecondValues()
	e.listControlLaw()
	e.mustWrite("drive each actuator in app_post_CTRL in %s, where s_act_command is set. "+
		"The firmware only prints the command", application)
}

// valuesToSend returns two counts for each sensor: its readings, and the controller states that it computes, such
// as the integral of a PID loop. Both are nil if the scenario has no plant.
func valuesToSend(s *scenario.Scenario) (readings, states []int) {
	if s.Plant == nil {
		return nil, nil
	}
	controller, linear := s.Plant.Discrete(s.Protocol.Epoch, 0)
	var triggers []etc.StateTrigger
	if linear && s.Plant.StateInSensors {
		triggers = s.Plant.StateTriggers(controller)
	}
	for i, sensor := range s.Plant.Sensors {
		computed := map[int]bool{}
		for _, t := range triggers {
			for state, weight := range t.Weights {
				if t.Sensor == i && weight != 0 {
					computed[state] = true
				}
			}
		}
		readings = append(readings, len(sensor.States))
		states = append(states, len(computed))
	}
	return readings, states
}

// listSecondValues lists the code for the second value that a sensor's frame carries beside its reading.
func (e *exporter) listSecondValues() {
	const maxNamed = 12
	const where = "into both s_integral_hgt_trig and s_integral_hgt_data"
	const why = "The shipped firmware has no integrator: the plant's simulator sends that value by serial line"
	if e.Pools {
		e.mustWrite("compute each level sensor's integral in every epoch, %s, and run each flow sensor's filter. %s",
			where, why)
		return
	}
	readings, states := valuesToSend(e.Scenario)
	var withState, withSecondReading []string
	for i, id := range e.sensors[:len(readings)] {
		if states[i] > 0 {
			withState = append(withState, id)
		}
		if readings[i] > 1 {
			withSecondReading = append(withSecondReading, id)
		}
	}
	if withSecondReading != nil {
		e.mustWrite("put the second reading of these sensors %s: %s", where, human.Some(withSecondReading, maxNamed))
	}
	if withState != nil {
		e.mustWrite("compute the controller's state, such as a PID loop's integral, in app_post_S of these sensors: "+
			"%s. Update it in every epoch, with or without an event, and send it beside the reading; "+
			"a second value goes %s. %s", human.Some(withState, maxNamed), where, why)
	}
}

// listControlLaw lists the code for the triggers and the controller. The firmware already has them only for the
// paper's five pools with an epoch of 60 s.
func (e *exporter) listControlLaw() {
	if e.Pools && e.Protocol.Epoch == time.Minute {
		return
	}
	e.mustWrite("write your triggers into triggering_condition and your controller into compute_actcommands in %s, "+
		"which are written for the paper's canal with a 60 s epoch. The controller gets all readings and then all "+
		"second values. It runs only in epochs with an event, and the node halts if it finishes late", controlLaw)
	e.mustWrite("choose a scale for each reading and command in %s, and clamp before each cast to int16_t. "+
		"The existing scales overflow for readings beyond ±0.5 or ±0.0625, and the casts do not saturate", controlLaw)
	if e.Plant == nil {
		return
	}
	if m, linear := etc.ModelOf(e.Plant.Process); linear && len(m.Setpoints) > 0 {
		e.mustWrite("give the setpoints to the sensors and to the controller. The firmware has none")
	}
}
