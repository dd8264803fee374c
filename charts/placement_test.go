package charts

import (
	"fmt"
	"io"
	"testing"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
)

func TestBothMapsOfAPlacementShowTheirOwnNodes(t *testing.T) {
	site := func(positions string) *scenario.Scenario {
		path := testkit.Write(t, t.TempDir(), "positions.csv", "id,x,y\nc,0,0\ns,20,0\n"+positions)
		return testkit.Parse(t, fmt.Sprintf(`{version: 1, epoch: 10s, event_rate: 0.2, network: {positions: %q,
  controller: c, sensors: [s], actuators: [s], walls: [{from: [5, -2], to: [5, 2], loss_db: 1}]}}`, path))
	}
	r := &optimize.Placement{
		Outcome: optimize.Confirmed, Given: site(""), Scenario: site("new,10,3\n"),
		Added:  []optimize.Relay{{ID: "new", X: 10, Y: 3}},
		Spots:  []scenario.Spot{{ID: "unused", Point: scenario.Point{X: 15, Y: -4}}},
		Before: &assess.Trial{Failure: 1, CutOff: []string{"s"}},
		After:  &assess.Trial{NodeLifetimeDays: map[string]float64{"s": 300, "new": 200}},
	}
	p := readPage(t, func(w io.Writer) error { return Placement(w, r, sweep.Origin{}, "") })
	p.wantPlotted("before", "relay")
	p.wantPlotted("before", "disconnected", 20, 0)
	p.wantPlotted("before", "candidate spot for a relay", 15, -4)
	p.wantPlotted("after", "relay", 10, 3)
	p.wantPlotted("after", "added", 10, 3)
	p.wantPlotted("after", "wall", 5, -2, 5, 2)
	wantColumn(p, "before.csv", "lifetime_days", "", "")
	wantColumn(p, "after.csv", "id", "c", "s", "new")
	wantColumn(p, "after.csv", "lifetime_days", "", "300", "200")
	wantColumn(p, "relays.csv", "Relay", "new")
	p.wantText("After: with 1 more relay, the design")
}
