// Package cells reads delimited text, text aligned in columns, .xlsx workbooks and NumPy arrays as rows of cells.
// It knows the line of each row, but not what the cells mean.
//
// [FromText], [FromNumPy] and [Workbook.Sheet] return a [Sheet], which holds the rows of a file before its header
// and its delimiter are known. [Sheet.Find] offers each row near the top as the header of a [Table], until the
// caller recognises one. For a file with no header, use [Sheet.SplitAt].
//
// [Table.ForEachRow] then streams the rows, so a large text file is never held in memory. [Table.Number] reads a
// cell as a number, and [Table.Unused] names the columns that the caller did not read.
//
// Every error in a file is reported as a [*textfile.Error].
package cells

import (
	"encoding/csv"
	"io"
	"iter"
	"slices"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// maxColumns is the largest number of cells in a row. It leaves room for the link matrix of the largest network.
const maxColumns = 12_000

const (
	// maxPreamble is how many rows of titles and notes may stand above a header.
	maxPreamble = 200
	// maxPreambleBytes ends the search for a header earlier if the rows are long, as those of a large matrix are.
	maxPreambleBytes = 200_000
	// previewRows is the number of rows that [Table.Preview] yields.
	previewRows = 200
)

// Row is one row of a sheet. Blank rows are never returned.
type Row struct {
	Cells []string // without surrounding white space
	Line  int      // the line of a text file, or the row number of a workbook
	// Unaligned is true for a row of space-separated text that has too few cells and does not line up with the
	// header. Its cells were filled in from the left.
	Unaligned bool

	comment bool // the row began with #, which has been removed
}

// Cell returns the cell in a column, counted from 0. It returns "" if the row has no such column.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Width returns the number of cells, not counting empty ones at the end.
func (r Row) Width() int {
	n := len(r.Cells)
	for n > 0 && r.Cells[n-1] == "" {
		n--
	}
	return n
}

// Indent returns the number of empty cells at the start.
func (r Row) Indent() int {
	return max(slices.IndexFunc(r.Cells, func(cell string) bool { return cell != "" }), 0)
}

// bytes returns the approximate length of the row as text.
func (r Row) bytes() int {
	sum := len(r.Cells)
	for _, cell := range r.Cells {
		sum += len(cell)
	}
	return sum
}

func (r Row) clone() Row {
	r.Cells = slices.Clone(r.Cells)
	return r
}

// extent says how much of a file to read.
type extent int

const (
	headOnly extent = iota // the first few hundred rows, which are kept in memory
	wholeFile
)

// rowSource yields the rows that follow a line, and stops after an error. It may reuse the cells of a row for the
// next one.
type rowSource func(afterLine int, upTo extent) iter.Seq2[Row, error]

// Sheet is the rows of a text file, of one sheet of a workbook, or of an array. It is safe for concurrent use.
type Sheet struct {
	File string
	// Name is the name of a workbook's sheet. It is empty for any other file.
	Name string
	// Shape is the size of each dimension of a NumPy array, and nil for any other file.
	Shape []int

	// Exactly one of text and cells is set. Text has yet to be split into cells.
	text  *text
	cells rowSource
	array *array // the source of the cells, if the file is a NumPy array
}

// FromRows makes a table from rows that are already in memory, such as the properties of the points on a map.
func FromRows(file string, header Row, rows []Row) *Table {
	s := &Sheet{File: file, cells: fromMemory(rows, nil)}
	t := s.table(s.cells)
	t.Header, t.afterLine = header, -1
	return t
}

// fromMemory returns a source that takes the first rows from head. If those are not all the rows, all yields the
// whole file from its start. Otherwise all is nil.
func fromMemory(head []Row, all iter.Seq2[Row, error]) rowSource {
	return func(afterLine int, upTo extent) iter.Seq2[Row, error] {
		return func(yield func(Row, error) bool) {
			if upTo == wholeFile && all != nil {
				for r, err := range all {
					if (err != nil || r.Line > afterLine) && !yield(r, err) {
						return
					}
				}
				return
			}
			for _, r := range head {
				if r.Line > afterLine && !yield(r, nil) {
					return
				}
			}
		}
	}
}

// withHead caches the first rows of a source that is slow to restart. It returns any error in those rows.
func withHead(all iter.Seq2[Row, error]) (rowSource, error) {
	const maxCells = 500_000
	var head []Row
	cells := 0
	for r, err := range all {
		if err != nil {
			return nil, err
		}
		if len(head) == maxPreamble+previewRows || cells > maxCells {
			return fromMemory(head, all), nil
		}
		head = append(head, r.clone())
		cells += len(r.Cells)
	}
	return fromMemory(head, nil), nil
}

func (s *Sheet) table(rows rowSource) *Table {
	return &Table{decimalMarks: decimalMarks{File: s.File}, sheet: s, rows: rows}
}

// WithoutHeader returns the ways to read the sheet as a table with no header. For text there is one table for each
// possible delimiter. For a workbook or an array there is a single table.
func (s *Sheet) WithoutHeader() (tables []*Table) {
	if s.text == nil {
		return []*Table{s.table(s.cells)}
	}
	for _, delimiter := range delimiters {
		tables = append(tables, s.SplitAt(delimiter))
	}
	return tables
}

// SplitAt returns the sheet as a table with no header. Text is split at the delimiter, and a space stands for any
// run of white space. A workbook or an array ignores the delimiter.
func (s *Sheet) SplitAt(delimiter rune) *Table {
	if s.text == nil {
		return s.table(s.cells)
	}
	t := s.table(s.text.rows(delimiter, func(cells []string, record string) Row {
		return Row{Cells: split(cells, record, delimiter)}
	}))
	t.delimiter = delimiter
	return t
}

// Find returns the first table for which isHeader is true, or nil. It tries each row near the top as the header,
// with each possible delimiter. If none is accepted, it tries the comments near the top in the same way.
//
// In space-separated text, isName decides whether neighbouring words such as "Node ID" are the name of one column.
func (s *Sheet) Find(isHeader func(*Table) bool, isName func(string) bool) *Table {
	for _, comments := range []bool{false, true} {
		for _, headless := range s.WithoutHeader() {
			seen, seenBytes := 0, 0
			for r, err := range headless.rows(0, headOnly) {
				if err != nil || seen == maxPreamble || seenBytes > maxPreambleBytes {
					break
				}
				seen++
				if !r.comment {
					seenBytes += r.bytes()
				}
				if r.comment != comments {
					continue
				}
				for _, t := range headless.below(r, isName) {
					if isHeader(t) {
						t.Header = t.Header.clone()
						return t
					}
				}
			}
		}
	}
	return nil
}

// below returns the tables that could have the given row as their header.
func (t *Table) below(header Row, isName func(string) bool) []*Table {
	if t.delimiter == ' ' {
		return t.sheet.alignedTables(header.Line, isName)
	}
	candidate := *t
	candidate.Header, candidate.afterLine = header, header.Line
	return []*Table{&candidate}
}

// IsEmpty reports whether the sheet has nothing but comments.
func (s *Sheet) IsEmpty() bool {
	if s.text != nil {
		return s.text.isWhole && SkipComments(s.text.head) == ""
	}
	return s.SplitAt('\t').First().Line == 0
}

// WriteText writes the sheet as UTF-8 text. A workbook or an array becomes delimited text, from which [FromText]
// reads the same cells.
func (s *Sheet) WriteText(w io.Writer) error {
	if s.text != nil {
		_, err := io.Copy(w, s.text.source.Text())
		return err
	}
	out := csv.NewWriter(w)
	out.Comma = '\t'
	if s.Shape != nil {
		out.Comma = ','
		_ = out.Write([]string{arrayMarks[len(s.Shape)]}) // out.Error reports any failure
	}
	line := 1
	for r, err := range s.cells(0, wholeFile) {
		if err != nil {
			return err
		}
		for ; line < r.Line; line++ {
			_ = out.Write(nil)
		}
		line++
		if r.comment {
			r = r.clone()
			r.Cells[0] = "#" + r.Cells[0]
		}
		_ = out.Write(r.Cells)
	}
	out.Flush()
	return out.Error()
}

func (s *Sheet) errorf(format string, args ...any) error {
	return textfile.Errorf(s.File, 0, format, args...)
}
