package cells

import (
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
	"github.com/xuri/nfp"
)

// numberFormat is the part of a cell's display format that affects what its number means.
type numberFormat struct {
	isDate bool // the number is a date or a time of day
	// isPercentage is true if the number is multiplied by 100 and shown with a per cent sign.
	isPercentage bool
	// unit is text that is shown after the number without scaling it, as in the formats 0.0"%" and 0" ft".
	unit string
}

// printedUnits are the only texts in a format that are kept as the unit of a cell.
var printedUnits = []string{"%", "ft", "feet", "cm", "mm", "km", "db", "dbm"}

// format returns the number format of a cell style.
func (w *Workbook) format(style int) numberFormat {
	f, known := w.formats[style]
	if known {
		return f
	}
	if s, err := w.book.GetStyle(style); err == nil && s.CustomNumFmt != nil {
		f = parseFormat(*s.CustomNumFmt)
	} else if err == nil {
		f = builtInFormat(s.NumFmt)
	}
	w.formats[style] = f
	return f
}

// builtInFormat returns one of the predefined formats, which a workbook names by an id (ECMA-376, part 1,
// §18.8.30).
func builtInFormat(id int) numberFormat {
	within := func(first, last int) bool { return id >= first && id <= last }
	return numberFormat{
		isPercentage: within(9, 10),
		isDate:       within(14, 22) || within(27, 36) || within(45, 47) || within(50, 58),
	}
}

// parseFormat reads a custom format. It uses only the first section, which applies to positive numbers.
func parseFormat(code string) (f numberFormat) {
	parser := nfp.NumberFormatParser()
	sections := parser.Parse(code)
	if len(sections) == 0 {
		return f
	}
	printed := ""
	for _, token := range sections[0].Items {
		switch token.TType {
		case nfp.TokenTypeDateTimes, nfp.TokenTypeElapsedDateTimes:
			f.isDate = true
		case nfp.TokenTypePercent:
			f.isPercentage = true
		case nfp.TokenTypeLiteral:
			printed += token.TValue
		}
	}
	if printed = strings.TrimSpace(printed); slices.Contains(printedUnits, strings.ToLower(printed)) {
		f.unit = printed
	}
	return f
}

// show writes a number as a date, as a percentage, or followed by its unit. It ignores the rounding of the format.
func (f numberFormat) show(number float64, datesFrom1904 bool) string {
	if f.isDate {
		const lastDay = 2958465 // 31 December 9999
		// The conversion fails only for a negative number.
		date, _ := excelize.ExcelDateToTime(min(max(number, 0), lastDay), datesFrom1904)
		return strings.TrimSuffix(date.Format("2006-01-02 15:04:05.999"), " 00:00:00")
	}
	if f.isPercentage {
		return strconv.FormatFloat(100*number, 'g', 15, 64) + "%"
	}
	return strconv.FormatFloat(number, 'f', -1, 64) + f.unit
}
