package optimize

import (
	"fmt"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/scenario"
)

const (
	mostCandidates = 2500
	// sameSpotM is how near a node a candidate counts as taken.
	sameSpotM = 0.1
	inWallM   = 0.01
)

// candidates are the listed spots or a grid, less those in an obstacle, in a wall or at a node.
// A spot of a grid has no id.
func (s *relaySearch) candidates() ([]scenario.Spot, error) {
	network := s.site.Network
	listed := network.Candidates != nil && s.GridM == 0
	spots := network.Candidates
	if !listed {
		var err error
		if spots, err = grid(network, s.GridM); err != nil {
			return nil, err
		}
	}
	var free []scenario.Spot
	blocked := 0
	for _, spot := range spots {
		inside := func(o pathloss.Obstacle) bool { return o.Contains(pathloss.Point(spot.Point)) }
		// A spot on the line of a wall would reach both sides without its loss.
		inWall := func(w pathloss.Wall) bool { return w.DistanceM(pathloss.Point(spot.Point)) < inWallM }
		switch {
		case slices.ContainsFunc(network.PathLoss.Obstacles, inside),
			slices.ContainsFunc(network.PathLoss.Walls, inWall):
			blocked++
		case slices.ContainsFunc(network.Positions,
			func(p scenario.Point) bool { return distance(p, spot.Point) < sameSpotM }):
		case listed && s.taken(spot.ID):
			return nil, s.site.Fault("network.candidates",
				fmt.Sprintf("%q is also the id of a node elsewhere; rename the spot", spot.ID))
		default:
			free = append(free, spot)
		}
	}
	if listed && blocked > 0 {
		s.warn(fmt.Sprintf("%d of network.candidates lie in an obstacle or a wall, and are left out", blocked))
	}
	if len(free) > mostCandidates {
		return nil, s.site.Fault("network.candidates",
			fmt.Sprintf("has more than the limit of %d spots; list fewer", mostCandidates))
	}
	return free, nil
}

func distance(a, b scenario.Point) float64 { return pathloss.Point(a).DistanceM(pathloss.Point(b)) }

func (s *relaySearch) taken(id string) bool {
	_, unknown := s.site.Network.Node(id)
	return unknown == nil || slices.Contains(s.site.Network.Disabled, id)
}

// box is a rectangle in the plane.
type box struct{ low, high scenario.Point }

func (b *box) take(x, y float64) {
	b.low.X, b.low.Y, b.high.X, b.high.Y = min(b.low.X, x), min(b.low.Y, y), max(b.high.X, x), max(b.high.Y, y)
}

// grid covers the floor plan, or else the nodes with the walls and obstacles, at the nodes' median height.
func grid(n *scenario.Network, spacingM float64) ([]scenario.Spot, error) {
	area, around := box{n.Positions[0], n.Positions[0]}, 0.0
	var heights []float64
	for _, p := range n.Positions {
		area.take(p.X, p.Y)
		heights = append(heights, p.Z)
	}
	slices.Sort(heights)
	if plan := n.FloorPlan; plan != nil {
		const insetM = 0.01 // its edge is an outer wall, or beyond one
		area = box{
			scenario.Point{X: plan.From.X + insetM, Y: plan.From.Y + insetM},
			scenario.Point{X: plan.To.X - insetM, Y: plan.To.Y - insetM},
		}
	} else {
		around = area.takeBarriers(n.PathLoss)
	}
	if spacingM == 0 {
		spacingM = defaultSpacingM(area)
	}
	steps := func(low, high float64) (first, count float64) {
		first = math.Ceil(low/spacingM) * spacingM
		// A site on one line keeps that line.
		if first > high {
			first = (low + high) / 2
		}
		return first - around*spacingM, math.Floor((high-first)/spacingM+1e-9) + 1 + 2*around
	}
	firstX, columns := steps(area.low.X, area.high.X)
	firstY, rows := steps(area.low.Y, area.high.Y)
	if !(columns*rows <= mostCandidates) {
		return nil, fmt.Errorf("a grid of %v m has %.0f spots on this site, over the limit of %d; use a wider one",
			spacingM, columns*rows, mostCandidates)
	}
	toMillimetres := func(m float64) float64 { return math.Round(1000*m)/1000 + 0 } // and no −0
	var spots []scenario.Spot
	for row := range int(rows) {
		for column := range int(columns) {
			spots = append(spots, scenario.Spot{Point: scenario.Point{
				X: toMillimetres(firstX + float64(column)*spacingM), Y: toMillimetres(firstY + float64(row)*spacingM),
				Z: heights[len(heights)/2],
			}})
		}
	}
	return spots, nil
}

// takeBarriers returns how many further rows it takes to go around them.
func (b *box) takeBarriers(m pathloss.Model) (rows float64) {
	for _, o := range m.Obstacles {
		b.take(o.From.X, o.From.Y)
		b.take(o.To.X, o.To.Y)
		rows = 1
	}
	for _, w := range m.Walls {
		b.take(w.From.X, w.From.Y)
		b.take(w.To.X, w.To.Y)
	}
	return rows
}

// defaultSpacingM is a round figure that gives at most about 400 spots, and 100 in a row.
func defaultSpacingM(b box) float64 {
	const spots, inARow, leastM = 400, 100, 0.5
	width, height := b.high.X-b.low.X, b.high.Y-b.low.Y
	exact := max(math.Sqrt(width*height/spots), width/inARow, height/inARow, leastM)
	decade := math.Pow(10, math.Floor(math.Log10(exact)))
	round := []float64{1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10}
	return decade * round[slices.IndexFunc(round, func(r float64) bool { return r*decade >= exact*(1-1e-9) })]
}

// relays names the spots of a grid R1, R2 and so on, passing over ids that are taken.
func (s *relaySearch) relays(chosen relaySet) []Relay {
	relays, number := []Relay{}, 0
	for _, candidate := range chosen {
		spot := s.spots[candidate]
		for spot.ID == "" || s.taken(spot.ID) {
			number++
			spot.ID = fmt.Sprint("R", number)
		}
		relays = append(relays, Relay{spot.ID, spot.X, spot.Y, spot.Z})
	}
	return relays
}
