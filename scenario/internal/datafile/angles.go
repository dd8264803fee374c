package datafile

import (
	"cmp"
	"math"
	"regexp"
	"strings"

	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// angle is a latitude or a longitude as it is written.
type angle struct {
	size       float64 // the absolute value
	isNegative bool
	letter     string // N, S, E, W or ""
	// wholeDigits is the number of digits before the decimal mark. It is 0 if the angle has separate minutes.
	wholeDigits int
}

// anglePattern matches 48.2, 48.2°N, N 48° 12.5', 48°12'30.1"N, 48:12:30.1 and 48d12m30.1s.
var anglePattern = regexp.MustCompile(`^([NSEWnsew]?)\s*([-−+]?)\s*(\d+(?:[.,]\d*)?)` +
	`(?:(?:\s*(?:[°º˚:d]|deg)\s*|\s+)(\d+(?:[.,]\d+)?)` +
	`(?:(?:\s*['′’´:m]\s*|\s+)(\d+(?:[.,]\d+)?)\s*(?:''|′′|’’|["″”']|s\b)?|\s*['′’´m]?)|\s*(?:[°º˚]|deg)?)` +
	`[\s,]*([NSEWnsew]?)$`)

// parseAngle reads an angle in any of the forms that anglePattern matches.
func parseAngle(cell string) (a angle, ok bool) {
	match := anglePattern.FindStringSubmatch(cell)
	if match == nil {
		return a, false
	}
	before, sign, parts, after := match[1], match[2], match[3:6], match[6]
	a.letter, a.isNegative = strings.ToUpper(before+after), sign != "" && sign != "+"
	if len(a.letter) > 1 || a.isNegative && (a.letter == "N" || a.letter == "E") {
		return a, false
	}
	for i, part := range parts {
		if part == "" {
			break
		}
		value, isNumber := cells.ParseNumber(part)
		// Minutes and seconds stay below 60, and only the last part has a fraction.
		if !isNumber || i > 0 && (value >= 60 || strings.ContainsAny(parts[i-1], ".,")) {
			return a, false
		}
		a.size += value / math.Pow(60, float64(i))
	}
	if parts[1] == "" {
		a.wholeDigits = len(parts[0]) - len(strings.TrimLeft(parts[0], "0123456789"))
	}
	return a, true
}

// fitsMinutes reports whether the angle could be in the form ddmm.mm that GPS receivers print, and at most
// maxDegrees.
func (a angle) fitsMinutes(maxDegrees float64) bool {
	return a.wholeDigits > 0 && a.size <= 100*maxDegrees && math.Mod(a.size, 100) < 60
}

// readAngle returns a longitude or a latitude in degrees, or NaN if it is missing.
func (p *positionList) readAngle(r cells.Row, axis int) (float64, error) {
	column := p.axes()[axis].index
	what, letters, letterColumn := "longitude", "E W", p.eastWest
	if axis == yAxis {
		what, letters, letterColumn = "latitude", "N S", p.northSouth
	}
	cell := r.Cell(column)
	a, ok := parseAngle(cell)
	if ok && a.wholeDigits > 0 {
		if err := p.table.CheckDecimalMark(cell, r.Line); err != nil {
			return 0, err
		}
	}
	if !ok && strings.ContainsAny(cell, "°º'′NSEW") && !cells.IsMissing(cell) && !cells.IsNumber(cell) &&
		!cells.IsSpreadsheetError(cell) {
		return 0, p.table.CellError(r, column, `%s %.40q is not an angle; write it as 48.2085 or as 48°12'30.6"N`, what,
			cell)
	}
	if !ok {
		value, _, err := p.table.Number(r, column, what, func(text string) bool { return text == "°" })
		return value, err
	}
	a.letter = cmp.Or(a.letter, strings.ToUpper(r.Cell(letterColumn.index)))
	if a.letter != "" && !hasWord(letters, a.letter) {
		return 0, p.table.CellError(r, column, "%s %.40q has the letter %s; swap the latitude and the longitude, "+
			"or correct the letter", what, cell, a.letter)
	}
	if p.units[axis] == degreesMinutes && a.wholeDigits > 0 {
		if !a.fitsMinutes(180) {
			return 0, p.table.CellError(r, column, "%s %.40q is not degrees followed by minutes below 60; correct it",
				what, cell)
		}
		a.size = math.Floor(a.size/100) + math.Mod(a.size, 100)/60
	}
	if a.isNegative || a.letter == "S" || a.letter == "W" {
		return -a.size, nil
	}
	return a.size, nil
}
