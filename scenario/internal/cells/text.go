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

// delimiters are tried in this order. A space stands for any run of blanks.
const delimiters = "\t;,|│ "

// maxLineBytes is the longest line of a table.
const maxLineBytes = 1 << 20

// text is a file whose lines are still to be split into cells.
type text struct {
	source *textfile.Source
	// head is the first lines, or all of them if isWhole.
	head    string
	isWhole bool
}

// FromText returns the rows of a text file.
func FromText(source *textfile.Source) (*Sheet, error) {
	const headBytes = 3 * maxLineBytes
	var head strings.Builder
	if _, err := io.Copy(&head, io.LimitReader(source.Text(), headBytes)); err != nil {
		return nil, source.Fault(err)
	}
	t := &text{source: source, head: head.String(), isWhole: head.Len() < headBytes}
	if end := strings.LastIndexByte(t.head, '\n'); !t.isWhole && end > 0 {
		t.head = t.head[:end]
	}
	return &Sheet{File: source.Name, text: t}, nil
}

// Start returns the beginning of a text file after any comments, and nothing for any other sheet.
func (s *Sheet) Start() string {
	if s.text == nil {
		return ""
	}
	return SkipComments(s.text.head)
}

// SkipComments returns a text without the blanks around it, and without the lines at its top that begin with #.
func SkipComments(text string) string {
	for text = strings.TrimSpace(text); strings.HasPrefix(text, "#"); text = strings.TrimSpace(text) {
		_, text, _ = strings.Cut(text, "\n")
	}
	return text
}

// Fault returns the error that keeps the rows near the top of a sheet from being read, if there is one.
func (s *Sheet) Fault() error {
	seen := 0
	for _, err := range s.SplitAt('\t').rows(0, headOnly) {
		if seen++; err != nil || seen > maxPreamble {
			return err
		}
	}
	return nil
}

// HasMoreFiguresThan reports whether a text or an array has more than so many numbers other than zero. It does not
// split cells, and so it is quick enough to refuse a huge matrix before any of that is stored.
func (s *Sheet) HasMoreFiguresThan(limit int) bool {
	if s.array != nil {
		return s.array.countFigures() > limit
	}
	if s.text == nil || s.text.source.Size < 2*int64(limit) {
		return false
	}
	from, buffer := s.text.source.Text(), make([]byte, 64<<10)
	// Where semicolons or tabs separate the cells, a comma is a decimal mark.
	commaSeparates := !strings.ContainsAny(s.text.head[len(s.text.head)/2:], ";\t")
	figures, counted := 0, false
	for figures <= limit {
		n, err := from.Read(buffer)
		for _, c := range buffer[:n] {
			if c >= '1' && c <= '9' && !counted {
				figures++
				counted = true
			} else if c <= ' ' || c == ';' || c == '|' || c == ',' && commaSeparates {
				counted = false
			}
		}
		if err != nil {
			break // reading the rows reports it
		}
	}
	return figures > limit
}

// record is a line, or several if a quoted cell spans them.
type record struct {
	text    string // a comment's # is replaced by a blank, so that the rest stays in its columns
	line    int
	comment bool
}

// records yields those after a line, but for blank lines and for rules such as +-----+.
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
			if r.line <= afterLine || isRule(r.text) {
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
			yield(record{}, t.source.Fault(lines.err))
		}
	}
}

// isRule recognises a blank line, or one that is drawn with dashes.
func isRule(line string) bool {
	const strokes = "-=_─━═"
	if strings.TrimLeft(line, strokes+"+|:│┼├┤┬┴┌┐└┘╪╞╡╤╧╒╕╘╛ \t") != "" {
		return false
	}
	isLongStroke := func(stroke rune) bool { return strings.Contains(line, strings.Repeat(string(stroke), 2)) }
	return strings.TrimSpace(line) == "" || strings.ContainsFunc(strokes, isLongStroke)
}

// rows splits each record with a function, which may reuse the cells that it is given.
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

// lineReader holds a little of a stream at a time.
type lineReader struct {
	from   io.Reader // nil once rest is all that is left
	rest   string
	buffer []byte
	err    error
}

// longestQuotation is how far beyond its first line a quoted cell may reach, in bytes.
const longestQuotation = 4096

// fill makes sure that rest holds a whole record, unless that is too long. It reports whether anything is left.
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

// nextRecord cuts off one line, or several if a quoted cell spans them. A stray quote in a title or
// comment must not swallow the table, so a cell counts as quoted only if it opens after a delimiter
// and closes before one.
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

// split appends a record's cells.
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

// unquote removes the quotes around whole cells. It reports false if there are any others.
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

// Trim removes blanks around a cell, and the marks with which spreadsheets keep a number text.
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

// SplitLikeLastRow returns the sheet as a table with no header. Text is split at the first
// delimiter that its last row has, since titles above the rows may have any.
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

// IsSplitAtBlanks reports whether the table is text with only blanks between its cells.
func (t *Table) IsSplitAtBlanks() bool { return t.delimiter == ' ' }
