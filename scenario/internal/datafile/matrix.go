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

// MaxMatrixSize is the most rows or columns of a plant's matrix.
const MaxMatrixSize = 500

// Matrix is what a file of numbers holds.
type Matrix struct {
	Rows [][]float64
	// Flat says that it is a vector, with no direction.
	Flat bool
	// Numbered says that the first of several rows counts up from 0, as the header of a data
	// frame does. Unlike says that the others are written in another way: 1.0 for its 1.
	Numbered, Unlike bool

	Warnings []string
}

// ParseMatrix reads rows of numbers, or a matrix in brackets as MATLAB and NumPy print it.
// Titles above the rows and a column of labels before them are passed over.
func ParseMatrix(f *File) (Matrix, error) {
	if m, isBracketed, err := parseBracketed(f); isBracketed {
		return m, err
	}
	t := f.sheet.SplitLikeLastRow()
	rows, warnings, err := readRows(t)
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

// These stand around the entries of a whole file such as "A = [0 1; -2 3];" or "array([[0., 1.], [-2., 3.]])".
var (
	bracketStart = regexp.MustCompile(`^(?:%[^\n]*\n\s*)*(?:\w+\s*=\s*)?(?:[\w.]+\()?\[`)
	bracketEnd   = regexp.MustCompile(`^\)?\s*;?$`)
)

func parseBracketed(f *File) (m Matrix, isBracketed bool, err error) {
	opening := bracketStart.FindString(f.sheet.Start())
	if opening == "" {
		return m, false, nil
	}
	// These are far more than the largest matrix needs, and spare splitting a text that is past the limit.
	const mostBytes, mostNumbers = 100 * MaxMatrixSize * MaxMatrixSize, 4 * MaxMatrixSize * MaxMatrixSize
	if f.text.Size > mostBytes {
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
		if numbers++; numbers > mostNumbers {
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
	m.Rows, m.Warnings, err = readRows(cells.FromRows(f.Name, cells.Row{}, rows))
	if err == nil && (len(m.Rows) != len(entries) || len(m.Rows[0]) != len(entries[0])) {
		err = f.errorf(0, "has an entry that is not a number; work out any expression")
	}
	m.Flat = len(m.Rows) == 1
	return m, true, err
}

func matrixTooLarge(file string, line int) error {
	return textfile.Errorf(file, line, "has more than the limit of %d rows or columns; reduce the model", MaxMatrixSize)
}

func readRows(t *cells.Table) (matrix [][]float64, warnings []string, err error) {
	first := 0
	var labelled cells.Row // the first row, if only its first cell suggests a column of labels
	err = t.ForEachRow(func(r cells.Row) error {
		r.Cells = r.Cells[:r.Width()]
		if matrix == nil {
			if isHeading(r.Cells) {
				first = 0
				if r.Cell(0) == "" { // a data frame's corner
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

// readEntries reads a row's cells from a column on.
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

// isEndOfThousands recognises the 080 of 1,080.
func isEndOfThousands(cell string) bool {
	return len(cell) >= 3 && cell[0] == '0' && strings.Trim(cell[:3], "0123456789") == ""
}

func isLabel(cell string) bool { return !cells.IsMissing(cell) && !cells.IsSpreadsheetError(cell) }

// isHeading tells a title or header from a row of numbers, which may have a label.
func isHeading(row []string) bool {
	if len(row) < 2 {
		return !slices.ContainsFunc(row, cells.IsNumber)
	}
	// Words outnumber numbers in a title; a row with a slip in it is reported.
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

// countsUp recognises the numbered columns of a data frame.
func countsUp(row []string, from int) bool {
	for i, cell := range row {
		if cell != strconv.Itoa(from+i) {
			return false
		}
	}
	return true
}
