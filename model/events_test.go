package model

import (
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/testkit"
)

// Of 20 events the controller signals 2 alone and 3 with one sensor. One sensor signals 5, and three signal 10.
func TestSenderShares(t *testing.T) {
	shares := senderShares(etc.Ideal{Senders: []int{80, 8, 0, 10}, WithController: []int{2, 3, 0, 0}})
	want := []senderShare{
		{eventSenders{0, true}, 0.1}, sensorsOnly(1, 0.25), {eventSenders{1, true}, 0.15}, sensorsOnly(3, 0.5),
	}
	if !slices.Equal(shares, want) {
		t.Errorf("got %v, want %v", shares, want)
	}
	want = []senderShare{sensorsOnly(1, 0.1), sensorsOnly(1, 0.25), sensorsOnly(1, 0.15), sensorsOnly(3, 0.5)}
	if got := controllerAsSensor(shares); !slices.Equal(got, want) {
		t.Errorf("with sensors only: got %v, want %v", got, want)
	}
	quiet := etc.Ideal{Senders: []int{9, 0}, WithController: []int{0, 0}}
	if got := senderShares(quiet); !slices.Equal(got, oneSender) {
		t.Errorf("without events: got %v", got)
	}
	if with, without := (eventSenders{2, true}).count(), (eventSenders{2, false}).count(); with != 3 || without != 2 {
		t.Errorf("two sensors count as %d with the controller and %d without", with, without)
	}
}

// With no gain the states decay as 1·exp(−t) and 3·exp(−t), so their integrals are 1 and 3. The IAE
// divides these by the 20 s of the run. Each epoch changes them by far more than the trigger's 10 %.
func TestFiguresOfADecayingPlant(t *testing.T) {
	const yaml = `{version: 1, epoch: 1s, epochs: 20,
		network: {symmetric: true, controller: a, sensors: [b], actuators: [b], links: [{src: a, dst: b, prr: 1}]},
		plant: {time_unit: 1s, a: [[-1, 0], [0, -1]], b: [[1], [0]], x0: [1, 3], gain: [0, 0],
		triggers: [{states: [1, 2], sigma: 0.1}]}}`
	r := &Result{}
	if err := NewSolver(Options{}).setEvents(t.Context(), testkit.Parse(t, yaml), r); err != nil {
		t.Fatal(err)
	}
	near(t, "event rate", r.EventRate, 1)
	near(t, "periodic samples", *r.Periodic.Samples, 20)
	testkit.Near(t, "IAE sum", *r.Periodic.IAESum, 4.0/20, 0.01)
	testkit.Near(t, "largest IAE", *r.EventTriggered.IAEMax, 3.0/20, 0.01)
	if testkit.Warns(r.Warnings, "controller alone") {
		t.Errorf("the controller has no trigger, but the warnings are %q", r.Warnings)
	}
	err := NewSolver(Options{}).setEvents(t.Context(), testkit.Parse(t, yaml, "epochs", "1000"), r)
	if err != nil || !testkit.Warns(r.Warnings, "rounding error") {
		t.Errorf("after 1000 time constants: %v, %q", err, r.Warnings)
	}
}
