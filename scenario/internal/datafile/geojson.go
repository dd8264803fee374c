package datafile

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// geoJSON reads the points of a GeoJSON file. Their coordinates are longitude, latitude and altitude (RFC 7946),
// unless the member "crs" of the older GeoJSON format names another coordinate reference system.
type geoJSON struct {
	points    *pointList
	notPoints int // the number of features that are not points
	crs       json.RawMessage
	crsLine   int
}

// featureID is the property name under which the member "id" of a feature is stored.
const featureID = "feature id"

func (g *geoJSON) addFeature(entry json.RawMessage, line int) error {
	var feature struct {
		ID       scalar
		Geometry struct {
			Type        string
			Coordinates json.RawMessage
		}
		Properties json.RawMessage
	}
	if json.Unmarshal(entry, &feature) != nil {
		return textfile.Errorf(g.points.file, line, "this is not a GeoJSON feature")
	}
	position, kind := feature.Geometry.Coordinates, feature.Geometry.Type
	var several []json.RawMessage
	if kind == "MultiPoint" && json.Unmarshal(position, &several) == nil && len(several) == 1 {
		position, kind = several[0], "Point"
	}
	if kind != "Point" {
		g.notPoints++
		return nil
	}
	var at []json.Number
	if json.Unmarshal(position, &at) != nil || len(at) < 2 || at[0] == "" || at[1] == "" {
		return textfile.Errorf(g.points.file, line, "this point has the coordinates %.60s, which are not two numbers; "+
			"write them as [longitude, latitude], or remove the point", cmp.Or(string(position), "null"))
	}
	var coordinates []string
	for _, number := range at {
		coordinates = append(coordinates, string(number))
	}
	properties, _ := members(feature.Properties) // they may be null
	if feature.ID != "" {
		properties = append(properties, property{featureID, string(feature.ID)})
	}
	return g.points.add(line, coordinates, properties)
}

// read makes a topology of the points. The argument is the unit that the scenario gives for positions, if any.
func (g *geoJSON) read(declared Unit) (*Topology, error) {
	layout := positionLayout{
		format: "GeoJSON points", unit: degrees, outOfRangeHint: "set network.position_unit to m for metres",
	}
	name, system := parseCRS(g.crs)
	switch isUncertain := system == unknownSystem || name == ""; {
	case system == webMercatorSystem:
		layout.format, layout.unit, layout.isWebMercator = layout.format+" in Web Mercator", metres, true
		layout.outOfRangeHint = "correct its crs"
	case system == metricSystem:
		layout.format, layout.unit = layout.format+" in "+name, metres
	case !isUncertain:
		layout.outOfRangeHint = "correct its crs"
	case declared.isLength() && !g.spansAtMost(minSiteSizeM):
		layout.unit = declared
	case system == unknownSystem && !g.spansAtMost(maxSpanDegrees):
		return nil, textfile.Errorf(g.points.file, g.crsLine, "its coordinates are in the unknown system %s; "+
			"%s, or set network.position_unit if they are lengths on the ground", name, fromGIS)
	}
	t, err := g.points.read(layout, declared, "id", "node_id", "node", "name", "label", featureID)
	if err != nil {
		return nil, err
	}
	if system == unknownSystem && layout.unit == degrees {
		t.warnf(g.crsLine, "its coordinates are in the unknown system %s, and are read as degrees; to be sure, %s",
			name, fromGIS)
	}
	return t, t.noteOtherShapes(g.notPoints)
}

// noteOtherShapes warns that a map has count features that are not points. It returns an error if the map has no
// points at all.
func (t *Topology) noteOtherShapes(count int) error {
	switch {
	case count > 0 && len(t.IDs) == 0:
		return t.errorf(0, "has no single points, but only %s such as lines, areas or groups of points; "+
			"mark each node with a point of its own", human.Count(count, "feature"))
	case count > 0:
		t.warnf(0, "only points become nodes, which leaves out %s; "+
			"mark each node with a point of its own, and give walls under network.walls", human.Count(count, "feature"))
	}
	return nil
}

