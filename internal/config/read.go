package config

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// ReadFile returns a file's text. Parsing takes some eighty times its size in memory, so the start of a
// large file is first checked for its nesting, and by any functions that know further limits.
func ReadFile(name string, checks ...func(name string, start []byte) error) ([]byte, error) {
	const largeBytes, startBytes = 1 << 20, 6 << 20
	source, err := textfile.OpenSource(name)
	if err != nil {
		return nil, err
	}
	if source.Size > largeBytes {
		start, _ := io.ReadAll(io.LimitReader(source.Text(), startBytes)) // reading the whole reports any error
		for _, check := range append(checks, checkDepthByName) {
			if err := check(name, start); err != nil {
				return nil, err
			}
		}
	}
	return source.WholeText()
}

// checkDepthByName passes a file whose name does not tell its format.
func checkDepthByName(name string, start []byte) error {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".toml":
		return checkTOMLDepth(name, start)
	case ".json", ".yaml", ".yml":
		return checkYAMLDepth(name, start)
	}
	return nil
}
