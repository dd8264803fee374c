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
	s := &Sheet{File: file, cells: listed(rows)}
	t := s.table(s.cells)
	t.Header, t.afterLine = header, -1
	return t
}

func listed(rows []Row) rowSource {
	return func(afterLine int, _ extent) iter.Seq2[Row, error] {
		return func(yield func(Row, error) bool) {
			for _, r := range rows {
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
			return headThenAll(head, all), nil
		}
		head = append(head, r.clone())
		cells += len(r.Cells)
	}
	return listed(head), nil
}

func headThenAll(head []Row, all iter.Seq2[Row, error]) rowSource {
	return func(afterLine int, upTo extent) iter.Seq2[Row, error] {
		if upTo == headOnly {
			return listed(head)(afterLine, upTo)
		}
		return func(yield func(Row, error) bool) {
			for r, err := range all {
				if (err != nil || r.Line > afterLine) && !yield(r, err) {
					return
				}
			}
		}
	}
}

func (s *Sheet) table(rows rowSource) *Table {
	return &Table{Numbers: Numbers{File: s.File}, sheet: s, rows: rows}
}

// Headless yields the sheet as a table with no header: once if it is made of cells, and otherwise once
// for each character that could separate them.
func (s *Sheet) Headless() iter.Seq[*Table] {
	return func(yield func(*Table) bool) {
		if s.text == nil {
			yield(s.table(s.cells))
			return
		}
		for _, delimiter := range delimiters {
			if !yield(s.SplitAt(delimiter)) {
				return
			}
		}
	}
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
		for headless := range s.Headless() {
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
				for t := range headless.below(r, isName) {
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
func (t *Table) below(header Row, isName func(string) bool) iter.Seq[*Table] {
	if t.delimiter == ' ' {
		return t.sheet.printedTables(header.Line, isName)
	}
	return func(yield func(*Table) bool) {
		candidate := *t
		candidate.Header, candidate.afterLine = header, header.Line
		yield(&candidate)
	}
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
