package bernoulli_test

import (
	"testing"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/internal/testkit"
)

// With one sensor and one pair, the reading is lost with the probability d. The controller then
// runs the pair, and every node takes part. Otherwise the sensor sends again, to no answer, if it
// missed the A frame (a), and a relay listens if it missed that frame too (b).
func TestSlotsOfOnePair(t *testing.T) {
	const d, a, b = 0.2, 0.1, 0.4
	out := bernoulli.Epoch{Sensors: 1, RecoveryPairs: 1, DataLoss: d, AckLoss: a, OtherAckLoss: b}.Solve()
	checkSlots(t, "controller", out.Controller, bernoulli.Slots{Data: d, Ack: d})
	checkSlots(t, "sensor", out.Sensor, bernoulli.Slots{Data: d + (1-d)*a, Ack: d, SilentAck: (1 - d) * a})
	checkSlots(t, "relay", out.Other, bernoulli.Slots{
		Data: d + (1-d)*a*b, SilentData: (1 - d) * (1 - a) * b, Ack: d, SilentAck: (1 - d) * b,
	})
}

// While the controller sleeps, the sensor sends in four pairs and gives up. A relay that hears
// those floods then leaves after two silent pairs. One that hears nothing leaves after the first two.
func TestNodesGiveUpWithoutTheController(t *testing.T) {
	e := bernoulli.Epoch{Sensors: 1, Triggered: 1, RecoveryPairs: 9, ControllerAsleep: 1}
	out := e.Solve()
	checkSlots(t, "controller", out.Controller, bernoulli.Slots{})
	checkSlots(t, "sensor", out.Sensor, bernoulli.Slots{Data: 4, SilentAck: 4})
	checkSlots(t, "relay", out.Other, bernoulli.Slots{Data: 4, SilentData: 2, SilentAck: 6})
	e.OtherDataLoss = 1
	checkSlots(t, "relay out of range", e.Solve().Other, bernoulli.Slots{Data: 2, SilentAck: 2})
}

// One of two sensors sleeps, so the controller runs all three pairs in vain. The other sensor
// listens to them, which makes 1.5 pairs for the mean sensor.
func TestTheControllerWaitsForASleepingSensor(t *testing.T) {
	out := bernoulli.Epoch{Sensors: 2, Triggered: 1, RecoveryPairs: 3, SensorAsleep: 1}.Solve()
	checkSlots(t, "controller", out.Controller, bernoulli.Slots{SilentData: 3, Ack: 3})
	checkSlots(t, "sensor", out.Sensor, bernoulli.Slots{SilentData: 1.5, Ack: 1.5})
}

func checkSlots(t *testing.T, node string, got, want bernoulli.Slots) {
	t.Helper()
	testkit.Near(t, node+": T slots with a flood", got.Data, want.Data, 1e-12)
	testkit.Near(t, node+": silent T slots", got.SilentData, want.SilentData, 1e-12)
	testkit.Near(t, node+": A slots with a flood", got.Ack, want.Ack, 1e-12)
	testkit.Near(t, node+": silent A slots", got.SilentAck, want.SilentAck, 1e-12)
}
