package montecarlo

import (
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestEachKindOfEpochIsCounted(t *testing.T) {
	r := &run{Scenario: testkit.Bernoulli(t, "1"), variant: wcb.EventTriggered}
	got := tally{eventsBySenders: make([][2]int, 5)}
	for _, report := range []wcb.Report{
		{Nodes: 9, Asleep: 9, FirstPassMissing: 4, Missing: 4, Unserved: 3},                             // quiet
		{Nodes: 9, Silenced: 1, OutOfTouch: 1, Asleep: 8, FirstPassMissing: 4, Missing: 4, Unserved: 3}, // silenced
		{Nodes: 9, Triggered: 2, FirstPassMissing: 2},                                                   // recovered
		{Nodes: 9, Triggered: 2, ByController: true, Asleep: 3, FirstPassMissing: 1, Missing: 1, Unserved: 1},
	} {
		got.addEpoch(r, &report)
	}
	want := [sumCount]float64{
		sumEpochs: 4, sumQuietEpochs: 2, sumEventEpochs: 2, sumControlNeeded: 3, sumFailed: 2, sumSilentSensor: 1,
		sumSenders: 4, sumListeners: 14, sumAsleep: 3, sumRecoveryNeeded: 2, sumReadingLost: 1, sumCommandLost: 1,
		sumCommands: 3 + 2,
	}
	if got.sums != want || !slices.Equal(got.eventsBySenders, [][2]int{1: {0, 1}, 2: {1, 0}, 4: {}}) {
		t.Errorf("got %v and %v, want %v", got.sums, got.eventsBySenders, want)
	}
}
