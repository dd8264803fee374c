package scenario_test

import (
	"fmt"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

// On the CC2538 a slot takes 192 µs at 37 mA to start, and the rest of its gap in pm1, from
// which waking takes 304 µs at 13 mA. The first slot wakes from pm2 instead, in 436 µs.
func TestWhatWakingAndSensingCost(t *testing.T) {
	s := testkit.Parse(t, fourNodes, "battery.sensor_mc", "0.5", "battery.actuator_mc", "2")
	use := scenario.Use{Epochs: 1, Events: 0.25, Slots: 3}
	const gapMs = 65/32.768 - 5/32.768 - 0.192
	wantUC := 3*0.192*37 + 2*((gapMs-0.304)*0.6+0.304*13) + 0.436*13 + 1.3
	for node, more := range []float64{0, 0, 0.25 * 2, 0.5} {
		testkit.Near(t, fmt.Sprint("node ", node), s.ChargeMC(node, use), wantUC/1000+more, 1e-3)
	}
}

func TestSelfDischargeShortensTheBatterysLife(t *testing.T) {
	// 8,766 mAh give 1 mA for a year, and losing as much again halves that.
	battery := scenario.Battery{CapacityMAh: 8766, SelfDischargePerYear: 1}
	testkit.Near(t, "days", battery.LifetimeDays(1), 365.25/2, 1e-12)
}
