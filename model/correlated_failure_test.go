package model

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestIndependentFloodsGiveTheIndependentFormulas(t *testing.T) {
	// With more than one competing pair the chain is only approximate.
	for design, pairs := range map[string]string{"competing": "1", "dedicated": "3"} {
		s := fiveNodes(t, "protocol.recovery", design, "protocol.recovery_pairs", pairs)
		want := bernoulliFigures(s, oneSender)
		for _, given := range [][]wcb.SlotType{nil, {wcb.Event}, {wcb.Data}, {wcb.Control}, {wcb.Ack, wcb.Event}} {
			got := topologyFigures(idealFloods(s, noBursts(), constantLoss(0.2), given...), oneSender)
			what := fmt.Sprint(design, ", given ", given)
			nearFailure(t, what, got.failureSeen, want.failure)
			nearFailure(t, what+", bound", got.failure, want.failure)
			for slot := range wcb.SlotTypes {
				near(t, what+": loss", got.slots[slot].Loss, 0.2)
				if (got.slots[slot].LossSource == Stated) != slices.Contains(given, slot) {
					t.Errorf("%s: the loss of %v is %s", what, slot, got.slots[slot].LossSource)
				}
			}
		}
	}
}

// Every node misses a flood just if the source is on at its start. With one sensor and no repeats,
// an event succeeds if the source is off at the start of the EV, T and CTRL slots.
func TestBurstsAreCarriedAlongTheSchedule(t *testing.T) {
	s := fiveNodes(t, "network.sensors", "[2]", "protocol.event_slots", "1", "protocol.recovery_pairs", "0",
		"protocol.control_slots", "1")
	co := idealFloods(s, oneSource(), func(_ wcb.SlotType, _, state, _ int) float64 { return float64(state) })
	slots := s.Protocol.Slots
	toData, toControl := slots[wcb.Event].Window+wcb.SlotGap, slots[wcb.Data].Window+slots[wcb.Ack].Window+2*wcb.SlotGap
	f := topologyFigures(co, oneSender).failureSeen
	near(t, "WCB-P", f.EndToEndPeriodic, 1-0.75*staysOff(toControl))
	near(t, "WCB-E", f.EndToEnd, 1-0.75*staysOff(toControl)*staysOff(toData))
	nearAll(t, "phases", []float64{f.EventDetection, f.Collection, f.Actuation}, 0.25, 0.25, 0.25)
}

// A reading is lost just on the first of four channels. In the firmware's order the two T slots and
// the pair take three consecutive channels, so a reading that is lost is recovered at once.
// Commands are lost on the first two channels, which both CTRL slots meet in one epoch of four.
func TestSlotsTakeTheirChannelsFromTheHoppingOrder(t *testing.T) {
	loss := func(t wcb.SlotType, channel, _, _ int) float64 {
		return chance(t == wcb.Data && channel == 0 || t == wcb.Control && channel < 2, 1)
	}
	co := idealFloods(fiveNodes(t, "protocol.recovery_pairs", "1"), noBursts(), loss)
	f := topologyFigures(co, oneSender).failureSeen
	nearAll(t, "failures", []float64{f.CollectionFirstPass, f.Actuation, f.EndToEnd}, 0.5, 0.25, 0.25)
	if f.Collection > 1e-8 { // The estimate of a loss that never occurs is about 1e-9.
		t.Errorf("collection fails with the probability %v", f.Collection)
	}
}

// No flood was lost, so every failure comes from the bounds, which are set to 0.1.
func TestFailuresFromUpperBounds(t *testing.T) {
	co := idealFloods(fiveNodes(t, "protocol.recovery_pairs", "0"), noBursts(), constantLoss(0))
	for _, stats := range co.slots {
		stats.lossBound = bernoulli.Uniform(0.1, 5)
		stats.unobserved = stats.lossBound
	}
	co.slots[wcb.Data].readings.unobserved, co.slots[wcb.Ack].acks.unobserved = 0.1, 0
	f := topologyFigures(co, oneSender)
	const periodicOK = 0.81 * 0.99 * 0.99
	nearFailure(t, "observed", f.failureSeen, Failure{})
	nearFailure(t, "bound", f.failure, Failure{
		EventDetection: 0.01, CollectionFirstPass: 0.19, Collection: 0.19, Actuation: 1 - 0.99*0.99,
		EndToEnd: 1 - math.Pow(0.99, 4)*periodicOK, EndToEndPeriodic: 1 - periodicOK,
	})
	if !testkit.Warns(f.warnings, "upper bounds: event detection, collection, actuation, end to end") {
		t.Errorf("got the warnings %q", f.warnings)
	}
}

// Commands are lost on every second channel, so no actuator was seen to miss two in a row.
// The bound is then, for each of the two actuators, its mean loss of 0.5 times the loss that could have gone
// unobserved in 4 billion floods.
func TestActuationIsNeverReportedAsImpossible(t *testing.T) {
	loss := func(t wcb.SlotType, channel, _, _ int) float64 { return chance(t == wcb.Control && channel%2 == 0, 1) }
	f := topologyFigures(idealFloods(fiveNodes(t), noBursts(), loss), oneSender)
	near(t, "observed", f.failureSeen.Actuation, 0)
	const want = 2 * 0.5 * 3 / 4e9
	nearAll(t, "bound", []float64{f.failure.Actuation, f.failure.EndToEnd, f.failure.EndToEndPeriodic},
		want, want, want)
}

// In a quarter of the events one sensor sends, and the scenario's loss of 0.2 applies. In the rest
// both send, and the three other nodes each lose 0.5. A false detection wakes a node in 1 − 0.9² of the cases.
func TestEventClassesAreWeightedByTheirShares(t *testing.T) {
	s := fiveNodes(t, "protocol.false_detection", "0.1", "network.actuators", "[3]")
	both := idealStats(s, wcb.Event, noBursts(), [][]int{{sensor1, sensor2}}, constantLoss(0.5))
	co, in := idealFloods(s, noBursts(), constantLoss(0.2), wcb.Event), independentOf(s)
	co.events = []eventClass{{sensorsOnly(1, 0.25), co.slots[wcb.Event]}, {sensorsOnly(2, 0.75), both}}
	const one, two = 0.81 * 0.04, 0.81 * 0.25
	near(t, "event detection", co.eventDetection(in, false), (0.25*4*one+0.75*3*two)/(0.25*4+0.75*3))
	// The formula treats the given class as independent of the measured one.
	near(t, "a needed node sleeps", co.sleepFormula(in, false)(byState{1}, 0).total(),
		bernoulli.Either(0.75*two, 0.25*(1-(1-one)*(1-one))))
}

func TestSenderClasses(t *testing.T) {
	s := testkit.Load(t, "hall")
	got := senderClasses(s, []senderShare{
		{eventSenders{0, true}, 1}, sensorsOnly(1, 2), sensorsOnly(2, 3), sensorsOnly(3, 4), sensorsOnly(4, 5),
		{eventSenders{4, true}, 6}, sensorsOnly(5, 7), sensorsOnly(6, 8), sensorsOnly(9, 9),
	})
	want := []senderShare{
		{eventSenders{0, true}, 1}, sensorsOnly(1, 2), sensorsOnly(2, 3), sensorsOnly(3, 4), sensorsOnly(5, 12),
		{eventSenders{5, true}, 6}, sensorsOnly(6, 8), sensorsOnly(9, 9),
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := senderClasses(s, []senderShare{sensorsOnly(4, 1)}); got[0].sensors != 4 {
		t.Errorf("a single class became %v", got)
	}
}
