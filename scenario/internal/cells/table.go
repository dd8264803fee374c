package cells

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// Table is a sheet with a chosen header and delimiter. It is not safe for concurrent use.
type Table struct {
	decimalMarks
	// Header is the row of column names. Its Line is 0 if the table has no header.
	Header Row
	// Units is the row of units right below the header, once [Table.FindUnits] has found one.
	Units Row
	// Warnings is complete once [Table.ForEachRow] has returned.
	Warnings []string

	sheet     *Sheet
	rows      rowSource
	afterLine int    // the last line above the data
	delimiter rune   // 0 unless the sheet is text
	filled    []bool // by column, whether any row had a value in it
}

// Fresh returns a copy of the table without the warnings and other state that reading its rows has left.
func (t *Table) Fresh() *Table {
	fresh := *t
	fresh.decimalMarks, fresh.Warnings, fresh.filled = decimalMarks{File: t.File}, nil, nil
	return &fresh
}

// FindUnits checks whether every cell in the row below the header is a unit or is empty. If so, it moves that row
// from the data to t.Units.
func (t *Table) FindUnits(isUnit func(string) bool) {
	r := t.First()
	for i, cell := range r.Cells {
		r.Cells[i] = strings.Trim(cell, "()[] ")
		if cell == t.Header.Cell(i) || IsMissing(r.Cells[i]) && !strings.ContainsAny(cell, "nN") {
			r.Cells[i] = "" // the heading is merged over both rows, or a dash stands for no unit
		} else if !isUnit(r.Cells[i]) {
			return
		}
	}
	if r.Line > 0 {
		t.Units, t.afterLine = r, r.Line
	}
}

// Titles returns the text of each row above the header, comments included, the nearest first.
// For a table with no header, those are the comments above its first row.
func (t *Table) Titles() (titles []string) {
	end := t.Header.Line
	if end == 0 {
		end = t.First().Line
	}
	for r, err := range t.sheet.SplitAt('\t').rows(0, headOnly) {
		if err != nil || r.Line >= end {
			break
		}
		titles = append(titles, strings.TrimSpace(strings.Join(r.Cells, " ")))
	}
	slices.Reverse(titles)
	return titles
}

// First returns the first row of data. Its Line is 0 if the table has no data.
func (t *Table) First() Row {
	for r := range t.Preview() {
		return r.clone()
	}
	return Row{}
}

// SkipFirst removes the first row from the data, because it belongs to the header.
func (t *Table) SkipFirst() { t.afterLine = max(t.afterLine, t.First().Line) }

// Preview yields the first rows of data, and ignores errors. The cells of a row are valid only until the next one.
func (t *Table) Preview() iter.Seq[Row] {
	return func(yield func(Row) bool) {
		seen := 0
		for r, err := range t.rows(t.afterLine, headOnly) {
			if err != nil || seen == previewRows {
				return
			}
			if t.isData(r) {
				seen++
				if !yield(r) {
					return
				}
			}
		}
	}
}

func (t *Table) isData(r Row) bool {
	return !r.comment && !slices.Equal(r.Cells, t.Header.Cells) && !t.isUnsavedSummary(r)
}

// isUnsavedSummary reports whether a row is empty under the first heading, and otherwise holds only formulas with
// no stored value. Such a row is taken to be a row of totals.
func (t *Table) isUnsavedSummary(r Row) bool {
	return t.Header.Line > 0 && r.Cell(t.Header.Indent()) == "" &&
		!slices.ContainsFunc(r.Cells, func(cell string) bool { return cell != "" && cell != unsavedFormula })
}

// ForEachRow calls visit with each row of data, and stops at the first error. It skips comments and repeats of the
// header. The cells of a row are valid only during the call.
func (t *Table) ForEachRow(visit func(Row) error) error {
	t.filled = make([]bool, len(t.Header.Cells))
	var unaligned, commented Row
	for r, err := range t.rows(t.afterLine, wholeFile) {
		if err != nil {
			return err
		}
		if !t.isData(r) {
			if commented.Line == 0 && t.looksLikeData(r) {
				commented = r.clone()
			}
			continue
		}
		if err := t.checkWidth(r); err != nil {
			return err
		}
		if r.Unaligned && unaligned.Line == 0 {
			unaligned = r.clone()
		}
		for i := range t.filled {
			t.filled[i] = t.filled[i] || r.Cell(i) != ""
		}
		if err := visit(r); err != nil {
			return err
		}
	}
	if unaligned.Line > 0 {
		t.warnf(unaligned.Line, "has %d cells under a header of %d, and does not line up with it, so the last columns "+
			"are read as empty; if other columns are the empty ones, separate the cells by commas",
			len(unaligned.Cells), len(t.Header.Cells))
	}
	if commented.Line > 0 {
		t.warnf(commented.Line, "begins with #, so it is left out as a comment, like all such rows; "+
			"if #%.40s is an id, put it in double quotes or rename it", commented.Cell(0))
	}
	t.warnOfThousands()
	return nil
}

// looksLikeData reports whether a comment may really be the row of a node with an id such as #1.
func (t *Table) looksLikeData(r Row) bool {
	_, err := strconv.Atoi(r.Cell(0))
	return r.comment && err == nil && len(r.Cells) > 1 && len(r.Cells) == len(t.Header.Cells)
}

