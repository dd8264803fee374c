package datafile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/wcbplan/wcbplan/internal/base/textfile"
)

// delimiters are tried in this order. A space stands for any run of blanks.
const delimiters = "\t;,| "

// maxPreamble is how many rows of titles and notes may stand above a header.
const maxPreamble = 200

type row struct {
	cells   []string // trimmed
	line    int
	comment bool // it began with #, which has been removed
}

func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

// width is the number of cells up to the last that is not empty.
func (r row) width() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// table is delimited text, from its header on.
type table struct {
	file      string
	text      []byte
	delimiter rune
	header    row
	units     row          // a row of units right below the header, if there is one
	marks     map[byte]int // the first line with a decimal point, and with a decimal comma

	// doubtful is the first number like 1,080, whose mark may separate thousands.
	doubtful row
	// sawDecimalMark is that some other number shows what the mark means.
	sawDecimalMark, sawWhole bool
}

// findTable looks for a delimiter under which some row near the top is a header.
func findTable(file string, text []byte, isHeader func([]string) bool) (*table, error) {
	for _, comments := range []bool{false, true} {
		for _, delimiter := range delimiters {
			t := &table{file: file, text: text, delimiter: delimiter}
			seen := 0
			for r := range t.allRows() {
				if r.comment == comments && isHeader(r.cells) {
					t.header = row{slices.Clone(r.cells), r.line, false}
					t.findUnits()
					return t, nil
				}
				seen++
				if seen == maxPreamble {
					break
				}
			}
		}
	}
	return nil, errors.New("no header")
}

var unitWords = []string{"", "-", "–", "m", "%", "db", "dbm", "s", "ms", "min", "h"}

func (t *table) findUnits() {
	for r := range t.dataRows() {
		for i, cell := range r.cells {
			r.cells[i] = strings.ToLower(strings.Trim(cell, "()[]"))
			if !slices.Contains(unitWords, r.cells[i]) {
				return
			}
		}
		t.units = r
		return
	}
}

// spreadsheetErrors stand in a cell whose formula failed. They are no comments.
var spreadsheetErrors = []string{"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}

func startsWithError(text []byte) bool {
	return slices.ContainsFunc(spreadsheetErrors, func(e string) bool { return bytes.HasPrefix(text, []byte(e)) })
}

// allRows yields the rows that are not blank. Their cells are reused.
func (t *table) allRows() iter.Seq[row] {
	return func(yield func(row) bool) {
		var cells []string
		line := 0
		for rest := t.text; len(rest) > 0; {
			var text []byte
			text, rest = t.nextRecord(rest)
			r := row{line: line + 1}
			line += 1 + bytes.Count(text, []byte("\n"))
			if after, ok := bytes.CutPrefix(bytes.TrimLeft(text, " \t"), []byte("#")); ok && !startsWithError(text) {
				text, r.comment = after, true
			}
			cells = t.split(cells[:0], string(text))
			r.cells = cells
			if r.width() > 0 && !yield(r) {
				return
			}
		}
	}
}

// nextRecord cuts off one line, or several if a quoted cell spans them. A stray
// quote in a title or comment must not swallow the table, so a cell counts as
// quoted only if it opens after a delimiter and closes before one.
func (t *table) nextRecord(text []byte) (record, rest []byte) {
	record, rest, _ = bytes.Cut(text, []byte("\n"))
	if bytes.Count(record, []byte(`"`))%2 == 0 || bytes.HasPrefix(bytes.TrimSpace(record), []byte("#")) {
		return record, rest
	}
	const longestRecord = 4096
	reader := csv.NewReader(bytes.NewReader(text[:min(len(text), len(record)+longestRecord)]))
	reader.Comma = t.delimiter
	if _, err := reader.Read(); err != nil {
		return record, rest
	}
	end := int(reader.InputOffset())
	return bytes.TrimSuffix(text[:end], []byte("\n")), text[end:]
}

func (t *table) split(cells []string, record string) []string {
	switch {
	case strings.Contains(record, `"`):
		reader := csv.NewReader(strings.NewReader(record))
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = t.delimiter, true, t.delimiter != '\t'
		fields, err := reader.Read()
		if err != nil && !errors.Is(err, io.EOF) {
			fields = []string{record}
		}
		cells = append(cells, fields...)
	case t.delimiter == ' ':
		record, _, _ = strings.Cut(record, " #")
		cells = slices.AppendSeq(cells, strings.FieldsSeq(record))
	default:
		cells = slices.AppendSeq(cells, strings.SplitSeq(record, string(t.delimiter)))
	}
	for i, cell := range cells {
		cells[i] = trimCell(cell)
	}
	return cells
}

// trimCell removes blanks, and the marks with which spreadsheets keep a number text.
func trimCell(cell string) string {
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
	if inner, ok := strings.CutPrefix(cell, `="`); ok {
		return strings.TrimRight(inner, `"`)
	}
	if inner, ok := strings.CutPrefix(cell, "'"); ok {
		return strings.TrimSuffix(inner, "'")
	}
	return cell
}

// dataRows yields the data below the header, without comments or repeats of the header.
func (t *table) dataRows() iter.Seq[row] {
	return func(yield func(row) bool) {
		for r := range t.allRows() {
			repeatsHeader := t.header.line > 0 && slices.Equal(r.cells, t.header.cells)
			if r.line <= max(t.header.line, t.units.line) || r.comment || repeatsHeader {
				continue
			}
			last := &r.cells[len(r.cells)-1]
			if cell, _, commented := strings.Cut(*last, " #"); commented {
				*last = trimCell(cell)
			}
			if !yield(r) {
				return
			}
		}
	}
}

// rows is like dataRows, with an error for a row that is wider than the header. At the end
// it adds a warning if the numbers that were read may have had thousands separators.
func (t *table) rows(warnings *[]string) iter.Seq2[row, error] {
	return func(yield func(row, error) bool) {
		for r := range t.dataRows() {
			var err error
			if t.header.line > 0 && r.width() > len(t.header.cells) {
				err = t.errorf(r.line,
					"has %d cells under a header of %d; with decimal commas, separate cells by semicolons",
					r.width(), len(t.header.cells))
			}
			if !yield(r, err) {
				return
			}
		}
		*warnings = append(*warnings, t.doubtOfThousands()...)
	}
}

var likeThousands = regexp.MustCompile(`^[-−+]?[1-9]\d{0,2}[.,]\d{3}(\D.*)?$`)

// doubtOfThousands goes by the delimiter where no number settles it: semicolons come with
// decimal commas, and all others with decimal points.
func (t *table) doubtOfThousands() (warnings []string) {
	number := t.doubtful.cell(0)
	if number == "" || t.sawDecimalMark {
		return nil
	}
	semicolons := t.delimiter == ';' && bytes.ContainsRune(t.text, ';')
	if comma := strings.Contains(number, ","); comma && !semicolons || !comma && semicolons && t.sawWhole {
		return []string{t.errorf(t.doubtful.line, "%q may be thousands or a fraction, and is read as a fraction; "+
			"write it with no thousands separator, or with a fourth decimal", number).Error()}
	}
	return nil
}

func (t *table) errorf(line int, format string, args ...any) error {
	return textfile.Errorf(t.file, line, format, args...)
}

var (
	missingWords = []string{"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", `\n`, "-inf"}
	numberMarks  = strings.NewReplacer("−", "-", "–", "-", "\u00a0", "", "\u202f", "")
)

// number reads a cell that may end in a unit. It returns NaN for a missing value.
func (t *table) number(r row, column int, what string, units ...string) (float64, error) {
	cell := r.cell(column)
	text := strings.ToLower(cell)
	if slices.Contains(missingWords, text) {
		return math.NaN(), nil
	}
	for _, unit := range units {
		text = strings.TrimSpace(strings.TrimSuffix(text, unit))
	}
	value, err := parseDecimal(text)
	if err != nil {
		return 0, t.errorf(r.line, "%s %.40q is not a number; correct it, or remove the row", what, cell)
	}
	return value, t.checkDecimalMark(text, r.line)
}

func parseDecimal(text string) (float64, error) {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		value, err = strconv.ParseFloat(strings.Replace(numberMarks.Replace(text), ",", ".", 1), 64)
	}
	if err == nil && (!(math.Abs(value) <= 1e100) || strings.ContainsAny(text, "xX_")) {
		err = strconv.ErrSyntax
	}
	return value, err
}

