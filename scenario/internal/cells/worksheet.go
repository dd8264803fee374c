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

// worksheet reads one sheet row by row. The library gives the values. It tells a cell's style, its formula
// and the merged ranges only after loading the whole sheet, which takes gigabytes for a large or a wide
// one. So those are read from the sheet's XML, in step with the values.
type worksheet struct {
	*Workbook
	values *excelize.Rows
	markup *xml.Decoder
	// The last row that was read from each of the two.
	valuesRow, markupRow int
	// Merged ranges that begin below the last row, in order, and those that reach it.
	laterMerges, merges []merge
}

// cellMarkup is what the sheet's XML says of a cell beside its value.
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
		if _, isPlaced := errors.AsType[*textfile.Error](err); isPlaced {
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
				merge{firstRow: top, lastRow: bottom, firstColumn: left - 1, lastColumn: min(right, MaxColumns) - 1})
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

// nextMarkup reads the XML of the next row, and returns that of its cells which are not empty.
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
	if stated, err := strconv.Atoi(attribute(element, "r")); err == nil && stated != 0 {
		number = stated
	}
	if number <= s.markupRow || number > excelize.TotalRows {
		return fmt.Errorf("row %d follows row %d", number, s.markupRow)
	}
	s.markupRow = number
	return nil
}

// startCell takes the column that a cell has if it states none.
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
	if column < MaxColumns {
		return nil
	}
	name, _ := excelize.CoordinatesToCellName(column+1, s.markupRow) // none if no sheet is that wide
	return textfile.Errorf(s.file, s.markupRow,
		"cell %s lies beyond the limit of %d columns; delete the columns to the right of the table", name, MaxColumns)
}

// cellText returns a cell with all its digits, and with the unit or as the date that its format shows.
func (s *worksheet) cellText(stored string, m cellMarkup) string {
	isEmptyText := m.kind == "str" && m.hasValue
	if m.hasFormula && (stored == "" && !isEmptyText || stored == "0" && s.neverCalculated) {
		return unsavedFormula
	}
	number, err := strconv.ParseFloat(stored, 64)
	// Text stays as it is, so that the id 1.10 is not 1.1. A whole number is the same id with any zeros before it.
	const mostExactDigits = 15
	isText := m.kind != "" && m.kind != "n"
	isWhole := len(stored) <= mostExactDigits && strings.Trim(stored, "0123456789") == ""
	if err != nil || isText && !isWhole {
		return Trim(strings.Join(strings.Fields(stored), " "))
	}
	return s.format(m.style).show(number, s.datesFrom1904)
}

// spreadMerges gives a merged range's value to its other cells in a row that is not blank. Text spreads only
// downwards, since a title or a heading often spans several columns.
func (s *worksheet) spreadMerges(r *Row) {
	for len(s.laterMerges) > 0 && s.laterMerges[0].firstRow <= r.Line {
		m := s.laterMerges[0]
		s.laterMerges = s.laterMerges[1:]
		if m.value = r.Cell(m.firstColumn); m.value != "" && m.firstRow == r.Line && len(s.merges) < MaxColumns {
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
