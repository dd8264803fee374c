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
	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
	"github.com/wcbplan/wcbplan/wcb"
)

// Input is a data file that a scenario reads.
type Input struct {
	Name   string // the name by which the YAML of [Scenario.Bundle] refers to the file
	Text   []byte // decompressed UTF-8; a workbook or an array becomes a table, and a picture is unchanged
	SHA256 string // the hash of Text, in hexadecimal
}

// YAML returns the scenario as a single file without extends. File names in it are relative to dir, the
// folder in which it is to be saved. A plant from [Scenario.WithPlant] is left out.
func (s *Scenario) YAML(dir string) ([]byte, error) {
	base, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	return layered.Encode(s.flattened(), func(path layered.Path) string {
		name, _ := filepath.Abs(string(path)) // fails only where the call above does
		if relative, err := filepath.Rel(base, name); err == nil {
			name = relative
		}
		return filepath.ToSlash(name)
	})
}

// Bundle is like [Scenario.YAML], but also returns the data files, to be saved in the same folder as the
// YAML. The result does not depend on where the original files are.
func (s *Scenario) Bundle() (yaml []byte, inputs []Input, err error) {
	return s.BundleUpTo(math.MaxInt)
}

// BundleUpTo is like [Scenario.Bundle], but leaves out the Text of any file that is larger than
// maxTextBytes. That keeps a long log out of memory when only its SHA256 is needed.
func (s *Scenario) BundleUpTo(maxTextBytes int) (yaml []byte, inputs []Input, err error) {
	var paths []layered.Path
	var inputErr error
	yaml, err = layered.Encode(s.flattened(), func(path layered.Path) string {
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

// input returns the name, the hash and, up to maxTextBytes, the content of a file that the scenario names.
func (s *Scenario) input(path layered.Path, maxTextBytes int) (Input, error) {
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

// flattened returns the keys with the decisions of resolve written into them, so that they describe the
// same scenario when they are read back as a single layer.
func (s *Scenario) flattened() *keys.Scenario {
	flat := s.source.spec
	set := layered.Origin{Layer: 1}
	flat.Name = layered.Value[string]{V: s.Name, Origin: set}
	flat.Epoch = layered.Value[time.Duration]{V: s.Protocol.Epoch, Origin: set}
	if !flat.Epochs.IsSet() {
		flat.Duration = layered.Value[time.Duration]{V: flat.Duration.Or(defaultRun), Origin: set}
	}
	flat.Protocol.Hopping = layered.Value[[]int]{Origin: set}
	for _, frequency := range s.Protocol.Hopping {
		flat.Protocol.Hopping.V = append(flat.Protocol.Hopping.V, floodcore.ChannelNumber(frequency))
	}
	if !s.Network.keepsLossyLinks { // with network.channel set, lossy links would not keep their delivery
		flat.Network.Channel = layered.Value[string]{V: string(s.Network.Model), Origin: set}
	}
	if s.Events != nil {
		flat.Plant = keys.Plant{}
	}
	if disabled := &flat.Network.Disabled; disabled.IsSet() {
		disabled.V = s.Network.Disabled
	}
	for t := range wcb.SlotTypes {
		slot, m := flat.Protocol.Slots.Of(t), s.Measured[t]
		if m.Loss == nil {
			slot.PDR, slot.NodePDR = layered.Value[float64]{}, layered.Value[[]layered.Named]{}
		}
		if m.RadioOn == 0 {
			slot.RadioOn = layered.Value[time.Duration]{}
		}
		if m.RadioOnQuiet == 0 {
			slot.RadioOnQuiet = layered.Value[time.Duration]{}
		}
	}
	return &flat
}

// Schema returns the JSON Schema of a scenario file, for editors.
func Schema() []byte { return layered.Schema[keys.Scenario]("wcbplan scenario") }

// FormatDuration writes a duration as a scenario file would: 90s, 3.9ms, 24h.
func FormatDuration(d time.Duration) string { return config.FormatDuration(d) }

// ParseDuration reads a duration with its unit, as it is written in a scenario file.
func ParseDuration(text string) (time.Duration, error) {
	d, err := config.ParseDuration(text)
	if err != nil {
		return 0, fmt.Errorf("%q %w", text, err)
	}
	return d, nil
}
