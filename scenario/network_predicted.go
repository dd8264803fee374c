package scenario

import (
	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
	"github.com/wcbplan/wcbplan/scenario/internal/radiolink"
)

// point converts the coordinates [x, y] or [x, y, z] under a key to a position.
func (b *networkBuilder) point(key string, xy layered.Value[[]float64]) Point {
	if len(xy.V) != 2 && len(xy.V) != 3 {
		b.fail(xy.Origin, key, "has %d coordinates; write a position as [x, y], in metres", len(xy.V))
		return Point{}
	}
	p := Point{X: xy.V[0], Y: xy.V[1]}
	if len(xy.V) == 3 {
		p.Z = xy.V[2]
	}
	return p
}

func (b *networkBuilder) pathLoss() pathloss.Model {
	s := b.spec
	p := pathloss.Model{
		At1mDB:   s.PathLoss.At1mDB.Or(pathloss.DefaultAt1mDB),
		Exponent: s.PathLoss.Exponent.Or(pathloss.DefaultExponent),
	}
	place := func(key string, xy layered.Value[[]float64]) pathloss.Point { return pathloss.Point(b.point(key, xy)) }
	for _, o := range s.Obstacles.V {
		const key = "network.obstacles"
		p.Obstacles = append(p.Obstacles, pathloss.Obstacle{
			From: place(key, o.From), To: place(key, o.To), DBPerM: o.DBPerM.V,
		})
	}
	for _, w := range s.Walls.V {
		const key = "network.walls"
		p.Walls = append(p.Walls, pathloss.Wall{From: place(key, w.From), To: place(key, w.To), LossDB: w.LossDB.V})
	}
	return p
}

// linksFromPositions predicts the link between each pair of nodes, unless both nodes have measured links.
// A link is the same in both directions, and has
//
//	RSSI = transmit power − extra loss − path loss + shadowing
//
// Links that are too weak to matter are left out.
func (b *networkBuilder) linksFromPositions(renumbered []int, change linkChange) []floodcore.Link {
	if b.firstPredicted == len(b.topology.IDs) {
		return nil
	}
	power := b.scenario.Radio.TxPowerDBm.V - change.lossDB
	// Keep a weak link if fading could raise it to the sensitivity on some channel.
	weakest := b.radio.SensitivityDBm - max(floodcore.NegligibleDB, stream.MaxSigmas*b.fadingSigmaDB())
	sigma, shadow := b.shadowing(change)
	reach := b.PathLoss.ReachM(power + stream.MaxSigmas*sigma - weakest)
	var links []floodcore.Link
	err := datafile.Neighbours(b.topology.Positions, reach, func(i, j int, _ float64) {
		from, to := renumbered[i], renumbered[j]
		if from == noNode || to == noNode || j < b.firstPredicted {
			return
		}
		first, second := b.Positions[min(from, to)], b.Positions[max(from, to)]
		rssi := power - b.PathLoss.LossDB(pathloss.Point(first), pathloss.Point(second))
		if sigma > 0 {
			rssi += sigma * shadow(i, j)
		}
		if rssi >= weakest {
			delivery := radiolink.Delivery(&b.radio, rssi)
			links = append(links,
				floodcore.Link{From: from, To: to, RSSIDBm: rssi, Delivery: delivery},
				floodcore.Link{From: to, To: from, RSSIDBm: rssi, Delivery: delivery})
		}
	})
	b.check(b.spec.Positions.Origin, "network.positions", err)
	return links
}
