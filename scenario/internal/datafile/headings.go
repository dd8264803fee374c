package datafile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// column is a column of a table, with its heading parsed.
type column struct {
	index int // −1 if the table has no such column
	// fullName is the normalised heading. baseName is the same without the unit and the text in brackets.
	fullName, baseName string
	words              []string // the words of baseName
	unit               Unit
	remark             string // the text in brackets, unless it is a unit
	// isStandard is true if the column was recognised by one of its standard names. Otherwise its meaning is a
	// guess.
	isStandard bool
	// isTaken is true once the column has been given a meaning.
	isTaken bool
}

var noColumn = column{index: -1}

func (c column) exists() bool { return c.index >= 0 }

// or returns c if it exists, and otherwise the other column.
func (c column) or(other column) column {
	if c.exists() {
		return c
	}
	return other
}

// header assigns meanings to the columns of a table. Each take method claims a free column and returns it, or
// returns noColumn. So no column gets two meanings.
type header struct {
	table   *cells.Table
	columns []column
}

// findTable returns the first table in a sheet for which isHeader is true, or nil. It also detects a row of units.
func findTable(s *cells.Sheet, isHeader func(*cells.Table) bool) *cells.Table {
	if s.IsArray() {
		return nil
	}
	return s.Find(func(t *cells.Table) bool {
		if !isHeader(t) {
			return false
		}
		t.FindUnits(isAnyUnit)
		// Check again, because the row of units was treated as data before, and a unit may rule a column out.
		return t.Units.Line == 0 || isHeader(t)
	}, isColumnName)
}

// isColumnName reports whether some space-separated words, such as "Node ID", are together the name of a column.
func isColumnName(words string) bool {
	lists := []string{
		idNames.standard, idNames.loose, xNames.standard, yNames.standard, zNames.standard,
		fromNames.standard, toNames.standard, deliveryNames.standard, lossNames.standard, rssiNames.standard,
		pathLossNames.loose, sequenceNames.loose, "medianrssi noisefloor linkquality",
	}
	name := normalise(words)
	return slices.ContainsFunc(lists, func(list string) bool { return hasWord(list, name) })
}

// maxListColumns is the largest number of columns in a list of links or positions. A wider table can only be a
// matrix.
const maxListColumns = 256

func newHeader(t *cells.Table) *header {
	h := &header{table: t}
	for i := 0; i < len(t.Header.Cells) && len(t.Header.Cells) <= maxListColumns; i++ {
		c := parseHeading(t.Header.Cells[i])
		c.index, c.unit = i, cmp.Or(c.unit, parseUnit(t.Units.Cell(i)))
		h.columns = append(h.columns, c)
	}
	return h
}

var inBrackets = regexp.MustCompile(`[(\[]([^)\]]*)[)\]]`)

// parseHeading splits a heading into its name and its unit, as in "X (ft)", "x_cm", "Height in feet", "altM" or
// "PRR %".
func parseHeading(heading string) column {
	const longestHeading = 300 // anything longer is a row that was split at the wrong character
	if len(heading) > longestHeading {
		return column{}
	}
	c := column{fullName: normalise(heading)}
	for _, match := range inBrackets.FindAllStringSubmatch(heading, -1) {
		c.unit = cmp.Or(c.unit, unitInRemark(match[1]))
		if parseUnit(match[1]) == noUnit {
			c.remark = strings.TrimSpace(match[1])
		}
	}
	heading = inBrackets.ReplaceAllString(heading, " ")
	c.words = headingWords(heading)
	if last := len(c.words) - 1; last > 0 && parseUnit(c.words[last]) != noUnit {
		c.unit, c.words = cmp.Or(c.unit, parseUnit(c.words[last])), c.words[:last]
		if last > 1 && c.words[last-1] == "in" {
			c.words = c.words[:last-1]
		}
	}
	if strings.Contains(heading, "%") {
		c.unit = percent
	}
	c.baseName = normalise(strings.Join(c.words, ""))
	return c
}

// unitInRemark finds the unit in "ft", "US ft", "in feet" or "m above sea level".
func unitInRemark(remark string) Unit {
	unit := parseUnit(strings.TrimSpace(remark))
	for _, word := range headingWords(remark) {
		if word != "in" {
			unit = cmp.Or(unit, parseUnit(word))
		}
	}
	return unit
}

var (
	headingWord = regexp.MustCompile(`dBm?|\p{Lu}?[\p{Ll}\d]+|\p{Lu}[\p{Lu}\d]*|\p{L}+|[%°]`)
	decibelMark = strings.NewReplacer("dB", " dB")
)

// headingWords returns the words of a heading in lower case. It splits at punctuation and spaces, and before a
// capital that follows a small letter. The signs % and ° count as words.
func headingWords(heading string) []string {
	words := headingWord.FindAllString(decibelMark.Replace(heading), -1)
	for i, word := range words {
		words[i] = strings.ToLower(word)
	}
	return words
}

