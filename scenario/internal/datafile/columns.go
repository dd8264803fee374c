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

// column is a table's column, with what its heading says.
type column struct {
	index int // −1 if the table has no such column
	// whole is the heading folded, and bare is that without its unit and its remark.
	whole, bare string
	words       []string // of the bare heading, folded
	unit        Unit
	remark      string // what stands in brackets, if that is no unit
	// isUsual says that the column was recognised by one of its usual names, and not by a looser rule.
	isUsual bool
	isTaken bool
}

var noColumn = column{index: -1}

func (c column) exists() bool { return c.index >= 0 }

// or returns another column if this one does not exist.
func (c column) or(other column) column {
	if c.exists() {
		return c
	}
	return other
}

// header is the columns of a table. Each can be taken for one purpose.
type header struct {
	table   *cells.Table
	columns []column
}

// findTable returns the first table of a sheet whose header is recognised, or nil.
func findTable(s *cells.Sheet, isHeader func(*cells.Table) bool) *cells.Table {
	if s.IsArray() {
		return nil
	}
	return s.Find(func(t *cells.Table) bool {
		if !isHeader(t) {
			return false
		}
		t.FindUnits(isAnyUnit)
		return t.Units.Line == 0 || isHeader(t) // that row may have passed for data, or may rule a column out
	}, isColumnName)
}

// isColumnName reports whether words that blanks separate name one column together.
func isColumnName(words string) bool {
	lists := []string{
		idNames.usual, idNames.loose, xNames.usual, yNames.usual, zNames.usual, fromNames.usual, toNames.usual,
		deliveryNames.usual, lossNames.usual, rssiNames.usual, pathLossNames.loose, sequenceNames.loose,
		"medianrssi noisefloor linkquality",
	}
	name := fold(words)
	return slices.ContainsFunc(lists, func(list string) bool { return hasWord(list, name) })
}

// widestHeader is the most columns in a list. Anything wider is a matrix.
const widestHeader = 256

func newHeader(t *cells.Table) *header {
	h := &header{table: t}
	for i := 0; i < len(t.Header.Cells) && len(t.Header.Cells) <= widestHeader; i++ {
		c := parseHeading(t.Header.Cells[i])
		c.index, c.unit = i, cmp.Or(c.unit, parseUnit(t.Units.Cell(i)))
		h.columns = append(h.columns, c)
	}
	return h
}

var inBrackets = regexp.MustCompile(`[(\[]([^)\]]*)[)\]]`)

// parseHeading finds the unit in "X (ft)", "x_cm", "Height in feet", "altM" or "PRR %".
func parseHeading(heading string) column {
	const longestHeading = 300 // anything longer is a row that was split at the wrong character
	if len(heading) > longestHeading {
		return column{}
	}
	c := column{whole: fold(heading)}
	if strings.ContainsAny(heading, "([") {
		for _, match := range inBrackets.FindAllStringSubmatch(heading, -1) {
			unit := unitInRemark(match[1])
			c.unit = cmp.Or(c.unit, unit)
			if parseUnit(match[1]) == NoUnit {
				c.remark = strings.TrimSpace(match[1])
			}
		}
		heading = inBrackets.ReplaceAllString(heading, " ")
	}
	c.words = headingWords(heading)
	if last := len(c.words) - 1; last > 0 && parseUnit(c.words[last]) != NoUnit {
		c.unit, c.words = cmp.Or(c.unit, parseUnit(c.words[last])), c.words[:last]
		if last > 1 && c.words[last-1] == "in" {
			c.words = c.words[:last-1]
		}
	}
	if strings.Contains(heading, "%") {
		c.unit = percent
	}
	c.bare = fold(strings.Join(c.words, ""))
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

// headingWords splits at anything but letters and digits, and before a capital that follows a small letter.
func headingWords(heading string) []string {
	words := headingWord.FindAllString(decibelMark.Replace(heading), -1)
	for i, word := range words {
		words[i] = strings.ToLower(word)
	}
	return words
}

// fold leaves only letters and digits, in lower case.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// hasWord reports whether a word is in a list that spaces separate.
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

// names are those of a column, folded, separated by spaces, and in order of preference.
type names struct {
	// A usual name is a whole heading, and goes before any other.
	usual string
	// A heading may also be one of the usual or the loose names, followed by a unit or a remark.
	loose string
}

// take claims the free column that has one of the names, and returns it. It prefers a usual name.
func (h *header) take(n names) column {
	if c := h.takeUsual(n); c.exists() {
		return c
	}
	return h.takeLoose(n)
}

// takeOrWhere is like [header.take]. If no column has one of the names, it claims the first for which fits is true.
func (h *header) takeOrWhere(n names, fits func(column) bool) column {
	if c := h.take(n); c.exists() {
		return c
	}
	return h.takeWhere(fits)
}

func (h *header) takeUsual(n names) column {
	for name := range strings.FieldsSeq(n.usual) {
		if c := h.takeWhere(func(c column) bool { return c.whole == name }); c.exists() {
			c.isUsual = true
			return c
		}
	}
	return noColumn
}

func (h *header) takeLoose(n names) column {
	for name := range strings.FieldsSeq(n.usual + " " + n.loose) {
		if c := h.takeWhere(func(c column) bool { return c.bare == name || c.whole == name }); c.exists() {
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

// release frees columns that turned out to serve no purpose.
func (h *header) release(columns ...*column) {
	for _, c := range columns {
		if c.exists() {
			h.columns[c.index].isTaken = false
		}
		*c = noColumn
	}
}

// refuseTwins refuses a header in which a column that is read appears twice.
func refuseTwins(t *cells.Table, columns ...column) error {
	for _, c := range columns {
		for other := c.index + 1; c.exists() && other < len(t.Header.Cells); other++ {
			if fold(t.Header.Cells[other]) == c.whole {
				return t.Errorf(t.Header.Line, "has two columns %q; remove or rename one", t.Header.Cells[c.index])
			}
		}
	}
	return nil
}

// Column says what a part of a file was taken for.
type Column struct {
	Name    string // a heading in quotes, or the part in words
	Meaning string
	Unit    string // empty if it has none
}

// use is a column with its meaning.
type use struct {
	column
	meaning string
	unit    Unit
}

// account records what became of every column of a table that has been read, and names those that
// are not used. Each reader of a table ends with it. The noun is "column" or "property".
func (t *Topology) account(table *cells.Table, noun string, uses ...use) {
	var used []int
	for _, u := range uses {
		if u.exists() {
			used = append(used, u.index)
			t.Columns = append(t.Columns, Column{table.ColumnName(u.index), u.meaning, u.unit.name()})
		}
	}
	t.accountForRest(table, noun, used...)
}

// accountForRest copies the warnings of a table to the topology, and reports every column that is not in used.
func (t *Topology) accountForRest(table *cells.Table, noun string, used ...int) {
	t.Warnings = append(t.Warnings, table.Warnings...)
	t.nameUnused(table.Header.Line, noun, table.Unused(used...))
}

// mostNamed is how many columns a message lists.
const mostNamed = 40

func (t *Topology) nameUnused(line int, noun string, names []string) {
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
	return []string{textfile.Errorf(file, line, "%s not used: %s", subject, human.Some(names, mostNamed)).Error()}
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