// checkWidth refuses a row that has a value to the right of the last heading.
func (t *Table) checkWidth(r Row) error {
	if t.Header.Line == 0 {
		return nil
	}
	for column := len(t.Header.Cells); column < len(r.Cells); column++ {
		switch cell := r.Cells[column]; {
		case cell == "" || cell == unsavedFormula:
		case t.delimiter == 0:
			return t.CellError(r, column, "%.40q is in a column with no name; name the column, or clear the cell", cell)
		case t.delimiter == ' ':
			return t.Errorf(r.Line, "has %d cells under a header of %d; put text with spaces in double quotes",
				r.Width(), len(t.Header.Cells))
		default:
			return t.Errorf(r.Line,
				"has %d cells under a header of %d; with decimal commas, separate cells by semicolons",
				r.Width(), len(t.Header.Cells))
		}
	}
	return nil
}

// ColumnName names a column in a message: by its heading in quotes, or else by its letter or number.
func (t *Table) ColumnName(column int) string {
	if name := t.Header.Cell(column); name != "" {
		return fmt.Sprintf("%.40q", name)
	}
	if t.sheet.Name != "" {
		letters, _ := excelize.ColumnNumberToName(column + 1) // a column below maxColumns always has a name
		return "column " + letters
	}
	return "column " + strconv.Itoa(column+1)
}

// Unused returns the names of the columns that have a heading or any value, and are not in used. Call it after
// [Table.ForEachRow].
func (t *Table) Unused(used ...int) (names []string) {
	for column, filled := range t.filled {
		if (filled || t.Header.Cell(column) != "") && !slices.Contains(used, column) {
			names = append(names, t.ColumnName(column))
		}
	}
	return names
}

// Errorf returns an error at a line of the table's file.
func (t *Table) Errorf(line int, format string, args ...any) error {
	return textfile.Errorf(t.File, line, format, args...)
}

// CellError returns an error at the line of a row. For a workbook, the message also names the cell and the sheet.
func (t *Table) CellError(r Row, column int, format string, args ...any) error {
	message := fmt.Sprintf(format, args...)
	if name, err := excelize.CoordinatesToCellName(column+1, r.Line); err == nil && t.sheet.Name != "" {
		message = fmt.Sprintf("in cell %s of the sheet %q, %s", name, t.sheet.Name, message)
	}
	return t.Errorf(r.Line, "%s", message)
}

// Text returns a cell as text. It returns an error if the cell holds a formula with no stored value.
func (t *Table) Text(r Row, column int) (string, error) {
	cell := r.Cell(column)
	if cell == unsavedFormula {
		return "", t.CellError(r, column, "the formula has no stored value; "+
			"open the workbook in a spreadsheet program, recalculate it and save it, or write the value itself")
	}
	return cell, nil
}

// Number reads a cell with [ParseQuantity], and returns its value and its unit. The value is NaN if it is missing.
// The argument what names the quantity in an error, such as "RSSI".
func (t *Table) Number(r Row, column int, what string, isUnit func(string) bool) (float64, string, error) {
	cell, err := t.Text(r, column)
	if err != nil {
		return 0, "", err
	}
	value, unit, ok := ParseQuantity(cell, isUnit)
	switch {
	case !ok && isoDate.MatchString(cell):
		return 0, "", t.CellError(r, column, "%s %.40q is a date; format the cell as a number, and enter it again",
			what, cell)
	case !ok:
		return 0, "", t.CellError(r, column, "%s %.40q is not a number; correct it, or remove the row", what, cell)
	}
	return value, unit, t.CheckDecimalMark(cell, r.Line)
}

func (t *Table) warnf(line int, format string, args ...any) {
	t.Warnings = append(t.Warnings, t.Errorf(line, format, args...).Error())
}

// warnOfThousands warns of a number like 1,080 if no other number shows what its mark means, and the mark is
// unusual for the delimiter. Semicolons normally go with decimal commas, and other delimiters with decimal points.
func (t *Table) warnOfThousands() {
	number := t.ambiguous
	if number == "" || t.sawDecimalMark {
		return
	}
	semicolons := t.delimiter == ';' && strings.Contains(t.sheet.text.head, ";")
	if comma := strings.Contains(number, ","); comma && !semicolons || !comma && semicolons && t.sawInteger {
		t.warnf(t.ambiguousLine, "%q may be thousands or a decimal fraction, and is read as a fraction; "+
			"remove the thousands separator, or add a fourth decimal", number)
	}
}

// HasEmptyCells reports whether the cells that a short row lacks are known to be empty, rather than cut off. That
// is the case in a workbook, and in space-separated text that lines up with its header.
func (t *Table) HasEmptyCells(r Row) bool {
	return t.delimiter == 0 || t.delimiter == ' ' && t.Header.Line > 0 && !r.Unaligned
}

// HasMoreThan reports whether the table has more than the given number of data rows.
func (t *Table) HasMoreThan(rows int) bool {
	for r, err := range t.rows(t.afterLine, wholeFile) {
		if err == nil && t.isData(r) {
			rows--
		}
		if rows < 0 {
			return true
		}
	}
	return false
}
