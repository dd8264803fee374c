package datafile

import (
	"fmt"
	"math"
	"slices"
)

// distance returns the Euclidean distance between two points, in metres.
func (p Point) distance(q Point) float64 { return math.Sqrt(p.squared(q)) }

func (p Point) squared(q Point) float64 {
	return (p.X-q.X)*(p.X-q.X) + (p.Y-q.Y)*(p.Y-q.Y) + (p.Z-q.Z)*(p.Z-q.Z)
}

// bounds returns the lowest and the highest corner of the bounding box of the points. There must be at least one.
func bounds(points []Point) (low, high Point) {
	low, high = points[0], points[0]
	for _, p := range points {
		low = Point{min(low.X, p.X), min(low.Y, p.Y), min(low.Z, p.Z)}
		high = Point{max(high.X, p.X), max(high.Y, p.Y), max(high.Z, p.Z)}
	}
	return low, high
}

// Neighbours calls visit once for each pair of points a < b that are at most reach metres apart. It compares only
// points in adjoining cells of a grid, so its time grows with the number of close pairs and not of all pairs. If
// the pairs would make more links than the limit, it returns an error and visits none.
func Neighbours(points []Point, reach float64, visit func(a, b int, distance float64)) error {
	type cell struct{ x, y int64 }
	size := max(reach, 1e-3)
	cellOf := func(p Point) cell { return cell{int64(math.Floor(p.X / size)), int64(math.Floor(p.Y / size))} }
	grid := map[cell][]int{}
	for i, p := range points {
		grid[cellOf(p)] = append(grid[cellOf(p)], i)
	}
	var near []int
	findNear := func(a int) {
		near = near[:0]
		home := cellOf(points[a])
		for i := range int64(9) {
			members := grid[cell{home.x + i%3 - 1, home.y + i/3 - 1}]
			later, _ := slices.BinarySearch(members, a+1)
			for _, b := range members[later:] {
				if points[a].squared(points[b]) <= reach*reach {
					near = append(near, b)
				}
			}
		}
	}
	links := 0
	for a := range points {
		findNear(a)
		links += 2 * len(near)
		if links > maxLinks {
			return fmt.Errorf("the nodes are so close that they have more than the limit of %d links; "+
				"lower the power or spread them out", maxLinks)
		}
	}
	for a := range points {
		findNear(a)
		for _, b := range near {
			visit(a, b, points[a].distance(points[b]))
		}
	}
	return nil
}
