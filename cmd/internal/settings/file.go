package settings

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/internal/textfile"
)

// section holds settings by their flags' names.
type section map[string]setting

// file is a configuration file. Viper's own reader is not used, as it changes values
// (010 to 8, 1.10 to 1.1), merges keys that differ in case, and drops a second document.
type file struct {
	path   string
	shared section
	own    map[string]section // by command

	warnings []string
	faults   []error
}

// mostFaults is where the checking ends, as a file with so many is probably another program's.
const mostFaults = 20

// readFile checks the keys for all commands, and not just for the one that runs.
func readFile(path string, root *cobra.Command) (*file, error) {
	text, err := config.ReadFile(path)
	if err != nil {
		return nil, err
	}
	top, err := config.ParseFlags(path, text)
	if err != nil {
		return nil, err
	}
	if !top.IsMap() && !top.IsEmpty() {
		return nil, textfile.Errorf(path, top.Line(), `expected flags and their values, like "workers: 2"`)
	}
	f := &file{path: path, shared: section{}, own: map[string]section{}, warnings: top.Warnings}
	flags, byName := map[string]*pflag.Flag{}, map[string]*cobra.Command{}
	for _, c := range commands(root) {
		maps.Copy(flags, flagsByName(c))
		for _, name := range append([]string{c.Name()}, c.Aliases...) {
			byName[name] = c
		}
	}
	names := slices.Concat(slices.Sorted(maps.Keys(flags)), slices.Sorted(maps.Keys(byName)))
	for key, value := range top.Pairs() {
		c, flag := byName[key], flags[key]
		// "simulate" is both a command and a flag, and its value tells which is meant.
		switch {
		case len(f.faults) >= mostFaults:
		case c != nil && (flag == nil || value.IsMap() || value.IsEmpty()):
			f.readSection(c, key, value)
		case flag != nil:
			f.readKey(f.shared, SharedKey, flag, value)
		default:
			f.unknown(key, value, "", names, root)
		}
	}
	return f, errors.Join(f.faults...)
}

func (f *file) readSection(c *cobra.Command, name string, body *config.Node) {
	if f.own[c.Name()] != nil {
		f.fail(body, "%q is given twice; join the two", c.Name())
		return
	}
	if !body.IsMap() && !body.IsEmpty() {
		f.fail(body, "%q is a command; put its flags on indented lines below it", name)
		return
	}
	keys, flags := section{}, flagsByName(c)
	f.own[c.Name()] = keys
	for key, value := range body.Pairs() {
		switch flag := flags[key]; {
		case len(f.faults) >= mostFaults:
		case flag != nil:
			f.readKey(keys, OwnKey, flag, value)
		default:
			f.unknown(key, value, fmt.Sprintf(" under %q", name), slices.Sorted(maps.Keys(flags)), c)
		}
	}
}

func (f *file) readKey(into section, layer Layer, flag *pflag.Flag, value *config.Node) {
	if _, twice := into[flag.Name]; twice {
		f.fail(value, "%q is given twice; keep one", flag.Name)
		return
	}
	values, err := texts(flag, value)
	if err != nil {
		f.fail(value, "%v", err)
		return
	}
	into[flag.Name] = setting{texts: values, layer: layer, source: fmt.Sprintf("%s:%d", f.path, value.Line())}
}

// texts returns a value, or a list's values, as they were written.
func texts(flag *pflag.Flag, value *config.Node) ([]string, error) {
	entries := []*config.Node{value}
	if repeatable(flag) && value.IsList() {
		entries = value.Items()
	}
	all := []string{}
	for _, entry := range entries {
		switch text, isScalar := entry.Scalar(); {
		case entry.IsEmpty():
			return nil, fmt.Errorf("%q has no value; give one, or remove it", flag.Name)
		case isScalar:
			all = append(all, text)
		case repeatable(flag):
			return nil, fmt.Errorf("%q takes a list, with each entry in quotes and written as after --%[1]s", flag.Name)
		default:
			return nil, fmt.Errorf("%q takes a single value", flag.Name)
		}
	}
	return all, nil
}

func (f *file) unknown(key string, value *config.Node, where string, names []string, c *cobra.Command) {
	if key == configFlag || key == noConfigFlag {
		f.fail(value, "%q cannot be given in a file", key)
		return
	}
	hint := fmt.Sprintf("keys are the names of flags, see \"%s --help\"", c.CommandPath())
	if meant := nearest(key, names); meant != "" {
		hint = fmt.Sprintf("did you mean %q?", meant)
	}
	f.fail(value, "unknown key %.60q%s; %s", key, where, hint)
}

func (f *file) fail(at *config.Node, format string, args ...any) {
	f.faults = append(f.faults, textfile.Errorf(f.path, at.Line(), format, args...))
}

func flagsByName(c *cobra.Command) map[string]*pflag.Flag {
	flags := map[string]*pflag.Flag{}
	for _, flag := range flagsOf(c) {
		flags[flag.Name] = flag
	}
	return flags
}
