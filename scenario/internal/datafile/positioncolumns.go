package datafile

import (
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// These are the headings by which the columns of a position list are recognised.
var (
	idNames = names{
		standard: "id nodeid node mac networkaddress moteid mote address name label nodename device deviceid",
		loose: "sensorid sensor sensorname sensorno nodeno nodenumber nodenr motename devicename macaddress macaddr " +
			"eui eui64 deveui uid station stationid stationname point pointid pointname waypoint tag tagid serial " +
			"serialnumber ident identifier title no nr number ref fid objectid",
	}
	xNames = names{
		standard: "x xm posx xpos xcoord xcoordinate xmetres xmeters easting xlocation locationx xposition " +
			"positionx coordx xloc",
		loose: "east eastings utmx utmeast utmeasting pointx",
	}
	yNames = names{
		standard: "y ym posy ypos ycoord ycoordinate ymetres ymeters northing ylocation locationy yposition " +
			"positiony coordy yloc",
		loose: "north northings utmy utmnorth utmnorthing pointy",
	}
	zNames = names{
		standard: "z zm posz zpos zcoord zcoordinate zmetres zmeters height zlocation locationz zposition " +
			"positionz coordz zloc",
		loose: seaLevelNames + " pointz antennaheight mountingheight mastheight heightaboveground heightagl agl",
	}
	longitudeNames = names{
		standard: "lon lng long longitude londeg longitudedeg",
		loose:    "gpslon gpslng gpslongitude decimallongitude lonwgs84",
	}
	latitudeNames = names{
		standard: "lat latitude latdeg latitudedeg",
		loose:    "gpslat gpslatitude decimallatitude latwgs84",
	}
	altitudeNames = names{
		standard: "alt altitude altm altitudem elevation elevationm ele " + zNames.standard,
		loose:    zNames.loose,
	}
	packedNames = names{
		standard: "coordinates coords position",
		loose:    "latlon latlng latlong lonlat wkt geometry geom",
	}
	siteNames = names{standard: "site testbed"}
)

// seaLevelNames are the headings of a height above sea level, for which 0 is a bad default.
const seaLevelNames = "alt altitude elevation ele elev gpsalt gpsaltitude altmsl altitudemsl heightmsl msl asl amsl " +
	"heightabovesealevel ellipsoidalheight orthometricheight"

// positionColumns are the columns of a table with a row for each node.
type positionColumns struct {
	// ids are the columns that could name the nodes, the likeliest first.
	ids []column
	// isIDGuessed is true if no heading suggests an id, so that the id column was chosen by its content.
	isIDGuessed bool
	// In degrees, x is the longitude and y the latitude.
	x, y, z   column
	inDegrees bool
	// A GPS receiver prints the letters E or W, and N or S, in columns of their own.
	eastWest, northSouth column
	// packed has all the coordinates in one cell, as the CLOVES testbed writes them: "[76, 3.97]".
	packed          column
	isLatitudeFirst bool   // in the packed cell
	site            column // the name of the site or testbed that each node belongs to
}

func findPositionColumns(t *cells.Table) positionColumns {
	h := newHeader(t)
	c := h.takeCoordinates()
	if !c.hasCoordinates() {
		return c
	}
	if !c.inDegrees {
		c.site = h.takeStandard(siteNames)
	}
	c.ids = h.takeIDs()
	if c.ids == nil {
		if id := h.takeWhere(h.couldBeID); id.exists() {
			c.ids, c.isIDGuessed = []column{id}, true
		} else if c.site.exists() && h.couldBeID(c.site) {
			c.ids, c.isIDGuessed, c.site = []column{c.site}, true, noColumn
		}
	}
	return c
}

func noPositionColumns() positionColumns {
	return positionColumns{
		x: noColumn, y: noColumn, z: noColumn, eastWest: noColumn, northSouth: noColumn, packed: noColumn,
		site: noColumn,
	}
}

// takeCoordinates finds the columns of the coordinates. In order of preference, these are x and y under standard
// headings, longitude and latitude, x and y under any other heading or unit, and one packed column.
func (h *header) takeCoordinates() positionColumns {
	c := noPositionColumns()
	takeBoth := func(take func(names) column, x, y names) bool {
		c.x, c.y = take(x), take(y)
		if !c.x.exists() || !c.y.exists() {
			h.release(&c.x, &c.y)
		}
		return c.x.exists()
	}
	switch {
	case takeBoth(h.takeStandard, xNames, yNames):
	case takeBoth(h.takeStandard, longitudeNames, latitudeNames), takeBoth(h.take, longitudeNames, latitudeNames):
		c.inDegrees = true
	case takeBoth(h.take, xNames, yNames):
	default:
		c.packed = h.take(packedNames)
		latitudeAt := strings.Index(c.packed.fullName, "lat")
		longitudeAt := max(strings.Index(c.packed.fullName, "lon"), strings.Index(c.packed.fullName, "lng"))
		c.inDegrees = latitudeAt >= 0 && longitudeAt >= 0
		c.isLatitudeFirst = c.inDegrees && latitudeAt < longitudeAt
		return c
	}
	if !c.inDegrees {
		c.z = h.take(zNames)
		return c
	}
	c.z = h.take(altitudeNames)
	c.eastWest, c.northSouth = h.takeLetters(c.x, "E W"), h.takeLetters(c.y, "N S")
	return c
}

// takeLetters claims the column to the right of an angle, if it holds only the given compass letters.
func (h *header) takeLetters(angle column, letters string) column {
	return h.takeWhere(func(c column) bool {
		if c.index != angle.index+1 {
			return false
		}
		for r := range h.table.Preview() {
			if r.Cell(angle.index) != "" && !hasWord(letters, strings.ToUpper(r.Cell(c.index))) &&
				!isAnyUnit(r.Cell(angle.index)) {
				return false
			}
		}
		return true
	})
}

// takeIDs claims each column whose heading suggests an id, such as "Sensor" or "gate_no".
func (h *header) takeIDs() (ids []column) {
	endsInID := func(c column) bool {
		return len(c.words) > 1 && hasWord("id name no nr number label", c.words[len(c.words)-1])
	}
	for {
		id := h.takeOrWhere(idNames, endsInID)
		if !id.exists() {
			return ids
		}
		ids = append(ids, id)
	}
}

// couldBeID reports whether a column's first cells all differ, and are words or whole numbers.
func (h *header) couldBeID(c column) bool {
	var seen []string
	for r := range h.table.Preview() {
		cell := r.Cell(c.index)
		isFraction := cells.IsNumber(cell) && strings.ContainsAny(plainID(cell), ".,-")
		if cell == "" || isFraction || slices.Contains(seen, cell) {
			return false
		}
		seen = append(seen, cell)
	}
	return seen != nil && c.unit == noUnit
}

func (c positionColumns) hasCoordinates() bool { return c.x.exists() || c.packed.exists() }

func (c positionColumns) areEnough() bool { return c.hasCoordinates() && c.ids != nil }

// areStandard reports whether the id and the coordinates all have standard headings.
func (c positionColumns) areStandard() bool {
	return c.areEnough() && c.ids[0].isStandard && (c.x.isStandard && c.y.isStandard || c.packed.isStandard)
}
