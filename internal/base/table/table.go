// Package table writes rows for a terminal or a spreadsheet. Users' text stays
// text in both.
package table

import (
	"encoding/csv"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
)

// Table is rows of cells. The first row is the header.
type Table [][]string

// New returns a table with a header.
func New(header ...string) *Table { return &Table{header} }

// Add appends a row.
func (t *Table) Add(cells ...string) { *t = append(*t, cells) }

// Number is a cell with all of a number's digits, or an empty one if it is not finite.
func Number(v float64) string {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// Numbers is [Number] for several.
func Numbers(values ...float64) []string {
	cells := make([]string, len(values))
	for i, v := range values {
		cells[i] = Number(v)
	}
	return cells
}

// Text returns the table in aligned columns.
func (t *Table) Text() string {
	var aligned, out strings.Builder
	w := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, row := range *t {
		for _, cell := range row {
			_, _ = io.WriteString(w, Printable(cell)+"\t") // a Builder does not fail
		}
		_, _ = io.WriteString(w, "\n")
	}
	_ = w.Flush()
	for line := range strings.Lines(aligned.String()) {
		out.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return out.String()
}

// Printable replaces control characters, which a terminal would act on.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// WriteCSV writes the table as CSV.
func (t *Table) WriteCSV(w io.Writer) error {
	c := NewCSV(w)
	for _, row := range *t {
		c.Add(row...)
	}
	return c.Close()
}

// CSV writes rows as they come.
type CSV struct {
	w     *csv.Writer
	cells []string
}

// NewCSV returns a CSV that must be closed.
func NewCSV(w io.Writer) *CSV { return &CSV{w: csv.NewWriter(w)} }

var signedNumber = regexp.MustCompile(`^[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

// Add writes a row. Text that a spreadsheet would run as a formula gets an
// apostrophe in front; a signed number does not.
func (c *CSV) Add(cells ...string) {
	c.cells = c.cells[:0]
	for _, cell := range cells {
		start := strings.TrimLeft(cell, " \t\r\n")
		if start != "" && strings.ContainsRune("=+-@", rune(start[0])) && !signedNumber.MatchString(cell) {
			cell = "'" + cell
		}
		c.cells = append(c.cells, cell)
	}
	_ = c.w.Write(c.cells) // Close reports it
}

// Close flushes, and returns the first error in writing.
func (c *CSV) Close() error {
	c.w.Flush()
	return c.w.Error()
}
