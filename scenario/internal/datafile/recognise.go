package datafile

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// Options holds the settings of a scenario that affect how its files are read.
type Options struct {
	// LinkUnit and PositionUnit apply to values for which the file gives no unit. Either may be empty.
	LinkUnit, PositionUnit Unit
	// Band gives the valid channel numbers. A format that exists only for 802.15.4 ignores it.
	Band Band
}

// ParseTopology recognises and reads a file of links or positions. Whatever the format, the
// result has passed [Topology.Finish].
func ParseTopology(f *File, o Options) (*Topology, error) {
	t, err := recognise(f, o)
	if err != nil {
		return nil, err
	}
	return t, t.Finish()
}

// ParseSpots is like [ParseTopology] for a list of places, such as candidate sites for relays. Unlike a network,
// the list may have a single entry.
func ParseSpots(f *File, o Options) (*Topology, error) {
	t, err := recognise(f, o)
	if err != nil || len(t.Positions) == 1 {
		return t, err
	}
	return t, t.Finish()
}

// recognise finds the format of a file from its content, and calls the reader of that format.
func recognise(f *File, o Options) (*Topology, error) {
	if f.sheet.IsEmpty() {
		return nil, f.errorf(0, "is empty; it needs a table of links or positions")
	}
	start := f.sheet.Start()
	if err := refuseUnsupportedText(f.Name, start); err != nil {
		return nil, err
	}
	if strings.HasPrefix(start, "<") {
		return readXML(f, o)
	}
	var notJSON error
	if mayBeJSON(start) {
		t, err := readJSON(f, o)
		if _, isSyntaxError := errors.AsType[jsonSyntaxError](err); !isSyntaxError {
			return t, err
		}
		notJSON = err
	}
	// Standard headings are tried first, so that a title which happens to match a looser rule is not taken for the
	// header.
	links := func(t *cells.Table) listColumns { return findLinkColumns(t, o.LinkUnit) }
	positions := func(t *cells.Table) listColumns { return findPositionColumns(t) }
	if t := findStandardList(f.sheet, links); t != nil {
		return readLinks(f, t, o) // this includes a K7 trace, whose table follows a line of JSON
	}
	if notJSON != nil && start[0] != '/' {
		return nil, notJSON
	}
	if t := findStandardList(f.sheet, positions); t != nil {
		return readPositionList(t, o)
	}
	if t := findAnyList(f.sheet, links); t != nil {
		return readLinks(f, t, o)
	}
	if matrix := findLinkMatrix(f.sheet); matrix != nil {
		return matrix.read(f, o.LinkUnit)
	}
	if t := findAnyList(f.sheet, positions); t != nil {
		return readPositionList(t, o)
	}
	if t := f.sheet.SplitAt(' '); !f.sheet.IsArray() && isTOSSIM(t) {
		return readTOSSIM(t)
	}
	return nil, cmp.Or(notJSON, unknownFormat(f))
}

// readLinks reads a link table. If that fails, it checks whether the supposed header is really the title of a
// matrix, such as "RSSI from column to row".
func readLinks(f *File, t *cells.Table, o Options) (*Topology, error) {
	topology, err := readLinkTable(f, t, o)
	if err == nil || !t.IsSplitAtSpaces() {
		return topology, err
	}
	if matrix := findLinkMatrix(f.sheet); matrix != nil && matrix.Header.Line > t.Header.Line {
		return matrix.read(f, o.LinkUnit)
	}
	return nil, err
}

// listColumns is implemented by [linkColumns] and [positionColumns].
type listColumns interface {
	areStandard() bool
	areEnough() bool
}

type columnFinder func(*cells.Table) listColumns

// findAnyList returns the first table that has enough columns for a list, under any recognised headings.
func findAnyList(s *cells.Sheet, find columnFinder) *cells.Table {
	return findTable(s, func(t *cells.Table) bool { return find(t).areEnough() })
}

// findStandardList returns the first table that has standard headings. If that needed a heading such as "Gate
// Name" to be split at its space, it prefers a table on the same line that keeps the heading whole.
func findStandardList(s *cells.Sheet, find columnFinder) *cells.Table {
	standard := findTable(s, func(t *cells.Table) bool { return find(t).areStandard() })
	if standard == nil || !standard.IsSplitAtSpaces() {
		return standard
	}
	headings := func(t *cells.Table) int { return t.Header.Width() - t.Header.Indent() }
	// If only spaces separate the cells, and the first row has a word under each word of the header, the split is
	// right.
	first := standard.First()
	isFull := len(first.Cells) == len(standard.Header.Cells) && !slices.Contains(first.Cells, "")
	uncut := findTable(s, func(t *cells.Table) bool {
		if isFull && t.IsSplitAtSpaces() {
			return false
		}
		return t.Header.Line == standard.Header.Line && headings(t) < headings(standard) && find(t).areEnough()
	})
	return cmp.Or(uncut, standard)
}
