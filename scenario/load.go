package scenario

import (
	"bytes"
	"embed"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
)

//go:embed presets/*.yaml radios/*.yaml defaults.yaml
var builtIn embed.FS

// The numbers of the first layers. A preset extends nothing, so it always comes right after the defaults.
const (
	defaultsLayer = 1
	presetLayer   = 2
)

// defaults returns the first layer of every scenario. A null returns a key to its value in this layer.
var defaults = sync.OnceValue(func() *keys.Scenario {
	var s keys.Scenario
	content, _ := builtIn.ReadFile("defaults.yaml")
	tree, _ := config.Parse("defaults.yaml", content) // the file is embedded, and has no errors
	layered.Decode(&s, &keys.Scenario{}, tree, layered.Layer{Number: defaultsLayer, File: "the defaults"}, nil)
	return &s
})

// Presets lists the names of the built-in scenarios, which [Load] accepts in place of a file name.
func Presets() []string { return []string{"hall", "dept"} }

// Template returns the text of a preset, with its comments. For "blank" it returns a short scenario to
// fill in, and for the name of a chip it returns that chip's radio profile.
func Template(preset string) ([]byte, error) {
	if slices.Contains(chips, preset) {
		return builtIn.ReadFile("radios/" + preset + ".yaml")
	}
	if names := slices.Concat(Presets(), []string{"blank"}, chips); !slices.Contains(names, preset) {
		return nil, &Error{[]Problem{{File: preset, Message: "is not a preset; " + layered.Suggest(preset, names)}}}
	}
	return builtIn.ReadFile("presets/" + preset + ".yaml")
}

// source holds the keys from which a scenario was resolved, so that further layers can be added to them.
type source struct {
	spec   keys.Scenario
	file   string
	preset string // the preset that the scenario is or extends, if any
	layers int    // the number of the last layer
	cache  *cache
	plant  *etc.System // from WithPlant; it replaces the plant in spec

	fileLayers int // the last layer that came from a file; the later ones are settings
	changes    changes
	allows     allowance // for the current call only
	warnings   []string  // from reading the files and the settings
}

// Load reads a preset or a scenario file, and applies settings to it. An error
// is an [*Error].
func Load(name string, settings ...Setting) (*Scenario, error) {
	return load(name, nil, settings)
}

// Parse is like [Load], but takes the content of the file. The name decides the format, and the folder
// that file names in the scenario are relative to.
func Parse(name string, content []byte, settings ...Setting) (*Scenario, error) {
	return load(name, append([]byte{}, content...), settings) // not nil, even for an empty file
}

func load(name string, content []byte, settings []Setting) (*Scenario, error) {
	src, found, err := read(name, content, settings)
	if err != nil {
		return nil, err
	}
	return src.resolve(found)
}

// LoadNetwork loads only the network of a scenario, and returns it with its warnings. Unlike [Load], it
// accepts roles that are missing or that cannot reach each other, so that such a topology can be
// inspected.
func LoadNetwork(name string, settings ...Setting) (*Network, []string, error) {
	src, found, err := read(name, nil, settings)
	if err != nil {
		return nil, nil, err
	}
	network, more := src.network(src.radio(found).Radio)
	found.merge(more)
	if !found.ok() {
		return nil, nil, &Error{found.problems}
	}
	src.warnOfUnusedKeys(network, found)
	return network, slices.Concat(src.warnings, found.warnings), nil
}

// With returns a copy of the scenario with some keys changed. An error is an [*Error].
func (s *Scenario) With(settings ...Setting) (*Scenario, error) {
	src := s.source
	found := &findings{file: src.file}
	src.applySettings(settings, found)
	return src.resolve(found)
}

// WithPlant returns a copy of the scenario in which a plant written in Go replaces the plant or the events
// that its keys describe. Scenarios that are derived from the copy keep that plant.
func (s *Scenario) WithPlant(plant *etc.System) (*Scenario, error) {
	src := s.source
	found := &findings{file: src.file}
	src.plant = plant
	src.addLayer(found, func(int) {
		src.spec.Plant, src.spec.EventRate, src.spec.Events = keys.Plant{}, layered.Value[float64]{}, keys.Events{}
	})
	return src.resolve(found)
}

// read applies a scenario's files and then its settings. It returns an error only if a file cannot be read
// or parsed, and collects the problems with individual keys in the findings.
func read(name string, content []byte, settings []Setting) (*source, *findings, error) {
	src := &source{spec: *defaults(), layers: defaultsLayer, file: name, cache: newCache()}
	found := &findings{file: name}
	err := src.applyFile(name, content, nil, found)
	if inFile, ok := errors.AsType[*textfile.Error](err); ok {
		found.problems = append(found.problems, Problem{File: inFile.File, Line: inFile.Line, Message: inFile.Message})
	}
	if err != nil {
		return nil, nil, &Error{found.problems}
	}
	src.fileLayers = src.layers
	src.warnings, found.warnings = found.warnings, nil
	src.applySettings(settings, found)
	return src, found, nil
}

