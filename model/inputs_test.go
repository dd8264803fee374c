package model_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/wcb"
)

// In twoSensorStar, each sensor reaches the controller half the time.
const twoSensorStar = `{version: 1, epoch: 10s, event_rate: 0.1, protocol: {slots: {event: {n: 1}}},
	network: {symmetric: true, controller: a, sensors: [b, c], actuators: [b],
	links: [{src: a, dst: b, prr: 0.5}, {src: a, dst: c, prr: 0.5}]}}`

func TestAStatedRadioOnTimeHoldsOnATopology(t *testing.T) {
	lossless := strings.ReplaceAll(twoSensorStar, "prr: 0.5", "prr: 1")
	s := testkit.Parse(t, lossless, "protocol.slots.sync.radio_on", "1.5ms")
	r := testkit.Must(model.Solve(t.Context(), s, model.Options{Floods: 2000}))
	testkit.Near(t, "S slot", r.Slots[wcb.Sync].RadioOnMs, 1.5, 1e-9)
	testkit.Near(t, "S phase", r.Periodic.PhasesMs.Sync, 1.5, 1e-3)
}

func TestAnEventIsMissedOnlyIfEverySenderIs(t *testing.T) {
	for senders := 1; senders <= 2; senders++ {
		s := testkit.Parse(t, twoSensorStar, "events.senders", strconv.Itoa(senders))
		r := testkit.Must(model.Solve(t.Context(), s, model.Options{Floods: 20_000}))
		const controller = 0
		// 5 % is four standard errors at a loss of 0.25.
		testkit.Near(t, "EV loss", r.Nodes[controller].Loss[wcb.Event], math.Pow(0.5, float64(senders)), 0.05)
	}
}
