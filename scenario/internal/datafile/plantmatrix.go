package datafile

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// MaxMatrixSize is the largest number of rows or columns in a matrix of a plant.
const MaxMatrixSize = 500

// Matrix is a matrix of a plant or a controller, as it was read from a file.
type Matrix struct {
	Rows [][]float64
	// Flat is true for a vector that the file does not mark as a row or a column.
	Flat bool
	// Numbered is true if there are several rows and the first is 0, 1, 2 and so on, like the header of a pandas
	// data frame. Unlike is true if, in addition, the other rows write whole numbers differently, as in 1.0. The
	// first row is then very likely a header.
	Numbered, Unlike bool

	Warnings []string
}

// ParseMatrix reads rows of numbers, or a matrix in brackets as MATLAB and NumPy print it. It skips titles above
// the rows, and a column of labels before them.
func ParseMatrix(f *File) (Matrix, error) {
	if m, isBracketed, err := parseBracketed(f); isBracketed {
		return m, err
	}
	t := f.sheet.SplitLikeLastRow()
	rows, warnings, err := readMatrixRows(t)
	m := Matrix{Rows: rows, Flat: len(rows) == 1 && f.sheet.IsVector(), Warnings: warnings}
	if err != nil || len(rows) < 2 || f.sheet.IsArray() {
		return m, err
	}
	first := t.First()
	m.Numbered = countsUp(first.Cells, 0)
	hasZeros := func(cell string) bool { return withZeros.MatchString(strings.TrimPrefix(cell, "-")) }
	for r := range t.Preview() {
		m.Unlike = m.Unlike || m.Numbered && slices.ContainsFunc(r.Cells, hasZeros)
	}
	return m, nil
}

// These match the text around the entries in a file such as "A = [0 1; -2 3];" or "array([[0., 1.], [-2., 3.]])".
var (
	bracketStart = regexp.MustCompile(`^(?:%[^\n]*\n\s*)*(?:\w+\s*=\s*)?(?:[\w.]+\()?\[`)
	bracketEnd   = regexp.MustCompile(`^\)?\s*;?$`)
)

// parseBracketed reads a matrix in brackets. If the file has another form, isBracketed is false.
func parseBracketed(f *File) (m Matrix, isBracketed bool, err error) {
	opening := bracketStart.FindString(f.sheet.Start())
	if opening == "" {
		return m, false, nil
	}
	// These limits are far above what the largest matrix needs. They avoid splitting a huge text only to refuse
	// it.
	const maxBytes, maxNumbers = 100 * MaxMatrixSize * MaxMatrixSize, 4 * MaxMatrixSize * MaxMatrixSize
	if f.text.Size > maxBytes {
		return m, true, matrixTooLarge(f.Name, 0)
	}
	whole, err := f.text.WholeText()
	if err != nil {
		return m, true, err
	}
	text := cells.SkipComments(string(whole))
	end := strings.LastIndexByte(text, ']') + 1
	if end < len(opening) || !bracketEnd.MatchString(text[end:]) {
		return m, false, nil
	}
	numbers := 0
	for range strings.FieldsFuncSeq(text, func(c rune) bool { return c <= ' ' || strings.ContainsRune(",;[]", c) }) {
		if numbers++; numbers > maxNumbers {
			return m, true, matrixTooLarge(f.Name, 0)
		}
	}
	entries, err := config.SplitMatrix(text[len(opening)-1 : end])
	if err != nil {
		return m, true, f.errorf(0, "%v", err)
	}
	var rows []cells.Row
	for i, row := range entries {
		rows = append(rows, cells.Row{Cells: row, Line: i + 1})
	}
	m.Rows, m.Warnings, err = readMatrixRows(cells.FromRows(f.Name, cells.Row{}, rows))
	if err == nil && (len(m.Rows) != len(entries) || len(m.Rows[0]) != len(entries[0])) {
		err = f.errorf(0, "has an entry that is not a number; work out any expression")
	}
	m.Flat = len(m.Rows) == 1
	return m, true, err
}

