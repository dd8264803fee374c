package firmware

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/wcb"
)

// The files of the firmware that a site may have to change.
const (
	protocolConf = "net/wcb/wcb-conf.h"
	projectConf  = "apps/wcb-test/project-conf.h"
	application  = "apps/wcb-test/wcb-test.c"
	payloadTypes = "apps/wcb-test/wcb-test.h"
	controlLaw   = "apps/wcb-test/mathfunct.c"
	addressTable = "apps/deployment/deployment.c"
)

// wakeAhead is how long before an epoch the firmware asks for readings.
const wakeAhead = 250 * time.Millisecond

// edit notes a change to the firmware's source that params.py cannot make.
func (e *exporter) edit(file, format string, args ...any) {
	e.edits = append(e.edits, "in "+file+", "+fmt.Sprintf(format, args...))
}

func (e *exporter) listEdits() {
	if e.topology < 0 {
		e.editRoles()
	}
	e.editBitmaps()
	e.editApplication()
	e.editTiming()
	e.edit(projectConf, "set LPM_CONF_MAX_PM to LPM_PM2. As it stands a node sleeps in PM0, which draws milliamps, "+
		"and the predicted battery life does not hold. Check timing and serial input afterwards")
}

func (e *exporter) editRoles() {
	roles := e.Network.Roles
	sensors, actuators := pick(e.numbers, roles.Sensors), pick(e.numbers, roles.Actuators)
	// The firmware takes the sensors at even positions for height sensors.
	var heights []string
	for pair := range slices.Chunk(sensors, 2) {
		heights = append(heights, pair[0])
	}
	if len(sensors) != builtInSensors || len(actuators) != builtInActuators {
		e.edit(protocolConf, "set NUM_SOURCES to %d, NUM_HEIGHT_SENSORS to %d and NUM_ACTUATORS to %d",
			len(sensors), len(heights), len(actuators))
		e.edit(application, "delete the branches that print SensorStates and read a 'C' line. "+
			"They index 15 readings and 5 commands, and on_board = 1 uses neither")
	}
	e.edit(application, "under TESTBED_TOPOLOGY == 0, set source_id to {%s}, actuator_id to {%s} and "+
		"height_sensor_id, the sensors that send a second value, to {%s}",
		strings.Join(sensors, ", "), strings.Join(actuators, ", "), strings.Join(heights, ", "))
	e.edit(addressTable, "fill id_addr_list with the id and IEEE address of each of the %d nodes", len(e.numbers))
}

func (e *exporter) editBitmaps() {
	sensors := len(e.Network.Roles.Sensors)
	if sensors <= maxSensors {
		return
	}
	const variables = "collection_bitmap, reception_bitmap, the two variables named bit, CHECK_BIT and their printf " +
		"formats"
	if sensors > 64 {
		e.edit(payloadTypes, "make ack_bitmap an array of %d bytes", (sensors+7)/8)
		e.edit(application, "rewrite %s for such arrays", variables)
		return
	}
	width := 32
	if sensors > width {
		width = 64
	}
	e.edit(payloadTypes, "make ack_bitmap a uint%d_t; check the scenario with protocol.slots.ack.payload_bytes: %d",
		width, width/8)
	e.edit(application, "widen %s to %d bits", variables, width)
}

func (e *exporter) editApplication() {
	roles := e.Network.Roles
	const ownLaw = "rewrite triggering_condition and compute_actcommands, which are those of the five pools at 60 s"
	switch {
	case len(roles.Sensors) != builtInSensors:
		e.edit(controlLaw, "delete its own definition of NUM_SOURCES as 10, and %s", ownLaw)
	case len(roles.Actuators) != builtInActuators || !e.Pools || e.Protocol.Epoch != time.Minute:
		e.edit(controlLaw, "%s", ownLaw)
	}
	if e.topology < 0 {
		e.edit(application, "at EPOCH_PRE_START_EV, put the readings in s_trig_ms and s_data_ms, and set new_readings "+
			"and correct_epoch to 1. As it stands a sensor halts unless its serial port brings them")
	}
}

func (e *exporter) editTiming() {
	idle := e.written.Epoch - e.written.Active(wcb.EventTriggered, len(e.Network.Roles.Sensors))
	idle = max(idle-wcb.WideGuard-wcb.SlotGap, 0)
	if idle <= wakeAhead {
		e.edit(projectConf, "set WCB_CONF_APP_PRE_EPOCH_CB_TIME to %d. It wakes a node 250 ms ahead, "+
			"and only %d ms lie between epochs", toTicks(idle/2), idle.Milliseconds())
	}
	const mostTrustedRelays = 30
	if hops := e.Network.MaxHops; hops > mostTrustedRelays {
		e.edit(protocolConf, "set MAX_CORRECT_HOPS to %d, or nodes beyond %d hops never synchronise",
			max(e.written.Slots[wcb.Sync].Steps(), hops), mostTrustedRelays)
	}
}
