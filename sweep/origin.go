package sweep

import (
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/wcbplan/wcbplan/internal/release"

	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario"
)

// Origin holds what is needed to reproduce a result: the release of wcbplan, the scenario with its data files,
// and the seed.
type Origin struct {
	Name      string `json:"name"`
	Program   string `json:"wcbplan_version"`
	Seed      uint64 `json:"seed"`
	Scenario  string `json:"scenario"`             // as YAML, with the defaults filled in
	SleepMode string `json:"sleep_mode,omitempty"` // the one that the battery lives assume
	Files     []File `json:"files,omitempty"`
}

// File is a data file that the scenario reads.
type File struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`         // of its text in UTF-8
	Text   string `json:"text,omitempty"` // empty if the file is large, or is not text
}

// maxOriginBytes limits the total size of the files whose text an origin includes. It keeps a page under 3 MB.
const maxOriginBytes = 300_000

// NewOrigin returns the origin of a result from a scenario and a seed. It contains no local paths, so it can be
// shared.
func NewOrigin(s *scenario.Scenario, seed uint64) (Origin, error) {
	text, inputs, err := s.BundleUpTo(maxOriginBytes)
	o := Origin{
		Name: s.Name, Program: release.Version, Seed: seed, Scenario: string(text), SleepMode: s.Profile.SleepMode,
	}
	room := maxOriginBytes
	for _, input := range inputs {
		file := File{Name: input.Name, SHA256: input.SHA256}
		if len(input.Text) <= room && utf8.Valid(input.Text) {
			file.Text, room = string(input.Text), room-len(input.Text)
		}
		o.Files = append(o.Files, file)
	}
	return o, err
}

// hashFilesIn adds to a job's hash the data files that a varied value names, either directly or inside a YAML
// map or list. Reading them here also tells the command that they are inputs, which it must not overwrite, even
// if the points run on another machine.
func hashFilesIn(hash io.Writer, value string) {
	hashIfFile(hash, strings.Trim(value, `"'`))
	var document yaml.Node
	if yaml.Unmarshal([]byte(value), &document) == nil && len(document.Content) > 0 {
		hashFilesBelow(hash, document.Content[0])
	}
}

// hashFilesBelow hashes each file that a value below a YAML node names. The keys of maps are not file names.
func hashFilesBelow(hash io.Writer, parent *yaml.Node) {
	for i, node := range parent.Content {
		isKey := parent.Kind == yaml.MappingNode && i%2 == 0
		if node.Kind == yaml.ScalarNode && !isKey {
			hashIfFile(hash, node.Value)
		}
		hashFilesBelow(hash, node)
	}
}

// hashIfFile hashes the content of the named file, if there is one. A plain number is never taken for a file
// name.
func hashIfFile(hash io.Writer, name string) {
	info, err := os.Stat(name)
	if err != nil || !info.Mode().IsRegular() || strings.Trim(name, "0123456789.") == "" {
		return
	}
	file, err := textfile.Open(name)
	if err != nil {
		return
	}
	defer file.Close() //nolint:errcheck // The file is only read.
	// Errors are ignored here. The point that reads the file reports them, and refuses a file that is too large.
	if info.Size() <= textfile.MaxBytes {
		_, _ = io.CopyN(hash, file, textfile.MaxBytes)
	}
}
