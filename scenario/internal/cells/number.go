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

// spreadsheetErrors stand in a cell whose formula failed. They are no comments.
var spreadsheetErrors = []string{"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", unsavedFormula}

// unsavedFormula stands in a workbook's cell whose formula has never been calculated.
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

// ParseNumber reads a finite decimal number, with a decimal point or a decimal comma.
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

// ParseQuantity reads a number that may be followed by a unit, for which isUnit must hold.
// If isUnit is nil, there may be none. The value is NaN if it is missing.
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

// Numbers keeps track of the decimal marks in a file.
type Numbers struct {
	File string

	// The first line with a decimal point, and the first with a decimal comma.
	pointLine, commaLine int
	// doubtful is the first number like 1,080, whose mark may separate thousands.
	doubtful     string
	doubtfulLine int
	// sawDecimalMark is that some other number shows what the mark means.
	sawDecimalMark, sawWhole bool
}

// CheckDecimalMark refuses 1,234 in a file that also has 1.5: one of the two marks may separate thousands.
func (n *Numbers) CheckDecimalMark(number string, line int) error {
	at := strings.IndexAny(number, ".,")
	switch {
	case IsMissing(number):
		return nil
	case at < 0:
		n.sawWhole = true
		return nil
	case n.sawDecimalMark:
	case !likeThousands.MatchString(number):
		n.sawDecimalMark = true
	case n.doubtful == "":
		n.doubtful, n.doubtfulLine = number, line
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
