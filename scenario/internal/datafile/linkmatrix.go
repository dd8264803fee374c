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

// linkMatrix is a square table with a row for each sender and a column for each receiver. Its corner cell or a
// title may say that it is the other way round.
type linkMatrix struct {
	*cells.Table
	ids []string
	// idColumn is the column that holds the id of each row, or −1 if the rows have no ids. The values follow it.
	idColumn int
}

// columnOf returns the column of the node with the given index in s.ids.
func (s *linkMatrix) columnOf(node int) int { return s.idColumn + 1 + node }

// findLinkMatrix returns the link matrix in a sheet, or nil if there is none.
func findLinkMatrix(s *cells.Sheet) *linkMatrix {
	if len(s.Shape) == 2 && s.Shape[0] == s.Shape[1] && s.Shape[0] >= 2 {
		return numberedMatrix(s.SplitAt(','), s.Shape[0])
	}
	var found *linkMatrix
	if !s.IsArray() {
		s.Find(func(t *cells.Table) bool {
			found = labelledMatrix(t)
			return found != nil
		}, func(string) bool { return false })
	}
	for _, t := range s.WithoutHeader() {
		if found == nil {
			found = unlabelledMatrix(t, s.IsArray())
		}
	}
	return found
}

// labelledMatrix recognises a matrix by a header of distinct ids, one of which also begins the row below it. It
// returns nil for any other table.
func labelledMatrix(t *cells.Table) *linkMatrix {
	if t.Header.Width() < 2 {
		return nil
	}
	first := t.First()
	if first.Width() == 1 && hasWord(fromNames.standard+" "+toNames.standard, normalise(first.Cell(0))) {
		// A pandas data frame prints the name of its columns in the corner, and the name of its rows below that.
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
	if t.IsSplitAtSpaces() && slices.ContainsFunc(ids, hasBlank) && t.HasMoreThan(len(ids)) {
		return nil // two ids that stand close together were taken for one
	}
	ids = slices.Clone(ids)
	if !hasCorner {
		t.Header.Cells = slices.Insert(slices.Clone(t.Header.Cells), idColumn, "")
	}
	return &linkMatrix{t, ids, idColumn}
}

// unlabelledMatrix recognises a matrix without ids by its square shape. Unless it is known to be an array, it must
// also have the same value all along its diagonal. That keeps it apart from an edge list of three rows.
func unlabelledMatrix(t *cells.Table, isArray bool) *linkMatrix {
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
	return numberedMatrix(t, size)
}

// numberedMatrix returns a matrix whose nodes have the ids 1 to size.
func numberedMatrix(t *cells.Table, size int) *linkMatrix {
	ids := make([]string, size)
	for i := range ids {
		ids[i] = strconv.Itoa(i + 1)
	}
	return &linkMatrix{t, ids, -1}
}

// receiversInRows matches titles such as "rows = rx", "the columns are the senders" and "from column to row".
var receiversInRows = regexp.MustCompile(`(?i)\brows?` + isOrAre + `(receiv|rx\b|dst\b|dest|listen)|` +
	`\bcol(umn)?s?` + isOrAre + `(sender|transmit|tx\b|src\b|source)|\bfrom (the )?column|` +
	`\b(receivers?|rx) (are )?(in|on|by) (the )?rows?\b`)

const isOrAre = `(\s*[:=]\s*| (are|is) )(the )?`

// rowsAreReceivers reports whether the matrix has a row for each receiver. It first reads the corner cell, such as
// rx\tx, to/from, dst or "tx → rx ↓", and then the titles.
func rowsAreReceivers(corner string, titles []string) bool {
	notLetter := func(r rune) bool { return !unicode.IsLetter(r) }
	words := strings.FieldsFunc(strings.ToLower(corner), notLetter)
	if before, _, marked := strings.Cut(strings.ToLower(corner), "↓"); marked && strings.Trim(before, " ") != "" {
		words = strings.FieldsFunc(before, notLetter)
		slices.Reverse(words)
	}
	for _, word := range words {
		word = strings.TrimSuffix(word, "s")
		if hasWord(fromNames.standard, word) {
			return false
		}
		if hasWord(toNames.standard+" listener recv", word) {
			return true
		}
	}
	return slices.ContainsFunc(titles, receiversInRows.MatchString)
}

// read makes a topology of the matrix. The declared unit is the scenario's network.link_unit, or noUnit.
func (s *linkMatrix) read(f *File, declared Unit) (*Topology, error) {
	t := NewTopology(s.File, "square matrix")
	t.HasLinks, t.HasLinkUnit = true, declared != noUnit
	for _, id := range s.ids {
		if _, err := t.Node(id, s.Header.Line); err != nil {
			return nil, err
		}
	}
	size := len(s.ids)
	if len(t.IDs) != size {
		return nil, s.Errorf(s.Header.Line, "names a node twice; give each column its own id")
	}
	// Apart from its links, a matrix has up to three numbers per node: two ids and the entry on the diagonal.
	if size*(size-1) > maxLinks && f.sheet.HasMoreNumbersThan(maxLinks+3*size) {
		return nil, tooManyLinks(s.File, 0)
	}
	values, err := s.readValues(t)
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
	if err := values.interpret(t, s.Header.Cell(s.idColumn), declared); err != nil {
		return nil, err
	}
	used := []int{s.idColumn}
	for to := range s.ids {
		used = append(used, s.columnOf(to))
	}
	t.recordUnused(s.Table, "column", used...)
	return t, nil
}

// readValues adds a link for each entry. It stores the entry in the link's Delivery until its meaning is known.
func (s *linkMatrix) readValues(t *Topology) (values matrixValues, err error) {
	values.named, values.label = namedQuantity(append([]string{s.Header.Cell(s.idColumn)}, s.Titles()...))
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
		return s.readRow(t, r, from, &values)
	})
	if err == nil && rows < len(s.ids) {
		return values, s.Errorf(s.Header.Line, "has %d columns of nodes but %d rows; a matrix needs a row for each",
			len(s.ids), rows)
	}
	return values, err
}

func (s *linkMatrix) readRow(t *Topology, r cells.Row, from int, values *matrixValues) error {
	isUnit := func(text string) bool { return isPercentSign(text) || isDecibelUnit(text) }
	zeroIsNoLink := values.named != packetLossQuantity
	for to := range s.ids {
		column := s.columnOf(to)
		cell := r.Cell(column)
		if cell == "" || cell == "0" && zeroIsNoLink || isInfinite(cell) {
			continue
		}
		value, unit, err := s.Number(r, column, "entry", isUnit)
		switch {
		case to == from && r.Unaligned && (value < 0 || value > 0 && value != 1 && value != 100):
			return s.Errorf(r.Line, "has too few values, which do not line up with the header, and one would fall on "+
				"the diagonal; write - for each missing link")
		case to == from:
			continue // the diagonal may hold anything
		case err != nil:
			return err
		case value == 0 && zeroIsNoLink || math.IsNaN(value):
			continue
		}
		l := Link{From: from, To: to, Delivery: value, RSSIDBm: math.NaN(), Line: r.Line}
		if err := values.add(t, l, parseUnit(unit)); err != nil {
			return err
		}
	}
	return nil
}
