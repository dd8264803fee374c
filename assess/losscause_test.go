package assess

import (
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestTheMainLossIsTheLargest(t *testing.T) {
	for want, f := range map[string]model.Failure{
		"readings lost in spite of recovery": {Collection: 0.3, Actuation: 0.1, EndToEndPeriodic: 0.4, EndToEnd: 0.6},
		"lost commands":                      {Collection: 0.2, Actuation: 0.3, EndToEndPeriodic: 0.5, EndToEnd: 0.6},
		"nodes that sleep through the event": {Collection: 0.2, Actuation: 0.1, EndToEndPeriodic: 0.3, EndToEnd: 0.6},
	} {
		if got := MainLoss(f, wcb.EventTriggered); got != want {
			t.Errorf("%+v gives %q", f, got)
		}
	}
}

// The link C–S is the weakest of all, but the path through R does without it.
func TestTheWeakestLinkIsOneThatTheLoopNeeds(t *testing.T) {
	n := testkit.Parse(t, `{version: 1, epoch: 10s, network: {controller: C, sensors: [S], actuators: [R], links: [
		{src: C, dst: S, prr: 0.2}, {src: S, dst: C, prr: 0.2}, {src: C, dst: R, prr: 0.9}, {src: R, dst: C, prr: 0.9},
		{src: R, dst: S, prr: 0.8}, {src: S, dst: R, prr: 0.6}]}}`).Network
	if hop, found := weakestNeededLink(n); !found || n.IDs[hop.From]+n.IDs[hop.To] != "SR" {
		t.Errorf("%+v, %v", hop, found)
	}
	if hop, found := weakestNeededLink(testkit.Bernoulli(t, "1").Network); found {
		t.Errorf("a network with no links has %+v", hop)
	}
}

func TestStrongLinksLeaveTheParametersAsTheCause(t *testing.T) {
	// The formulas ignore a node that stops, so it cannot be the cause of their losses.
	s := testkit.Parse(t, chain, "network.failures", "[{node: R, at: 100s}]")
	if got := explainLosses(s, FromFormulas); !strings.Contains(got, "too few transmissions or slots") {
		t.Error(got)
	}
	// WCB-P has no node that sleeps, whatever WCB-E loses.
	f := model.Failure{Collection: 0.1, Actuation: 0.2, EndToEndPeriodic: 0.3, EndToEnd: 0.9}
	if got := MainLoss(f, wcb.Periodic); got != "lost commands" {
		t.Error(got)
	}
}