// normalise keeps only the letters and digits of a name, in lower case.
func normalise(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// hasWord reports whether a space-separated list contains a word.
func hasWord(list, word string) bool {
	for listed := range strings.FieldsSeq(list) {
		if listed == word {
			return true
		}
	}
	return false
}

// hasAnyWord reports whether any of a heading's words is in a list.
func (c column) hasAnyWord(list string) bool {
	return slices.ContainsFunc(c.words, func(word string) bool { return hasWord(list, word) })
}

// names lists the headings by which a column is recognised. Each list is normalised, separated by spaces, and in
// order of preference.
type names struct {
	// A heading that is exactly one of the standard names is preferred to any other.
	standard string
	// Failing that, a heading may be a standard or a loose name, with or without a unit or text in
	// brackets.
	loose string
}

// take claims the free column that has one of the names. It prefers a standard name.
func (h *header) take(n names) column {
	if c := h.takeStandard(n); c.exists() {
		return c
	}
	return h.takeLoosely(n)
}

// takeOrWhere is like [header.take]. If no column has one of the names, it claims the first for which fits is true.
func (h *header) takeOrWhere(n names, fits func(column) bool) column {
	if c := h.take(n); c.exists() {
		return c
	}
	return h.takeWhere(fits)
}

// takeStandard claims a column whose whole heading is a standard name.
func (h *header) takeStandard(n names) column {
	for name := range strings.FieldsSeq(n.standard) {
		if c := h.takeWhere(func(c column) bool { return c.fullName == name }); c.exists() {
			c.isStandard = true
			return c
		}
	}
	return noColumn
}

// takeLoosely claims a column that has any of the names, with or without a unit or text in brackets.
func (h *header) takeLoosely(n names) column {
	for name := range strings.FieldsSeq(n.standard + " " + n.loose) {
		if c := h.takeWhere(func(c column) bool { return c.baseName == name || c.fullName == name }); c.exists() {
			return c
		}
	}
	return noColumn
}

func (h *header) takeWhere(fits func(column) bool) column {
	for i, c := range h.columns {
		if !c.isTaken && fits(c) {
			h.columns[i].isTaken = true
			return c
		}
	}
	return noColumn
}

// release frees columns that were claimed but are not needed, and sets them to noColumn.
func (h *header) release(columns ...*column) {
	for _, c := range columns {
		if c.exists() {
			h.columns[c.index].isTaken = false
		}
		*c = noColumn
	}
}

// refuseDuplicates returns an error if the heading of any of the given columns appears again in the header.
func refuseDuplicates(t *cells.Table, columns ...column) error {
	for _, c := range columns {
		for other := c.index + 1; c.exists() && other < len(t.Header.Cells); other++ {
			if normalise(t.Header.Cells[other]) == c.fullName {
				return t.Errorf(t.Header.Line, "has two columns %q; remove or rename one", t.Header.Cells[c.index])
			}
		}
	}
	return nil
}

// Column tells the user how a column, or another part of a file, was interpreted.
type Column struct {
	Name    string // the heading in quotes, or a description of the part
	Meaning string
	Unit    string // empty if the values have no unit
}

// use is a column with the meaning and the unit in which it was read.
type use struct {
	column
	meaning string
	unit    Unit
}

// recordColumns records how each column of a table was interpreted, and warns of the columns that were not used.
// Call it after the rows have been read. The noun, "column" or "property", is for that warning.
func (t *Topology) recordColumns(table *cells.Table, noun string, uses ...use) {
	var used []int
	for _, u := range uses {
		if u.exists() {
			used = append(used, u.index)
			t.Columns = append(t.Columns, Column{table.ColumnName(u.index), u.meaning, u.unit.name()})
		}
	}
	t.recordUnused(table, noun, used...)
}

// recordUnused copies the warnings of a table to the topology, and reports every column that is not in used.
func (t *Topology) recordUnused(table *cells.Table, noun string, used ...int) {
	t.Warnings = append(t.Warnings, table.Warnings...)
	t.reportUnused(table.Header.Line, noun, table.Unused(used...))
}

// maxNamed is the largest number of names that one message lists.
const maxNamed = 40

// reportUnused adds names to t.Unused, and warns of them.
func (t *Topology) reportUnused(line int, noun string, names []string) {
	t.Unused = append(t.Unused, names...)
	t.Warnings = append(t.Warnings, unusedWarning(t.File, line, noun, names)...)
}

// unusedWarning returns the warning that some columns or properties are not used, or nil if there are no names.
func unusedWarning(file string, line int, noun string, names []string) []string {
	if len(names) == 0 {
		return nil
	}
	subject := "this " + noun + " is"
	if len(names) > 1 {
		subject = "these " + strings.Replace(noun+"s", "ys", "ies", 1) + " are"
	}
	return []string{textfile.Errorf(file, line, "%s not used: %s", subject, human.Some(names, maxNamed)).Error()}
}

// retryWith handles an error that may come from a column whose meaning was only guessed. It reads the table again
// with another choice of columns. If that works, it adds the warning to the result. Otherwise it returns firstErr.
func retryWith[C any](columns C, read func(C) (*Topology, error), firstErr error, warning string) (*Topology, error) {
	t, err := read(columns)
	if err != nil {
		return nil, firstErr
	}
	t.Warnings = append(t.Warnings, warning)
	return t, nil
}
