package datafile

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// square is a matrix with a row for each sender and a column for each receiver, unless its
// corner says otherwise.
type square struct {
	*cells.Table
	ids []string
	// idColumn is that of a row's id, or −1 if the rows have none. The figures follow it.
	idColumn int
}

// columnOf returns the column that has the figures of a node of the header.
func (s *square) columnOf(node int) int { return s.idColumn + 1 + node }

// findSquare returns nil if a sheet has no matrix.
func findSquare(s *cells.Sheet) *square {
	if len(s.Shape) == 2 && s.Shape[0] == s.Shape[1] && s.Shape[0] >= 2 {
		return numberedSquare(s.SplitAt(','), s.Shape[0])
	}
	var found *square
	if !s.IsArray() {
		s.Find(func(t *cells.Table) bool {
			found = labelledSquare(t)
			return found != nil
		}, func(string) bool { return false })
	}
	for _, t := range s.Headless() {
		if found == nil {
			found = bareSquare(t, s.IsArray())
		}
	}
	return found
}

// labelledSquare recognises a header of distinct ids, one of which begins the row below it.
func labelledSquare(t *cells.Table) *square {
	if t.Header.Width() < 2 {
		return nil
	}
	first := t.First()
	if label := fold(first.Cell(0)); first.Width() == 1 && hasWord(fromNames.usual+" "+toNames.usual, label) {
		// A data frame prints what its columns are in the corner, and what its rows are below that.
		t.Header.Cells = slices.Concat(first.Cells[:1], t.Header.Cells[1:])
		t.SkipFirst()
		first = t.First()
	}
	idColumn := first.Indent()
	ids := t.Header.Cells[min(idColumn, t.Header.Width()):t.Header.Width()]
	hasCorner := len(first.Cells) <= len(t.Header.Cells)
	if first.Line == 0 || len(ids) < 2 || hasCorner && cells.IsNumber(ids[0]) {
		return nil
	}
	if hasCorner {
		ids = ids[1:]
	}
	isFirstRow := func(id string) bool { return IDKey(id) == IDKey(first.Cells[idColumn]) }
	if len(ids) < 2 || !slices.ContainsFunc(ids, isFirstRow) ||
		len(slices.Compact(slices.Sorted(slices.Values(ids)))) < len(ids) {
		return nil
	}
	hasBlank := func(id string) bool { return strings.Contains(id, " ") }
	if t.IsSplitAtBlanks() && slices.ContainsFunc(ids, hasBlank) && t.HasMoreThan(len(ids)) {
		return nil // two ids that stand close together were taken for one
	}
	ids = slices.Clone(ids)
	if !hasCorner {
		t.Header.Cells = slices.Insert(slices.Clone(t.Header.Cells), idColumn, "")
	}
	return &square{t, ids, idColumn}
}

// bareSquare recognises a matrix without ids by its shape. Unless it is known to be an array, it also
// needs a uniform diagonal, which an edge list of three rows does not have.
func bareSquare(t *cells.Table, isArray bool) *square {
	if name := t.First(); strings.HasSuffix(name.Cell(name.Width()-1), "=") {
		t.SkipFirst() // MATLAB prints a matrix below its name
	}
	first := t.First()
	rows, size, diagonal := 0, len(first.Cells), first.Cell(0)
	for r := range t.Preview() {
		isCutShort := len(r.Cells) < size && t.HasEmptyCells(r)
		if len(r.Cells) != size && !isCutShort || rows == size || r.Cell(rows) != diagonal && !isArray {
			return nil
		}
		rows++
	}
	// Only the first rows of a large matrix are previewed.
	if size < 2 || rows < size && !t.HasMoreThan(rows) {
		return nil
	}
	return numberedSquare(t, size)
}

func numberedSquare(t *cells.Table, size int) *square {
	ids := make([]string, size)
	for i := range ids {
		ids[i] = strconv.Itoa(i + 1)
	}
	return &square{t, ids, -1}
}

// receiversInRows matches titles such as "rows = rx", "the columns are the senders" and "from column to row".
var receiversInRows = regexp.MustCompile(`(?i)\brows?` + isOrAre + `(receiv|rx\b|dst\b|dest|listen)|` +
	`\bcol(umn)?s?` + isOrAre + `(sender|transmit|tx\b|src\b|source)|\bfrom (the )?column|` +
	`\b(receivers?|rx) (are )?(in|on|by) (the )?rows?\b`)

const isOrAre = `(\s*[:=]\s*| (are|is) )(the )?`

