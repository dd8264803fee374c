package cells

import (
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// delimiters are the characters that may separate cells, in the order in which they are tried. A space stands for
// any run of white space.
const delimiters = "\t;,|│ "

// maxLineBytes is the length of the longest line that a table may have.
const maxLineBytes = 1 << 20

// text is a file whose lines are still to be split into cells.
type text struct {
	source *textfile.Source
	// head holds the first lines of the file. If isWhole is true, it holds all of them.
	head    string
	isWhole bool
}

// FromText opens a text file as a sheet.
func FromText(source *textfile.Source) (*Sheet, error) {
	const headBytes = 3 * maxLineBytes
	var head strings.Builder
	if _, err := io.Copy(&head, io.LimitReader(source.Text(), headBytes)); err != nil {
		return nil, source.ReadError(err)
	}
	t := &text{source: source, head: head.String(), isWhole: head.Len() < headBytes}
	if end := strings.LastIndexByte(t.head, '\n'); !t.isWhole && end > 0 {
		t.head = t.head[:end]
	}
	return &Sheet{File: source.Name, text: t}, nil
}

// Start returns the beginning of a text file, after any comments. It returns "" for a workbook or an array.
func (s *Sheet) Start() string {
	if s.text == nil {
		return ""
	}
	return SkipComments(s.text.head)
}

// SkipComments removes the white space around a text, and the lines at its top that begin with #.
func SkipComments(text string) string {
	for text = strings.TrimSpace(text); strings.HasPrefix(text, "#"); text = strings.TrimSpace(text) {
		_, text, _ = strings.Cut(text, "\n")
	}
	return text
}

// HeadError returns the first error in the rows that could hold the header, or nil. [Sheet.Find] ignores such
// errors.
func (s *Sheet) HeadError() error {
	seen := 0
	for _, err := range s.SplitAt('\t').rows(0, headOnly) {
		if seen++; err != nil || seen > maxPreamble {
			return err
		}
	}
	return nil
}

// HasMoreNumbersThan reports whether a text file or an array has more than limit numbers other than zero. It is
// false for a workbook. It does not split the cells, so it can refuse a huge matrix quickly, before any of it is
// stored.
func (s *Sheet) HasMoreNumbersThan(limit int) bool {
	if s.array != nil {
		return s.array.countNonZero() > limit
	}
	if s.text == nil || s.text.source.Size < 2*int64(limit) {
		return false
	}
	from, buffer := s.text.source.Text(), make([]byte, 64<<10)
	// Where semicolons or tabs separate the cells, a comma is a decimal mark.
	commaSeparates := !strings.ContainsAny(s.text.head[len(s.text.head)/2:], ";\t")
	numbers, counted := 0, false
	for numbers <= limit {
		n, err := from.Read(buffer)
		for _, c := range buffer[:n] {
			if c >= '1' && c <= '9' && !counted {
				numbers++
				counted = true
			} else if c <= ' ' || c == ';' || c == '|' || c == ',' && commaSeparates {
				counted = false
			}
		}
		if err != nil {
			break // reading the rows reports it
		}
	}
	return numbers > limit
}

// record is a line, or several if a quoted cell spans them.
type record struct {
	text    string // a comment's # is replaced by a space, which keeps the rest aligned
	line    int
	comment bool
}

// records yields the records that follow a line. It skips blank lines, and table borders such as +-----+.
func (t *text) records(delimiter rune, afterLine int, upTo extent) iter.Seq2[record, error] {
	return func(yield func(record, error) bool) {
		lines := &lineReader{rest: t.head}
		if upTo == wholeFile && !t.isWhole {
			lines = &lineReader{from: t.source.Text()}
		}
		for line := 1; lines.fill(); {
			r := record{text: lines.nextRecord(delimiter), line: line}
			line += 1 + strings.Count(r.text, "\n")
			if len(r.text) > maxLineBytes {
				yield(r, textfile.Errorf(t.source.Name, r.line,
					"is longer than the limit of 1 MiB for a line of a table; write one row to a line"))
				return
			}
			if r.line <= afterLine || isBorder(r.text) {
				continue
			}
			if strings.HasPrefix(strings.TrimLeft(r.text, " \t"), "#") && !startsWithError(r.text) {
				r.text, r.comment = strings.Replace(r.text, "#", " ", 1), true
			}
			if !yield(r, nil) {
				return
			}
		}
		if lines.err != nil {
			yield(record{}, t.source.ReadError(lines.err))
		}
	}
}

// isBorder reports whether a line is blank, or is a horizontal border drawn with dashes or box characters.
func isBorder(line string) bool {
	const strokes = "-=_─━═"
	if strings.TrimLeft(line, strokes+"+|:│┼├┤┬┴┌┐└┘╪╞╡╤╧╒╕╘╛ \t") != "" {
		return false
	}
	isLongStroke := func(stroke rune) bool { return strings.Contains(line, strings.Repeat(string(stroke), 2)) }
	return strings.TrimSpace(line) == "" || strings.ContainsFunc(strokes, isLongStroke)
}

// rows returns a source that calls split on each record. That function gets an empty slice to append the cells to.
func (t *text) rows(delimiter rune, split func(cells []string, record string) Row) rowSource {
	return func(afterLine int, upTo extent) iter.Seq2[Row, error] {
		return func(yield func(Row, error) bool) {
			var r Row
			for record, err := range t.records(delimiter, afterLine, upTo) {
				if err != nil {
					yield(Row{}, err)
					return
				}
				r = split(r.Cells[:0], record.text)
				r.Line, r.comment = record.line, record.comment
				if r.Width() > 0 && !yield(r, nil) {
					return
				}
			}
		}
	}
}

// lineReader cuts a stream into records, and holds only a small part of it in memory.
type lineReader struct {
	from   io.Reader // nil once the stream has ended
	rest   string    // text that has been read but not yet returned
	buffer []byte
	err    error
}

// longestQuotation is how far beyond its first line a quoted cell may reach, in bytes.
const longestQuotation = 4096

// fill reads until rest holds a whole record, unless the record is over the limit. It reports whether any text is
// left.
func (l *lineReader) fill() bool {
	for l.from != nil && len(l.rest) <= maxLineBytes+longestQuotation {
		if end := strings.IndexByte(l.rest, '\n'); end >= 0 && len(l.rest)-end > longestQuotation {
			break
		}
		const pieceBytes = 128 << 10
		l.buffer = slices.Grow(append(l.buffer[:0], l.rest...), pieceBytes)
		n, err := l.from.Read(l.buffer[len(l.rest) : len(l.rest)+pieceBytes])
		l.rest = string(l.buffer[:len(l.rest)+n])
		if err != nil {
			l.from = nil
		}
		if !errors.Is(err, io.EOF) {
			l.err = err
		}
	}
	return l.rest != "" && l.err == nil
}

// nextRecord returns the next line, or several lines if a quoted cell spans them. A stray quote in a title or a
// comment must not swallow the table, so a cell counts as quoted only if the quote opens after a delimiter and
// closes before one.
func (l *lineReader) nextRecord(delimiter rune) string {
	whole := l.rest
	var line string
	line, l.rest, _ = strings.Cut(whole, "\n")
	if strings.Count(line, `"`)%2 == 0 || strings.HasPrefix(strings.TrimSpace(line), "#") {
		return line
	}
	reader := csv.NewReader(strings.NewReader(whole[:min(len(whole), len(line)+longestQuotation)]))
	reader.Comma = delimiter
	if _, err := reader.Read(); err != nil {
		return line
	}
	end := int(reader.InputOffset())
	l.rest = whole[end:]
	return strings.TrimSuffix(whole[:end], "\n")
}

// split appends the cells of a record to cells.
func split(cells []string, record string, delimiter rune) []string {
	if delimiter == ' ' {
		for _, w := range words(record) {
			cells = append(cells, w.text)
		}
		return cells
	}
	cells = slices.AppendSeq(cells, strings.SplitSeq(record, string(delimiter)))
	lastIsQuoted := strings.HasSuffix(record, `"`)
	if strings.Contains(record, `"`) && !unquote(cells) {
		reader := csv.NewReader(strings.NewReader(record))
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = delimiter, true, delimiter != '\t'
		fields, err := reader.Read()
		if err != nil {
			fields = []string{record}
		}
		cells = append(cells[:0], fields...)
	}
	if last := len(cells) - 1; !lastIsQuoted {
		cells[last] = withoutComment(cells[last])
	}
	for i, cell := range cells {
		cells[i] = Trim(cell)
	}
	return cells
}

// unquote removes the quotes around whole cells. It reports false if it meets a quote anywhere else.
func unquote(cells []string) bool {
	for i, cell := range cells {
		if len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
			cells[i] = cell[1 : len(cell)-1]
		}
		if strings.Contains(cells[i], `"`) {
			return false
		}
	}
	return true
}

