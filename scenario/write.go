package scenario

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/config"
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
	return s.BundleUpTo(math.MaxInt)
}

// BundleUpTo is like [Scenario.Bundle], but leaves out the Text of a file that has more than so
// many bytes. That keeps a long log out of memory when only its SHA256 is needed.
func (s *Scenario) BundleUpTo(maxTextBytes int) (yaml []byte, inputs []Input, err error) {
	var paths []config.Path
	var inputErr error
	yaml, err = config.Encode(s.flattened(), func(path config.Path) string {
		if i := slices.Index(paths, path); i >= 0 {
			return inputs[i].Name
		}
		input, err := s.input(path, maxTextBytes)
		inputErr = cmp.Or(inputErr, err)
		if slices.ContainsFunc(inputs, func(other Input) bool { return other.Name == input.Name }) {
			input.Name = fmt.Sprintf("%d-%s", len(inputs)+1, input.Name)
		}
		paths, inputs = append(paths, path), append(inputs, input)
		return input.Name
	})
	return yaml, inputs, cmp.Or(err, inputErr)
}

// input is a file that the scenario needs, and that has therefore been opened.
func (s *Scenario) input(path config.Path, maxTextBytes int) (Input, error) {
	input := Input{Name: strings.TrimSuffix(filepath.Base(string(path)), ".gz")}
	if path == s.source.spec.Network.FloorPlan.Image.V {
		image := s.Network.FloorPlan.Image
		input.SHA256 = fmt.Sprintf("%x", sha256.Sum256(image))
		if len(image) <= maxTextBytes {
			input.Text = image
		}
		return input, nil
	}
	opened, err := s.source.cache.file(path)
	if err != nil {
		return input, nil //nolint:nilerr // the key has no effect, or loading would have failed
	}
	if opened.Converted {
		input.Name = strings.ReplaceAll(input.Name, "#", "-") + ".txt"
	}
	digest, err := opened.digest()
	input.SHA256 = digest.sha256
	if err != nil || digest.bytes > maxTextBytes {
		return input, err
	}
	text := bytes.NewBuffer(make([]byte, 0, digest.bytes))
	err = opened.WriteText(text)
	input.Text = text.Bytes()
	return input, err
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
	if !s.Network.keepsLossyLinks { // naming the channel would switch that off
		flat.Network.Channel = text{V: string(s.Network.Model), Origin: set}
	}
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
