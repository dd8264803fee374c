package cells

import (
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
	"github.com/xuri/nfp"
)

// numberFormat is what a workbook's format adds to the meaning of a number.
type numberFormat struct {
	isDate bool // or a time of day
	// isShare says that the number is shown a hundred times as large, as a percentage.
	isShare bool
	// unit is text that is merely printed after the number, as in 0.0"%" or 0" ft".
	unit string
}

// printedUnits are the texts in a format that are taken as a part of the cell.
var printedUnits = []string{"%", "ft", "feet", "cm", "mm", "km", "db", "dbm"}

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

// builtInFormat knows the formats that have a number in place of a text (ECMA-376, part 1, §18.8.30).
func builtInFormat(id int) numberFormat {
	within := func(first, last int) bool { return id >= first && id <= last }
	return numberFormat{
		isShare: within(9, 10),
		isDate:  within(14, 22) || within(27, 36) || within(45, 47) || within(50, 58),
	}
}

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
			f.isShare = true
		case nfp.TokenTypeLiteral:
			printed += token.TValue
		}
	}
	if printed = strings.TrimSpace(printed); slices.Contains(printedUnits, strings.ToLower(printed)) {
		f.unit = printed
	}
	return f
}

func (f numberFormat) show(number float64, datesFrom1904 bool) string {
	if f.isDate {
		const lastDay = 2958465 // 31 December 9999
		// The conversion fails only for a negative number.
		date, _ := excelize.ExcelDateToTime(min(max(number, 0), lastDay), datesFrom1904)
		return strings.TrimSuffix(date.Format("2006-01-02 15:04:05.999"), " 00:00:00")
	}
	if f.isShare {
		return strconv.FormatFloat(100*number, 'g', 15, 64) + "%"
	}
	return strconv.FormatFloat(number, 'f', -1, 64) + f.unit
}
