package cells

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// worksheet reads one sheet row by row. The values come from excelize. That package gives styles, formulas and
// merged ranges only after loading the whole sheet, which can take gigabytes. So those are read directly from the
// XML of the sheet, in step with the values.
type worksheet struct {
	*Workbook
	values *excelize.Rows
	markup *xml.Decoder
	// valuesRow and markupRow are the numbers of the last rows that were read from values and from markup.
	valuesRow, markupRow int
	// laterMerges are the merged ranges that begin below the current row, in order. merges are those that cover
	// it.
	laterMerges, merges []merge
}

// cellMarkup is what the XML of a sheet says about a cell, apart from its value.
type cellMarkup struct {
	column, style        int // the column counts from 0
	kind                 string
	hasFormula, hasValue bool
}

// merge is a range of merged cells. Rows count from 1, and columns from 0.
type merge struct {
	firstRow, lastRow, firstColumn, lastColumn int
	value                                      string
}

// rows yields the rows of a sheet that are not blank.
func (w *Workbook) rows(name string) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		w.reading.Lock()
		defer w.reading.Unlock()
		s, err := w.openWorksheet(name)
		for err == nil {
			var r Row
			if r, err = s.next(); err == nil && r.Width() > 0 && !yield(r, nil) {
				return
			}
		}
		if _, namesFile := errors.AsType[*textfile.Error](err); namesFile {
			yield(Row{}, err)
		} else if !errors.Is(err, io.EOF) {
			yield(Row{}, textfile.Errorf(w.file, 0, "sheet %q cannot be read (%v); save it as CSV", name, err))
		}
	}
}

func (w *Workbook) openWorksheet(name string) (s *worksheet, err error) {
	defer w.reportPanic(&err)
	content := w.part(w.parts[name])
	if content == nil {
		return nil, errors.New("it is missing from the file")
	}
	s = &worksheet{Workbook: w, markup: newXMLDecoder(content), laterMerges: findMerges(content)}
	s.values, err = w.book.Rows(name)
	return s, err
}

var mergeElement = regexp.MustCompile(`<(?:\w+:)?mergeCell\s[^>]*?ref\s*=\s*["']([$A-Za-z0-9]+):([$A-Za-z0-9]+)`)

// findMerges returns the merged ranges, which follow the cells in a sheet's XML, in order of their first row.
func findMerges(content []byte) (merges []merge) {
	afterCells := content[max(bytes.LastIndex(content, []byte("sheetData")), 0):]
	for _, match := range mergeElement.FindAllSubmatch(afterCells, -1) {
		left, top, firstErr := excelize.CellNameToCoordinates(string(match[1]))
		right, bottom, lastErr := excelize.CellNameToCoordinates(string(match[2]))
		if firstErr == nil && lastErr == nil {
			merges = append(merges,
				merge{firstRow: top, lastRow: bottom, firstColumn: left - 1, lastColumn: min(right, maxColumns) - 1})
		}
	}
	slices.SortStableFunc(merges, func(a, b merge) int { return a.firstRow - b.firstRow })
	return merges
}

// next returns the next row that the sheet stores, or [io.EOF].
func (s *worksheet) next() (r Row, err error) {
	defer s.reportPanic(&err)
	markups, err := s.nextMarkup()
	if err != nil {
		return r, err
	}
	for ; s.valuesRow < s.markupRow; s.valuesRow++ {
		s.values.Next()
	}
	r.Line = s.markupRow
	r.Cells, err = s.values.Columns(excelize.Options{RawCellValue: true})
	for _, m := range markups {
		if m.column < len(r.Cells) {
			r.Cells[m.column] = s.cellText(r.Cells[m.column], m)
		}
	}
	if first := r.Cell(0); strings.HasPrefix(first, "#") && !startsWithError(first) {
		r.Cells[0], r.comment = Trim(first[1:]), true
	}
	s.spreadMerges(&r)
	return r, errors.Join(err, s.values.Error())
}

