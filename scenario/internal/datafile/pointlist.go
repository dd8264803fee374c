package datafile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// pointList collects the points of a map, or the objects of a JSON list, in a table with a column for each
// property. That table is then read like any other list of positions.
type pointList struct {
	file     string
	headings []string
	columns  map[string]int // by the property's name in lower case
	rows     []cells.Row
	// dropped names the properties that did not fit within maxListColumns.
	dropped []string
}

// These columns come before the properties. In a list of plain objects, the coordinate columns stay empty.
const (
	idColumn = iota
	xColumn
	yColumn
	zColumn
	firstPropertyColumn
)

type property struct{ name, value string }

// newPointList returns an empty list. If the format has coordinates of its own, coordinateNames are their names
// for messages.
func newPointList(file string, coordinateNames ...string) *pointList {
	l := &pointList{file: file, headings: make([]string, firstPropertyColumn), columns: map[string]int{}}
	copy(l.headings[xColumn:], coordinateNames)
	return l
}

// isFull reports whether reading should stop. It allows twice the limit of nodes, since some
// entries may be repeats or have no position.
func (l *pointList) isFull() bool { return len(l.rows) > 2*MaxNodes }

// add appends a point, and a column for each property that is new.
func (l *pointList) add(line int, coordinates []string, properties []property) error {
	r := cells.Row{Cells: make([]string, len(l.headings)), Line: line}
	copy(r.Cells[xColumn:firstPropertyColumn], coordinates)
	for _, p := range properties {
		key := strings.ToLower(p.name)
		column, known := l.columns[key]
		switch {
		case known:
		case len(l.headings) < maxListColumns:
			column = len(l.headings)
			l.headings, r.Cells = append(l.headings, p.name), append(r.Cells, "")
		default:
			column = -1
			l.dropped = append(l.dropped, strconv.Quote(p.name))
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

// read makes a topology of the points. Each point takes its id from the first of idProperties that it has.
func (l *pointList) read(layout positionLayout, declared Unit, idProperties ...string) (*Topology, error) {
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
	t, err := readPositions(l.table(), c, layout, declared)
	if err != nil {
		return nil, err
	}
	if numbered > 0 {
		t.warnf(0, "has %s with no id or name, numbered in the order of the file; give each an id property",
			human.Count(numbered, "point"))
	}
	t.reportUnused(0, "property", l.dropped)
	return t, nil
}

func (l *pointList) table() *cells.Table {
	return cells.FromRows(l.file, cells.Row{Cells: l.headings}, l.rows)
}

func isFilled(cell string) bool { return cell != "" }

func (l *pointList) hasAny(column int, fits func(string) bool) bool {
	return slices.ContainsFunc(l.rows, func(r cells.Row) bool { return fits(r.Cell(column)) })
}

// clear empties a column whose content is not needed, or has been moved.
func (l *pointList) clear(column int) {
	l.headings[column] = ""
	for _, r := range l.rows {
		if column < len(r.Cells) {
			r.Cells[column] = ""
		}
	}
}

// takeCoordinates finds the columns of the coordinates. It takes the altitude from a property if the altitudes of
// the map itself are all 0 or missing.
func (l *pointList) takeCoordinates(h *header, layout positionLayout) positionColumns {
	if l.headings[xColumn] == "" {
		c := h.takeCoordinates()
		c.site = h.takeStandard(siteNames)
		return c
	}
	c := noPositionColumns()
	c.x, c.y, c.inDegrees = column{index: xColumn}, column{index: yColumn}, layout.unit.isAngle()
	isNotZero := func(cell string) bool {
		value, isNumber := cells.ParseNumber(cell)
		return cell != "" && (value != 0 || !isNumber)
	}
	if l.hasAny(zColumn, isNotZero) {
		c.z = column{index: zColumn, isStandard: true}
		return c
	}
	l.clear(zColumn)
	c.z = h.take(altitudeNames)
	c.z.isStandard = false // a property such as "height" may hold words, and is then ignored
	return c
}

// fillIDs moves the ids to idColumn, and returns the number of points that had none and were numbered. If the
// usual properties do not give each point a unique id, it looks for a single property that does.
func (l *pointList) fillIDs(h *header, usualProperties []string) (numbered int) {
	var sources []int
	for _, name := range usualProperties {
		if column, known := l.columns[name]; known && column >= 0 {
			sources = append(sources, column)
		}
	}
	if !l.givesUniqueIDs(sources) {
		candidates := slices.Clone(sources)
		for _, c := range h.takeIDs() {
			candidates = append(candidates, c.index)
		}
		if i := slices.IndexFunc(candidates, func(column int) bool { return l.givesUniqueIDs([]int{column}) }); i >= 0 {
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

// firstFilled returns the first of the columns in which a row has a value, or −1.
func firstFilled(r cells.Row, columns []int) int {
	for _, column := range columns {
		if r.Cell(column) != "" {
			return column
		}
	}
	return -1
}

// givesUniqueIDs reports whether the source columns give each point a different id. A point that is listed twice
// counts once.
func (l *pointList) givesUniqueIDs(sources []int) bool {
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
