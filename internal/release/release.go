// Package release names this version of wcbplan.
package release

import (
	"slices"
	"strconv"
	"strings"
)

// Version changes with every release that changes a result, since shards and
// checkpoints of two versions must not be mixed.
const Version = "1.2.0"

// IsOlder reports whether a version, such as 1.0.0, came before this one. The empty one did.
func IsOlder(version string) bool { return slices.Compare(numbers(version), numbers(Version)) < 0 }

func numbers(version string) (all []int) {
	for part := range strings.SplitSeq(version, ".") {
		number, _ := strconv.Atoi(part) // anything else counts as 0
		all = append(all, number)
	}
	return all
}
