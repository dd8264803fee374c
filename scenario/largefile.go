package scenario

import (
	"bytes"
	"regexp"

	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// keyX is the key x in YAML, TOML or JSON, which only a position has.
var keyX = regexp.MustCompile(`^x["']?\s*[:=]`)

// checkListedPositions refuses a scenario with too many nodes before it is parsed. It allows a
// full list under each of network.positions, place and candidates.
func checkListedPositions(name string, text []byte) error {
	const lists = 3
	positions := 0
	for line := range bytes.Lines(text) {
		line, _, _ = bytes.Cut(line, []byte("#"))
		for i, c := range line {
			if c == 'x' && (i == 0 || bytes.IndexByte([]byte(" \t{,\"'"), line[i-1]) >= 0) && keyX.Match(line[i:]) {
				positions++
			}
		}
	}
	if positions > lists*datafile.MaxNodes {
		return textfile.Errorf(name, 0, "lists positions for more than the limit of %d nodes; "+
			"split the site into several buses", datafile.MaxNodes)
	}
	return nil
}
