package cells

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// spreadsheetErrors are what a spreadsheet shows in a cell whose formula failed. They begin with #, but are not
// comments.
var spreadsheetErrors = []string{"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", unsavedFormula}

// unsavedFormula is the text that this package gives to a workbook's cell whose formula has no stored value.
const unsavedFormula = "#UNSAVED!"

// IsSpreadsheetError reports whether a cell holds a formula's error, such as #REF!.
func IsSpreadsheetError(cell string) bool { return slices.Contains(spreadsheetErrors, cell) }

func startsWithError(text string) bool {
	return slices.ContainsFunc(spreadsheetErrors, func(e string) bool { return strings.HasPrefix(text, e) })
}

var (
	missingWords = []string{
		"", "-", "--", "---", "–", "—", ".", "·", "na", "n/a", "#n/a", "nan", "null", "none", `\n`, "-inf",
	}
	numberMarks   = strings.NewReplacer("−", "-", "–", "-", "\u00a0", "", "\u202f", "")
	likeThousands = regexp.MustCompile(`^[-−+]?[1-9]\d{0,2}[.,]\d{3}(\D.*)?$`)
	isoDate       = regexp.MustCompile(`^\d{4}-\d\d-\d\d`)
)

// IsMissing reports whether a cell is empty, or holds a mark for a missing value, such as n/a.
func IsMissing(cell string) bool {
	const longestWord = 4
	return len(cell) <= longestWord && slices.Contains(missingWords, strings.ToLower(cell))
}

// ParseNumber reads a decimal number of magnitude at most 1e100. The decimal mark may be a point or a comma.
func ParseNumber(text string) (value float64, ok bool) {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		value, err = strconv.ParseFloat(strings.Replace(numberMarks.Replace(text), ",", ".", 1), 64)
	}
	return value, err == nil && math.Abs(value) <= 1e100 && !strings.ContainsAny(text, "xX_")
}

// IsNumber reports whether [ParseNumber] can read a text.
func IsNumber(text string) bool {
	_, ok := ParseNumber(text)
	return ok
}

// ParseQuantity reads a number that may be followed by a unit, such as "1.5 ft". The function isUnit says which
// units are allowed, and nil allows none. A missing value (see [IsMissing]) is valid, and is returned as NaN.
func ParseQuantity(text string, isUnit func(string) bool) (value float64, unit string, ok bool) {
	end := len(text)
	for end > 0 && !isDigit(text[end-1]) && text[end-1] != '.' {
		end--
	}
	if unit = strings.TrimSpace(text[end:]); unit == "" || isUnit != nil && isUnit(unit) {
		if value, ok = ParseNumber(text[:end]); ok {
			return value, unit, true
		}
	}
	return math.NaN(), "", IsMissing(text)
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// decimalMarks tracks which decimal marks a file uses, to catch a thousands separator that would be read as one.
type decimalMarks struct {
	File string

	// pointLine and commaLine are the first lines with a decimal point and with a decimal comma.
	pointLine, commaLine int
	// ambiguous is the first number like 1,080, in which the mark may be a thousands separator.
	ambiguous     string
	ambiguousLine int
	// sawDecimalMark is true once a number such as 1,5 has shown that the mark is a decimal one. sawInteger is
	// true once a number has had no mark.
	sawDecimalMark, sawInteger bool
}

// CheckDecimalMark records the decimal mark of a number. It returns an error if the file has used both a point and
// a comma, as in 1,234 and 1.5, because one of them may be a thousands separator.
func (n *decimalMarks) CheckDecimalMark(number string, line int) error {
	at := strings.IndexAny(number, ".,")
	switch {
	case IsMissing(number):
		return nil
	case at < 0:
		n.sawInteger = true
		return nil
	case n.sawDecimalMark:
	case !likeThousands.MatchString(number):
		n.sawDecimalMark = true
	case n.ambiguous == "":
		n.ambiguous, n.ambiguousLine = number, line
	}
	if number[at] == '.' {
		n.pointLine = cmp.Or(n.pointLine, line)
	} else {
		n.commaLine = cmp.Or(n.commaLine, line)
	}
	if n.pointLine > 0 && n.commaLine > 0 {
		return textfile.Errorf(n.File, line, "has a decimal point on line %d and a decimal comma on line %d; "+
			"use one of them, and no thousands separator", n.pointLine, n.commaLine)
	}
	return nil
}
