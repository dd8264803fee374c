package datafile

import (
	"math"
	"slices"
	"strings"
)

const (
	idNames = "id nodeid node mac networkaddress moteid mote address name label nodename device deviceid"
	xNames  = "x xm posx xpos xcoord xcoordinate xmetres xmeters easting xlocation locationx xposition " +
		"positionx coordx xloc"
	yNames = "y ym posy ypos ycoord ycoordinate ymetres ymeters northing ylocation locationy yposition " +
		"positiony coordy yloc"
	zNames = "z zm posz zpos zcoord zcoordinate zmetres zmeters height zlocation locationz zposition " +
		"positionz coordz zloc"

	longitudeNames   = "lon lng long longitude londeg longitudedeg"
	latitudeNames    = "lat latitude latdeg latitudedeg"
	altitudeNames    = "alt altitude altm altitudem elevation elevationm ele " + zNames
	coordinatesNames = "coordinates coords position"
	siteNames        = "site testbed"
)

var summaryRows = []string{"total", "totals", "sum", "mean", "average"}

var positionColumns = needed{
	{idNames, xNames, yNames}, {idNames, longitudeNames, latitudeNames}, {idNames, coordinatesNames},
}

// parsePositions reads a table with x and y columns, with latitude and longitude, or with
// one column of coordinates as CLOVES writes them: "[76, 3.97]".
func parsePositions(t *table) (*Topology, error) {
	h := t.header.cells
	id, axes := column(h, idNames), [3]int{column(h, xNames), column(h, yNames), column(h, zNames)}
	packed, inDegrees := -1, false
	if axes[0] < 0 || axes[1] < 0 {
		axes = [3]int{column(h, longitudeNames), column(h, latitudeNames), column(h, altitudeNames)}
		inDegrees = axes[0] >= 0 && axes[1] >= 0
	}
	if err := t.single(id, axes[0], axes[1], axes[2]); err != nil {
		return nil, err
	}
	if axes[0] < 0 || axes[1] < 0 {
		packed, axes = column(h, coordinatesNames), [3]int{0, 1, 2}
	}
	topology, site := NewTopology(t.file, "position list"), column(h, siteNames)
	var sites siteLabels
	for r, err := range t.rows(&topology.Warnings) {
		if err != nil {
			return nil, err
		}
		name := r.cell(id)
		if slices.Contains(summaryRows, strings.ToLower(name)) {
			topology.warnf(r.line, "row %q is left out as a summary; if it is a node, rename it", name)
			continue
		}
		label := r.cell(site)
		if packed >= 0 {
			cells := strings.FieldsFunc(r.cell(packed), func(c rune) bool { return strings.ContainsRune("[](),; ", c) })
			r = row{cells: cells, line: r.line}
			if len(cells) > len(axes) {
				return nil, t.errorf(r.line,
					"node %q has %d coordinates; write them as [76, 3.97], with decimal points",
					name, len(cells))
			}
		}
		var xyz [3]float64
		for i, axis := range axes {
			xyz[i], err = t.number(r, axis, "coordinate", "m", "°")
			if err != nil {
				return nil, err
			}
		}
		if err := topology.placeIfKnown(name, xyz, r.line); err != nil {
			return nil, err
		}
		sites.add(topology, label, name, r.line)
	}
	if inDegrees {
		return topology, topology.project()
	}
	return topology, sites.check(topology)
}

// placeIfKnown leaves out a node with no coordinates at all, as testbeds list
// their mobile and retired ones.
func (t *Topology) placeIfKnown(id string, xyz [3]float64, line int) error {
	switch noX, noY := math.IsNaN(xyz[0]), math.IsNaN(xyz[1]); {
	case noX && noY:
		t.warnf(line, "node %q has no position and is left out", id)
		return nil
	case noX || noY:
		return t.errorf(line, "node %q lacks x or y; fill it in, or remove the node", id)
	case math.IsNaN(xyz[2]):
		xyz[2] = 0
	}
	return t.Place(id, Point{xyz[0], xyz[1], xyz[2]}, line)
}
