package datafile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// pointList makes a table of the points of a map, or of the objects in a list, with a column for each property.
type pointList struct {
	file     string
	headings []string
	columns  map[string]int // by the property's name in lower case
	rows     []cells.Row
	// unkept names the properties for which the table has no room.
	unkept []string
}

// These columns come before the properties. Those of the coordinates stay empty in a list of plain objects.
const (
	idColumn = iota
	xColumn
	yColumn
	zColumn
	firstPropertyColumn
)

type property struct{ name, value string }

// newPointList takes the names by which the format knows its coordinates, if it has any.
func newPointList(file string, coordinateNames ...string) *pointList {
	l := &pointList{file: file, headings: make([]string, firstPropertyColumn), columns: map[string]int{}}
	copy(l.headings[xColumn:], coordinateNames)
	return l
}

// isFull reports whether reading should stop. It allows twice the limit of nodes, since some
// entries may be repeats or have no position.
func (l *pointList) isFull() bool { return len(l.rows) > 2*MaxNodes }

func (l *pointList) add(line int, coordinates []string, properties []property) error {
	r := cells.Row{Cells: make([]string, len(l.headings)), Line: line}
	copy(r.Cells[xColumn:firstPropertyColumn], coordinates)
	for _, p := range properties {
		key := strings.ToLower(p.name)
		column, known := l.columns[key]
		switch {
		case known:
		case len(l.headings) < widestHeader:
			column = len(l.headings)
			l.headings, r.Cells = append(l.headings, p.name), append(r.Cells, "")
		default:
			column = -1
			l.unkept = append(l.unkept, strconv.Quote(p.name))
		}
		l.columns[key] = column
		if value := cells.Trim(p.value); value != "" && column >= 0 {
			r.Cells[column] = value
		}
	}
	l.rows = append(l.rows, r)
	if l.isFull() {
		return tooManyNodes(l.file, l.rows[MaxNodes].Line)
	}
	return nil
}

// read makes a topology of the points. Each takes its id from the first of some properties that it has.
func (l *pointList) read(layout positionLayout, stated Unit, idProperties ...string) (*Topology, error) {
	layout.isMap = true
	h := newHeader(l.table())
	for i := range h.columns {
		h.columns[i].isTaken = i < firstPropertyColumn || !l.hasAny(i, isFilled)
	}
	c := l.takeCoordinates(h, layout)
	if !c.hasCoordinates() && len(l.rows) > 0 {
		return nil, textfile.Errorf(l.file, l.rows[0].Line, "has no positions among its properties %s; "+
			"give each node an id, and x and y or lat and lon", columnNames(h.table, firstPropertyColumn))
	}
	numbered := l.fillIDs(h, idProperties)
	c.ids = []column{{index: idColumn}}
	t, err := readPositions(l.table(), c, layout, stated)
	if err != nil {
		return nil, err
	}
	if numbered > 0 {
		t.warnf(0, "%d points have no id or name, so they are numbered by their place in the file; "+
			"give each a property id", numbered)
	}
	t.nameUnused(0, "property", l.unkept)
	return t, nil
}

func (l *pointList) table() *cells.Table {
	return cells.FromRows(l.file, cells.Row{Cells: l.headings}, l.rows)
}

func isFilled(cell string) bool { return cell != "" }

func (l *pointList) hasAny(column int, fits func(string) bool) bool {
	return slices.ContainsFunc(l.rows, func(r cells.Row) bool { return fits(r.Cell(column)) })
}

// clear removes a column whose content is not needed, or has been moved.
func (l *pointList) clear(column int) {
	l.headings[column] = ""
	for _, r := range l.rows {
		if column < len(r.Cells) {
			r.Cells[column] = ""
		}
	}
}

// takeCoordinates takes the altitude from a property if the map's own coordinates have none but 0.
func (l *pointList) takeCoordinates(h *header, layout positionLayout) positionColumns {
	if l.headings[xColumn] == "" {
		c := h.takeCoordinates()
		c.site = h.takeUsual(siteNames)
		return c
	}
	c := noPositionColumns()
	c.x, c.y, c.inDegrees = column{index: xColumn}, column{index: yColumn}, layout.unit.isAngle()
	isNotZero := func(cell string) bool {
		value, isNumber := cells.ParseNumber(cell)
		return cell != "" && (value != 0 || !isNumber)
	}
	if l.hasAny(zColumn, isNotZero) {
		c.z = column{index: zColumn, isUsual: true}
		return c
	}
	l.clear(zColumn)
	c.z = h.take(altitudeNames)
	c.z.isUsual = false // a property such as "height" may hold words, and is then left unread
	return c
}

// fillIDs moves the ids to their column, and returns how many points it had to number. If the usual
// properties leave a point without an id, or give two points the same, any other that suits will do.
func (l *pointList) fillIDs(h *header, usualProperties []string) (numbered int) {
	var sources []int
	for _, name := range usualProperties {
		if column, known := l.columns[name]; known && column >= 0 {
			sources = append(sources, column)
		}
	}
	if !l.tellsApart(sources) {
		candidates := slices.Clone(sources)
		for _, c := range h.takeIDs() {
			candidates = append(candidates, c.index)
		}
		if i := slices.IndexFunc(candidates, func(column int) bool { return l.tellsApart([]int{column}) }); i >= 0 {
			sources = candidates[i : i+1]
		}
	}
	isUsed := map[int]bool{}
	for i, r := range l.rows {
		if source := firstFilled(r, sources); source >= 0 {
			r.Cells[idColumn], isUsed[source] = r.Cells[source], true
		} else {
			r.Cells[idColumn] = strconv.Itoa(i + 1)
			numbered++
		}
	}
	var names []string
	for _, source := range sources {
		if isUsed[source] {
			names = append(names, l.headings[source])
			l.clear(source)
		}
	}
	l.headings[idColumn] = cmp.Or(strings.Join(names, " or "), "place in the file")
	return numbered
}

// firstFilled returns the first of some columns in which a row has anything, or −1.
func firstFilled(r cells.Row, columns []int) int {
	for _, column := range columns {
		if r.Cell(column) != "" {
			return column
		}
	}
	return -1
}

// tellsApart reports whether some columns give each point an id of its own. A point that is listed twice counts once.
func (l *pointList) tellsApart(sources []int) bool {
	byID := map[string]cells.Row{}
	for _, r := range l.rows {
		id := IDKey(r.Cell(firstFilled(r, sources)))
		other, isTaken := byID[id]
		if id == "" || isTaken && !slices.Equal(other.Cells[:other.Width()], r.Cells[:r.Width()]) {
			return false
		}
		byID[id] = r
	}
	return true
}