// nextMarkup reads the XML of the next row, and returns the markup of each cell that has a value or a formula.
func (s *worksheet) nextMarkup() (markups []cellMarkup, err error) {
	cell := cellMarkup{column: -1}
	for {
		token, err := s.markup.RawToken()
		if err != nil {
			return nil, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			switch token.Name.Local {
			case "row":
				err = s.startRow(token)
			case "c":
				cell, err = startCell(token, cell.column+1)
			case "f":
				cell.hasFormula = true
			case "v", "is":
				cell.hasValue = true
			}
		case xml.EndElement:
			switch name := token.Name.Local; {
			case name == "sheetData":
				return nil, io.EOF
			case name == "row":
				return markups, nil
			case name == "c" && (cell.hasValue || cell.hasFormula):
				markups, err = append(markups, cell), s.checkColumn(cell.column)
			}
		}
		if err != nil {
			return nil, err
		}
	}
}

func (s *worksheet) startRow(element xml.StartElement) error {
	number := s.markupRow + 1
	if given, err := strconv.Atoi(attribute(element, "r")); err == nil && given != 0 {
		number = given
	}
	if number <= s.markupRow || number > excelize.TotalRows {
		return fmt.Errorf("row %d follows row %d", number, s.markupRow)
	}
	s.markupRow = number
	return nil
}

// startCell reads the attributes of a cell. The given column applies if the cell does not name its own.
func startCell(element xml.StartElement, column int) (cellMarkup, error) {
	style, _ := strconv.Atoi(attribute(element, "s")) // 0 is the default
	cell := cellMarkup{column: column, style: style, kind: attribute(element, "t")}
	name := attribute(element, "r")
	if name == "" {
		return cell, nil
	}
	column, _, err := excelize.CellNameToCoordinates(name)
	cell.column = column - 1
	return cell, err
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (s *worksheet) checkColumn(column int) error {
	if column < maxColumns {
		return nil
	}
	name, _ := excelize.CoordinatesToCellName(column+1, s.markupRow) // empty if the column is beyond Excel's own limit
	return textfile.Errorf(s.file, s.markupRow,
		"cell %s lies beyond the limit of %d columns; delete the columns to the right of the table", name, maxColumns)
}

// cellText returns the text of a cell. A number keeps all its digits, and is shown with the unit or as the date
// that its format asks for.
func (s *worksheet) cellText(stored string, m cellMarkup) string {
	isEmptyText := m.kind == "str" && m.hasValue
	if m.hasFormula && (stored == "" && !isEmptyText || stored == "0" && s.neverCalculated) {
		return unsavedFormula
	}
	number, err := strconv.ParseFloat(stored, 64)
	// Text is not converted to a number, so that the id 1.10 does not become 1.1. The exception is text that is
	// all digits: the id 007 becomes 7.
	const maxExactDigits = 15
	isText := m.kind != "" && m.kind != "n"
	isWhole := len(stored) <= maxExactDigits && strings.Trim(stored, "0123456789") == ""
	if err != nil || isText && !isWhole {
		return Trim(strings.Join(strings.Fields(stored), " "))
	}
	return s.format(m.style).show(number, s.datesFrom1904)
}

// spreadMerges copies the value of each merged range to its other cells in the row, unless the row is blank. A
// number fills all columns of the range. Text fills only the first, because a title or a heading often spans
// several columns.
func (s *worksheet) spreadMerges(r *Row) {
	for len(s.laterMerges) > 0 && s.laterMerges[0].firstRow <= r.Line {
		m := s.laterMerges[0]
		s.laterMerges = s.laterMerges[1:]
		if m.value = r.Cell(m.firstColumn); m.value != "" && m.firstRow == r.Line && len(s.merges) < maxColumns {
			s.merges = append(s.merges, m)
		}
	}
	s.merges = slices.DeleteFunc(s.merges, func(m merge) bool { return m.lastRow < r.Line })
	if r.Width() == 0 {
		return
	}
	for _, m := range s.merges {
		last := m.firstColumn
		if IsNumber(strings.TrimSuffix(m.value, "%")) {
			last = max(last, m.lastColumn)
		}
		r.Cells = append(r.Cells, make([]string, max(last+1-len(r.Cells), 0))...)
		for column := m.firstColumn; column <= last; column++ {
			r.Cells[column] = m.value
		}
	}
}
