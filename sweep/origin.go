package sweep

import (
	"unicode/utf8"

	"github.com/wcbplan/wcbplan/internal/release"
	"github.com/wcbplan/wcbplan/scenario"
)

// Origin is what it takes to make a result again.
type Origin struct {
	Name      string `json:"name"`
	Program   string `json:"wcbplan_version"`
	Seed      uint64 `json:"seed"`
	Scenario  string `json:"scenario"`             // resolved, as YAML
	SleepMode string `json:"sleep_mode,omitempty"` // that its lifetimes assume
	Files     []File `json:"files,omitempty"`
}

// File is a data file that the scenario reads.
type File struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`         // of its text as UTF-8
	Text   string `json:"text,omitempty"` // left out if it is large, or a picture
}

// maxOriginBytes keeps a page that carries its origin under 3 MB.
const maxOriginBytes = 300_000

// NewOrigin describes a scenario and a seed. It names no path of this machine.
func NewOrigin(s *scenario.Scenario, seed uint64) (Origin, error) {
	yaml, inputs, err := s.BundleUpTo(maxOriginBytes)
	o := Origin{
		Name: s.Name, Program: release.Version, Seed: seed, Scenario: string(yaml), SleepMode: s.Profile.SleepMode,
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
