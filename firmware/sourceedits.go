package firmware

import (
	"fmt"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/wcb"
)

// These are the source files of the firmware that a user may have to change.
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

// edit lists a change that params.py cannot make, and that the user has to make in the firmware's source.
func (e *exporter) edit(file, format string, args ...any) {
	e.edits = append(e.edits, "in "+file+", "+fmt.Sprintf(format, args...))
}

// sendersOfSecondValues lists the sensors whose second value the controller must keep. For the paper's five pools
// these are the level sensors. For any other plant it lists every sensor, so that no value is dropped and the
// second values are in the same order as the readings.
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

// editRoles lists the edits for sensors, actuators and nodes other than those that the firmware is built for.
func (e *exporter) editRoles() {
	withSecondValue := e.sendersOfSecondValues()
	if !hasBuiltInRoles(e.sensors, e.actuators) || len(withSecondValue) != builtInLevels {
		e.edit(protocolConf, "set NUM_SOURCES to %d, NUM_HEIGHT_SENSORS to %d and NUM_ACTUATORS to %d",
			len(e.sensors), len(withSecondValue), len(e.actuators))
		e.edit(application, "delete the branches that print SensorStates and read a 'C' line. "+
			"They serve the authors' simulated plant, and assume its 15 readings and 5 commands")
	}
	if len(e.sensors) != builtInSensors {
		e.edit(controlLaw, "delete the line that defines NUM_SOURCES as 10")
	}
	if e.topology < 0 || !e.Pools {
		e.edit(application, "under TESTBED_TOPOLOGY == %d, set source_id to {%s}, actuator_id to {%s} and "+
			"height_sensor_id to {%s}. Each sensor sends two numbers, its reading and a second value such as an "+
			"integral. The controller keeps the second value only for the sensors in height_sensor_id",
			max(e.topology, 0), strings.Join(e.sensors, ", "), strings.Join(e.actuators, ", "),
			strings.Join(withSecondValue, ", "))
	}
	if e.topology < 0 {
		e.edit(addressTable, "fill id_addr_list with the id and IEEE address of each of the %d nodes", len(e.numbers))
	}
}

// editSleep lists the edits that let a node sleep as deeply as the predicted battery life assumes.
func (e *exporter) editSleep() {
	if e.Profile.SleepMode == "pm0" {
		return
	}
	deepest := "LPM_PM2"
	if e.Profile.SleepMode == "pm1" {
		deepest = "LPM_PM1"
	}
	e.edit(projectConf, "set LPM_CONF_MAX_PM to %s. Otherwise a node sleeps in PM0, which draws milliamps, and its "+
		"battery life is shorter than predicted", deepest)
	e.edit(projectConf, "define CC2538_CONF_QUIET as 1 once you need no more logs. Logging keeps the processor "+
		"waiting for about 13 ms in each epoch, which the predicted battery life leaves out, "+
		"and logging = False does not stop all of it")
	e.mustWrite("wake each node about 0.3 ms earlier for every slot. With deep sleep allowed, the 2 ms gaps between " +
		"slots enter PM1, and the crystal then needs about 0.3 ms to start, while the guard time is 0.153 ms")
}

// editBitmaps lists the edits for more sensors than the firmware's 16-bit acknowledgement bitmap holds.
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

// editTiming lists the edits for a very long epoch, a very short sleep between epochs, and a very deep network.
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
	const maxTrustedRelays = 30
	if hops := e.Network.MaxHops; hops > maxTrustedRelays {
		e.edit(protocolConf, "set MAX_CORRECT_HOPS to %d, or nodes beyond %d hops never synchronise",
			max(e.written.Slots[wcb.Sync].Steps(), hops), maxTrustedRelays)
	}
}
