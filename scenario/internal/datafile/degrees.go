package datafile

import "math"

const (
	equatorM = 6378137       // the Earth's radius there, in WGS 84
	radian   = math.Pi / 180 // in a degree
	// widestDegrees is more than any one network spans.
	widestDegrees = 2
)

// Projection is how a file's degrees became metres.
type Projection struct {
	west, south   float64 // degrees at the origin
	eastM, northM float64 // in a degree
}

func (p *Projection) metres(degrees Point) Point {
	return Point{math.Remainder(degrees.X-p.west, 360) * p.eastM, (degrees.Y - p.south) * p.northM, degrees.Z}
}

// From returns where a point of another projection lies in this one.
func (p *Projection) From(other *Projection, at Point) Point {
	return p.metres(Point{other.west + at.X/other.eastM, other.south + at.Y/other.northM, at.Z})
}

// project turns positions from longitude, latitude and altitude into metres east, north
// and up from the site's south-west corner. It uses the WGS 84 ellipsoid's radii at the
// site's middle, which is right to 0.1 % over 10 km except near the poles.
func (t *Topology) project(offEarthRemedy string) error {
	const eccentricity2 = 6.69437999014e-3
	west, east, south, north := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for node, p := range t.Positions {
		if math.Abs(p.X) > 360 || math.Abs(p.Y) > 90 {
			return t.errorf(0, "node %q is at longitude %v and latitude %v, which is not on Earth; "+
				"give degrees in WGS 84, or %s", t.IDs[node], p.X, p.Y, offEarthRemedy)
		}
		// Counted from the first node, a site may straddle the date line.
		p.X = t.Positions[0].X + math.Remainder(p.X-t.Positions[0].X, 360)
		t.Positions[node] = p
		west, east, south, north = min(west, p.X), max(east, p.X), min(south, p.Y), max(north, p.Y)
	}
	if extent := max(east-west, north-south); extent > widestDegrees {
		return t.errorf(0, "its nodes are %.3g° apart, too far for one network; "+
			"look for a swapped or missing coordinate, or %s", extent, offEarthRemedy)
	}
	sin, cos := math.Sincos((south + north) / 2 * radian)
	flattening := 1 - eccentricity2*sin*sin
	eastM := equatorM / math.Sqrt(flattening) * cos * radian
	northM := equatorM * (1 - eccentricity2) / math.Pow(flattening, 1.5) * radian
	t.Projection = &Projection{west, south, eastM, northM}
	for node, p := range t.Positions {
		t.Positions[node] = t.Projection.metres(p)
	}
	return nil
}

// fromWebMercator returns the longitude and the latitude of a point on a web map.
func fromWebMercator(p Point) Point {
	return Point{p.X / equatorM / radian, math.Atan(math.Sinh(p.Y/equatorM)) / radian, p.Z}
}