// rowsAreReceivers reads a corner such as rx\tx, to/from, dst or "tx → rx ↓", and else the titles.
func rowsAreReceivers(corner string, titles []string) bool {
	notLetter := func(r rune) bool { return !unicode.IsLetter(r) }
	words := strings.FieldsFunc(strings.ToLower(corner), notLetter)
	if before, _, marked := strings.Cut(strings.ToLower(corner), "↓"); marked && strings.Trim(before, " ") != "" {
		words = strings.FieldsFunc(before, notLetter)
		slices.Reverse(words)
	}
	for _, word := range words {
		word = strings.TrimSuffix(word, "s")
		if hasWord(fromNames.usual, word) {
			return false
		}
		if hasWord(toNames.usual+" listener recv", word) {
			return true
		}
	}
	return slices.ContainsFunc(titles, receiversInRows.MatchString)
}

func (s *square) read(f *File, stated Unit) (*Topology, error) {
	t := NewTopology(s.File, "square matrix")
	t.HasLinks, t.HasLinkUnit = true, stated != NoUnit
	for _, id := range s.ids {
		if _, err := t.Node(id, s.Header.Line); err != nil {
			return nil, err
		}
	}
	size := len(s.ids)
	if len(t.IDs) != size {
		return nil, s.Errorf(s.Header.Line, "names a node twice; give each column its own id")
	}
	// Beside its links, a matrix has a figure for each node in the header, in its row and on the diagonal.
	if size*(size-1) > MaxLinks && f.sheet.HasMoreFiguresThan(MaxLinks+3*size) {
		return nil, tooManyLinks(s.File, 0)
	}
	figures, err := s.readFigures(t)
	if err != nil {
		return nil, err
	}
	rows, columns := "the senders", "the receivers"
	if s.idColumn < 0 {
		t.warnf(0, "has no ids, so its nodes are numbered from 1")
	}
	if rowsAreReceivers(s.Header.Cell(s.idColumn), s.Titles()) {
		t.Format += ", with a row for each receiver"
		rows, columns = columns, rows
		for i, l := range t.Links {
			t.Links[i].From, t.Links[i].To = l.To, l.From
		}
	}
	t.Columns = []Column{{Name: "rows", Meaning: rows}, {Name: "columns", Meaning: columns}}
	if err := figures.interpret(t, s.Header.Cell(s.idColumn), stated); err != nil {
		return nil, err
	}
	used := []int{s.idColumn}
	for to := range s.ids {
		used = append(used, s.columnOf(to))
	}
	t.accountForRest(s.Table, "column", used...)
	return t, nil
}

// readFigures adds a link for each figure, with the figure in place of its delivery.
func (s *square) readFigures(t *Topology) (figures matrixFigures, err error) {
	figures.named, figures.label = namedQuantity(append([]string{s.Header.Cell(s.idColumn)}, s.Titles()...))
	rows := 0
	err = s.ForEachRow(func(r cells.Row) error {
		from, known := rows, rows < len(s.ids) && r.Width() <= s.columnOf(len(s.ids))
		if s.idColumn >= 0 {
			from, known = t.Index(r.Cell(s.idColumn))
		}
		if !known {
			return s.Errorf(r.Line, "row %q has no column of the same name, or is too long; "+
				"a matrix needs the same nodes both ways", r.Cell(max(s.idColumn, 0)))
		}
		rows++
		return s.readRow(t, r, from, &figures)
	})
	if err == nil && rows < len(s.ids) {
		return figures, s.Errorf(s.Header.Line, "has %d columns of nodes but %d rows; a matrix needs a row for each",
			len(s.ids), rows)
	}
	return figures, err
}

func (s *square) readRow(t *Topology, r cells.Row, from int, figures *matrixFigures) error {
	isUnit := func(text string) bool { return isPercentSign(text) || isDecibelUnit(text) }
	zeroIsNoLink := figures.named != packetLossQuantity
	for to := range s.ids {
		column := s.columnOf(to)
		cell := r.Cell(column)
		if cell == "" || cell == "0" && zeroIsNoLink || isInfinite(cell) {
			continue
		}
		value, unit, err := s.Number(r, column, "entry", isUnit)
		switch {
		case to == from && r.Unplaced && (value < 0 || value > 0 && value != 1 && value != 100):
			return s.Errorf(r.Line, "has too few figures, which do not line up with the header, and one would fall "+
				"on the diagonal; write - for each missing link")
		case to == from:
			continue // any mark will do there
		case err != nil:
			return err
		case value == 0 && zeroIsNoLink || math.IsNaN(value):
			continue
		}
		l := Link{From: from, To: to, Delivery: value, RSSIDBm: math.NaN(), Line: r.Line}
		if err := figures.add(t, l, parseUnit(unit)); err != nil {
			return err
		}
	}
	return nil
}
