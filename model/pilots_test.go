package model

import (
	"reflect"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// solveWithPilots solves a scenario with 10,000 floods and a negligible failure probability, which may be 0.
func solveWithPilots(t *testing.T, s *scenario.Scenario, negligible float64) *Result {
	t.Helper()
	return testkit.Must(Solve(t.Context(), s, Options{Seed: 1, Floods: 10_000, NegligibleFailure: negligible}))
}

// Every link loses 6 % of the floods, so every slot type fails more often than 1e-5.
func TestPilotsChangeNothingIfEverySlotTypeMatters(t *testing.T) {
	s := pairOfLinks(t, 0.5, "protocol.recovery_pairs", "1", "requirements.min_lifetime", "100d")
	if got, want := solveWithPilots(t, s, 1e-5), solveWithPilots(t, s, 0); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

// Only the actuator's link loses floods, so the T and A slots keep their pilots. The actuator misses both EV slots or
// both CTRL slots with the probability 1/16² each.
func TestPilotsRunFewerFloodsAndKeepAFailureThatMatters(t *testing.T) {
	const negligible, loss = 1e-4, 1.0 / 16
	s := pairOfLinks(t, 1, "network.links", "[{src: a, dst: b, prr: 1}, {src: a, dst: c, prr: 0.5}]",
		"network.symmetric", "true")
	got, full := solveWithPilots(t, s, negligible), solveWithPilots(t, s, 0)
	testkit.Near(t, "against all floods", got.Failure.EndToEnd, full.Failure.EndToEnd, negligible/full.Failure.EndToEnd)
	// The tolerance is four standard errors of the square of a loss that was seen 625 times.
	testkit.Near(t, "against theory", got.Failure.Actuation, loss*loss, 0.32)
	// A loss that was never seen is reported as 3 divided by the number of floods.
	near(t, "T slots", got.Nodes[0].Loss[wcb.Data], 3.0/fewestPilotFloods)
	near(t, "A slots", got.Nodes[1].Loss[wcb.Ack], 3.0/fewestPilotFloods)
	testkit.Near(t, "CTRL slots", got.Nodes[1].Loss[wcb.Control], 3.0/10_000, 0.001)
}

// With no loss at all, the pilots must be just large enough to show that each phase is negligible.
func TestPilotsOfALosslessSiteShowThatItsFailuresAreNegligible(t *testing.T) {
	const negligible = 1e-5
	r := solveWithPilots(t, star(t, "network.actuators", "[b, c]"), negligible)
	testkit.Near(t, "actuation", r.Failure.Actuation, negligible/2, 0.01)
	// Each of the three sensors initiates a third of the EV floods.
	testkit.Near(t, "EV floods", 3/r.Nodes[0].Loss[wcb.Event], 3*1095, 0.01)
}

// The star has three sensors, one of which is the actuator. By default E = 2, R = 3 and C = 2.
func TestTheSizesOfPilots(t *testing.T) {
	lifetime := []string{"requirements.min_lifetime", "100d"}
	for _, c := range []struct {
		name          string
		settings      []string
		slot          wcb.SlotType
		senders, want int
	}{
		{"S", nil, wcb.Sync, 1, 1000},
		{"S for a battery life", lifetime, wcb.Sync, 1, 20_000},
		{"EV: 3·√(2·5/1e-7)", nil, wcb.Event, 1, 30_000},
		{"EV with two senders", []string{"events.senders", "2"}, wcb.Event, 2, 100_000},
		{"CTRL: 3·√(2/1e-7)", nil, wcb.Control, 1, 13_416},
		{"one CTRL slot", []string{"protocol.control_slots", "1"}, wcb.Control, 1, 100_000},
		{"T: 3·3·∜(2/1e-7) is below the fewest", nil, wcb.Data, 1, 1000},
		{"T for a battery life", lifetime, wcb.Data, 1, 4000},
		{"A with two pairs: 3·3·∛(2/1e-7)", []string{"protocol.recovery_pairs", "2"}, wcb.Ack, 1, 2442},
		{"dedicated T: 3·3·√(2/1e-7)", []string{"protocol.recovery", "dedicated"}, wcb.Data, 1, 40_249},
	} {
		solver := NewSolver(Options{NegligibleFailure: 1e-7})
		got := solver.maxFloods(star(t, c.settings...), c.slot, eventSenders{sensors: c.senders}, true)
		if got != c.want {
			t.Errorf("%s: got %d, want %d", c.name, got, c.want)
		}
	}
}

// A required battery life enlarges the pilots, so the figures of a scenario without one do not apply.
func TestASolverKeepsPilotsForABatteryLifeApart(t *testing.T) {
	options := Options{Seed: 1, Floods: 10_000, NegligibleFailure: 1e-3}
	base, solver := pairOfLinks(t, 0.9), NewSolver(options)
	testkit.Must(solver.Solve(t.Context(), base))
	s := testkit.Must(base.With(testkit.Settings("requirements.min_lifetime", "100d")...))
	shared, own := testkit.Must(solver.Solve(t.Context(), s)), testkit.Must(Solve(t.Context(), s, options))
	if !reflect.DeepEqual(shared, own) {
		t.Errorf("got the cached %+v, want %+v", shared.Failure, own.Failure)
	}
}

// A CTRL flood is sent only once, so the actuator loses 2 % of them. All other floods are almost never lost.
func TestOneSlotTypeThatMattersIsMeasuredInFull(t *testing.T) {
	s := pairOfLinks(t, 0.98, "protocol.slots.control.n", "1")
	got, full := solveWithPilots(t, s, 1e-4), solveWithPilots(t, s, 0)
	near(t, "actuation", got.Failure.Actuation, full.Failure.Actuation)
	near(t, "EV slots keep their pilot", got.Nodes[0].Loss[wcb.Event], 3.0/fewestPilotFloods)
}
