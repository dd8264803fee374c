package optimize

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

func TestAGridCoversTheSiteAtMultiplesOfItsSpacing(t *testing.T) {
	t.Parallel()
	nodes := []scenario.Point{{X: -3, Y: 2, Z: 9}, {X: 20, Y: 6, Z: 1}, {X: 5, Y: 4, Z: 2}}
	wall := pathloss.Wall{From: pathloss.Point{X: 0, Y: -10}, To: pathloss.Point{X: 31, Y: 0}}
	obstacle := pathloss.Obstacle{From: pathloss.Point{X: 1, Y: 1}, To: pathloss.Point{X: 2, Y: 12}}
	for name, c := range map[string]struct {
		loss   pathloss.Model
		plan   *scenario.FloorPlan
		xs, ys []float64
	}{
		"a narrow site gets its middle": {xs: []float64{0, 10, 20}, ys: []float64{4}},
		"a wall widens it": {
			loss: pathloss.Model{Walls: []pathloss.Wall{wall}}, xs: []float64{0, 10, 20, 30}, ys: []float64{-10, 0},
		},
		"an obstacle adds a line on each side": {
			loss: pathloss.Model{Obstacles: []pathloss.Obstacle{obstacle}},
			xs:   []float64{-10, 0, 10, 20, 30}, ys: []float64{0, 10, 20},
		},
		"a floor plan's edges are left out": {
			plan: &scenario.FloorPlan{To: scenario.Point{X: 30, Y: 20}}, xs: []float64{10, 20}, ys: []float64{10},
		},
	} {
		var want []scenario.Spot
		for _, y := range c.ys {
			for _, x := range c.xs {
				want = append(want, scenario.Spot{Point: scenario.Point{X: x, Y: y, Z: 2}})
			}
		}
		got := testkit.Must(grid(&scenario.Network{Positions: nodes, PathLoss: c.loss, FloorPlan: c.plan}, 10))
		if !slices.Equal(got, want) {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestTheDefaultGridHasAbout400Spots(t *testing.T) {
	t.Parallel()
	for area, want := range map[box]float64{
		{0, 0, 100, 100}:  5,   // √(10000 / 400)
		{10, 20, 80, 90}:  4,   // 3.5, rounded up
		{0, 0, 1200, 1}:   15,  // a hundredth of the width is 12
		{0, -600, 1, 600}: 15,  // or of the height
		{0, 0, 2, 2}:      0.5, // the least
	} {
		testkit.Near(t, fmt.Sprint(area), defaultSpacingM(area), want, 1e-12)
	}
	n := &scenario.Network{Positions: []scenario.Point{{}, {X: 100, Y: 100}}}
	if spots := testkit.Must(grid(n, 0)); len(spots) != 21*21 {
		t.Errorf("%d spots", len(spots))
	}
	if _, err := grid(n, 2); err == nil || !strings.Contains(err.Error(), "2601 spots") { // 51²
		t.Error(err)
	}
}

func TestSpotsInWallsInObstaclesAndAtNodesAreLeftOut(t *testing.T) {
	t.Parallel()
	const barriers = "obstacles: [{from: [20, -5], to: [30, 5], db_per_m: 1}], " +
		"walls: [{from: [60, -9], to: [60, 9], loss_db: 3}]"
	s := searchOn(load(line, barriers+", candidates: [{id: inside, x: 25, y: 0}, {id: wall, x: 60, y: 3}, "+
		"{id: node, x: 5.05, y: 0}, {id: free, x: 40, y: 0}]"), PlacementOptions{})
	if len(s.spots) != 1 || s.spots[0].ID != "free" || !testkit.Warns(s.result.Warnings, "2 of network.candidates") {
		t.Error(s.spots, s.result.Warnings)
	}
	for _, quiet := range []*relaySearch{
		searchOn(load(line, barriers), PlacementOptions{GridM: 10}), searchOn(load(line, twoSpots), PlacementOptions{}),
	} {
		if testkit.Warns(quiet.result.Warnings, "network.candidates") {
			t.Error(quiet.result.Warnings)
		}
	}
}

func TestARelayNeverTakesTheIDOfANode(t *testing.T) {
	t.Parallel()
	site := append(slices.Clone(line), "{id: R2, x: 1, y: 0}")
	got := searchOn(load(site, ""), PlacementOptions{GridM: 10}).relays(relaySet{0, 2})
	if !slices.Equal(got, []Relay{{ID: "R1", X: 10}, {ID: "R3", X: 30}}) {
		t.Error(got)
	}
	if _, err := newRelaySearch(load(site, "candidates: [{id: R2, x: 30, y: 0}]"), PlacementOptions{}); err == nil {
		t.Error("a spot has the id of a node")
	}
}
