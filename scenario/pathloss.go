package scenario

import (
	"math"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// The default path loss was fitted to RSSI measured between CC2538 boards in the
// DEPT testbed: −57.4 dBm at 1 m when sending at +3 dBm.
const (
	defaultLossAt1mDB   = 60.4
	defaultLossExponent = 2.14
)

type segment struct {
	from, to Point
	loss     float64
}

// pathLoss is the log-distance model with obstacles and walls in the plane:
//
//	loss = at 1 m + 10·exponent·log10(d) + Σ dB/m × metres inside + Σ walls crossed
type pathLoss struct {
	at1m, exponent   float64
	obstacles, walls []segment
}

func (b *networkBuilder) point(key string, xy numbers) Point {
	if len(xy.V) != 2 && len(xy.V) != 3 {
		b.fail(xy.Origin, key, "has %d coordinates; write a place as [x, y], in metres", len(xy.V))
		return Point{}
	}
	p := Point{X: xy.V[0], Y: xy.V[1]}
	if len(xy.V) == 3 {
		p.Z = xy.V[2]
	}
	return p
}

func (b *networkBuilder) pathLoss() pathLoss {
	s := b.spec
	p := pathLoss{at1m: s.PathLoss.At1mDB.Or(defaultLossAt1mDB), exponent: s.PathLoss.Exponent.Or(defaultLossExponent)}
	for _, o := range s.Obstacles.V {
		p.obstacles = append(p.obstacles, segment{b.point("network.obstacles", o.From), b.point("network.obstacles", o.To), o.DBPerM.V})
	}
	for _, w := range s.Walls.V {
		p.walls = append(p.walls, segment{b.point("network.walls", w.From), b.point("network.walls", w.To), w.LossDB.V})
	}
	return p
}

func (p pathLoss) between(a, b Point) float64 {
	distance := datafile.Point(a).Distance(datafile.Point(b))
	loss := p.at1m + 10*p.exponent*math.Log10(max(distance, 1))
	for _, o := range p.obstacles {
		loss += o.loss * distance * shareInside(a, b, o)
	}
	for _, w := range p.walls {
		if side(a, b, w.from) != side(a, b, w.to) && side(w.from, w.to, a) != side(w.from, w.to, b) {
			loss += w.loss
		}
	}
	return loss
}

// shareInside is the part of the line from a to b that lies in a rectangle.
func shareInside(a, b Point, box segment) float64 {
	enter, leave := 0.0, 1.0
	for _, axis := range [2][4]float64{{a.X, b.X, box.from.X, box.to.X}, {a.Y, b.Y, box.from.Y, box.to.Y}} {
		start, length, low, high := axis[0], axis[1]-axis[0], min(axis[2], axis[3]), max(axis[2], axis[3])
		if length == 0 {
			if start < low || start > high {
				return 0
			}
			continue
		}
		first, second := (low-start)/length, (high-start)/length
		enter, leave = max(enter, min(first, second)), min(leave, max(first, second))
	}
	return max(leave-enter, 0)
}

// side reports whether p lies to the left of the line from a to b.
func side(a, b, p Point) bool { return (b.X-a.X)*(p.Y-a.Y) > (b.Y-a.Y)*(p.X-a.X) }

// linksFromPositions returns every link that is not negligible, both ways alike.
func (b *networkBuilder) linksFromPositions(p pathLoss, renumbered []int) []floodcore.Link {
	power := b.whole.Radio.TxPowerDBm.V
	// Strong fading can lift a link from further down to the sensitivity.
	weakest := b.radio.SensitivityDBm - max(floodcore.NegligibleDB, stream.MaxSigmas*b.fadingSigmaDB())
	sigma, seed := b.spec.PathLoss.ShadowingDB.V, uint64(b.spec.PathLoss.Seed.Or(1))
	reach := math.Pow(10, (power-p.at1m+stream.MaxSigmas*sigma-weakest)/(10*p.exponent))
	var links []floodcore.Link
	// Shadowing follows the nodes' places in the topology, so that disabling one
	// leaves the other links as they are.
	err := datafile.Neighbours(b.topology.Positions, reach, func(i, j int, _ float64) {
		from, to := renumbered[i], renumbered[j]
		if from == noNode || to == noNode {
			return
		}
		rssi := power - p.between(b.Positions[min(from, to)], b.Positions[max(from, to)])
		if sigma > 0 {
			rssi += sigma * stream.Normal(stream.Seed(seed, i*datafile.MaxNodes+j, stream.Shadowing))
		}
		if rssi >= weakest {
			links = append(links, floodcore.Link{From: from, To: to, RSSIDBm: rssi}, floodcore.Link{From: to, To: from, RSSIDBm: rssi})
		}
	})
	b.check(b.spec.Positions.Origin, "network.positions", err)
	return links
}
