package model

import (
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestBurstWarnings(t *testing.T) {
	for _, c := range []struct {
		states, untracked int
		given             []wcb.SlotType
		want              string
	}{
		{1, 0, []wcb.SlotType{wcb.Data}, ""}, {2, 0, nil, ""}, {2, 0, []wcb.SlotType{wcb.Sync}, ""},
		{2, 0, []wcb.SlotType{wcb.Data}, "remove the pdr"}, {8, 2, nil, "the other 2"},
	} {
		co := &correlated{Scenario: &scenario.Scenario{}, bursts: &bursts{states: c.states, untracked: c.untracked}}
		for _, slot := range c.given {
			co.Measured[slot].Loss = []float64{0.1}
		}
		if got := co.burstWarnings(); testkit.Warns(got, c.want) != (c.want != "") {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestTheWarningNamesTheEstimatedSlots(t *testing.T) {
	s := fiveNodes(t)
	f := topologyFigures(idealFloods(s, noBursts(), constantLoss(0.2), wcb.Sync, wcb.Event, wcb.Control), oneSender)
	// The T slots have 2 sensors × 4 channels × a billion floods.
	if !testkit.Warns(f.warnings, "the data and ack slots") || !testkit.Warns(f.warnings, "up to 8000000000 ") ||
		testkit.Warns(f.warnings, "upper bounds") {
		t.Errorf("got %q", f.warnings)
	}
	all := []wcb.SlotType{wcb.Sync, wcb.Event, wcb.Data, wcb.Ack, wcb.Control}
	if f := topologyFigures(idealFloods(s, noBursts(), constantLoss(0.2), all...), oneSender); f.warnings != nil {
		t.Errorf("with every loss given: %q", f.warnings)
	}
}
