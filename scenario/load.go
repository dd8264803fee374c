package scenario

import (
	"embed"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/internal/textfile"
)

//go:embed presets/*.yaml radios/*.yaml defaults.yaml
var builtIn embed.FS

// A preset extends nothing, so it is always the layer right above the defaults.
const (
	defaultsLayer = 1
	presetLayer   = 2
)

// defaults is the first layer of every scenario, and what null returns a key to.
var defaults = sync.OnceValue(func() *spec {
	var s spec
	content, _ := builtIn.ReadFile("defaults.yaml")
	tree, _ := config.Parse("defaults.yaml", content) // embedded, and read by every test
	config.Decode(&s, &spec{}, tree, config.Layer{Number: defaultsLayer, File: "the defaults"})
	return &s
})

// Presets lists the names that [Load] knows without a file.
func Presets() []string { return []string{"hall", "dept"} }

// Template returns the commented scenario file of a preset, or for "blank" a short one to fill in.
// For the name of a chip it returns its radio profile.
func Template(preset string) ([]byte, error) {
	if slices.Contains(chips, preset) {
		return builtIn.ReadFile("radios/" + preset + ".yaml")
	}
	if names := slices.Concat(Presets(), []string{"blank"}, chips); !slices.Contains(names, preset) {
		return nil, &Error{[]Problem{{File: preset, Message: "is not a preset; " + config.Choose(preset, names)}}}
	}
	return builtIn.ReadFile("presets/" + preset + ".yaml")
}

// Setting changes one key of a scenario.
type Setting struct {
	key, value string
	tree       *config.Node
	err        error
	node       string // whose entry of network.place it sets
	allows     allowance
}

// allowance is the faults that one call accepts.
type allowance struct{ shortEpoch, outOfReach bool }

// Set returns the setting of a dotted key to a value, written as in YAML: "15s",
// "[11, 26]" or "null". A number in the key picks an entry of a list, counted
// from 1. Paths are relative to the working directory. A fault in the setting
// is reported where it is used.
func Set(key, value string) Setting {
	key, value = strings.TrimSpace(key), strings.TrimSpace(value)
	tree, err := config.ParseSetting(key, value)
	return Setting{key: key, value: value, tree: tree, err: err}
}

// AllowShortEpoch lets one call accept a schedule that does not fit its epoch. The
// scenario is then only a start for deriving ones that do, as a sweep or a search does.
func AllowShortEpoch() Setting { return Setting{allows: allowance{shortEpoch: true}} }

// AllowOutOfReach does the same for a sensor or an actuator that no path joins to the controller.
func AllowOutOfReach() Setting { return Setting{allows: allowance{outOfReach: true}} }

// String returns "key=value".
func (s Setting) String() string { return s.key + "=" + s.value }

// source is what a scenario was resolved from.
type source struct {
	spec   spec
	file   string
	preset string // that the scenario is, or extends
	layers int
	cache  *cache
	plant  *etc.System // replaces the spec's

	fileLayers int // the last layer that a file gave; later ones are settings
	changes    changes
	allows     allowance // in this call
	warnings   []string  // from reading the files and the settings
}

// Load reads a preset or a scenario file, and applies settings to it. An error
// is an [*Error].
func Load(name string, settings ...Setting) (*Scenario, error) {
	src, found, err := read(name, nil, settings)
	if err != nil {
		return nil, err
	}
	return src.resolve(found)
}

// Parse is like [Load] for the content of a file. The name gives the format, and
// the folder that paths are relative to.
func Parse(name string, content []byte, settings ...Setting) (*Scenario, error) {
	src, found, err := read(name, append([]byte{}, content...), settings)
	if err != nil {
		return nil, err
	}
	return src.resolve(found)
}

// LoadNetwork reads only a scenario's network, and returns it with its warnings.
// Unlike [Load] it lets roles be missing or out of reach, so that a topology can
// be inspected to find out why.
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
	src.warnOfIgnoredKeys(network, found)
	return network, slices.Concat(src.warnings, found.warnings), nil
}

// With returns the scenario with some keys changed. An error is an [*Error].
func (s *Scenario) With(settings ...Setting) (*Scenario, error) {
	src := s.source
	found := &findings{file: src.file}
	src.apply(settings, found)
	return src.resolve(found)
}

