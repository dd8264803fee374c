package datafile

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// square is a matrix with a row for each sender and a column for each receiver, unless its
// corner says otherwise. Its figures are RSSI if they are negative.
type square struct {
	*table
	ids   []string
	first int // the column of a row's first figure
}

func findSquare(file string, text []byte) *square {
	for _, delimiter := range delimiters {
		t := &table{file: file, text: text, delimiter: delimiter}
		var previous row
		seen := 0
		for r := range t.allRows() {
			if r.comment {
				continue
			}
			// The header names the node of the row below it, in its first column.
			if previous.width() >= 2 && len(r.cells) >= 2 && r.cells[0] != "" && t.namesColumns(previous, r) {
				t.header = previous
				if len(r.cells) > len(previous.cells) { // no corner cell
					t.header.cells = slices.Insert(previous.cells, 0, "")
				}
				return &square{t, t.header.cells[1:t.header.width()], 1}
			}
			seen++
			if seen == maxPreamble {
				break
			}
			previous = row{slices.Clone(r.cells), r.line, false}
		}
	}
	t, size := findBareSquare(file, text)
	if t == nil {
		return nil
	}
	ids := make([]string, size)
	for i := range ids {
		ids[i] = strconv.Itoa(i + 1)
	}
	return &square{t, ids, 0}
}

// rowsAreReceivers reads a corner such as rx\tx, to/from, dst or "tx → rx ↓".
func rowsAreReceivers(corner string) bool {
	notLetter := func(r rune) bool { return !unicode.IsLetter(r) }
	words := strings.FieldsFunc(strings.ToLower(corner), notLetter)
	if before, _, marked := strings.Cut(strings.ToLower(corner), "↓"); marked && strings.Trim(before, " ") != "" {
		words = strings.FieldsFunc(before, notLetter)
		slices.Reverse(words)
	}
	for _, word := range words {
		word = strings.TrimSuffix(word, "s")
		if slices.Contains(strings.Fields(fromNames), word) {
			return false
		}
		if slices.Contains(strings.Fields(toNames+" listener recv"), word) {
			return true
		}
	}
	return false
}

// namesColumns tells a header of distinct ids from a row of figures.
func (t *table) namesColumns(header, first row) bool {
	ids := header.cells[:header.width()]
	if len(first.cells) <= len(header.cells) {
		if _, err := parseDecimal(ids[0]); err == nil {
			return false
		}
		ids = ids[1:]
	}
	namesFirstRow := func(id string) bool { return PlainID(id) == PlainID(first.cells[0]) }
	if len(ids) < 2 || !slices.ContainsFunc(ids, namesFirstRow) {
		return false
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(ids)))
	return len(distinct) == len(ids)
}

// findBareSquare recognises a matrix without ids by its shape and its uniform
// diagonal, which an edge list of three rows does not have.
func findBareSquare(file string, text []byte) (*table, int) {
	for _, delimiter := range delimiters {
		t := &table{file: file, text: text, delimiter: delimiter}
		rows, size, diagonal, square := 0, 0, "", true
		for r := range t.dataRows() {
			if rows == 0 {
				size, diagonal = len(r.cells), r.cells[0]
			}
			square = len(r.cells) == size && rows < size && r.cells[rows] == diagonal
			if !square {
				break
			}
			rows++
		}
		if square && size >= 2 && rows == size {
			return t, size
		}
	}
	return nil, 0
}

func (t *square) read() (*Topology, error) {
	ids, first := t.ids, t.first
	topology := NewTopology(t.file, "square matrix")
	topology.HasLinks = true
	for _, id := range ids {
		if _, err := topology.Node(id, t.header.line); err != nil {
			return nil, err
		}
	}
	if len(topology.IDs) != len(ids) {
		return nil, t.errorf(t.header.line, "names a node twice; give each column its own id")
	}
	rows, marked := 0, false
	for r, err := range t.rows(&topology.Warnings) {
		if err != nil {
			return nil, err
		}
		from := r.cell(0)
		if first == 0 {
			from = ids[rows]
		}
		if sender, err := topology.Node(from, r.line); err != nil || sender >= len(ids) {
			return nil, t.errorf(r.line,
				"row %q has no column of the same name; a matrix needs the same nodes both ways",
				from)
		}
		rows++
		for i, to := range ids {
			value, err := t.number(r, first+i, "entry", "%", "dbm")
			if err != nil {
				return nil, err
			}
			l := Link{Delivery: value, RSSIDBm: math.NaN(), Line: r.line}
			if value < 0 {
				l.Delivery, l.RSSIDBm = math.NaN(), value
			} else if strings.HasSuffix(r.cell(first+i), "%") {
				l.Delivery, marked = value/100, true
			}
			if value != 0 && !math.IsNaN(value) {
				if err := topology.Connect(from, to, l); err != nil {
					return nil, err
				}
			}
		}
	}
	if rows < len(ids) {
		return nil, t.errorf(t.header.line, "has %d columns of nodes but %d rows; a matrix needs a row for each",
			len(ids), rows)
	}
	if first == 0 {
		topology.warnf(0, "has no ids, so its nodes are numbered from 1, with a row for each sender")
	} else if rowsAreReceivers(t.header.cell(0)) {
		topology.Format += ", with a row for each receiver"
		for i, l := range topology.Links {
			topology.Links[i].From, topology.Links[i].To = l.To, l.From
		}
	}
	if !marked {
		if err := topology.scalePercent(); err != nil {
			return nil, err
		}
	}
	return topology, nil
}
