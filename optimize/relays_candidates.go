package optimize

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/scenario"
)

const maxCandidates = 2500

// candidates returns the spots on which a relay may go: those that the scenario lists, or else a grid. It leaves out
// the spots that are in an obstacle, in a wall or at a node.
func (s *relaySearch) candidates() (free []scenario.Spot, err error) {
	const sameSpotM, inWallM = 0.1, 0.01
	network := s.site.Network
	listed := network.Candidates != nil && s.GridM == 0
	spots := network.Candidates
	if !listed {
		if spots, err = grid(network, s.GridM); err != nil {
			return nil, err
		}
	}
	blocked := 0
	for _, spot := range spots {
		at := pathloss.Point(spot.Point)
		inObstacle := func(o pathloss.Obstacle) bool { return o.Contains(at) }
		// A spot on the line of a wall would reach both sides without the wall's loss.
		inWall := func(w pathloss.Wall) bool { return w.DistanceM(at) < inWallM }
		atNode := func(p scenario.Point) bool { return pathloss.Point(p).DistanceM(at) < sameSpotM }
		switch {
		case slices.ContainsFunc(network.PathLoss.Obstacles, inObstacle),
			slices.ContainsFunc(network.PathLoss.Walls, inWall):
			blocked++
		case slices.ContainsFunc(network.Positions, atNode):
		case listed && s.isNodeID(spot.ID):
			return nil, s.site.Fault("network.candidates",
				fmt.Sprintf("%q is also the id of a node elsewhere; rename the spot", spot.ID))
		default:
			free = append(free, spot)
		}
	}
	if listed && blocked > 0 {
		s.warn(fmt.Sprintf("spots in an obstacle or a wall are left out: %d of network.candidates", blocked))
	}
	if len(free) > maxCandidates {
		return nil, s.site.Fault("network.candidates",
			fmt.Sprintf("has more than the limit of %d spots; list fewer", maxCandidates))
	}
	return free, nil
}

// isNodeID reports whether a node of the original site has an id, even a disabled node.
func (s *relaySearch) isNodeID(id string) bool {
	_, unknown := s.site.Network.Node(id)
	return unknown == nil || slices.Contains(s.site.Network.Disabled, id)
}

// relays returns the relays of a set. It names those on a grid R1, R2 and so on, and skips ids that are in use.
func (s *relaySearch) relays(set relaySet) []Relay {
	relays, number := []Relay{}, 0
	for _, candidate := range set {
		spot := s.spots[candidate]
		for spot.ID == "" || s.isNodeID(spot.ID) {
			number++
			spot.ID = fmt.Sprint("R", number)
		}
		relays = append(relays, Relay{spot.ID, spot.X, spot.Y, spot.Z})
	}
	return relays
}

// box is a rectangle in the plane, in metres.
type box struct{ minX, minY, maxX, maxY float64 }

// gridArea returns the floor plan, or else the smallest box around the nodes, walls and obstacles. In that case a grid
// needs one extra line on each side if there is an obstacle, so that relays can go around it.
func gridArea(n *scenario.Network) (area box, extraLines float64) {
	if plan := n.FloorPlan; plan != nil {
		const insetM = 0.01 // the edge of a plan is an outer wall, or lies beyond one
		return box{plan.From.X + insetM, plan.From.Y + insetM, plan.To.X - insetM, plan.To.Y - insetM}, 0
	}
	var xs, ys []float64
	for _, p := range n.Positions {
		xs, ys = append(xs, p.X), append(ys, p.Y)
	}
	for _, w := range n.PathLoss.Walls {
		xs, ys = append(xs, w.From.X, w.To.X), append(ys, w.From.Y, w.To.Y)
	}
	for _, o := range n.PathLoss.Obstacles {
		xs, ys = append(xs, o.From.X, o.To.X), append(ys, o.From.Y, o.To.Y)
		extraLines = 1
	}
	return box{slices.Min(xs), slices.Min(ys), slices.Max(xs), slices.Max(ys)}, extraLines
}

// grid covers a site with spots at multiples of a spacing, at the median height of its nodes. A spacing of 0 stands
// for [defaultSpacingM]. The spots have no ids.
func grid(n *scenario.Network, spacingM float64) (spots []scenario.Spot, err error) {
	area, extraLines := gridArea(n)
	if spacingM == 0 {
		spacingM = defaultSpacingM(area)
	}
	lines := func(low, high float64) (first, count float64) {
		first = math.Ceil(low/spacingM) * spacingM
		if first > high { // the site is too narrow to hold a multiple, so it gets one line along its middle
			first = (low + high) / 2
		}
		return first - extraLines*spacingM, math.Floor((high-first)/spacingM+1e-9) + 1 + 2*extraLines
	}
	firstX, columns := lines(area.minX, area.maxX)
	firstY, rows := lines(area.minY, area.maxY)
	if !(columns*rows <= maxCandidates) {
		return nil, fmt.Errorf("a grid of %v m has %.0f spots on this site, over the limit of %d; use a wider spacing",
			spacingM, columns*rows, maxCandidates)
	}
	byHeight := func(a, b scenario.Point) int { return cmp.Compare(a.Z, b.Z) }
	heightM := slices.SortedFunc(slices.Values(n.Positions), byHeight)[len(n.Positions)/2].Z
	roundToMm := func(m float64) float64 { return math.Round(1000*m)/1000 + 0 } // adding 0 turns −0 into 0
	for row := range int(rows) {
		for column := range int(columns) {
			x, y := roundToMm(firstX+float64(column)*spacingM), roundToMm(firstY+float64(row)*spacingM)
			spots = append(spots, scenario.Spot{Point: scenario.Point{X: x, Y: y, Z: heightM}})
		}
	}
	return spots, nil
}

// defaultSpacingM returns the smallest round spacing of at least 0.5 m that cuts an area into at most 400 cells, with
// at most 100 in a row.
func defaultSpacingM(area box) float64 {
	const cells, inARow, leastM = 400, 100, 0.5
	width, height := area.maxX-area.minX, area.maxY-area.minY
	exact := max(math.Sqrt(width*height/cells), width/inARow, height/inARow, leastM)
	decade := math.Pow(10, math.Floor(math.Log10(exact)))
	round := []float64{1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10}
	return decade * round[slices.IndexFunc(round, func(r float64) bool { return r*decade >= exact*(1-1e-9) })]
}
