package datafile

import (
	"errors"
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
		notJSON = err // a K7 trace begins with JSON, and goes on with a table
	}
	t, err := readAnyTable(f, o)
	switch {
	case t != nil || err != nil:
		return t, err
	case notJSON != nil:
		return nil, notJSON
	}
	return nil, unknownFormat(f)
}

// readAnyTable returns nil if a file has no table that is known. Usual headings count before
// any others, so that a title which happens to fit a looser rule is not taken for the header.
func readAnyTable(f *File, o Options) (*Topology, error) {
	links := func(t *cells.Table) linkColumns { return findLinkColumns(t, o.LinkUnit) }
	if t := findTable(f.sheet, func(t *cells.Table) bool { return links(t).areUsual() }); t != nil {
		return readLinkTable(f, t, o)
	}
	if t := findTable(f.sheet, func(t *cells.Table) bool { return findPositionColumns(t).areUsual() }); t != nil {
		return readPositionList(t, o)
	}
	if t := findTable(f.sheet, func(t *cells.Table) bool { return links(t).areEnough() }); t != nil {
		return readLinkTable(f, t, o)
	}
	if matrix := findSquare(f.sheet); matrix != nil {
		return matrix.read(f, o.LinkUnit)
	}
	if t := findTable(f.sheet, func(t *cells.Table) bool { return findPositionColumns(t).areEnough() }); t != nil {
		return readPositionList(t, o)
	}
	if t := f.sheet.SplitAt(' '); !f.sheet.IsArray() && isTOSSIM(t) {
		return readTOSSIM(t)
	}
	return nil, nil
}