// WithPlant returns the scenario with a plant written in Go, in place of its own
// plant or events. Scenarios derived from the result keep it.
func (s *Scenario) WithPlant(plant *etc.System) (*Scenario, error) {
	src := s.source
	found := &findings{file: src.file}
	src.plant = plant
	src.lay(found, func(int) []config.Problem {
		src.spec.Plant, src.spec.EventRate, src.spec.Events = plantSpec{}, number{}, eventsSpec{}
		return nil
	})
	return src.resolve(found)
}

func read(name string, content []byte, settings []Setting) (*source, *findings, error) {
	src := &source{spec: *defaults(), layers: defaultsLayer, file: name, cache: newCache()}
	found := &findings{file: name}
	err := src.layFile(name, content, nil, found)
	if inFile, ok := errors.AsType[*textfile.Error](err); ok {
		found.problems = append(found.problems, Problem{File: inFile.File, Line: inFile.Line, Message: inFile.Message})
	}
	if err != nil {
		return nil, nil, &Error{found.problems}
	}
	src.fileLayers = src.layers
	src.warnings, found.warnings = found.warnings, nil
	src.apply(settings, found)
	return src, found, nil
}

// layFile lays a file over the spec, after the files that it extends. Content of
// nil means that it is yet to be read.
func (src *source) layFile(name string, content []byte, children []string, found *findings) error {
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
			parent = config.Resolve(filepath.Dir(name), parent)
		}
		const deepest = 32
		children = append(children, filepath.Clean(name))
		if slices.Contains(children, parent) || len(children) > deepest {
			return textfile.Errorf(name, line, "extends: %s leads back to itself; remove one extends", parent)
		}
		err := src.layFile(parent, nil, children, found)
		if inFile, ok := errors.AsType[*textfile.Error](err); ok && inFile.File == parent && inFile.Line == 0 {
			return textfile.Errorf(name, line, "extends: %s %s", parent, inFile.Message)
		} else if err != nil {
			return err
		}
		src.spec.Name = text{}
	}
	src.lay(found, func(layer int) []config.Problem {
		from := config.Layer{Number: layer, File: name, Dir: filepath.Dir(name)}
		return config.Decode(&src.spec, defaults(), tree, from)
	})
	src.spec.Extends, src.spec.Schema = text{}, text{}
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
			config.Choose(filepath.Base(name), Presets()))
	default:
		content, err = config.ReadFile(name, checkListedPositions)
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
			"is not a scenario: it has no keys; \"wcbplan init\" writes one to start from")
	}
	found.warnings = append(found.warnings, tree.Warnings...)
	return tree, nil
}

// apply lays settings over the spec as one layer.
func (src *source) apply(settings []Setting, found *findings) {
	src.allows = allowance{slices.Contains(settings, AllowShortEpoch()), slices.Contains(settings, AllowOutOfReach())}
	settings = slices.DeleteFunc(slices.Clone(settings), func(s Setting) bool { return s.allows != allowance{} })
	if len(settings) == 0 {
		return
	}
	src.lay(found, func(layer int) (problems []config.Problem) {
		for _, s := range settings {
			at := config.Origin{File: src.file + " with " + s.String(), Layer: layer}
			s = src.spec.Network.byID(s, at)
			switch {
			case s.err != nil:
				found.fail(at, s.key, "%v", s.err)
			case s.tree == nil || s.key == "extends" || s.key == "version":
				found.fail(at, s.key, "can only be set in a file; write it there")
			default:
				from := config.Layer{Number: layer, File: at.File, Dir: "."}
				problems = append(problems, src.restoreFormerList(s.key, from)...)
				problems = append(problems, config.Decode(&src.spec, defaults(), s.tree, from)...)
			}
		}
		return problems
	})
}

func (src *source) lay(found *findings, decode func(layer int) []config.Problem) {
	src.layers++
	before := src.spec
	for _, p := range decode(src.layers) {
		found.fail(p.Origin, p.Key, "%s", p.Message)
	}
	src.spec.inherit(&before, src.layers, found)
	src.changes.record(&before, &src.spec, src.layers)
}
