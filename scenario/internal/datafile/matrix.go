package datafile

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/base/config"
	"github.com/wcbplan/wcbplan/internal/base/textfile"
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
func ParseMatrix(file string, text []byte) (Matrix, error) {
	var warnings []string
	if match := bracketed.FindSubmatch(skipComments(text)); match != nil {
		cells, err := config.SplitMatrix(string(match[1]))
		if err != nil {
			return Matrix{}, textfile.Errorf(file, 0, "%v", err)
		}
		var lines []string
		for _, row := range cells {
			lines = append(lines, strings.Join(row, "\t"))
		}
		t := &table{file: file, text: []byte(strings.Join(lines, "\n")), delimiter: '\t'}
		rows, err := readRows(t, &warnings)
		if err == nil && (len(rows) != len(cells) || len(rows[0]) != len(cells[0])) {
			err = textfile.Errorf(file, 0, "has an entry that is not a number; work out any expression")
		}
		return Matrix{Rows: rows, Flat: len(rows) == 1, Warnings: warnings}, err
	}
	t := &table{file: file, text: text, delimiter: matrixDelimiter(text)}
	rows, err := readRows(t, &warnings)
	m := Matrix{Rows: rows, Flat: len(rows) == 1 && bytes.HasPrefix(text, []byte(vectorMark)), Warnings: warnings}
	if err != nil || len(rows) < 2 || bytes.HasPrefix(text, []byte(arrayMark)) {
		return m, err
	}
	first := true
	for r := range t.dataRows() {
		if first {
			m.Numbered, first = countsUp(r.cells, 0), false
		} else if m.Numbered && slices.ContainsFunc(r.cells,
			func(cell string) bool { return withZeros.MatchString(strings.TrimPrefix(cell, "-")) }) {
			m.Unlike = true
		}
	}
	return m, nil
}

// bracketed is a whole file such as "A = [0 1; -2 3];" or "array([[0., 1.], [-2., 3.]])".
var bracketed = regexp.MustCompile(`(?s)^(?:%[^\n]*\s*)*(?:\w+\s*=\s*)?(?:[\w.]+\()?(\[.*\])\)?\s*;?$`)

func readRows(t *table, warnings *[]string) ([][]float64, error) {
	var matrix [][]float64
	first := 0
	var labelled row // the first row, if only its first cell suggests a column of labels
	for r, err := range t.rows(warnings) {
		if err != nil {
			return nil, err
		}
		r.cells = r.cells[:r.width()]
		if matrix == nil {
			if isHeading(r.cells) {
				first = 0
				if r.cell(0) == "" { // a data frame's corner
					first = 1
				}
				continue
			}
			if first == 0 && !isNumber(r.cell(0)) {
				first, labelled = 1, row{cells: []string{r.cell(0)}, line: r.line}
			}
		}
		if labelled.line > 0 && (isNumber(r.cell(0)) || !isLabel(labelled.cell(0))) {
			return nil, t.errorf(labelled.line, "entry %.40q is not a number; correct it, or give every row a label",
				labelled.cell(0))
		}
		values := make([]float64, max(len(r.cells)-first, 0))
		if len(values) == 0 {
			return nil, t.errorf(r.line, "has a label and no entries; complete or remove the row")
		}
		if len(matrix) == MaxMatrixSize || len(values) > MaxMatrixSize {
			return nil, t.errorf(r.line, "has more than the limit of %d rows or columns; reduce the model",
				MaxMatrixSize)
		}
		if matrix != nil && len(values) != len(matrix[0]) {
			return nil, t.errorf(r.line, "has %d entries where the first row has %d; give every row the same number",
				len(values), len(matrix[0]))
		}
		for i := range values {
			if cell := r.cell(first + i); t.delimiter == ',' && len(cell) >= 3 && cell[0] == '0' &&
				strings.Trim(cell[:3], "0123456789") == "" && len(*warnings) == 0 {
				*warnings = append(*warnings, t.errorf(r.line, "entry %q is read as a number of its own; "+
					"if it is the end of one with a thousands separator, write none", cell).Error())
			}
			values[i], err = t.number(r, first+i, "entry")
			if err != nil {
				return nil, err
			}
			if math.IsNaN(values[i]) {
				return nil, t.errorf(r.line, "entry %d is missing; write 0 if that is meant", i+1)
			}
		}
		matrix = append(matrix, values)
	}
	if matrix == nil {
		return nil, t.errorf(0, "has no row of numbers; write the matrix with one row to a line")
	}
	return matrix, nil
}

func isNumber(cell string) bool {
	_, err := parseDecimal(cell)
	return err == nil
}

func isLabel(cell string) bool {
	return !slices.Contains(missingWords, strings.ToLower(cell)) && !slices.Contains(spreadsheetErrors, cell)
}

// isHeading tells a title or header from a row of numbers, which may have a label.
func isHeading(cells []string) bool {
	if len(cells) < 2 {
		return !slices.ContainsFunc(cells, isNumber)
	}
	// Words outnumber numbers in a title; a row with a slip in it is reported.
	numbers := 0
	for _, cell := range cells {
		if isNumber(cell) {
			numbers++
		}
	}
	if cells[0] == "" {
		return 2*numbers < len(cells)-1 || countsUp(cells[1:], 0) || countsUp(cells[1:], 1)
	}
	return 2*numbers < len(cells)
}

// countsUp recognises the numbered columns of a data frame.
func countsUp(cells []string, from int) bool {
	for i, cell := range cells {
		if cell != strconv.Itoa(from+i) {
			return false
		}
	}
	return true
}

// matrixDelimiter picks by the last row, since titles come first.
func matrixDelimiter(text []byte) rune {
	var last []string
	for r := range (&table{text: text, delimiter: '\x1f'}).dataRows() {
		if strings.Trim(r.cells[0], delimiters) != "" {
			last = append(last[:0], r.cells[0])
		}
	}
	for _, delimiter := range delimiters {
		if len(last) > 0 && strings.ContainsRune(last[0], delimiter) {
			return delimiter
		}
	}
	return ','
}
