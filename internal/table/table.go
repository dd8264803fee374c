// Package table writes rows for a terminal or a spreadsheet. Users' text stays
// text in both.
package table

import (
	"bufio"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
	"unicode/utf8"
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

// Text returns the table in aligned columns, or "" if the table is nil.
func (t *Table) Text() string {
	if t == nil {
		return ""
	}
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
type CSV struct{ w *bufio.Writer }

// NewCSV returns a CSV that must be closed.
func NewCSV(w io.Writer) *CSV { return &CSV{w: bufio.NewWriter(w)} }

var signedNumber = regexp.MustCompile(`^[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

// Add writes a row. Text that a spreadsheet would run as a formula gets an
// apostrophe in front; a signed number does not.
func (c *CSV) Add(cells ...string) {
	row := c.w.AvailableBuffer()
	for i, cell := range cells {
		if i > 0 {
			row = append(row, ',')
		}
		start := strings.TrimLeft(cell, " \t\r\n")
		if start != "" && strings.ContainsRune("=+-@", rune(start[0])) && !signedNumber.MatchString(cell) {
			cell = "'" + cell
		}
		row = append(row, quoted(cell)...)
	}
	_, _ = c.w.Write(append(row, '\n')) // Close reports it
}

// quoted puts quotes around a cell that needs them. Unlike encoding/csv, it also does so for a semicolon or
// a tab, at which a spreadsheet may split the cell and find a formula in the rest.
func quoted(cell string) string {
	const endOfData = `\.` // to PostgreSQL
	first, _ := utf8.DecodeRuneInString(cell)
	if strings.ContainsAny(cell, ",;\t\"\r\n") || unicode.IsSpace(first) || cell == endOfData {
		return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	return cell
}

// Close flushes, and returns the first error in writing.
func (c *CSV) Close() error { return c.w.Flush() }
