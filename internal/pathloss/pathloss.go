// Package pathloss says how much a signal weakens between two places.
package pathloss

import "math"

// Standard deviations of the RSSI between CC2538 boards in the DEPT testbed, from the logs in the GitHub
// repositories TEXflip/LPW-networks-for-IoT-project and nicolatosh/Lowpower_project.
const (
	DriftDB    = 4.1 // of a link's change in 13 months
	ResidualDB = 8.4 // about a model fitted to the building
)

// The residuals of two links there correlate by about 0.25 if their ends are up to 10 m apart
// in all, and not at all beyond 30 m. These give the same.
const (
	SharedVariance = 0.3
	SharedOverM    = 30
)

// Point is a position in metres.
type Point struct{ X, Y, Z float64 }

// DistanceM is the length of the straight line to another point.
func (p Point) DistanceM(q Point) float64 { return math.Hypot(math.Hypot(p.X-q.X, p.Y-q.Y), p.Z-q.Z) }

// Obstacle is a rectangle in the plane, given by opposite corners.
type Obstacle struct {
	From, To Point
	DBPerM   float64
}

// Wall is a line in the plane.
type Wall struct {
	From, To Point
	LossDB   float64
}

// Model is the log-distance model with obstacles and walls:
//
//	loss = at 1 m + 10·exponent·log10(d) + Σ dB/m × metres inside + Σ walls crossed
type Model struct {
	At1mDB, Exponent float64
	Obstacles        []Obstacle
	Walls            []Wall
}

// LossDB is the loss between two places. Below 1 m it falls no further.
func (m Model) LossDB(a, b Point) float64 {
	dx, dy, dz := a.X-b.X, a.Y-b.Y, a.Z-b.Z
	distance := math.Sqrt(dx*dx + dy*dy + dz*dz)
	loss := m.At1mDB + 10*m.Exponent*math.Log10(max(distance, 1))
	for _, o := range m.Obstacles {
		loss += o.DBPerM * distance * o.shareInside(a, b)
	}
	for _, w := range m.Walls {
		if w.crosses(a, b) {
			loss += w.LossDB
		}
	}
	return loss
}

// ReachM is the distance beyond which every loss exceeds a budget.
func (m Model) ReachM(budgetDB float64) float64 {
	return math.Pow(10, (budgetDB-m.At1mDB)/(10*m.Exponent))
}

// Contains reports whether a place lies in the rectangle or on its edge.
func (o Obstacle) Contains(p Point) bool {
	return p.X >= min(o.From.X, o.To.X) && p.X <= max(o.From.X, o.To.X) &&
		p.Y >= min(o.From.Y, o.To.Y) && p.Y <= max(o.From.Y, o.To.Y)
}

// shareInside is the part of the line from a to b that lies in the rectangle.
func (o Obstacle) shareInside(a, b Point) float64 {
	enterX, leaveX := between(a.X, b.X, o.From.X, o.To.X)
	enterY, leaveY := between(a.Y, b.Y, o.From.Y, o.To.Y)
	return max(min(leaveX, leaveY, 1)-max(enterX, enterY, 0), 0)
}

// between returns the shares of the way from start to end at which a coordinate
// enters and leaves the range of two edges.
func between(start, end, edge, otherEdge float64) (enter, leave float64) {
	low, high := min(edge, otherEdge), max(edge, otherEdge)
	switch {
	case start != end:
		first, second := (low-start)/(end-start), (high-start)/(end-start)
		return min(first, second), max(first, second)
	case start < low || start > high:
		return 0, 0
	}
	return 0, 1
}

// DistanceM is how far a place is from the wall, in the plane.
func (w Wall) DistanceM(p Point) float64 {
	dx, dy := w.To.X-w.From.X, w.To.Y-w.From.Y
	along := 0.0
	if squared := dx*dx + dy*dy; squared > 0 {
		along = min(max(((p.X-w.From.X)*dx+(p.Y-w.From.Y)*dy)/squared, 0), 1)
	}
	return math.Hypot(p.X-w.From.X-along*dx, p.Y-w.From.Y-along*dy)
}

func (w Wall) crosses(a, b Point) bool {
	return leftOf(a, b, w.From) != leftOf(a, b, w.To) && leftOf(w.From, w.To, a) != leftOf(w.From, w.To, b)
}

// leftOf reports whether p lies to the left of the line from a to b.
func leftOf(a, b, p Point) bool { return (b.X-a.X)*(p.Y-a.Y) > (b.Y-a.Y)*(p.X-a.X) }