// checkDecimalMark refuses 1,234 in a file that also has 1.5: one of the two
// marks may separate thousands.
func (t *table) checkDecimalMark(text string, line int) error {
	i := strings.IndexAny(text, ".,")
	if i < 0 {
		t.sawWhole = true
		return nil
	}
	switch {
	case t.sawDecimalMark:
	case !likeThousands.MatchString(text):
		t.sawDecimalMark = true
	case t.doubtful.line == 0:
		t.doubtful = row{cells: []string{text}, line: line}
	}
	if t.marks == nil {
		t.marks = map[byte]int{}
	}
	if t.marks[text[i]] == 0 {
		t.marks[text[i]] = line
	}
	if len(t.marks) == 2 {
		return t.errorf(line, "has a decimal point on line %d and a decimal comma on line %d; "+
			"use one of them, and no thousands separator",
			t.marks['.'], t.marks[','])
	}
	return nil
}

// column finds the first of some names in a header, or returns −1. Case, blanks
// and punctuation do not count.
func column(header []string, names string) int {
	const widestHeader = 256
	if len(header) > widestHeader {
		return -1
	}
	folded := make([]string, len(header))
	for i, cell := range header {
		folded[i] = fold(cell)
	}
	for name := range strings.FieldsSeq(names) {
		if i := slices.Index(folded, name); i >= 0 {
			return i
		}
	}
	return -1
}

func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// needed lists a format's columns, each by its synonyms.
type needed [][]string

// match reports whether the header has all the columns of one of the choices.
func (choices needed) match(header []string) bool {
	return slices.ContainsFunc(choices, func(columns []string) bool {
		return !slices.ContainsFunc(columns, func(names string) bool { return column(header, names) < 0 })
	})
}

// single refuses a header in which a column that is read appears twice.
func (t *table) single(columns ...int) error {
	for _, c := range columns {
		for other := c + 1; c >= 0 && other < len(t.header.cells); other++ {
			if fold(t.header.cells[other]) == fold(t.header.cells[c]) {
				return t.errorf(t.header.line, "has two columns %q; remove or rename one", t.header.cells[c])
			}
		}
	}
	return nil
}
