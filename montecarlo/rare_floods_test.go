package montecarlo

import (
	"fmt"
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// oneTry joins a controller a to a sensor and actuator c by one link, and gives each flood one frame. Each flood is
// therefore lost with the link's own probability.
func oneTry(t *testing.T, loss float64) *scenario.Scenario {
	t.Helper()
	return testkit.Parse(t, fmt.Sprintf(`{version: 1, epoch: 1s, epochs: 5, event_rate: 1,
		protocol: {recovery_pairs: 1, false_detection: 0, slots: {event: {n: 1}, data: {n: 1}, control: {n: 1}}},
		network: {symmetric: true, controller: a, sensors: [c], actuators: [c], links: [{src: a, dst: c, prr: %v}]}}`,
		1-loss))
}

func TestWeightedFloodsMeasureALossThatCountingCannotSee(t *testing.T) {
	const loss = 1e-6
	s := oneTry(t, loss)
	o := FloodOptions{Slot: wcb.Control, Floods: 2000, Rare: true, Seed: 1}
	r := testkit.Must(Floods(t.Context(), s, o))
	listener := r.Nodes[s.Network.Roles.Actuators[0]]
	for name, e := range map[string]Estimate{
		"a node": opposite(listener.PDR), "its detection": opposite(listener.Detection),
		"the network": opposite(r.PDR), "incomplete floods": r.Incomplete,
	} {
		testkit.Near(t, name, e.Mean, loss, 0.01)
		// The upper end is that for no loss in 2000 plain floods.
		if e.Low < 0.9*loss || e.Low > loss || math.Abs(e.High*2000/-math.Log(0.025)-1) > 0.01 {
			t.Errorf("%s: %+v", name, e)
		}
	}
	common := testkit.Must(Floods(t.Context(), oneTry(t, 0.3), o))
	if e := common.Incomplete; !reflect.DeepEqual(e, binomial(e.Mean, 2000)) || math.Abs(e.Mean-0.3) > 0.04 {
		t.Errorf("a common loss is not counted: %+v", e)
	}
}

// With one recovery pair a reading is lost in two T slots, and a command in two CTRL slots. An event is missed in two
// EV slots.
func TestSplittingReachesFailuresWithinAFlood(t *testing.T) {
	const q = 1e-5
	r := testkit.Must(Simulate(t.Context(), oneTry(t, q), Options{Rare: true, Budget: 1, Seed: 1}))
	for kind, want := range [...]float64{q * q, q, q * q, q * q, 3 * q * q, 2 * q * q} {
		e := **r.Failure.fields()[kind]
		testkit.Near(t, failureKinds[kind].name, e.Mean, want, 0.01)
		if r.Rare.Failures[kind].EffectiveSampleSize < 30 || e.High < want {
			t.Errorf("%s: %+v", failureKinds[kind].name, e)
		}
	}
}

// lateByOneStep returns a site on which no deaf set fits the loss. Its actuator loses CTRL floods with the
// given probability.
//
// The controller sends twice in a row to a relay, which passes the frame on to the actuator for certain. The window
// has two steps, so the actuator misses the flood if the relay misses the first copy. The relay nearly always gets the
// second. It then misses nothing, so it is in no deaf set that fits, and the actuator never has a chance that could be
// weighted. Only plain floods find this loss.
func lateByOneStep(t *testing.T, loss float64, settings ...string) *scenario.Scenario {
	t.Helper()
	s := *testkit.Parse(t, fmt.Sprintf(`{version: 1, epoch: 1s, epochs: 5, event_rate: 1,
		protocol: {slots: {control: {n: 2}}},
		network: {controller: a, sensors: [s], actuators: [c],
			links: [{src: a, dst: s, prr: 1}, {src: s, dst: a, prr: 1},
			{src: a, dst: b, prr: %v}, {src: b, dst: c, prr: 1}]}}`, 1-loss), settings...)
	slot := &s.Protocol.Slots[wcb.Control]
	slot.InARow, slot.Window = true, 2*slot.Step
	return &s
}

// The loss is so rare that many seeds see none of it, and find only the far rarer loss that the deaf sets fit. Their
// samples have a small variance, and only the allowance makes their intervals cover.
func TestIntervalsCoverWhereNoDeafSetFits(t *testing.T) {
	t.Parallel()
	const loss, seeds = 5e-4, 60
	s, covered, misled := lateByOneStep(t, loss), 0, 0
	for seed := range uint64(seeds) {
		r := testkit.Must(Floods(t.Context(), s, FloodOptions{Slot: wcb.Control, Floods: 1000, Rare: true, Seed: seed}))
		e := opposite(r.Nodes[s.Network.Roles.Actuators[0]].PDR)
		if e.Low <= loss && loss <= e.High {
			covered++
		}
		if e.Mean < loss/100 {
			misled++
		}
	}
	if covered < 56 || misled < seeds/4 {
		t.Errorf("one flood: %d of %d intervals cover, and %d estimates are 100 times too low", covered, seeds, misled)
	}
}

func TestSplittingCoversWhereNoDeafSetFits(t *testing.T) {
	t.Parallel()
	const loss = 3e-5
	seeds := testkit.Size(20, 200)
	for slots, want := range map[string]float64{"1": loss, "2": loss * loss} {
		s, covered, misled := lateByOneStep(t, loss, "protocol.control_slots", slots), 0, 0
		for seed := range uint64(seeds) {
			o := Options{Rare: true, Only: new(wcb.Periodic), Budget: 40_000, Seed: seed, Runs: 2, Workers: 1}
			e := testkit.Must(Simulate(t.Context(), s, o)).Failure.EndToEndPeriodic
			if e.Low <= want && want <= e.High && e.High < 0.01 {
				covered++
			}
			if e.Mean < want/100 {
				misled++
			}
		}
		if float64(covered) < 0.9*float64(seeds) || misled < seeds/10 {
			t.Errorf("%s slots: %d of %d intervals cover, and %d estimates are 100 times too low",
				slots, covered, seeds, misled)
		}
	}
}

// Here the deaf sets fit, and the loss is common enough for the sampling error to matter.
func TestSplittingOnLinksIsUnbiasedAndItsIntervalsHold(t *testing.T) {
	t.Parallel()
	const q = 0.03
	seeds := testkit.Size(20, 200)
	s, want, covered := oneTry(t, q), 1-math.Pow(1-q*q, 3), 0
	means := make([]float64, seeds)
	for seed := range means {
		o := Options{Rare: true, Only: new(wcb.EventTriggered), Budget: 50_000, Seed: uint64(seed), Runs: 2, Workers: 1}
		e := testkit.Must(Simulate(t.Context(), s, o)).Failure.EndToEnd
		means[seed] = e.Mean
		if e.Low <= want && want <= e.High {
			covered++
		}
	}
	mean, std := stat.MeanStdDev(means, nil)
	if math.Abs(mean-want) > 4*std/math.Sqrt(float64(seeds)) || float64(covered) < 0.85*float64(seeds) {
		t.Errorf("the mean is %.4g, want %.4g; %d of %d intervals cover", mean, want, covered, seeds)
	}
}
