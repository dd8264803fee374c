package firmware

import (
	"fmt"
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

// wakeAhead is how long before an epoch the firmware wakes its application.
const wakeAhead = 250 * time.Millisecond

// edit notes a change to the firmware's source that params.py cannot make.
func (e *exporter) edit(file, format string, args ...any) {
	e.edits = append(e.edits, "in "+file+", "+fmt.Sprintf(format, args...))
}

// sendersOfSecondValues lists the sensors whose second value the controller must keep. In the five
// pools those are the level sensors. For any other plant it is every sensor, so that none loses a
// state, and the second values have the order of the readings.
func (e *exporter) sendersOfSecondValues() (ids []string) {
	if !e.Pools {
		return e.sensors
	}
	for i, sensor := range e.Plant.Sensors {
		if len(sensor.States) > 1 {
			ids = append(ids, e.sensors[i])
		}
	}
	return ids
}

func (e *exporter) editRoles() {
	withSecondValue := e.sendersOfSecondValues()
	if !hasBuiltInRoles(e.sensors, e.actuators) || len(withSecondValue) != builtInLevels {
		e.edit(protocolConf, "set NUM_SOURCES to %d, NUM_HEIGHT_SENSORS to %d and NUM_ACTUATORS to %d",
			len(e.sensors), len(withSecondValue), len(e.actuators))
		e.edit(application, "delete the branches that print SensorStates and read a 'C' line. "+
			"They index 15 readings and 5 commands, and on_board = 1 uses neither")
	}
	if len(e.sensors) != builtInSensors {
		e.edit(controlLaw, "delete its own definition of NUM_SOURCES as 10")
	}
	if e.topology < 0 || !e.Pools {
		e.edit(application, "under TESTBED_TOPOLOGY == %d, set source_id to {%s}, actuator_id to {%s} and "+
			"height_sensor_id to {%s}. The controller keeps the second value of only the sensors in that last list",
			max(e.topology, 0), strings.Join(e.sensors, ", "), strings.Join(e.actuators, ", "),
			strings.Join(withSecondValue, ", "))
	}
	if e.topology < 0 {
		e.edit(addressTable, "fill id_addr_list with the id and IEEE address of each of the %d nodes", len(e.numbers))
	}
}

// editSleep makes the battery lives hold, which the test application as shipped does not.
func (e *exporter) editSleep() {
	if e.Profile.SleepMode == "pm0" {
		return
	}
	deepest := "LPM_PM2"
	if e.Profile.SleepMode == "pm1" {
		deepest = "LPM_PM1"
	}
	e.edit(projectConf, "set LPM_CONF_MAX_PM to %s. As it stands a node sleeps in PM0, which draws milliamps, "+
		"and the predicted battery life does not hold", deepest)
	e.edit(projectConf, "define CC2538_CONF_QUIET as 1 once you need no more logs. Logging keeps the processor "+
		"waiting for about 13 ms in each epoch, which the predicted battery life leaves out, "+
		"and logging = False does not stop all of it")
	e.mustWrite("wake each node about 0.3 ms earlier for every slot. With deep sleep allowed, the 2 ms gaps between " +
		"slots enter PM1, and the crystal then needs about 0.3 ms to start, against a guard of 0.153 ms")
}

func (e *exporter) editBitmaps() {
	sensors := len(e.sensors)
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

func (e *exporter) editTiming() {
	if overflows(e.written.Epoch) {
		e.edit(protocolConf, "change the cast of WCB_CONF_PERIOD to uint64_t. Without that, %s",
			overflowText(e.written.Epoch))
	}
	idle := e.written.Epoch - e.written.Active(wcb.EventTriggered, len(e.sensors))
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
