package datafile

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// Options are what a scenario says about its files.
type Options struct {
	// The units of figures to which a file gives none. Either may be [NoUnit].
	LinkUnit, PositionUnit Unit
	// Band numbers the channels, unless the format is one for 802.15.4 alone.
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

// ParseSpots is like [ParseTopology] for places that are no network, so that one will do.
func ParseSpots(f *File, o Options) (*Topology, error) {
	t, err := recognise(f, o)
	if err != nil || len(t.Positions) == 1 {
		return t, err
	}
	return t, t.Finish()
}

func recognise(f *File, o Options) (*Topology, error) {
	if f.sheet.IsEmpty() {
		return nil, f.errorf(0, "is empty; it needs a table of links or positions")
	}
	start := f.sheet.Start()
	if err := refuseForeignText(f.Name, start); err != nil {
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
	// Usual headings count before any others, so that a title which fits a looser rule is not taken for the header.
	links := func(t *cells.Table) listColumns { return findLinkColumns(t, o.LinkUnit) }
	positions := func(t *cells.Table) listColumns { return findPositionColumns(t) }
	if t := findUsualList(f.sheet, links); t != nil {
		return readLinks(f, t, o) // a K7 trace begins with JSON, and goes on with this
	}
	if notJSON != nil && start[0] != '/' {
		return nil, notJSON
	}
	if t := findUsualList(f.sheet, positions); t != nil {
		return readPositionList(t, o)
	}
	if t := findAnyList(f.sheet, links); t != nil {
		return readLinks(f, t, o)
	}
	if matrix := findSquare(f.sheet); matrix != nil {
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

// readLinks allows that the header is only a matrix's title, such as "RSSI from column to row".
func readLinks(f *File, t *cells.Table, o Options) (*Topology, error) {
	topology, err := readLinkTable(f, t, o)
	if err == nil || !t.IsSplitAtBlanks() {
		return topology, err
	}
	if matrix := findSquare(f.sheet); matrix != nil && matrix.Header.Line > t.Header.Line {
		return matrix.read(f, o.LinkUnit)
	}
	return nil, err
}

// listColumns are those that a header has for a list of links, or for one of positions.
type listColumns interface {
	areUsual() bool
	areEnough() bool
}

type columnFinder func(*cells.Table) listColumns

func findAnyList(s *cells.Sheet, find columnFinder) *cells.Table {
	return findTable(s, func(t *cells.Table) bool { return find(t).areEnough() })
}

// findUsualList does not cut a heading such as "Gate Name" at its blank if the header is known without that.
func findUsualList(s *cells.Sheet, find columnFinder) *cells.Table {
	usual := findTable(s, func(t *cells.Table) bool { return find(t).areUsual() })
	if usual == nil || !usual.IsSplitAtBlanks() {
		return usual
	}
	headings := func(t *cells.Table) int { return t.Header.Width() - t.Header.Indent() }
	// If blanks alone separate the cells, and the rows have a word under each word, those are the columns.
	first := usual.First()
	isFull := len(first.Cells) == len(usual.Header.Cells) && !slices.Contains(first.Cells, "")
	uncut := findTable(s, func(t *cells.Table) bool {
		if isFull && t.IsSplitAtBlanks() {
			return false
		}
		return t.Header.Line == usual.Header.Line && headings(t) < headings(usual) && find(t).areEnough()
	})
	return cmp.Or(uncut, usual)
}
