// Package pathloss computes how much a radio signal weakens between two nodes.
//
// [Model] gives the mean loss from the distance, the obstacles and the walls. Three random terms, all
// in dB, describe how a real link differs from that mean or from a measurement:
//
//   - Shadowing is what the model leaves unexplained: [Shadowing] and [CorrelatedShadowing].
//   - Fading is the difference between the radio channels of one link: [Nodes.Fading].
//   - Drift is the slow change of a link after it was measured: [Nodes.Drift].
//
// Each term is a standard normal value, cut off at ±3, which the caller multiplies by a standard
// deviation. It is a function of a seed and the two nodes, and so is the same whenever it is asked for.
//
// The constants come from the RSSI between CC2538 boards in the DEPT testbed, as logged in the GitHub
// repositories TEXflip/LPW-networks-for-IoT-project and nicolatosh/Lowpower_project.
package pathloss

import "math"

// The default [Model] is fitted to DEPT, where a signal sent at +3 dBm has −57.4 dBm at 1 m.
const (
	DefaultAt1mDB   = 60.4
	DefaultExponent = 2.14
)

// Point is a position in metres.
type Point struct{ X, Y, Z float64 }

// DistanceM returns the straight-line distance to another point, in metres.
func (p Point) DistanceM(q Point) float64 { return math.Hypot(math.Hypot(p.X-q.X, p.Y-q.Y), p.Z-q.Z) }

// Obstacle is a rectangle that weakens a signal by DBPerM for each metre of its path inside. It has the
// opposite corners From and To, sides parallel to the axes, and unlimited height.
type Obstacle struct {
	From, To Point
	DBPerM   float64
}

// Wall is a straight wall of unlimited height, which weakens a signal that crosses it by LossDB.
type Wall struct {
	From, To Point
	LossDB   float64
}

// Model is the log-distance path-loss model, with obstacles and walls. Over a distance of d metres,
//
//	loss = At1mDB + 10·Exponent·log10(max(d, 1)) + Σ DBPerM·(metres inside the obstacle) + Σ LossDB
//
// in dB, where the sums are over all obstacles and over the walls that the straight path crosses. The
// exponent must be above 0, and is 2 in free space.
type Model struct {
	At1mDB, Exponent float64
	Obstacles        []Obstacle
	Walls            []Wall
}

// LossDB returns the mean path loss between two positions, in dB.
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

// ReachM returns the distance in metres beyond which the loss exceeds budgetDB even with nothing in the
// way:
//
//	d = 10^((budget − At1mDB) / (10·Exponent))
func (m Model) ReachM(budgetDB float64) float64 {
	return math.Pow(10, (budgetDB-m.At1mDB)/(10*m.Exponent))
}

// Contains reports whether a position lies inside the rectangle or on its edge.
func (o Obstacle) Contains(p Point) bool {
	return p.X >= min(o.From.X, o.To.X) && p.X <= max(o.From.X, o.To.X) &&
		p.Y >= min(o.From.Y, o.To.Y) && p.Y <= max(o.From.Y, o.To.Y)
}

// shareInside returns the share, from 0 to 1, of the line from a to b that lies inside the rectangle.
func (o Obstacle) shareInside(a, b Point) float64 {
	enterX, leaveX := between(a.X, b.X, o.From.X, o.To.X)
	enterY, leaveY := between(a.Y, b.Y, o.From.Y, o.To.Y)
	return max(min(leaveX, leaveY, 1)-max(enterX, enterY, 0), 0)
}

// between follows one coordinate as start + t·(end − start), and returns the values of t at which it
// enters and leaves the range between two edges.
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

// DistanceM returns the horizontal distance from a position to the nearest point of the wall, in metres.
func (w Wall) DistanceM(p Point) float64 {
	dx, dy := w.To.X-w.From.X, w.To.Y-w.From.Y
	along := 0.0
	if squared := dx*dx + dy*dy; squared > 0 {
		along = min(max(((p.X-w.From.X)*dx+(p.Y-w.From.Y)*dy)/squared, 0), 1)
	}
	return math.Hypot(p.X-w.From.X-along*dx, p.Y-w.From.Y-along*dy)
}

// crosses reports whether the line from a to b crosses the wall. It does if the ends of each lie on
// opposite sides of the other.
func (w Wall) crosses(a, b Point) bool {
	return leftOf(a, b, w.From) != leftOf(a, b, w.To) && leftOf(w.From, w.To, a) != leftOf(w.From, w.To, b)
}

// leftOf reports whether p lies to the left of the line from a to b.
func leftOf(a, b, p Point) bool { return (b.X-a.X)*(p.Y-a.Y) > (b.Y-a.Y)*(p.X-a.X) }
