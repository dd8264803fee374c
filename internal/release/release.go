// Package release holds the version number of wcbplan, and compares others with it.
package release

import (
	"slices"
	"strconv"
	"strings"
)

// Version is the number of this release. It must change whenever a result changes, because it keeps the shards
// and checkpoints of different releases from being mixed.
const Version = "1.2.0"

// IsOlder reports whether a version, such as 1.0.0, is older than this one. An empty version counts as older.
func IsOlder(version string) bool { return slices.Compare(numbers(version), numbers(Version)) < 0 }

func numbers(version string) (all []int) {
	for part := range strings.SplitSeq(version, ".") {
		number, _ := strconv.Atoi(part) // A part that is not a number counts as 0.
		all = append(all, number)
	}
	return all
}