// spansAtMost reports whether the coordinates could be degrees, and span at most spanDegrees in each direction.
func (g *geoJSON) spansAtMost(spanDegrees float64) bool {
	var points []Point
	for _, r := range g.points.rows {
		x, _ := cells.ParseNumber(r.Cell(xColumn)) // an invalid number is reported when the points are read
		y, _ := cells.ParseNumber(r.Cell(yColumn))
		points = append(points, Point{X: x, Y: y})
	}
	if points == nil {
		return true
	}
	low, high := bounds(points)
	return math.Abs(low.X) <= 360 && math.Abs(low.Y) <= 90 && max(high.X-low.X, high.Y-low.Y) <= spanDegrees
}

// coordinateSystem is a kind of coordinate reference system.
type coordinateSystem int

const (
	unknownSystem coordinateSystem = iota
	degreeSystem
	webMercatorSystem
	metricSystem // a grid whose metres match those on the ground to about 0.1 %
)

// epsgCodes lists the known coordinate systems, as ranges of their numbers in the EPSG registry.
var epsgCodes = []struct {
	system coordinateSystem
	ranges [][2]int
}{
	// WGS 84 in two and three dimensions, ETRS89, NAD83, GDA94 and GDA2020.
	{degreeSystem, [][2]int{{4326, 4326}, {4979, 4979}, {4258, 4258}, {4269, 4269}, {4283, 4283}, {7844, 7844}}},
	{webMercatorSystem, [][2]int{{3857, 3857}, {3785, 3785}, {900913, 900913}, {102100, 102100}, {102113, 102113}}},
	// The UTM zones on WGS 84, ETRS89, NAD83, ED50, GDA94, GDA2020 and SIRGAS 2000.
	{metricSystem, [][2]int{
		{32601, 32660}, {32701, 32760}, {25828, 25838}, {26901, 26923}, {23028, 23038}, {28348, 28358}, {7846, 7859},
		{31965, 31985},
	}},
	// The grids of Britain, Ireland, France, Belgium, the Netherlands, Germany, Switzerland (two), Italy,
	// Portugal, Poland, Sweden, Finland, Singapore and New Zealand.
	{metricSystem, [][2]int{
		{27700, 27700}, {2157, 2157}, {2154, 2154}, {31370, 31370}, {28992, 28992}, {31466, 31469}, {2056, 2056},
		{21781, 21781}, {3003, 3004}, {3763, 3763}, {2180, 2180}, {3006, 3006}, {3067, 3067}, {3414, 3414},
		{2193, 2193},
	}},
}

var (
	epsgName  = regexp.MustCompile(`(?i)(EPSG|ESRI)\b.*?\b(\d+)$`)
	crs84Name = regexp.MustCompile(`(?i)CRS:?8[34]h?$`)
)

// parseCRS returns the name and the kind of the coordinate system in the member "crs". If there is no such member,
// the name is empty and the coordinates are degrees.
func parseCRS(member json.RawMessage) (name string, system coordinateSystem) {
	var crs struct {
		Properties struct{ Name, Code, Href scalar }
	}
	if json.Unmarshal(member, &crs) != nil {
		_ = json.Unmarshal(member, &crs.Properties.Name) // some programs write the name alone
	}
	name = string(cmp.Or(crs.Properties.Name, crs.Properties.Href))
	if crs.Properties.Code != "" {
		name = "EPSG:" + string(crs.Properties.Code)
	}
	if name == "" || crs84Name.MatchString(name) {
		return name, degreeSystem
	}
	match := epsgName.FindStringSubmatch(name)
	if match == nil {
		return fmt.Sprintf("%.60q", name), unknownSystem
	}
	name = strings.ToUpper(match[1]) + ":" + match[2]
	code, _ := strconv.Atoi(match[2]) // a number that overflows is in no range
	for _, known := range epsgCodes {
		if slices.ContainsFunc(known.ranges, func(r [2]int) bool { return code >= r[0] && code <= r[1] }) {
			return name, known.system
		}
	}
	return name, unknownSystem
}