// applyFile adds a file as a layer, after the files that it extends. If content is nil, it reads the file.
// extendedBy lists the files that led to this one, to detect a cycle.
func (src *source) applyFile(name string, content []byte, extendedBy []string, found *findings) error {
	tree, err := parseFile(name, content, found)
	if err != nil {
		return err
	}
	if content == nil && slices.Contains(Presets(), name) {
		src.preset = name
	}
	if version, line, ok := tree.Text("version"); !ok {
		found.warn("%s has no version; add \"version: %d\" so that later releases read it the same way", name, Version)
	} else if n, _ := strconv.ParseFloat(version, 64); n > Version {
		return textfile.Errorf(name, line,
			"version: %s is newer than this program, which reads version %d; update wcbplan",
			version, Version)
	}
	if parent, line, ok := tree.Text("extends"); ok {
		parent = strings.TrimSpace(parent)
		if !slices.Contains(Presets(), parent) {
			parent = layered.ResolvePath(filepath.Dir(name), parent)
		}
		const maxExtends = 32
		extendedBy = append(extendedBy, filepath.Clean(name))
		if slices.Contains(extendedBy, parent) || len(extendedBy) > maxExtends {
			return textfile.Errorf(name, line, "extends: %s leads back to itself; remove one extends", parent)
		}
		err := src.applyFile(parent, nil, extendedBy, found)
		if inFile, ok := errors.AsType[*textfile.Error](err); ok && inFile.File == parent && inFile.Line == 0 {
			return textfile.Errorf(name, line, "extends: %s %s", parent, inFile.Message)
		} else if err != nil {
			return err
		}
		src.spec.Name = layered.Value[string]{}
	}
	src.addLayer(found, func(layer int) {
		from := layered.Layer{Number: layer, File: name, Dir: filepath.Dir(name)}
		layered.Decode(&src.spec, defaults(), tree, from, found.fail)
	})
	src.spec.Extends, src.spec.Schema = layered.Value[string]{}, layered.Value[string]{}
	return nil
}

func parseFile(name string, content []byte, found *findings) (*config.Node, error) {
	var err error
	switch _, statErr := os.Stat(name); {
	case content != nil:
		content, err = textfile.Decode(name, content)
	case slices.Contains(Presets(), name):
		content, err = Template(name)
	case errors.Is(statErr, fs.ErrNotExist) && filepath.Ext(name) == "":
		err = textfile.Errorf(name, 0, "is neither a file nor a preset; %s",
			layered.Suggest(filepath.Base(name), Presets()))
	default:
		content, err = config.ReadFile(name, checkNodeLimit)
	}
	if err != nil {
		return nil, err
	}
	found.warnings = append(found.warnings, textfile.Garbled(name, content)...)
	tree, err := config.Parse(name, content)
	if err != nil {
		return nil, err
	}
	if !tree.IsMap() {
		return nil, textfile.Errorf(name, 0,
			"is not a scenario, because it has no keys; \"wcbplan init\" prints one to start from")
	}
	found.warnings = append(found.warnings, tree.Warnings...)
	return tree, nil
}

// addLayer starts a new layer, and calls decode to write its values.
func (src *source) addLayer(found *findings, decode func(layer int)) {
	src.layers++
	before := src.spec
	decode(src.layers)
	inherit(&src.spec, &before, src.layers, found)
	src.changes.record(&before, &src.spec, src.layers)
}

// xKeyPattern matches the key x in YAML, TOML or JSON. Only a position has that key.
var xKeyPattern = regexp.MustCompile(`^x["']?\s*[:=]`)

// checkNodeLimit rejects a scenario that lists too many positions, before parsing it takes a lot of
// memory. It allows the largest number of nodes in each of network.positions, network.place and
// network.candidates.
func checkNodeLimit(name string, text []byte) error {
	const lists = 3
	positions := 0
	for line := range bytes.Lines(text) {
		line, _, _ = bytes.Cut(line, []byte("#"))
		for i, c := range line {
			if c == 'x' && (i == 0 || bytes.IndexByte([]byte(" \t{,\"'"),
				line[i-1]) >= 0) && xKeyPattern.Match(line[i:]) {
				positions++
			}
		}
	}
	if positions > lists*datafile.MaxNodes {
		return textfile.Errorf(name, 0, "lists positions for more than the limit of %d nodes; "+
			"split the site into several networks", datafile.MaxNodes)
	}
	return nil
}
