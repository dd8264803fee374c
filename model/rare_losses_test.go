package model

import (
	"fmt"
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// pairOfLinks returns a scenario in which the controller has one link to its sensor and one to its actuator. Every
// node sends its frame four times in a row, so a flood fails to cross a link with the probability (1 − prr)⁴.
func pairOfLinks(t *testing.T, prr float64, settings ...string) *scenario.Scenario {
	t.Helper()
	return testkit.Parse(t, fmt.Sprintf(`{version: 1, epoch: 10s, event_rate: 0.1,
		protocol: {flood: in_a_row,
		slots: {event: {n: 4, window: 10ms}, data: {n: 4}, ack: {n: 4}, control: {n: 4}}},
		network: {symmetric: true, controller: a, sensors: [b], actuators: [c],
		links: [{src: a, dst: b, prr: %[1]v}, {src: a, dst: c, prr: %[1]v}]}}`, prr), settings...)
}

// Counting would need hundreds of times as many floods to see one loss. The first 300 of the 30,000 floods of a slot
// type have no deaf nodes, so each loss is expected to be 1 % too low, and a product of two losses 2 %.
func TestALossTooRareToCountMatchesItsClosedForm(t *testing.T) {
	const floods, loss, tolerance = 20_000, 0.02 * 0.02 * 0.02 * 0.02, 0.05
	s, solver := pairOfLinks(t, 0.98), NewSolver(Options{Seed: 1, Floods: floods})
	r := testkit.Must(solver.Solve(t.Context(), s))
	testkit.Near(t, "first pass", r.FailureSeen.CollectionFirstPass, loss, tolerance)
	testkit.Near(t, "actuation", r.FailureSeen.Actuation, loss*loss, tolerance)
	// The actuator is two links from the sensor, so it misses both EV floods with the probability (2·loss)².
	testkit.Near(t, "end to end", r.FailureSeen.EndToEnd, (4+1)*loss*loss, 2*tolerance)

	const unobserved, rounding = 3.0 / floods, 0.001 // The last round may run a few floods beyond the limit.
	testkit.Near(t, "bound on the first pass", r.Failure.CollectionFirstPass, unobserved, rounding)
	testkit.Near(t, "bound on actuation", r.Failure.Actuation, unobserved*unobserved, rounding)
	if bounds := r.FailureBounds(); bounds != (FailureBounds{true, true, true, true, true, true}) {
		t.Errorf("some failures are not called upper bounds: %+v", bounds)
	}
	for slot, node := range map[wcb.SlotType]int{wcb.Event: 0, wcb.Data: 0, wcb.Ack: 1, wcb.Control: 2} {
		stats := testkit.Must(solver.measure(t.Context(), s, slot, eventSenders{sensors: 1}, floods))
		testkit.Near(t, fmt.Sprint("loss of ", slot), stats.loss[node], loss, tolerance)
		testkit.Near(t, fmt.Sprint("reported loss of ", slot), r.Nodes[node].Loss[slot], unobserved, rounding)
		if r.Slots[slot].LossSource != UpperBound {
			t.Errorf("the loss of %v is %s", slot, r.Slots[slot].LossSource)
		}
	}
}

// oneBadChannel returns a scenario with four channels, whose actuator loses half its CTRL floods on the first and
// the given share on the others.
func oneBadChannel(t *testing.T, lossElsewhere float64) *scenario.Scenario {
	t.Helper()
	links := "{src: a, dst: b, prr: 1}"
	for i, loss := range []float64{0.5, lossElsewhere, lossElsewhere, lossElsewhere} {
		links += fmt.Sprintf(", {src: a, dst: c, channel: %d, prr: %v}", 11+i, 1-math.Pow(loss, 0.25))
	}
	return pairOfLinks(t, 1, "protocol.hopping", "[11, 12, 13, 14]", "network.links", "["+links+"]",
		"network.symmetric", "true")
}

// Two of the four pairs of consecutive channels hold the bad one. The square of the mean loss is 1/64, which is
// thousands of times too much.
func TestOneBadChannelGivesTheProductOverConsecutiveChannels(t *testing.T) {
	const elsewhere = 1e-5
	const want = (2*0.5*elsewhere + 2*elsewhere*elsewhere) / 4
	r := testkit.Must(Solve(t.Context(), oneBadChannel(t, elsewhere), Options{Seed: 1}))
	for name, got := range map[string]float64{"observed": r.FailureSeen.Actuation, "bound": r.Failure.Actuation} {
		if got < want/3 || got > 3*want {
			t.Errorf("%s: got %v, want within three times of %v", name, got, want)
		}
	}
}

// The bad channel alone gives 1500 losses within 12,000 floods, but the loss on the next channel is needed too.
func TestSamplingGoesOnUntilTheNextChannelsLossIsKnown(t *testing.T) {
	const limit = 20_000
	if got := sampleControlSlots(t, oneBadChannel(t, 1e-5), limit).floods; got < limit {
		t.Errorf("with rare losses on the next channel: %d floods, want the limit", got)
	}
	// The mean loss is 0.2. The tolerance is four standard errors.
	got := sampleControlSlots(t, oneBadChannel(t, 0.1), limit).floods
	testkit.Near(t, "floods with common losses on every channel", float64(got), 1500/0.2, 0.1)
}

func TestOnlyRareLossesAreWeighted(t *testing.T) {
	for _, c := range []struct {
		name       string
		s          *scenario.Scenario
		limit      int
		isWeighted bool
	}{
		{"rare", pairOfLinks(t, 0.98), 10_000, true},
		{"common", pairOfLinks(t, 0.4), 10_000, false},
		{"few floods", pairOfLinks(t, 0.98), 9000, false},
		{"given", pairOfLinks(t, 0.98, "protocol.slots.control.pdr", "0.9"), 10_000, false},
	} {
		fs := sampleControlSlots(t, c.s, c.limit)
		deaf, want := fs.floodsPerCell[0]*fs.channels-fs.floods, 0
		if c.isWeighted {
			want = (fs.floods - 300) / 2
		}
		if deaf != want {
			t.Errorf("%s: %d floods with deaf nodes and %d plain ones, want %d", c.name, deaf, fs.floods, want)
		}
	}
}

// Ten floods that each weigh 1/1000 are as precise as ten losses among 1000 times as many plain floods.
func TestTheWorthOfWeightedFloods(t *testing.T) {
	sums := weightSums{sum: 10 * 1e-3, squares: 10 * 1e-6}
	nearAll(t, "equal weights", []float64{sums.gain(), sums.effectiveCount()}, 1000, 10)
	nearAll(t, "no loss", []float64{weightSums{}.gain(), weightSums{}.effectiveCount()}, 1, 0)
}
