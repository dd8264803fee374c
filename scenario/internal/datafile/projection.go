package datafile

import (
	"math"
)

const (
	equatorM = 6378137       // the Earth's equatorial radius in WGS 84
	radian   = math.Pi / 180 // radians per degree
	// maxSpanDegrees is the widest extent of a site that is accepted. No single network is that large.
	maxSpanDegrees = 2
)

// Projection converts the longitudes and latitudes of one site to metres east and north of its south-west corner.
type Projection struct {
	west, south   float64 // the origin, in degrees
	eastM, northM float64 // metres per degree of longitude and of latitude
}

func (p *Projection) metres(degrees Point) Point {
	return Point{math.Remainder(degrees.X-p.west, 360) * p.eastM, (degrees.Y - p.south) * p.northM, degrees.Z}
}

// From converts a point from the metres of another projection to the metres of p.
func (p *Projection) From(other *Projection, at Point) Point {
	return p.metres(Point{other.west + at.X/other.eastM, other.south + at.Y/other.northM, at.Z})
}

// project converts the positions from longitude, latitude and altitude to metres east, north and up. It uses the
// scale of the WGS 84 ellipsoid at the middle latitude φ of the site. The metres per radian are
//
//	east: a·cos φ / √(1 − e²·sin²φ)    north: a·(1 − e²) / (1 − e²·sin²φ)^1.5
//
// where a is the equatorial radius and e the eccentricity. Over 10 km the error is about 0.1 %, except near the
// poles. The hint ends the error message for coordinates that are out of range.
func (t *Topology) project(hint string) error {
	const eccentricity2 = 6.69437999014e-3
	west, east, south, north := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for node, p := range t.Positions {
		if math.Abs(p.X) > 360 || math.Abs(p.Y) > 90 {
			return t.errorf(0, "node %q is at longitude %v and latitude %v, which is not on Earth; "+
				"give degrees in WGS 84, or %s", t.IDs[node], p.X, p.Y, hint)
		}
		// Measure the longitudes from the first node, so that a site may straddle the date line.
		p.X = t.Positions[0].X + math.Remainder(p.X-t.Positions[0].X, 360)
		t.Positions[node] = p
		west, east, south, north = min(west, p.X), max(east, p.X), min(south, p.Y), max(north, p.Y)
	}
	if extent := max(east-west, north-south); extent > maxSpanDegrees {
		return t.errorf(0, "its nodes are %.3g° apart, too far for one network; "+
			"look for a swapped or missing coordinate, or %s", extent, hint)
	}
	sin, cos := math.Sincos((south + north) / 2 * radian)
	w2 := 1 - eccentricity2*sin*sin // the term under the roots
	eastM := equatorM / math.Sqrt(w2) * cos * radian
	northM := equatorM * (1 - eccentricity2) / math.Pow(w2, 1.5) * radian
	t.Projection = &Projection{west, south, eastM, northM}
	for node, p := range t.Positions {
		t.Positions[node] = t.Projection.metres(p)
	}
	return nil
}

// fromWebMercator converts Web Mercator coordinates (EPSG:3857) to longitude and latitude in degrees.
func fromWebMercator(p Point) Point {
	return Point{p.X / equatorM / radian, math.Atan(math.Sinh(p.Y/equatorM)) / radian, p.Z}
}
