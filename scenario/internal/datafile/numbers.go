package datafile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/internal/base/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/config"
)

// MaxMatrixSize is the most rows or columns of a plant's matrix.
const MaxMatrixSize = 500

// ParseMatrix reads rows of numbers. Titles above them and a column of labels
// before them are passed over.
func ParseMatrix(file string, text []byte) ([][]float64, error) {
	t := &table{file: file, text: text, delimiter: matrixDelimiter(text)}
	var matrix [][]float64
	first := 0
	var labelled row // the first row, if only its first cell suggests a column of labels
	for r := range t.dataRows() {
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
			var err error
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
		return nil, textfile.Errorf(file, 0, "has no row of numbers; write the matrix with one row to a line")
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

// timeColumns gives the unit of each header that a list of times may have.
var timeColumns = []struct{ names, unit string }{
	{"times timesec timeseconds ts seconds", "s"},
	{"timems tms milliseconds", "ms"},
	{"timemin timeminutes tmin minutes", "min"},
	{"timeh timehours th hours", "h"},
	{"time t at", ""},
}

// ParseTimes reads times since the start of a run: each with its unit, or under
// a header such as time_s.
func ParseTimes(file string, text []byte) ([]time.Duration, error) {
	at, unit := 0, ""
	t, err := findTable(file, text, func(header []string) bool {
		for _, c := range timeColumns {
			if i := column(header, c.names); i >= 0 {
				at, unit = i, c.unit
				return true
			}
		}
		return false
	})
	if err != nil {
		t = &table{file: file, text: text, delimiter: ';'}
	}
	var times []time.Duration
	for r, err := range t.rows() {
		if err != nil {
			return nil, err
		}
		if err := t.checkDecimalMark(r.cell(at), r.line); err != nil {
			return nil, err
		}
		cell := strings.Replace(r.cell(at), ",", ".", 1)
		if isNumber(cell) {
			cell += cmp.Or(strings.Trim(t.units.cell(at), "-–"), unit)
		}
		d, err := config.ParseDuration(cell)
		if err != nil {
			return nil, t.errorf(r.line, "%.40q %v, or put the unit in a header such as time_s", r.cell(at), err)
		}
		if d < 0 {
			return nil, t.errorf(r.line, "%q is negative; count from the start of the run", r.cell(at))
		}
		times = append(times, d)
	}
	if times == nil {
		return nil, textfile.Errorf(file, 0, "has no times; write one to a line, such as 90s")
	}
	return times, nil
}
