package scenario

import (
	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// The default path loss was fitted to RSSI measured between CC2538 boards in the
// DEPT testbed: −57.4 dBm at 1 m when sending at +3 dBm.
const (
	defaultLossAt1mDB   = 60.4
	defaultLossExponent = 2.14
)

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

func (b *networkBuilder) pathLoss() pathloss.Model {
	s := b.spec
	p := pathloss.Model{
		At1mDB:   s.PathLoss.At1mDB.Or(defaultLossAt1mDB),
		Exponent: s.PathLoss.Exponent.Or(defaultLossExponent),
	}
	place := func(key string, xy numbers) pathloss.Point { return pathloss.Point(b.point(key, xy)) }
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

// linksFromPositions returns every link that is not negligible, both ways alike, but for
// those between two nodes that were measured.
func (b *networkBuilder) linksFromPositions(renumbered []int, change linkChange) []floodcore.Link {
	if b.firstPredicted == len(b.topology.IDs) {
		return nil
	}
	power := b.whole.Radio.TxPowerDBm.V - change.lossDB
	// Strong fading can lift a link from further down to the sensitivity.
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
			delivery := b.deliveryAt(rssi)
			links = append(links,
				floodcore.Link{From: from, To: to, RSSIDBm: rssi, Delivery: delivery},
				floodcore.Link{From: to, To: from, RSSIDBm: rssi, Delivery: delivery})
		}
	})
	b.check(b.spec.Positions.Origin, "network.positions", err)
	return links
}

func (b *networkBuilder) deliveryAt(rssiDBm float64) float64 {
	return b.radio.Receiver.Delivery.At(rssiDBm - b.radio.SensitivityDBm)
}
