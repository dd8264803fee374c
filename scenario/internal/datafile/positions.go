package datafile

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// positionList reads a table with a row for each node. The points of a map become such a table through
// [pointList].
type positionList struct {
	*Topology
	table *cells.Table
	positionColumns
	id     column
	layout positionLayout

	// units holds the units of x, y and z, for the cells that do not give their own.
	units [3]Unit
	// hasUnitlessLength is true if some x or y had no unit from any source, and was read as metres.
	hasUnitlessLength bool
	// cellUnits holds the last unit that was written inside a cell of x, y and z.
	cellUnits [3]Unit
	sites     siteLabels
	withoutZ  []nodeAtLine
}

// positionLayout holds what the file format says about the positions.
type positionLayout struct {
	format string
	// isMap is true if the rows are points or objects, and the columns their properties. No row is then a total.
	isMap bool
	// unit is the unit of x and y, if the format defines one.
	unit Unit
	// isWebMercator is true if x and y are Web Mercator coordinates, which are not metres on the ground.
	isWebMercator bool
	// outOfRangeHint tells the user what to do about degrees that are out of range.
	outOfRangeHint string
}

type nodeAtLine struct{ node, line int }

// readPositionList reads a table of positions. If two nodes have the same id, it tries each other column that
// could hold the ids.
func readPositionList(t *cells.Table, o Options) (*Topology, error) {
	c := findPositionColumns(t)
	if err := refuseDuplicates(t, c.ids[0], c.x, c.y, c.z); err != nil {
		return nil, err
	}
	layout := positionLayout{format: "position list", outOfRangeHint: "name the columns x and y for metres"}
	read := func(c positionColumns) (*Topology, error) { return readPositions(t, c, layout, o.PositionUnit) }
	topology, err := read(c)
	firstChoice := t.ColumnName(c.ids[0].index)
	for errors.As(err, new(repeatedIDError)) && len(c.ids) > 1 {
		c.ids = c.ids[1:]
		warning := t.Errorf(t.Header.Line, "the values of %s repeat, so the ids are taken from %s",
			firstChoice, t.ColumnName(c.ids[0].index))
		topology, err = retryWith(c, read, err, warning.Error())
	}
	return topology, err
}

// readPositions reads the positions, with the first of c.ids as the id. If that fails and the height column has no
// standard heading, it tries again without heights, because that column may hold something else.
func readPositions(t *cells.Table, c positionColumns, layout positionLayout, declared Unit) (*Topology, error) {
	read := func(c positionColumns) (*Topology, error) {
		p := &positionList{Topology: NewTopology(t.File, layout.format), table: t.Fresh(), positionColumns: c}
		p.id, p.layout = c.ids[0], layout
		return p.Topology, p.read(declared)
	}
	topology, err := read(c)
	if err == nil || !c.z.exists() || c.z.isStandard {
		return topology, err
	}
	c.z = noColumn
	return retryWith(c, read, err, err.Error()+"; until then, all heights are taken as 0")
}

func (p *positionList) read(declared Unit) error {
	if err := p.chooseUnits(declared); err != nil {
		return err
	}
	if err := p.table.ForEachRow(p.readRow); err != nil {
		return err
	}
	if p.isIDGuessed {
		p.warnf(p.table.Header.Line, "has no column id, so the ids are taken from %s", p.table.ColumnName(p.id.index))
	}
	if p.inDegrees {
		p.Format += ", in degrees"
	}
	var err error
	if p.inDegrees || p.layout.isWebMercator {
		err = p.project(p.layout.outOfRangeHint)
	} else {
		err = p.sites.check(p.Topology)
	}
	if err != nil {
		return err
	}
	p.fillHeights()
	p.warnOfWideSpacing()
	p.recordPositionColumns()
	return nil
}

func (p *positionList) readRow(r cells.Row) error {
	id, err := p.table.Text(r, p.id.index)
	if err != nil {
		return err
	}
	if !p.layout.isMap && hasWord("total totals sum mean average", strings.ToLower(id)) {
		p.warnf(r.Line, "row %q is left out as a summary; if it is a node, rename it", id)
		return nil
	}
	at, err := p.readPoint(r, id)
	switch noX, noY := math.IsNaN(at.X), math.IsNaN(at.Y); {
	case err != nil:
		return err
	case noX && noY: // testbeds list their mobile and retired nodes in this way
		p.warnf(r.Line, "node %q has no position and is left out", id)
		return nil
	case noX || noY:
		return p.errorf(r.Line, "node %q lacks x or y; fill it in, or remove the node", id)
	case p.layout.isWebMercator:
		at = fromWebMercator(at)
	}
	if math.IsNaN(at.Z) {
		at.Z = 0
		if _, isRepeated := p.Index(id); !isRepeated {
			p.withoutZ = append(p.withoutZ, nodeAtLine{len(p.IDs), r.Line})
		}
	}
	if err := p.Place(id, at, r.Line); err != nil {
		return err
	}
	p.sites.add(p.Topology, r.Cell(p.site.index), id, r.Line)
	return nil
}

