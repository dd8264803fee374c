package datafile

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

var (
	withZeros  = regexp.MustCompile(`^(\d+)[.,]0+$`)
	scientific = regexp.MustCompile(`^\d(?:[.,](\d+))?[eE]\+(\d\d)$`)
	// macAddress has six or eight bytes.
	macAddress = regexp.MustCompile(`^(?:[[:xdigit:]]{2}[:-]?){5}(?:(?:[[:xdigit:]]{2}[:-]?){2})?[[:xdigit:]]{2}$`)
	macMarks   = strings.NewReplacer(":", "", "-", "")
)

// PlainID undoes a program's writing the id 7 as 7.0 or 7.000e+00.
func PlainID(id string) string {
	if !strings.ContainsAny(id, ".,+") {
		return id
	}
	if match := withZeros.FindStringSubmatch(id); match != nil {
		return match[1]
	}
	if match := scientific.FindStringSubmatch(id); match != nil {
		value, _ := cells.ParseNumber(id)
		exponent, _ := strconv.Atoi(match[2])
		if hasAllDigits := exponent <= len(match[1]); hasAllDigits && value == math.Trunc(value) && value < 1<<53 {
			return strconv.FormatFloat(value, 'f', 0, 64)
		}
	}
	return id
}

// IDKey is the same for all spellings of one id. Those of a MAC address differ in case, and in
// having colons, hyphens or nothing between its bytes.
func IDKey(id string) string {
	const shortestMAC = 12
	if len(id) < shortestMAC || !macAddress.MatchString(id) {
		return PlainID(id)
	}
	digits := macMarks.Replace(id)
	if marks := len(id) - len(digits); marks != 0 && marks != len(digits)/2-1 {
		return id // such as 10-1020304050, which is no address
	}
	return strings.ToLower(digits)
}
