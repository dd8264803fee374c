package settings

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v3"

	"github.com/wcbplan/wcbplan/internal/base/textfile"
)

// section holds settings by their flags' names.
type section map[string]setting

// file is a configuration file. Viper's own reader is not used, as it changes values
// (010 to 8, 1.10 to 1.1), merges keys that differ in case, and drops a second document.
type file struct {
	path   string
	shared section
	own    map[string]section // by command
}

// readFile checks the keys for all commands, and not just for the one that runs.
func readFile(path string, root *cobra.Command) (*file, error) {
	f := &file{path: path, shared: section{}, own: map[string]section{}}
	top, err := f.parse()
	if err != nil || top == nil || isEmpty(top) {
		return f, err
	}
	if top.Kind != yaml.MappingNode {
		return nil, f.errorAt(top, `expected flags and their values, like "workers: 2"`)
	}
	flags, byName := map[string]*pflag.Flag{}, map[string]*cobra.Command{}
	for _, c := range commands(root) {
		maps.Copy(flags, flagsByName(c))
		for _, name := range append([]string{c.Name()}, c.Aliases...) {
			byName[name] = c
		}
	}
	names := slices.Concat(slices.Sorted(maps.Keys(flags)), slices.Sorted(maps.Keys(byName)))
	for pair := range slices.Chunk(top.Content, 2) {
		key, value := resolved(pair[0]), resolved(pair[1])
		c, flag := byName[key.Value], flags[key.Value]
		// "simulate" is both a command and a flag, and its value tells which is meant.
		switch {
		case c != nil && (flag == nil || value.Kind == yaml.MappingNode || isEmpty(value)):
			err = errors.Join(err, f.readSection(c, key, value))
		case flag != nil:
			err = errors.Join(err, f.readKey(f.shared, SharedKey, flag, key, value))
		default:
			err = errors.Join(err, f.unknown(key, "", names, root))
		}
	}
	return f, err
}

// parse returns nil for a file without content. YAML's parser also reads JSON.
func (f *file) parse() (*yaml.Node, error) {
	text, err := textfile.Read(f.path)
	if err != nil {
		return nil, err
	}
	if strings.EqualFold(filepath.Ext(f.path), ".toml") {
		return f.parseTOML(text)
	}
	var top *yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	for {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return top, nil
		case err != nil:
			return nil, f.notYAML(text, err)
		case isEmpty(document.Content[0]):
		case top != nil:
			return nil, f.errorAt(&document, `a second YAML document begins; remove the "---"`)
		default:
			top = document.Content[0]
		}
	}
}

// notYAML names the usual cause, which the parser's message does not.
func (f *file) notYAML(text []byte, err error) error {
	hint := ""
	if bytes.ContainsAny(text, "\t\u00a0") {
		hint = "; use plain spaces in place of tabs and no-break spaces"
	}
	return textfile.Errorf(f.path, 0, "is not valid YAML: %s%s", strings.TrimPrefix(err.Error(), "yaml: "), hint)
}

// parseTOML returns nodes that have no lines.
func (f *file) parseTOML(text []byte) (*yaml.Node, error) {
	var values map[string]any
	if err := toml.Unmarshal(text, &values); err != nil {
		line := 0
		if at, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ = at.Position()
		}
		return nil, textfile.Errorf(f.path, line, "is not valid TOML: %s", strings.TrimPrefix(err.Error(), "toml: "))
	}
	var top yaml.Node
	err := top.Encode(values)
	return &top, err
}

func (f *file) readSection(c *cobra.Command, name, body *yaml.Node) (err error) {
	if f.own[c.Name()] != nil {
		return f.errorAt(name, "%q is given twice; join the two", c.Name())
	}
	if body.Kind != yaml.MappingNode && !isEmpty(body) {
		return f.errorAt(name, "%q is a command; put its flags on indented lines below it", name.Value)
	}
	keys, flags := section{}, flagsByName(c)
	f.own[c.Name()] = keys
	for pair := range slices.Chunk(body.Content, 2) {
		key, value := resolved(pair[0]), resolved(pair[1])
		if flag := flags[key.Value]; flag != nil {
			err = errors.Join(err, f.readKey(keys, OwnKey, flag, key, value))
		} else {
			where := fmt.Sprintf(" under %q", name.Value)
			err = errors.Join(err, f.unknown(key, where, slices.Sorted(maps.Keys(flags)), c))
		}
	}
	return err
}

func (f *file) readKey(into section, layer Layer, flag *pflag.Flag, key, value *yaml.Node) error {
	if _, twice := into[flag.Name]; twice {
		return f.errorAt(key, "%q is given twice; keep one", flag.Name)
	}
	values, err := texts(flag, value)
	if err != nil {
		return f.errorAt(key, "%v", err)
	}
	source := f.path
	if key.Line > 0 {
		source = fmt.Sprintf("%s:%d", f.path, key.Line)
	}
	into[flag.Name] = setting{texts: values, layer: layer, source: source}
	return nil
}

// texts returns a value, or a list's values, as they were written.
func texts(flag *pflag.Flag, value *yaml.Node) ([]string, error) {
	entries := []*yaml.Node{value}
	if repeatable(flag) && value.Kind == yaml.SequenceNode {
		entries = value.Content
	}
	all := []string{}
	for _, entry := range entries {
		entry = resolved(entry)
		switch {
		case isEmpty(entry):
			return nil, fmt.Errorf("%q has no value; give one, or remove it", flag.Name)
		case entry.Kind == yaml.ScalarNode:
			all = append(all, entry.Value)
		case repeatable(flag):
			return nil, fmt.Errorf("%q takes a list, with each entry in quotes and written as after --%[1]s", flag.Name)
		default:
			return nil, fmt.Errorf("%q takes a single value", flag.Name)
		}
	}
	return all, nil
}

func (f *file) unknown(key *yaml.Node, where string, names []string, c *cobra.Command) error {
	if key.Value == configFlag || key.Value == noConfigFlag {
		return f.errorAt(key, "%q cannot be given in a file", key.Value)
	}
	hint := fmt.Sprintf("keys are the names of flags, see \"%s --help\"", c.CommandPath())
	if meant := nearest(key.Value, names); meant != "" {
		hint = fmt.Sprintf("did you mean %q?", meant)
	}
	return f.errorAt(key, "unknown key %q%s; %s", key.Value, where, hint)
}

func (f *file) errorAt(node *yaml.Node, format string, args ...any) error {
	return textfile.Errorf(f.path, node.Line, format, args...)
}

func flagsByName(c *cobra.Command) map[string]*pflag.Flag {
	flags := map[string]*pflag.Flag{}
	for _, flag := range flagsOf(c) {
		flags[flag.Name] = flag
	}
	return flags
}

func resolved(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isEmpty(node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null"
}