func matrixTooLarge(file string, line int) error {
	return textfile.Errorf(file, line, "has more than the limit of %d rows or columns; reduce the model", MaxMatrixSize)
}

// readMatrixRows reads the numbers of a table with no header. It skips headings and row labels.
func readMatrixRows(t *cells.Table) (matrix [][]float64, warnings []string, err error) {
	first := 0             // the column of the first entry, which is 1 if the rows have labels
	var labelled cells.Row // the first row, if its first cell is the only sign that the rows have labels
	err = t.ForEachRow(func(r cells.Row) error {
		r.Cells = r.Cells[:r.Width()]
		if matrix == nil {
			if isHeading(r.Cells) {
				first = 0
				if r.Cell(0) == "" { // the empty corner cell of a data frame
					first = 1
				}
				return nil
			}
			if first == 0 && !cells.IsNumber(r.Cell(0)) {
				first, labelled = 1, cells.Row{Cells: []string{r.Cell(0)}, Line: r.Line}
			}
		}
		if labelled.Line > 0 && (cells.IsNumber(r.Cell(0)) || !isLabel(labelled.Cell(0))) {
			return t.CellError(labelled, 0, "entry %.40q is not a number; correct it, or give every row a label",
				labelled.Cell(0))
		}
		switch width := len(r.Cells) - first; {
		case width <= 0:
			return t.Errorf(r.Line, "has a label and no entries; complete or remove the row")
		case len(matrix) == MaxMatrixSize || width > MaxMatrixSize:
			return matrixTooLarge(t.File, r.Line)
		case matrix != nil && width != len(matrix[0]):
			return t.Errorf(r.Line, "has %d entries where the first row has %d; give every row the same number",
				width, len(matrix[0]))
		}
		if i := slices.IndexFunc(r.Cells[first:], isEndOfThousands); i >= 0 && t.IsSplitAtCommas() && warnings == nil {
			warnings = append(warnings, t.Errorf(r.Line, "entry %q is read as a number of its own; "+
				"if it is the end of one with a thousands separator, write none", r.Cell(first+i)).Error())
		}
		values, err := readEntries(t, r, first)
		matrix = append(matrix, values)
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	if matrix == nil {
		return nil, nil, t.Errorf(0, "has no row of numbers; write the matrix with one row to a line")
	}
	return matrix, append(warnings, t.Warnings...), nil
}

// readEntries reads the cells of a row as numbers, from the column first on.
func readEntries(t *cells.Table, r cells.Row, first int) (values []float64, err error) {
	for column := first; column < len(r.Cells); column++ {
		value, _, err := t.Number(r, column, "entry", nil)
		if err != nil {
			return nil, err
		}
		if math.IsNaN(value) {
			return nil, t.CellError(r, column, "entry %d is missing; write 0 if that is meant", len(values)+1)
		}
		values = append(values, value)
	}
	return values, nil
}

// isEndOfThousands reports whether a cell looks like the 080 that is left when 1,080 is split at its comma.
func isEndOfThousands(cell string) bool {
	return len(cell) >= 3 && cell[0] == '0' && strings.Trim(cell[:3], "0123456789") == ""
}

func isLabel(cell string) bool { return !cells.IsMissing(cell) && !cells.IsSpreadsheetError(cell) }

// isHeading reports whether a row is a title or a header, and not a row of numbers with an optional label.
func isHeading(row []string) bool {
	if len(row) < 2 {
		return !slices.ContainsFunc(row, cells.IsNumber)
	}
	// A title has more words than numbers. A row of numbers with one typing error is not a title, and gets an
	// error.
	numbers := 0
	for _, cell := range row {
		if cells.IsNumber(cell) {
			numbers++
		}
	}
	if row[0] == "" {
		return 2*numbers < len(row)-1 || countsUp(row[1:], 0) || countsUp(row[1:], 1)
	}
	return 2*numbers < len(row)
}

// countsUp reports whether the cells are the consecutive integers that begin with from.
func countsUp(row []string, from int) bool {
	for i, cell := range row {
		if cell != strconv.Itoa(from+i) {
			return false
		}
	}
	return true
}