// readPoint returns the coordinates of a row in metres or degrees, with NaN for any that is missing.
func (p *positionList) readPoint(r cells.Row, id string) (Point, error) {
	var parts []string
	if p.packed.exists() {
		if parts = p.unpack(r.Cell(p.packed.index)); len(parts) > 3 {
			return Point{}, p.table.CellError(r, p.packed.index,
				"node %q has %d coordinates; write them as [76, 3.97], with decimal points", id, len(parts))
		}
		r.Cells = slices.Grow(slices.Clone(r.Cells), p.packed.index+1)[:p.packed.index+1]
	}
	var xyz [3]float64
	for axis, c := range p.axes() {
		if p.packed.exists() {
			r.Cells[c.index] = parts[axis]
		}
		var err error
		if p.inDegrees && axis != zAxis {
			xyz[axis], err = p.readAngle(r, axis)
		} else {
			xyz[axis], err = p.readLength(r, axis)
		}
		if err != nil {
			return Point{}, err
		}
	}
	return Point{xyz[xAxis], xyz[yAxis], xyz[zAxis]}, nil
}

// wktPoint matches the start of a point in well-known text (WKT), which GIS programs export.
var wktPoint = regexp.MustCompile(`(?i)^POINT ?Z?`)

// unpack splits a packed cell into x, y, z and any further values. A missing coordinate is "".
func (c positionColumns) unpack(cell string) []string {
	isSeparator := func(r rune) bool { return strings.ContainsRune("[](),; ", r) }
	parts := strings.FieldsFunc(wktPoint.ReplaceAllString(cell, ""), isSeparator)
	for len(parts) <= zAxis {
		parts = append(parts, "")
	}
	if c.isLatitudeFirst {
		parts[xAxis], parts[yAxis] = parts[yAxis], parts[xAxis]
	}
	return parts
}

const (
	xAxis = iota
	yAxis
	zAxis
)

// axes returns the columns of x, y and z.
func (c positionColumns) axes() [3]column {
	return [3]column{c.x.or(c.packed), c.y.or(c.packed), c.z.or(c.packed)}
}

// readLength returns one coordinate in metres, or NaN if it is missing.
func (p *positionList) readLength(r cells.Row, axis int) (float64, error) {
	column := p.axes()[axis].index
	length, mark, err := p.table.Number(r, column, "coordinate", func(text string) bool {
		return isLengthUnit(text) || text == "°" // checkPositions later reports that these are degrees
	})
	unit := p.units[axis]
	if isLengthUnit(mark) {
		unit = parseUnit(mark)
		p.cellUnits[axis] = unit
	}
	p.hasUnitlessLength = p.hasUnitlessLength || unit == noUnit && axis != zAxis && !math.IsNaN(length)
	return unit.toMetres(length), err
}

// fillHeights handles nodes that have no height when others do. If the heights seem to be above sea level, such a
// node takes the height of its neighbours. Otherwise it stays at 0 m. Either way there is a warning.
func (p *positionList) fillHeights() {
	if len(p.withoutZ) == 0 || len(p.withoutZ) == len(p.IDs) {
		return
	}
	isMissing := make([]bool, len(p.IDs))
	var ids []string
	for _, missing := range p.withoutZ {
		isMissing[missing.node] = true
		ids = append(ids, p.IDs[missing.node])
	}
	var known []Point
	for node, at := range p.Positions {
		if !isMissing[node] {
			known = append(known, at)
		}
	}
	const highestFloorM = 50
	first := p.withoutZ[0]
	lowest, _ := bounds(known)
	hasMapCoordinates := p.layout.isMap && p.x.index == xColumn
	isAboveSea := p.Projection != nil || hasMapCoordinates || hasWord(seaLevelNames, p.z.baseName) ||
		lowest.Z > highestFloorM
	if !isAboveSea {
		p.warnf(first.line, "these nodes have no height, and are put at 0 m: %s", human.Some(ids, maxNamed))
		return
	}
	for _, missing := range p.withoutZ {
		p.Positions[missing.node].Z = heightOfNeighbours(p.Positions[missing.node], known)
	}
	p.warnf(first.line, "these nodes have no altitude, and take that of their neighbours (%.0f m for the first): %s",
		p.Positions[first.node].Z, human.Some(ids, maxNamed))
}

// heightOfNeighbours returns the mean height of the two nearest points, weighted by the inverse of their
// horizontal distance.
func heightOfNeighbours(at Point, known []Point) float64 {
	nearest, second := known[0], known[0]
	nearestM, secondM := math.Inf(1), math.Inf(1)
	for _, other := range known {
		switch distanceM := at.distance(Point{other.X, other.Y, at.Z}); {
		case distanceM < nearestM:
			second, secondM = nearest, nearestM
			nearest, nearestM = other, distanceM
		case distanceM < secondM:
			second, secondM = other, distanceM
		}
	}
	if nearestM == 0 || len(known) == 1 {
		return nearest.Z
	}
	return nearest.Z + (second.Z-nearest.Z)*nearestM/(nearestM+secondM)
}

func (p *positionList) recordPositionColumns() {
	meanings := [3]string{"x", "y", "the height"}
	if p.inDegrees {
		meanings = [3]string{"the longitude", "the latitude", "the altitude"}
	}
	uses := []use{{p.id, "the node's id", noUnit}}
	for axis, c := range p.axes() {
		if axis != zAxis || !p.packed.exists() || len(p.withoutZ) < len(p.IDs) {
			uses = append(uses, use{c, meanings[axis], cmp.Or(p.cellUnits[axis], p.units[axis], assumedMetres)})
		}
	}
	noun := "column"
	if p.layout.isMap {
		noun = "property"
	}
	p.recordColumns(p.table, noun, append(uses, use{p.eastWest, "east or west", noUnit},
		use{p.northSouth, "north or south", noUnit}, use{p.site, "the part of the site", noUnit})...)
}
