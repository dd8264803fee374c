package scenario

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/base/config"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
	"github.com/wcbplan/wcbplan/wcb"
)

// Input is a data file that a scenario reads.
type Input struct {
	Name   string // as the YAML of [Scenario.Bundle] names it
	Text   []byte // unpacked, as UTF-8; a workbook or an array as a table; a picture as it is
	SHA256 string // of Text
}

// YAML returns the scenario as one file that extends nothing, to be saved in the
// folder dir. It leaves out a plant from [Scenario.WithPlant].
func (s *Scenario) YAML(dir string) ([]byte, error) {
	base, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	return config.Encode(s.flattened(), func(path config.Path) string {
		name, _ := filepath.Abs(string(path)) // fails only where the call above does
		if relative, err := filepath.Rel(base, name); err == nil {
			name = relative
		}
		return filepath.ToSlash(name)
	})
}

// Bundle is like [Scenario.YAML] for a folder that also holds the data files,
// which it returns. Nothing in it depends on where they are now.
func (s *Scenario) Bundle() (yaml []byte, inputs []Input, err error) {
	var paths []config.Path
	yaml, err = config.Encode(s.flattened(), func(path config.Path) string {
		if i := slices.Index(paths, path); i >= 0 {
			return inputs[i].Name
		}
		name := strings.TrimSuffix(filepath.Base(string(path)), ".gz")
		content := s.input(path)
		if content.Converted {
			name = strings.ReplaceAll(name, "#", "-") + ".txt"
		}
		if slices.ContainsFunc(inputs, func(in Input) bool { return in.Name == name }) {
			name = fmt.Sprintf("%d-%s", len(inputs)+1, name)
		}
		paths, inputs = append(paths, path), append(inputs, Input{name, content.Text, content.sha256})
		return name
	})
	return yaml, inputs, err
}

// input is a file that the scenario needs, and that has therefore been read.
func (s *Scenario) input(path config.Path) file {
	if path == s.source.spec.Network.FloorPlan.Image.V {
		return newFile(datafile.Content{Text: s.Network.FloorPlan.Image})
	}
	content, _ := s.source.cache.file(path)
	return content
}

// flattened is the spec with what was decided while resolving it written in, so
// that it means the same without its layers.
func (s *Scenario) flattened() *spec {
	flat := s.source.spec
	set := config.Origin{Layer: 1}
	flat.Name = text{V: s.Name, Origin: set}
	flat.Epoch = duration{V: s.Protocol.Epoch, Origin: set}
	if !flat.Epochs.IsSet() {
		flat.Duration = duration{V: flat.Duration.Or(defaultRun), Origin: set}
	}
	flat.Protocol.Hopping = integers{Origin: set}
	for _, frequency := range s.Protocol.Hopping {
		flat.Protocol.Hopping.V = append(flat.Protocol.Hopping.V, floodcore.ChannelNumber(frequency))
	}
	flat.Network.Channel = text{V: string(s.Network.Model), Origin: set}
	if s.Events != nil {
		flat.Plant = plantSpec{}
	}
	if disabled := &flat.Network.Disabled; disabled.IsSet() {
		disabled.V = s.Network.Disabled
	}
	for t := range wcb.SlotTypes {
		slot, m := flat.Protocol.Slots.of(t), s.Measured[t]
		if m.Loss == nil {
			slot.PDR, slot.NodePDR = number{}, config.Value[[]config.Named]{}
		}
		if m.RadioOn == 0 {
			slot.RadioOn = duration{}
		}
		if m.RadioOnQuiet == 0 {
			slot.RadioOnQuiet = duration{}
		}
	}
	return &flat
}

// Schema returns the JSON Schema of a scenario file, for editors.
func Schema() []byte { return config.Schema[spec]("wcbplan scenario") }

// FormatDuration writes a duration as a scenario file would: 90s, 3.9ms, 24h.
func FormatDuration(d time.Duration) string { return config.FormatDuration(d) }

// ParseDuration reads a duration as a scenario file has it, with its unit.
func ParseDuration(text string) (time.Duration, error) {
	d, err := config.ParseDuration(text)
	if err != nil {
		return 0, fmt.Errorf("%q %w", text, err)
	}
	return d, nil
}
