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
	// macAddress matches an address of six or eight bytes.
	macAddress = regexp.MustCompile(`^(?:[[:xdigit:]]{2}[:-]?){5}(?:(?:[[:xdigit:]]{2}[:-]?){2})?[[:xdigit:]]{2}$`)
	macMarks   = strings.NewReplacer(":", "", "-", "")
)

// plainID restores an integer id that a program wrote as a decimal number: 7.0 and 7.000e+00 both become 7.
func plainID(id string) string {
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

// IDKey returns a key that is the same for all spellings of one node id. For example, 7.0 is the same id as 7. A
// MAC address may be in either case, and have colons, hyphens or nothing between its bytes.
func IDKey(id string) string {
	const shortestMAC = 12
	if len(id) < shortestMAC || !macAddress.MatchString(id) {
		return plainID(id)
	}
	digits := macMarks.Replace(id)
	if marks := len(id) - len(digits); marks != 0 && marks != len(digits)/2-1 {
		return id // such as 10-1020304050, which is not an address
	}
	return strings.ToLower(digits)
}
