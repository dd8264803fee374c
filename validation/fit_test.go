package validation

import (
	"fmt"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/wcb"
)

const quietLine = `{version: 1, epoch: 1s, event_rate: 1,
	network: {symmetric: true, controller: a, sensors: [c], actuators: [c],
	links: [{src: a, dst: b, rssi: -60}, {src: b, dst: c, rssi: -70}]}}`

func TestTheFitExplainsLossesThatASourceMade(t *testing.T) {
	t.Parallel()
	const source = "[{power_dbm: -60, mean_on: 4ms, mean_off: 200ms}]"
	truth := testkit.Parse(t, quietLine, "network.interference", source)
	var stated []string
	for _, slot := range []wcb.SlotType{wcb.Sync, wcb.Data, wcb.Control} {
		r := testkit.Must(montecarlo.Floods(t.Context(), truth,
			montecarlo.FloodOptions{Slot: slot, Floods: 200_000, Seed: 7}))
		stated = append(stated, fmt.Sprintf("protocol.slots.%v.pdr", slot), fmt.Sprint(r.PDR.Mean))
	}
	r := testkit.Must(Fit(t.Context(), testkit.Parse(t, quietLine, stated...), FitOptions{Floods: 20_000, Seed: 1}))
	if len(r.Slots) != 3 || testkit.Warns(r.Warnings, "does not explain") ||
		!testkit.Warns(r.Warnings, "the fit adds one") {
		t.Fatalf("%+v", r)
	}
	if kept := r.Scenario.Measured[wcb.Data].Loss; kept == nil {
		t.Error("the fitted scenario has lost the measured figures")
	} else {
		testkit.Near(t, "the stated loss", kept[1], r.Slots[1].StatedLoss, 1e-9)
	}
	for _, slot := range r.Slots {
		testkit.Near(t, slot.Type, slot.FittedLoss.Mean, slot.StatedLoss, 0.2)
	}
}
