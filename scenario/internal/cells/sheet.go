// Package cells turns delimited text, text printed in columns, workbooks and NumPy arrays into one
// kind of table: rows of cells, each with its place in the file. It is the only code that splits
// text into cells, and it knows nothing of what they mean.
//
// A [Sheet] is a file's rows before any of them is known to be the header. [Sheet.Find] offers each
// row near the top as the header of a [Table], until the caller recognises one. A table reads its
// rows from the file as they are asked for, and keeps track of the columns that were used.
// Every error is a [*textfile.Error].
package cells

import (
	"encoding/csv"
	"io"
	"iter"
	"slices"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// MaxColumns is the most cells in a row. It leaves room for a matrix of the largest network.
const MaxColumns = 12_000

const (
	// maxPreamble is how many rows of titles and notes may stand above a header.
	maxPreamble = 200
	// maxPreambleBytes ends the search for a header sooner among the long rows of a large matrix.
	maxPreambleBytes = 200_000
	// previewRows is how many rows below a header are looked at before a table is read.
	previewRows = 200
)

// Row is a row that is not blank.
type Row struct {
	Cells []string // without blanks around them
	Line  int      // in a workbook, the row's number
	// Unplaced says that the row has too few cells, and that nothing shows which are missing.
	// They were filled in from the left.
	Unplaced bool

	comment bool // it began with #, which has been removed
}

// Cell returns a cell, which is empty if the row has no such column.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Width is the number of cells up to the last that is not empty.
func (r Row) Width() int {
	n := len(r.Cells)
	for n > 0 && r.Cells[n-1] == "" {
		n--
	}
	return n
}

// Indent is the number of empty cells before the first that is not.
func (r Row) Indent() int {
	return max(slices.IndexFunc(r.Cells, func(cell string) bool { return cell != "" }), 0)
}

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

// rowSource yields the rows after a line. It may reuse their cells. An error ends it.
type rowSource func(afterLine int, upTo extent) iter.Seq2[Row, error]

// Sheet is the rows of a text file, of one sheet of a workbook, or of an array. It is safe for concurrent use.
type Sheet struct {
	File string
	// Name is that of a workbook's sheet, and empty for any other file.
	Name string
	// Shape is the size of each dimension of a NumPy array, and nil for any other file.
	Shape []int

	// A sheet has either text that is still to be split, or cells.
	text  *text
	cells rowSource
	array *array // from which the cells come, if they do
}

// FromRows returns a table of cells that were found in another way, such as the properties of a map's points.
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

// withHead keeps the first rows of a source that is slow to start. It returns any error among them.
func withHead(all iter.Seq2[Row, error]) (rowSource, error) {
	const mostCells = 500_000
	var head []Row
	cells := 0
	for r, err := range all {
		if err != nil {
			return nil, err
		}
		if len(head) == maxPreamble+previewRows || cells > mostCells {
			return fromMemory(head, all), nil
		}
		head = append(head, r.clone())
		cells += len(r.Cells)
	}
	return fromMemory(head, nil), nil
}

func (s *Sheet) table(rows rowSource) *Table {
	return &Table{Numbers: Numbers{File: s.File}, sheet: s, rows: rows}
}

// Headless yields the sheet as a table with no header: once if it is made of cells, and otherwise once
// for each character that could separate them.
func (s *Sheet) Headless() (tables []*Table) {
	if s.text == nil {
		return []*Table{s.table(s.cells)}
	}
	for _, delimiter := range delimiters {
		tables = append(tables, s.SplitAt(delimiter))
	}
	return tables
}

// SplitAt returns the sheet as a table with no header. Text is split at the delimiter, where a space
// stands for any run of blanks. Cells stay as they are.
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

// Find returns the first table whose header is recognised, or nil. It offers the rows near the top,
// and then the comments there, with text split in each way that does not cut a field apart.
// isName says whether some words together are one column's name, as "Node ID" is.
func (s *Sheet) Find(isHeader func(*Table) bool, isName func(string) bool) *Table {
	for _, comments := range []bool{false, true} {
		for _, headless := range s.Headless() {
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

// below yields the tables that a row could be the header of.
func (t *Table) below(header Row, isName func(string) bool) []*Table {
	if t.delimiter == ' ' {
		return t.sheet.printedTables(header.Line, isName)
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

// WriteText writes a sheet of cells as delimited text, from which the same cells are read.
func (s *Sheet) WriteText(w io.Writer) error {
	if s.text != nil {
		_, err := io.Copy(w, s.text.source.Text())
		return err
	}
	out := csv.NewWriter(w)
	out.Comma = '\t'
	if s.Shape != nil {
		out.Comma = ','
		_ = out.Write([]string{arrayMarks[len(s.Shape)]}) // Error reports it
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
