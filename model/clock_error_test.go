package model

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

// These are a node's losses in the S, EV and CTRL slots with an offset beyond the guard, and its loss of S within it.
const lateSync, lateEvent, lateControl, onTimeSync = 0.8, 0.5, 0.6, 0.2

// clocksOf returns a model in which an offset has the standard deviation sigma after one epoch. A slot
// costs 3 ms within the guard, as with exact clocks, and 4 ms beyond it.
func clocksOf(t *testing.T, sigma time.Duration) clockModel {
	t.Helper()
	k := clockModel{Scenario: new(*fiveNodes(t)), exactSync: &floodStats{bursts: noBursts()}}
	k.Protocol.ClockError = float64(sigma) / float64(k.Protocol.Epoch)
	k.exactSync.cost[0] = slices.Repeat([]Cost{{3, 0, 1}}, 5)
	losses := map[wcb.SlotType]float64{wcb.Sync: lateSync, wcb.Event: lateEvent, wcb.Control: lateControl}
	for slot, loss := range losses {
		classes := slices.Repeat([]offsetTotals{{floods: 1, missed: loss, radioOnMs: 4}}, 9)
		classes[4] = offsetTotals{floods: 1, missed: onTimeSync, radioOnMs: 3}
		k.stats[slot] = &offsetStats{fourSteps, slices.Repeat([][]offsetTotals{classes}, 5)}
	}
	return k
}

// The guard is 1.2 σ, so a clock whose rate is z standard deviations is beyond it after m misses if
// |z| > 1.2/(m + 1). Within each band of |z| the losses are constant, so the error function gives the integral.
func TestClockEffectMatchesTheExactIntegral(t *testing.T) {
	var total, wide, outOfSync, radioOn float64
	edges := []float64{math.Inf(1), 1.2, 0.6, 0.4, 0.3, 0}
	for firstLate := range 5 {
		p := math.Erf(edges[firstLate]/math.Sqrt2) - math.Erf(edges[firstLate+1]/math.Sqrt2)
		for m := range 3 {
			total += p
			if m >= firstLate {
				radioOn, outOfSync, p = radioOn+4*p, outOfSync+p*lateSync, p*lateSync
			} else {
				radioOn, p = radioOn+3*p, p*onTimeSync
			}
		}
		p /= 1 - onTimeSync // the mean stay with the wide guard
		total, wide, radioOn = total+p, wide+p, radioOn+3*p
		if firstLate <= 3 {
			outOfSync += p * onTimeSync
		}
	}
	outOfSync /= total
	k := clocksOf(t, 100*time.Microsecond)
	e, wideGuard := k.effectOn(relay, onTimeSync), ms(k.Protocol.Gaps().WideGuard)
	for what, c := range map[string][2]float64{
		"sleeps":       {e.sleeps, outOfSync * 0.25},
		"no command":   {e.noCommand, outOfSync * 0.36},
		"either":       {e.either, outOfSync * (1 - 0.75*0.64)},
		"misses":       {e.missesFlood, outOfSync * 0.6},
		"misses awake": {e.missesAwake, outOfSync * 0.6 * 0.75},
		"S slot":       {e.syncCost.RadioOnMs, radioOn/total + (wide/total-0.008)*(1.2*wideGuard-0.12)},
	} {
		testkit.Near(t, what, c[0], c[1], 1e-4) // The midpoint rule's error is about 0.025²/24.
	}
	if got := k.effectOn(controller, onTimeSync); got != (clockEffect{syncCost: Cost{RadioOnMs: 3}}) {
		t.Errorf("the controller: %+v", got)
	}
}

func TestClockErrorIsAddedToTheFigures(t *testing.T) {
	k := clocksOf(t, 100*time.Microsecond)
	before := bernoulliFigures(k.Scenario, oneSender)
	f := *before
	f.nodes = slices.Clone(f.nodes)
	k.addTo(&f, []senderShare{sensorsOnly(1, 0.5), sensorsOnly(2, 0.5)})
	e := k.effectOn(relay, onTimeSync) // the same at every node but the controller
	const listens = 0.25

	periodicOK := (1 - e.noCommand) * (1 - e.noCommand)
	triggeredOK := (1 - e.either) * (1 - e.either) * (1 - listens*e.sleeps)
	want := before.failure
	want.EventDetection = 1 - (1-want.EventDetection)*(1-e.sleeps)
	want.Actuation = 1 - (1-want.Actuation)*periodicOK
	want.EndToEndPeriodic = 1 - (1-want.EndToEndPeriodic)*periodicOK
	want.EndToEnd = 1 - (1-want.EndToEnd)*triggeredOK
	nearFailure(t, "bound", f.failure, want)
	nearFailure(t, "observed", f.failureSeen, want)
	near(t, "WCB-E's share", f.clockFailure[wcb.EventTriggered], 1-triggeredOK)

	const missing = 2*(wT-tT) + (wA - tA) + 2*(wCTRL-tCTRL) + 2*(wT+wA)
	sensorSleeps := 1 - (1-listens*e.sleeps)*(1-listens*e.sleeps)
	waiting, sync := sensorSleeps*(1-e.sleeps)*(wT-tT+2*(wT+tA)), e.syncCost.RadioOnMs-3
	for node, mayMiss := range map[int]float64{sensor1: listens, relay: 1} {
		got, old := f.nodes[node], before.nodes[node]
		nearCost(t, "quiet", got.Quiet, old.Quiet.plus(Cost{RadioOnMs: sync}))
		nearCost(t, "WCB-P", got.Periodic, old.Periodic.plus(Cost{sync + e.missesFlood*missing, 0, 4 * e.missesFlood}))
		saved := mayMiss * e.sleeps * (old.Event.RadioOnMs - old.Quiet.RadioOnMs)
		near(t, "event", got.Event.RadioOnMs, old.Event.RadioOnMs+sync+e.missesAwake*missing-saved+waiting)
	}
	near(t, "the controller's slots", f.nodes[controller].Event.Slots,
		before.nodes[controller].Event.Slots+4*sensorSleeps*(1-e.sleeps))

	var means [3]float64
	for _, n := range f.nodes {
		floats.AddScaled(means[:], 0.2, []float64{n.Periodic.RadioOnMs, n.Quiet.RadioOnMs, n.Event.RadioOnMs})
	}
	nearAll(t, "phases", []float64{f.periodic.total(), f.quiet.total(), f.event.total()}, means[:]...)
}

func TestLargeClockErrorsAreWarnedOf(t *testing.T) {
	for sigma, want := range map[time.Duration]bool{20 * time.Microsecond: false, time.Second: true} {
		k := clocksOf(t, sigma)
		f := bernoulliFigures(k.Scenario, oneSender)
		if k.addTo(f, oneSender); testkit.Warns(f.warnings, "clock error") != want {
			t.Errorf("%v of events fail, with the warnings %q", f.clockFailure, f.warnings)
		}
	}
}
