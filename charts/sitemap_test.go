package charts

import (
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

// square is a controller, two relays one hop away, and a sensor and actuator two hops away.
const square = `{version: 1, epoch: 10s, epochs: 20, event_rate: 0.2, network: {symmetric: true, controller: c,
  sensors: [s], actuators: [s], links: [{src: c, dst: r1, prr: 0.9}, {src: c, dst: r2, prr: 0.9},
  {src: r1, dst: s, prr: 0.9}, {src: r2, dst: s, prr: 0.8}]}}`

func TestANetworkWithoutPositionsIsDrawnInColumnsByHops(t *testing.T) {
	network, written := testkit.Parse(t, square).Network, &page{}
	days := make([]float64, 4)
	for id, life := range map[string]float64{"c": math.NaN(), "r1": 100, "r2": 200, "s": 300} {
		days[testkit.Must(network.Node(id))] = life
	}
	f := written.siteMap("map", network, lifeShading("Life", days))
	p := readPage(t, pageOf(f).write)
	p.wantPlotted("map", "controller", 0, 1)
	p.wantPlotted("map", "relay", 1, 1, 1, 2)
	p.wantPlotted("map", "sensor+actuator", 2, 1)
	p.wantText("A white node is on mains power.")
	wantJSON(t, []*float64{f.x.min, f.x.max, f.y.min, f.y.max}, "[-1,3,0,3]")
	if shortest, longest := f.Scale.colour(100), f.Scale.colour(300); shortest != "#440154" || longest != "#FDE725" {
		t.Errorf("the shortest life is %s, and the longest %s", shortest, longest)
	}
}

// Node 4 hears three nodes of the hop before it. Links within a hop, and those towards the controller, do not count.
func TestOnlyTheTwoStrongestLinksIntoANodeAreDrawn(t *testing.T) {
	network := &scenario.Network{ControllerHops: []int{0, 1, 1, 1, 2}, Links: []floodcore.Link{
		{From: 1, To: 4, Delivery: 0.5}, {From: 2, To: 4, Delivery: 0.7}, {From: 3, To: 4, Delivery: 0.9},
		{From: 1, To: 2, Delivery: 1}, {From: 4, To: 1, Delivery: 1},
	}}
	at := []scenario.Point{{X: 0}, {X: 1}, {X: 2}, {X: 3}, {X: 4}}
	wantJSON(t, strongestLinks(&figure{}, network, at), `[[3,0],[4,0],["-","-"],[2,0],[4,0],["-","-"]]`)
}

// The margin is 6 % of the longer side, or 1 % with a floor plan, and at least 1 m.
func TestTheAxesHoldTheNodesAndTheFloorPlan(t *testing.T) {
	at := []scenario.Point{{X: 0, Y: 10}, {X: 50, Y: 20}}
	plan := &scenario.FloorPlan{To: scenario.Point{X: 100, Y: 200}}
	for want, network := range map[string]*scenario.Network{
		"[-3,53,7,23]":    {Positions: at},
		"[-1,1,9,11]":     {Positions: at[:1]},
		"[-2,102,-2,202]": {Positions: at, FloorPlan: plan},
	} {
		f := &figure{}
		f.frame(network, network.Positions)
		wantJSON(t, []*float64{f.x.min, f.x.max, f.y.min, f.y.max}, want)
	}
}
