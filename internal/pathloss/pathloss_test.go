package pathloss

import (
	"math"
	"testing"
)

// The link is 10 m long, which costs 40 + 30 dB. Half of it lies in the obstacle, and it crosses one wall.
func TestLossByHand(t *testing.T) {
	m := Model{
		At1mDB: 40, Exponent: 3,
		Obstacles: []Obstacle{{From: Point{X: 3, Y: -9}, To: Point{X: 99, Y: 99}, DBPerM: 2}},
		Walls:     []Wall{{Point{X: 1, Y: -9}, Point{X: 1, Y: 9}, 7}, {Point{X: 2, Y: 5}, Point{X: 2, Y: 9}, 50}},
	}
	for name, c := range map[string]struct{ got, want float64 }{
		"the loss":                     {m.LossDB(Point{}, Point{X: 6, Y: 8}), 70 + 5*2 + 7},
		"the loss below 1 m":           {m.LossDB(Point{}, Point{Y: 0.1}), 40},
		"the reach of 100 dB":          {m.ReachM(100), 100},
		"the distance to a wall":       {m.Walls[1].DistanceM(Point{X: 5, Y: 6}), 3},
		"the distance to a wall's end": {m.Walls[1].DistanceM(Point{X: 5, Y: 1}), 5},
	} {
		if math.Abs(c.got-c.want) > 1e-9 {
			t.Errorf("%s is %v, want %v", name, c.got, c.want)
		}
	}
}
