package validation_test

import (
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/wcb"
)

// On a perfect pair a command is lost only if a burst covers the frames of both CTRL slots.
// A source that is on for a share π of the time, in bursts of 2 s, does so over a span d
// with π·exp(−d / 2 s), which independent losses would put at π².
func TestLongBurstsTakeBothSlots(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	s := testkit.Parse(t, `{version: 1, epoch: 10s, epochs: 20, event_rate: 1,
		network: {symmetric: true, controller: a, sensors: [b],
		actuators: [b], links: [{src: a, dst: b, prr: 1}], interference: [{mean_on: 2s, mean_off: 198s}]}}`)
	span := 2*s.Protocol.Slots[wcb.Control].Window + wcb.SlotGap
	want := 0.01 * math.Exp(-span.Seconds()/2)
	m := testkit.Must(model.Solve(t.Context(), s, model.Options{Seed: 1, Floods: 20_000}))
	testkit.Near(t, "the formula", m.Failure.Actuation, want, 0.01)

	const seeds, fewestCovering = 40, 34 // which 95 % intervals reach 99.6 % of the time
	covering := 0
	for seed := range uint64(seeds) {
		o := montecarlo.Options{Seed: seed, Runs: 2, Rare: true, Focus: &montecarlo.Focus{}, Budget: 300_000}
		e := testkit.Must(montecarlo.Simulate(t.Context(), s, o)).Failure.Actuation
		if e.Low <= want && want <= e.High && e.High < 3*want {
			covering++
		}
	}
	if covering < fewestCovering {
		t.Errorf("%d of %d intervals are narrow and cover %.3g", covering, seeds, want)
	}
}
