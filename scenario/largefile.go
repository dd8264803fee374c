package scenario

import (
	"bytes"
	"cmp"
	"io"
	"regexp"

	"github.com/wcbplan/wcbplan/internal/base/config"
	"github.com/wcbplan/wcbplan/internal/base/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// readScenarioFile first looks at the start of a large file for a limit that it is past, as
// parsing takes some eighty times a file's size in memory.
func readScenarioFile(name string) ([]byte, error) {
	const largeBytes, startBytes = 1 << 20, 6 << 20
	source, err := textfile.OpenSource(name)
	if err != nil {
		return nil, err
	}
	if source.Size > largeBytes {
		start, _ := io.ReadAll(io.LimitReader(source.Text(), startBytes)) // reading the whole reports any error
		if err := cmp.Or(config.CheckDepth(name, start), checkListedPositions(name, start)); err != nil {
			return nil, err
		}
	}
	return source.WholeText()
}

// keyX is the key x in YAML, TOML or JSON, which only a position has.
var keyX = regexp.MustCompile(`^x["']?\s*[:=]`)

// checkListedPositions allows a full list under each of network.positions, place and candidates.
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