// withoutComment cuts a comment off the last cell of a row, but leaves a name such as "Pump #3" whole.
func withoutComment(cell string) string {
	before, after, found := strings.Cut(cell, " #")
	if !found || after == "" || isDigit(after[0]) && !IsNumber(Trim(before)) {
		return cell
	}
	return before
}

// Trim removes the white space around a cell. It also removes the marks that make a spreadsheet treat a number as
// text, as in ="007" and '007.
func Trim(cell string) string {
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
	if inner, ok := strings.CutPrefix(cell, `="`); ok {
		return strings.TrimRight(inner, `"`)
	}
	if inner, ok := strings.CutPrefix(cell, "'"); ok {
		return strings.TrimSuffix(inner, "'")
	}
	return cell
}

// SplitLikeLastRow returns the sheet as a table with no header. It takes the delimiter from the last row of the
// part that is held in memory, because a title at the top may contain any punctuation.
func (s *Sheet) SplitLikeLastRow() *Table {
	if s.text == nil {
		return s.table(s.cells)
	}
	last := ""
	for r, err := range s.text.records('\t', 0, headOnly) {
		if err == nil && !r.comment && strings.Trim(r.text, delimiters) != "" {
			last = strings.TrimSpace(withoutComment(r.text))
		}
	}
	for _, delimiter := range delimiters {
		if strings.ContainsRune(last, delimiter) {
			return s.SplitAt(delimiter)
		}
	}
	return s.SplitAt(',')
}

// IsSplitAtCommas reports whether the table is text with commas between its cells.
func (t *Table) IsSplitAtCommas() bool { return t.delimiter == ',' }

// IsSplitAtSpaces reports whether the table is text with only white space between its cells.
func (t *Table) IsSplitAtSpaces() bool { return t.delimiter == ' ' }
