package bernoulli_test

import (
	"testing"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/internal/testkit"
)

// With the bitmap, a node attends one T and one A slot if the only reading was lost.
// Without it, it attends both T slots and the A slot.
func TestEachNodeAttendsDedicatedSlotsByItsOwnLoss(t *testing.T) {
	e := bernoulli.Epoch{Sensors: 1, RecoveryPairs: 2, Dedicated: true, DataLoss: 0.2, AckLoss: 0.1, OtherAckLoss: 0.4}
	out := e.Solve()
	total := func(s bernoulli.Slots) float64 { return s.Data + s.SilentData + s.Ack + s.SilentAck }
	want := func(ackLoss float64) float64 { return (1-ackLoss)*e.DataLoss*2 + ackLoss*3 }
	testkit.Near(t, "the controller's slots", total(out.Controller), want(0), 1e-12)
	testkit.Near(t, "the sensor's slots", total(out.Sensor), want(e.AckLoss), 1e-12)
	testkit.Near(t, "a relay's slots", total(out.Other), want(e.OtherAckLoss), 1e-12)
}
